"""The interregional models of a stored multiregional table."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from sam.economy import Closure, Measure, Notes
from sam.economy.regions.layout import Layout
from sam.economy.regions.network import Network, Orders, counted, household_sector, own_wages, split_name
from sam.errors import naming
from sam.models.regions import interregional as models
from sam.models.regions.operators import diagonal, totals
from sam.solver import Array
from sam.solver.operators import Operator
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing

Model = Literal["isard", "revised-isard", "chenery-moses", "row", "gravity"]
_ASSUMPTIONS = {
    "isard": "Each industry keeps the suppliers that it has in the table (Isard's model).",
    "revised-isard": "Each industry keeps its technology, and its own shares of supply from each region "
    "(the revised Isard model).",
    "chenery-moses": "All buyers in a region draw each product from the regions in the same fixed shares "
    "(the Chenery-Moses model).",
    "row": "Each industry sends fixed parts of its output to each region (the row-coefficient model).",
    "gravity": "Trade between two regions moves in step with supply in one and demand in the other "
    "(the Leontief-Strout model, linearised at the base year).",
}


def network(
    layout: Layout, model: Model, measures: list[Measure], closure: Closure | None, notes: Notes
) -> Network:
    economy, sectors = layout.economy, layout.sectors
    notes.assume(_ASSUMPTIONS[model])
    homes = layout.market(closure.regions if closure else [])
    markets = np.append(layout.markets(economy.industries), homes)
    spending = np.zeros((len(sectors), 0))
    earning = sparse.csr_array((0, len(markets)))
    if closure:
        spending = economy.to_industries(economy.final_demand @ closure.per_income)
        earning = sparse.csr_array(np.hstack([closure.loop.earning, np.diag(own_wages(measures, closure))]))
    buying = models.supply_matrix(_shares(layout, model), sectors)
    supply, technology = _factors(layout, model, buying, spending, markets)
    named = Axis(dict.fromkeys(replace(account, region=None) for account in economy.industries))
    return Network(
        economy.table.place,
        layout.regions,
        named + household_sector(closure),
        region_of=markets,
        sector_of=np.append(sectors, np.full(len(homes), len(named))),
        output=economy.output,
        measures=counted(measures, closure),
        supply=supply,
        technology=technology,
        earning=earning,
        buying=buying,
        orders=_Ordering(layout, named, pooled="isard" not in model, notes=notes),
        productive=model not in ("row", "gravity"),
    )


def _shares(layout: Layout, model: Model) -> Array:
    if model not in ("row", "gravity"):
        return models.supply_shares(layout.deliveries, layout.sectors)
    industries = layout.economy.industries
    shares = models.row_shares if model == "row" else models.gravity_shares
    with naming(industries.names, layout.economy.table.place):
        return shares(layout.deliveries, layout.sectors, layout.markets(industries))


def _factors(
    layout: Layout, model: Model, buying: Operator, spending: Array, markets: np.ndarray
) -> tuple[Operator, Operator]:
    """W and T, with the households' `spending` as further columns of T."""
    sectors = layout.sectors
    if "isard" in model:
        whole = layout.economy.coefficients
        whole = np.hstack([whole, spending]) if spending.size else whole
        if model == "isard":
            return diagonal(np.ones(len(sectors))), whole
        supply = models.supply_matrix(models.supply_shares(whole, sectors), sectors)
        each = np.arange(len(markets))
        return supply, models.technology_matrix(models.by_sector(whole, sectors), each, len(each))
    technology = np.hstack([layout.technology, models.by_sector(spending, sectors)])
    return buying, models.technology_matrix(technology, markets, layout.market_count)


class _Ordering:
    """Turns a scenario's keys into orders. In a `pooled` model final users buy as their region does."""

    def __init__(self, layout: Layout, sectors: Axis, pooled: bool, notes: Notes) -> None:
        self.layout, self.sectors, self.pooled, self.notes = layout, sectors, pooled, notes

    def __call__(self, key: str, amounts: dict[str, float], place: str) -> Orders:
        layout, economy = self.layout, self.layout.economy
        demand, pools = np.zeros(len(economy.products)), np.zeros((layout.market_count, len(self.sectors)))
        if key == "demand":
            for text, amount in amounts.items():
                demand[economy.products.find(text, "product", place)] += amount
            if lost := economy.products.take(np.flatnonzero(demand * (economy.shares.sum(axis=0) == 0))):
                self.notes.warn(f"No industry makes {listing(lost.names)}, so that demand has no effect.")
        elif key == "purchases":
            for text, amount in amounts.items():
                market, mix = self._purchase(text, place)
                pools[market] += amount * mix
        else:
            change = np.zeros(len(economy.final_users))
            for text, share in amounts.items():
                change[
                    slice(None) if text == "*" else economy.final_users.find(text, "final user", place)
                ] += share
            if self.pooled:
                adding = totals(layout.markets(economy.final_users), layout.market_count)
                pools = (
                    adding
                    @ (models.by_sector(economy.shares, layout.sectors) @ economy.final_demand * change).T
                )
            else:
                demand = economy.final_demand @ change
        return Orders(economy.to_industries(demand), pools.ravel())

    def _purchase(self, text: str, place: str) -> tuple[int, Array]:
        """The market, and the sectors that make the product, in their shares over all regions."""
        layout, economy = self.layout, self.layout.economy
        codes = Axis(dict.fromkeys(replace(product, region=None) for product in economy.products))
        market, k = split_name(text, layout.regions, codes, "product", place)
        sales = economy.inputs @ economy.output + economy.final_demand.sum(axis=1)
        same = [
            (product.kind, product.code) == (codes[k].kind, codes[k].code) for product in economy.products
        ]
        mix = models.by_sector(economy.to_industries(sales * same), layout.sectors)
        mix *= models.by_sector(layout.deliveries[:, market], layout.sectors) != 0
        if mix.sum() <= 0:
            raise SamError(
                f'{place}: nobody supplies "{text}" in the table. Give it as `demand` on a producer.'
            )
        return market, mix / mix.sum()
