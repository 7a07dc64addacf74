"""A Chenery-Moses model of any number of regions, straight from a national table and a distribution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy import sparse

from sam.economy import Closure, Economy, Measure
from sam.economy.context import Context
from sam.economy.notes import Notes
from sam.economy.regions import geography, shares
from sam.economy.regions.nation import Nation, arrange
from sam.economy.regions.network import Network, Orders, counted, household_sector, own_wages
from sam.economy.scenarios import Shock
from sam.economy.scenarios.setting import Spreading
from sam.economy.selection import split_name
from sam.keys import Keys, Name
from sam.models.regions import gravity
from sam.models.regions.operators import blocks, diagonal, repeated, totals
from sam.models.regions.spreading import Spread
from sam.solver import Array
from sam.solver.operators import Operator
from warehouse.errors import SamError, listing

#: The most memory that the distance kernels may take, in bytes.
_KERNEL_MEMORY = 2e9


class SpreadKeys(Keys):
    """The keys that spread a national table over regions within the study."""

    distribution: Name | None = Field(
        None, description="Output, jobs or earnings by region and industry, if the dataset is national."
    )
    spending: Name | None = Field(None, description="A distribution of final spending by region and user.")
    coordinates: Name | None = Field(None, description="A file of each region's latitude and longitude.")
    beta: float | dict[str, float] | None = Field(
        None,
        description='How fast trade falls off with distance: one figure, or by code with "*" for the rest.',
    )
    decay: Name = Field("power", description="How it falls off: power or exponential.")


def network(
    keys: SpreadKeys, context: Context, economy: Economy, measures: list[Measure], closure: Closure | None
) -> Network:
    if keys.distribution is None or keys.coordinates is None:
        raise SamError(f"{context.place}: `distribution` and `coordinates` go together. Give both.")
    notes, nation = context.notes, arrange(economy, context.notes)
    regions, parts = shares.industry_shares(context.inputs, nation, keys.distribution, None, notes)
    spread = shares.spread(context.inputs, nation, regions, parts, keys.spending, notes)
    supply = _supply(keys, context, spread, regions, economy)
    count, n = len(regions), len(economy.industries)

    technology, earning = repeated(economy.inputs, count), sparse.csr_array((0, count * n))
    if closure:
        consumption = repeated(economy.final_demand @ closure.per_income, count)
        technology = blocks([[technology, consumption]])
        wages = closure.loop.earning, own_wages(measures, closure)[:, None]
        earning = blocks([[repeated(part, count) for part in wages]])
        notes.assume("Wages are spent by the households of the region in which they are earned.")
    homes = np.arange(count if closure else 0)
    return Network(
        economy.table.place,
        regions,
        economy.industries + household_sector(closure),
        region_of=np.append(np.repeat(np.arange(count), n), homes),
        sector_of=np.append(np.tile(np.arange(n), count), np.full(len(homes), n)),
        output=spread.output.ravel(),
        measures=counted(measures, closure, count),
        supply=supply.shares,
        technology=technology,
        earning=earning,
        buying=supply.shares,
        placement=_Placement(nation, spread, regions, supply, context.notes),
        spreading=Spreading(regions, spread.output),
    )


def _supply(
    keys: SpreadKeys, context: Context, spread: Spread, regions: list[str], economy: Economy
) -> gravity.Supply:
    betas = geography.by_product(keys.beta, economy.products, "beta")
    betas = geography.with_default(betas, keys.decay, economy.products, spread.regular, context.notes)
    if (kernels := len(set(betas))) * 8 * len(regions) ** 2 > _KERNEL_MEMORY:
        raise SamError(
            f"{context.place}: {kernels} values of `beta` for {len(regions):,} regions need too much memory. "
            f"Round them to at most {max(1, _KERNEL_MEMORY // (8 * len(regions) ** 2)):.0f} distinct values."
        )
    places = geography.read_geography(context.file(str(keys.coordinates)), None, keys.decay, regions)
    assert places is not None
    supply = gravity.supply(spread, places.cost, betas)
    context.notes.assume(
        "All buyers in a region draw each product from the regions in the same fixed shares (the "
        "Chenery-Moses model). The shares are estimates from the entropy model, not observations."
    )
    if supply.gap > gravity.TOLERANCE:
        context.notes.warn(
            f"The estimated trade misses some regions' output by {supply.gap:.2%}. Lower `beta`."
        )
    return supply


@dataclass(frozen=True)
class _Placement:
    """A shock is in the nation's accounts, and falls in its region. Only `scale` can fall in all."""

    nation: Nation
    spread: Spread
    regions: list[str]
    supply: gravity.Supply
    notes: Notes

    def orders(self, shocks: Sequence[Shock]) -> Orders:
        output = np.zeros(self.spread.output.shape)
        made, bought = np.zeros((2, *self.spread.products.shape))
        for shock in shocks:
            at = self._where(shock)
            output[at] += shock.output
            made[at] += shock.demand
            bought[at] += shock.purchases
            if shock.scaled.any() or shock.unallocated:
                sold, spent = self._scaled(shock, at)
                made[at] += sold
                bought[at] += spent
        self._warn_of_unmade(made, bought)
        return Orders(self.supply.market_shares @ made.ravel() + output.ravel(), bought.ravel())

    def purchases(self, amounts: Mapping[str, float], place: str) -> Operator:
        shape, products = self.spread.products.shape, self.nation.economy.products
        cells = [split_name(text, self.regions, products, "product", place) for text in amounts]
        pools = np.ravel_multi_index(np.transpose(cells), shape)
        bought = totals(pools, shape[0] * shape[1]) @ diagonal(np.array([*amounts.values()]))
        self._warn_of_unmade(np.zeros(shape), bought.sum(axis=1).reshape(shape))
        return bought

    def industries(self, values: Array, shock: Shock) -> Array:
        placed = np.zeros((len(self.regions), len(values)))
        placed[self._where(shock)] = values
        return placed.ravel()

    def inputs(self, products: Array, shock: Shock) -> Orders:
        return Orders(np.zeros(self.spread.output.size), self.industries(products, shock))

    def _where(self, shock: Shock) -> int | slice:
        return slice(None) if shock.region is None else self.regions.index(shock.region)

    def _scaled(self, shock: Shock, at: int | slice) -> tuple[Array, Array]:
        """By product: these regions' part of the change in exports and stocks, and in spending at home."""
        nation, spread, n = self.nation, self.spread, self.spread.industries
        users = nation.economy.final_users
        home, outlets = (
            np.array(
                [shock.scaled[users.positions[a.key]] if a in users else shock.unallocated for a in axis]
            )
            for axis in (nation.users.without(nation.economy.industries), nation.outlets)
        )
        sold = spread.product_shares[at] * (nation.outflow @ outlets)
        return sold, (spread.shares[at, n:] * home) @ nation.use[:, n:].T

    def _warn_of_unmade(self, made: Array, bought: Array) -> None:
        """Of demand on each region's producers and on its usual suppliers, both regions by products."""
        codes, products = self.nation.economy.products.codes, self.spread.products
        absent = (made != 0) & (products == 0) | (bought != 0) & ~products.any(axis=0)
        if lost := [f"{self.regions[r]}:{codes[k]}" for r, k in np.argwhere(absent)]:
            self.notes.warn(f"No industry makes {listing(lost)}, so that demand has no effect.")
