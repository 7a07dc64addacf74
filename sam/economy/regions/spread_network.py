"""A Chenery-Moses model of any number of regions, straight from a national table and a distribution."""

import numpy as np
from pydantic import Field
from scipy import sparse

from sam.economy import Closure, Economy, Measure
from sam.economy.context import Context
from sam.economy.regions import geography, shares
from sam.economy.regions.nation import Nation, arrange
from sam.economy.regions.network import Network, Orders, counted, household_sector, own_wages, split_name
from sam.keys import Keys, Name
from sam.models.regions import gravity
from sam.models.regions.operators import blocks, repeated
from sam.models.regions.spreading import Spread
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
        orders=_Ordering(nation, spread, regions, supply, context),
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


class _Ordering:
    def __init__(
        self, nation: Nation, spread: Spread, regions: list[str], supply: gravity.Supply, context: Context
    ) -> None:
        self.nation, self.spread, self.regions, self.supply, self.context = (
            nation,
            spread,
            regions,
            supply,
            context,
        )

    def __call__(self, key: str, amounts: dict[str, float], place: str) -> Orders:
        products = self.nation.economy.products
        made, bought = np.zeros((2, *self.spread.products.shape))
        for text, amount in amounts.items():
            if key == "scale":
                self._scale(text, amount, made, bought, place)
            else:
                cell = split_name(text, self.regions, products, "product", place)
                (made if key == "demand" else bought)[cell] += amount
        absent = (made != 0) & (self.spread.products == 0) | (bought != 0) & ~self.spread.products.any(axis=0)
        if lost := [f"{self.regions[r]}:{products[k].code}" for r, k in np.argwhere(absent)]:
            self.context.notes.warn(f"No industry makes {listing(lost)}, so that demand has no effect.")
        return Orders(self.supply.market_shares @ made.ravel(), bought.ravel())

    def _scale(self, text: str, share: float, made: np.ndarray, bought: np.ndarray, place: str) -> None:
        """Add a share of a final user's spending: in one region if `text` names it, else in all."""
        nation, spread, n = self.nation, self.spread, self.spread.industries
        home = nation.users.without(nation.economy.industries)
        users, where = home + nation.outlets, np.ones((len(self.regions), 1))
        change = np.full(len(users), share)
        if text != "*":
            if ":" in text and not users.matching(text):
                region, k = split_name(text, self.regions, home, "final user", place)
                where = np.eye(len(self.regions), 1, -region)
            else:
                k = users.find(text, "final user", place)
            change *= np.arange(len(users)) == k
        bought += (where * spread.shares[:, n:] * change[: len(home)]) @ nation.use[:, n:].T
        made += spread.product_shares * (nation.outflow @ change[len(home) :])
