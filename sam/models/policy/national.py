"""The national model: x = A x + G H x + y, equation 3.9 with abatement sectors beside consumption.

The first column of G is C and the first row of H is m', so G H is the paper's M. As G has few columns,
I - A is factored once, and each set of tax rates costs only a system of that few equations.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sam.errors import SamError
from sam.models.policy.incomes import Incomes, Rates, accounts
from sam.solver import Array, System


class Explosive(SamError):
    """Each round of spending is at least as large as the one before."""

    def __init__(self, returned: float) -> None:
        self.returned = returned
        super().__init__(f"each unit spent leads to {returned:.3g} of further spending")


@dataclass(frozen=True, eq=False)
class Policy:
    """A change in exogenous final demand, in rates, or in both."""

    demand: Array
    rates: Rates = field(default_factory=Rates)

    def __add__(self, other: "Policy") -> "Policy":
        return Policy(self.demand + other.demand, self.rates + other.rates)

    def __mul__(self, factor: float) -> "Policy":
        return Policy(self.demand * factor, self.rates * factor)


class Spending(NamedTuple):
    """H, in the part that is spent where it arises and the part that capital's owners spend."""

    here: Array
    owners: Array

    @property
    def total(self) -> Array:
        return self.here + self.owners

    def less(self, other: "Spending") -> "Spending":
        return Spending(self.here - other.here, self.owners - other.owners)


@dataclass(frozen=True)
class Nation:
    system: System
    #: G, n by 1 + k: what a unit of consumption buys, then a unit of each abatement sector's output.
    baskets: Array
    incomes: Incomes
    rates: Rates
    #: Y³ + ... + Yᵐ. Transfers are in it as an activity, whose consumption follows through H.
    demand: Array

    @cached_property
    def basket_output(self) -> Array:
        """L G."""
        return self.system.solve(self.baskets)

    @cached_property
    def base(self) -> Array:
        """X of equation 3.9."""
        return respend(self.system.solve(self.demand), self.basket_output, self.spending(self.rates).total)

    def spending(self, rates: Rates, induced: bool = True) -> Spending:
        """H at these rates. Unless `induced`, labour and capital income lead to no consumption."""
        per_unit = accounts(self.incomes, rates)
        here, owners = np.zeros((2, *self.baskets.T.shape))
        here[0] = per_unit["transfer_consumption"] + self.incomes.autonomous
        here[1:] = rates.abatement
        if induced:
            here[0] += per_unit["labour_consumption"]
            owners[0] = per_unit["capital_consumption"]
        return Spending(here, owners)

    def shift(self, change: Rates) -> Spending:
        """What a change in rates does to H."""
        return self.spending(self.rates + change).less(self.spending(self.rates))

    def effect(self, policy: Policy, induced: bool = True) -> Array:
        """ΔX: B ΔY, or L ΔY unless `induced`. New rates first change what base-year incomes buy."""
        first = self.system.solve(policy.demand)
        first = first + self.basket_output @ (self.shift(policy.rates).total @ self.base)
        return respend(first, self.basket_output, self.spending(self.rates + policy.rates, induced).total)


def respend(first: Array, basket_output: Array, spending: Array) -> Array:
    """The x with x = `first` + L G H x, from L G and H. `first` is a vector or has several columns."""
    returned = spending @ basket_output
    if (radius := float(abs(np.linalg.eigvals(returned)).max())) > 1 - 1e-9:
        raise Explosive(radius)
    return first + basket_output @ System(returned, productive=False).solve(spending @ first)
