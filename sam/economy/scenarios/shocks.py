"""A shock: what one year of an event, or of a change in final demand, asks of the economy."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sam.economy.closure import Closure
from sam.economy.measures import Measure
from sam.economy.production import Economy
from sam.models.arrays import times
from sam.solver import Array
from warehouse.accounts import Account
from warehouse.errors import SamError

OUTSIDE, IMPORTS, TAXES, RESALE = "spent outside", "imports", "taxes on products", "goods for resale"


@dataclass
class Shock:
    """All at the table's prices, and in no model's terms yet. Baskets are as in `Prices`."""

    economy: Economy
    #: How messages name it.
    place: str
    name: str = "Final demand"
    type: str = "demand"
    phase: str | None = None
    #: Where it happens, if that was said. On a spread table the arrays are the nation's, to be placed there.
    region: str | None = None
    #: Income paid to households, and the one that receives it. None is all those of the region.
    income: float = 0.0
    payee: Account | None = None
    #: On a spread table, the change in sales that no column of the table accounts for, as a multiple of them.
    unallocated: float = 0.0
    #: Baskets of the spending that leaks at once, by where it goes.
    leaks: dict[str, Array] = field(default_factory=dict)
    #: A plant's own inputs: local ones by product, and imported ones as a basket.
    inputs: tuple[Array, Array] | None = None
    #: A plant's own amounts of measures, by industry, in place of those at its industry's rates.
    own: dict[str, Array] = field(default_factory=dict)
    #: The industry whose output is held, in a contribution.
    held: int | None = None

    def __post_init__(self) -> None:
        economy = self.economy
        #: By industry: output that is given, and output whose inputs alone are bought.
        self.output, self.buying = np.zeros((2, len(economy.industries)))
        #: By product: demand on the producers named, and on the buyer's usual suppliers.
        self.demand, self.purchases = np.zeros((2, len(economy.products)))
        #: By final user: the change in its purchases, as a multiple of them.
        self.scaled = np.zeros(len(economy.final_users))

    @property
    def products(self) -> Array:
        """All the final demand for each domestic product."""
        return np.asarray(self.demand + self.purchases + self.economy.final_demand @ self.scaled)

    @property
    def direct(self) -> Array:
        """The direct output of each industry."""
        return self.output + self.economy.to_industries(self.products)

    @property
    def passed_on(self) -> Array:
        """The basket of spending that stays in the economy and is no direct output."""
        return np.append(self.economy.to_industries(self.economy.inputs_for(self.buying)), self.income)

    @property
    def spending(self) -> Array:
        """The whole event as a basket."""
        return np.asarray(np.append(self.direct, 0) + self.passed_on + sum(self.leaks.values()))

    def unusual_inputs(self) -> tuple[Array, Array]:
        """How its first round of orders departs from A d.

        That is output by industry whose inputs are bought as well, and further orders by product.
        """
        if self.inputs is None:
            return self.buying, np.zeros(len(self.economy.products))
        return self.buying - self.direct, self.inputs[0]

    def direct_amounts(self, measure: Measure) -> Array:
        """The direct effect on a measure, by industry."""
        return self.own[measure.name] if measure.name in self.own else times(measure.per_output, self.direct)

    def beyond_rate(self, measure: Measure) -> Array:
        """By industry, how far a plant's own amount of a measure exceeds that at its industry's rate."""
        return np.nan_to_num(self.direct_amounts(measure) - times(measure.per_output, self.direct))

    def recipients(self, regions: Sequence[str | None]) -> int:
        """Which of the households' `regions` receives the income."""
        region = self.payee.region if self.payee else self.region
        if region in regions:
            return regions.index(region)
        if list(regions) == [None] or (region is None and len(regions) == 1):
            return 0
        raise SamError(f"{self.place}: give a `region` that has households, such as {regions[0]}.")

    def income_spent(self, closure: Closure | None) -> Array:
        """The first spending of the income, as a multiple of each final user's column."""
        users = self.economy.final_users
        if not self.type.endswith("income"):
            return np.zeros(len(users))
        if closure is None:
            raise SamError(
                f"{self.place}: income has induced effects only, which need `induced = true` and a table "
                "that has households and labour income."
            )
        if self.payee is None:
            return self.income * closure.per_income[:, self.recipients(closure.regions)]
        closure.households.find(self.payee.name, "household", self.place)
        return self.income * closure.spending_as(self.payee, self.economy, self.recipients(closure.regions))

    def scale(self, factor: float) -> None:
        for part in (self.output, self.buying, self.demand, self.purchases):
            part *= factor
        self.income *= factor
        self.leaks = {name: basket * factor for name, basket in self.leaks.items()}
        self.own = {name: amounts * factor for name, amounts in self.own.items()}
        if self.inputs:
            self.inputs = (self.inputs[0] * factor, self.inputs[1] * factor)

    def localise(self, share: float) -> None:
        """Keep only the part of the event that falls in the economy."""
        outside = self.spending * (1 - share)
        self.scale(share)
        self.leaks[OUTSIDE] = outside


def by_holding(shocks: Sequence[Shock]) -> list[tuple[frozenset[int], list[Shock]]]:
    """The shocks that all industries answer, then any contributions, each with the industries held.

    The effects of the two groups are worked out apart, and add up.
    """
    contributions = [shock for shock in shocks if shock.held is not None]
    groups = [(frozenset[int](), [shock for shock in shocks if shock.held is None])]
    if contributions:
        groups.append((frozenset(s.held for s in contributions if s.held is not None), contributions))
    return groups


def general(economy: Economy, amount: float) -> Array:
    """A basket of money in general."""
    return np.append(np.zeros(len(economy.industries)), amount)
