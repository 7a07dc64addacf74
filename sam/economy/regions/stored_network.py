"""The interregional models of a stored multiregional table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from sam.economy import Closure, Measure, Notes
from sam.economy.regions.layout import Layout
from sam.economy.regions.network import Network, Orders, counted, household_sector, own_wages
from sam.economy.scenarios import Shock
from sam.economy.selection import split_name
from sam.errors import naming
from sam.models.regions import interregional as models
from sam.models.regions.operators import diagonal, totals
from sam.solver import Array
from sam.solver.operators import Operator
from warehouse.accounts import Axis
from warehouse.errors import SamError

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
        placement=_Placement(layout, len(named), pooled="isard" not in model),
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


class _Placement:
    """The table's accounts are the network's. In a `pooled` model final users buy as their region does."""

    def __init__(self, layout: Layout, sectors: int, pooled: bool) -> None:
        self.layout, self.pooled, self.shape = layout, pooled, (layout.market_count, sectors)

    def orders(self, shocks: Sequence[Shock]) -> Orders:
        layout, economy = self.layout, self.layout.economy
        named, scaled = np.zeros(len(economy.industries)), np.zeros(len(economy.final_users))
        for shock in shocks:
            named += shock.output + economy.to_industries(shock.demand + shock.purchases)
            scaled += shock.scaled
        if not self.pooled or not scaled.any():
            return Orders(
                named + economy.to_industries(economy.final_demand @ scaled), np.zeros(self.shape).ravel()
            )
        adding = totals(layout.markets(economy.final_users), layout.market_count)
        bought = models.by_sector(economy.shares, layout.sectors) @ economy.final_demand * scaled
        return Orders(named, (adding @ bought.T).ravel())

    def industries(self, values: Array, shock: Shock) -> Array:
        return values

    def inputs(self, products: Array, shock: Shock) -> Orders:
        return Orders(self.layout.economy.to_industries(products), np.zeros(self.shape).ravel())

    def purchases(self, amounts: Mapping[str, float], place: str) -> Operator:
        """Each falls on the sectors that make the product, in their shares over all regions."""
        layout, economy = self.layout, self.layout.economy
        codes = Axis(dict.fromkeys(replace(product, region=None) for product in economy.products))
        code_of = np.array([codes.positions[replace(p, region=None).key] for p in economy.products])
        sales = economy.inputs @ economy.output + economy.final_demand.sum(axis=1)
        bought = sparse.lil_array((self.shape[0] * self.shape[1], len(amounts)))
        for entry, (text, amount) in enumerate(amounts.items()):
            market, k = split_name(text, layout.regions, codes, "product", place)
            mix = models.by_sector(economy.to_industries(sales * (code_of == k)), layout.sectors)
            mix *= models.by_sector(layout.deliveries[:, market], layout.sectors) != 0
            if mix.sum() <= 0:
                raise SamError(
                    f'{place}: nobody supplies "{text}" in the table. Give it as `demand` on a producer.'
                )
            bought[market * self.shape[1] + np.flatnonzero(mix), entry] = amount * mix[mix != 0] / mix.sum()
        return bought.tocsr()
