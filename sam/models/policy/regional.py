"""The regional model, equations 4.1 to 4.7, for r regions that share the nation's technology."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sam.models.policy.incomes import Rates
from sam.models.policy.national import Nation, Spending, respend
from sam.solver import Array, System


@dataclass(frozen=True)
class Regions:
    nation: Nation
    #: A, n by n.
    coefficients: Array
    #: Marks the local activities, whose customers are in their own region.
    local: NDArray[np.bool_]
    #: D^N, n by r: each region's share of each national industry. Local rows are not read.
    location: Array
    #: D², the regions' shares of capital income.
    ownership: Array
    #: n by r: exogenous final demand in the base year. National rows are not read.
    demand: Array

    @cached_property
    def system(self) -> System:
        """I - A^LL."""
        return System(self.coefficients[np.ix_(self.local, self.local)])

    @cached_property
    def basket_output(self) -> Array:
        return self.system.solve(self.nation.baskets[self.local])

    @cached_property
    def base(self) -> Array:
        """X^NR and X^LR together, n by r."""
        return self._solve(self.nation.base, self.demand, self.nation.spending(self.nation.rates))

    def effect(self, national: Array, demand: Array, change: Rates, induced: bool = True) -> Array:
        """The n by r change that goes with a `national` change, given the policy's `demand` by region."""
        nation = self.nation
        shifted = nation.baskets @ self._spent(nation.shift(change), self.base, nation.base)
        return self._solve(national, demand + shifted, nation.spending(nation.rates + change, induced))

    def _spent(self, spending: Spending, regional: Array, national: Array) -> Array:
        """Spending on each basket in each region: 4.4 for capital's owners, and 4.5 for the rest."""
        return spending.here @ regional + np.outer(spending.owners @ national, self.ownership)

    def _solve(self, national: Array, demand: Array, spending: Spending) -> Array:
        local = self.local
        x = np.where(local[:, None], 0.0, national[:, None] * self.location)
        sales = demand + self.coefficients @ x + self.nation.baskets @ self._spent(spending, x, national)
        x[local] = respend(self.system.solve(sales[local]), self.basket_output, spending.here[:, local])
        return x
