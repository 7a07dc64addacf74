"""The model's activities: the industries, then the buyers, who import, hire and emit in their own right."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sam.economy import Economy, Measure
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import unknown

#: The position of consumption among the buyers.
CONSUMERS = 0


@dataclass(frozen=True, eq=False)
class Buyer:
    """A final user or a programme. Every amount is per unit of its activity."""

    account: Account
    #: Direct output of each industry.
    demand: Array
    spending: float
    imports: float = 0.0
    product_taxes: float = 0.0
    #: Its own wages, jobs, emissions and so on, by measure.
    own: Mapping[str, float] = field(default_factory=dict)
    #: False for an abatement sector, whose output is an input.
    final: bool = True


@dataclass(frozen=True)
class Activities:
    """In order: industries, buyers, each buyer's purchases from local industries, transfers, autonomous
    consumption. A final user's base level is 1; consumption and programmes are counted in money.
    """

    economy: Economy
    buyers: Sequence[Buyer]
    local_industries: NDArray[np.bool_]

    @property
    def count(self) -> int:
        """The number of industries."""
        return len(self.economy.industries)

    @property
    def size(self) -> int:
        return self.count + 2 * len(self.buyers) + 2

    @property
    def transfers(self) -> int:
        return self.size - 2

    @property
    def autonomous(self) -> int:
        return self.size - 1

    def own(self, buyer: int) -> int:
        return self.count + buyer

    def bought_locally(self, buyer: int) -> int:
        return self.count + len(self.buyers) + buyer

    def unit(self, activity: int) -> Array:
        return np.eye(1, self.size, activity).ravel()

    def vector(self, industries: Array | float, each: Callable[[Buyer], float] = lambda _: 0.0) -> Array:
        """An amount per unit of every activity, from the industries' and a function of each buyer."""
        vector = np.zeros(self.size)
        vector[: self.count] = industries
        vector[self.count : self.own(len(self.buyers))] = [each(buyer) for buyer in self.buyers]
        return vector

    def of(self, measure: Measure) -> Array:
        return self.vector(measure.per_output, lambda buyer: buyer.own.get(measure.name, 0.0))

    def demand(self, buyer: int) -> Array:
        """The final demand vector of one unit of a buyer's activity."""
        purchases = self.buyers[buyer].demand
        demand = self.vector(purchases) + self.unit(self.own(buyer))
        demand[self.bought_locally(buyer)] = purchases[self.local_industries].sum()
        return demand

    @cached_property
    def local(self) -> NDArray[np.bool_]:
        return np.append(self.local_industries, np.ones(self.size - self.count, dtype=bool))

    @cached_property
    def coefficients(self) -> Array:
        return np.pad(self.economy.coefficients, (0, self.size - self.count))

    @cached_property
    def accounts(self) -> Axis:
        """The industries and buyers."""
        return self.economy.industries + Axis(buyer.account for buyer in self.buyers)


def final_users(economy: Economy, measures: Iterable[Measure]) -> tuple[list[Buyer], float]:
    """A unit of consumption, then every other final user that buys anything; and total consumption."""
    users, accounts = economy.final_users, economy.table.accounts
    at_home = np.array([user.kind != "world" for user in users])
    # What the world pays to factors is earned abroad, and no part of domestic product.
    own = {m.name: np.where(at_home, m.final, 0.0) for m in measures}
    on_products = accounts.of("tax", role="products") + accounts.of("tax", role="duties")
    taxes = economy.final_taxes + economy.table.col_totals(users, on_products)
    # Re-exports are left out of exports and imports alike: they would only pad the size of a programme.
    demand, imported = economy.to_industries(economy.final_demand), economy.final_imports * at_home
    hired = own.get("value_added", own.get("labour_income", np.zeros(len(users))))
    spending = demand.sum(axis=0) + imported + taxes + hired
    buying = demand.any(axis=0) | (hired != 0)

    def buyer(account: Account, members: NDArray[np.bool_], per: float) -> Buyer:
        amounts = (float(amount[members].sum()) / per for amount in (spending, imported, taxes))
        direct = {name: float(amount[members].sum()) / per for name, amount in own.items()}
        total, imports, taxed = amounts
        return Buyer(account, demand[:, members].sum(axis=1) / per, total, imports, taxed, direct)

    consumers = buying & np.array([is_consumer(user) for user in users])
    consumption = float(spending[consumers].sum())
    pooled = users.take(np.flatnonzero(consumers))
    account = pooled[0] if len(pooled) == 1 else Account("household", "households", label="Households")
    others = [
        buyer(users[int(k)], np.arange(len(users)) == k, 1.0) for k in np.flatnonzero(buying & ~consumers)
    ]
    return [replace(buyer(account, consumers, consumption or 1.0), spending=1.0), *others], consumption


def is_consumer(account: Account) -> bool:
    return account.kind == "household" and account.role != "nonprofit"


def select(axis: Axis, texts: Iterable[str], what: str, place: str) -> list[int]:
    """The positions that these codes name. A code that ends in * stands for all that begin like it."""
    found: list[int] = []
    for text in texts:
        if text.endswith("*") and not axis.matching(text):
            matches = [k for k, name in enumerate(axis.names) if name.startswith(text[:-1])]
            if not matches:
                raise unknown(what, text, axis.names, place)
            found += matches
        else:
            found.append(axis.find(text, what, place))
    return list(dict.fromkeys(found))


def marked(axis: Axis, texts: Iterable[str], what: str, place: str) -> NDArray[np.bool_]:
    return np.isin(np.arange(len(axis)), select(axis, texts, what, place))
