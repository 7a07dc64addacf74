"""The national and regional models together, giving every outcome of a policy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from sam.economy.policy.activities import Activities
from sam.economy.policy.geography import Geography
from sam.economy.policy.outcomes import Outcome
from sam.economy.policy.programmes import Programme
from sam.models.policy.incomes import Rates
from sam.models.policy.national import Nation, Policy
from sam.solver import Array

#: Programmes with the amount by which each rises.
Moves = Sequence[tuple[Programme, float]]


@dataclass(frozen=True)
class Evaluator:
    """The items of all outcomes at one set of rates. Levels and values have the nation in column 0."""

    here: Any
    owners: Any
    #: 1 for the nation, then each region's share of capital income.
    ownership: Array

    @classmethod
    def of(cls, outcomes: Sequence[Outcome], ownership: Array) -> Self:
        rows = sparse.vstack([sparse.csr_array(o.rows) for o in outcomes], "csr")
        owners = sparse.vstack(
            [sparse.csr_array(o.rows.shape if o.owners is None else o.owners) for o in outcomes], "csr"
        )
        return cls(rows - owners, owners, ownership)

    def __call__(self, levels: Array) -> Array:
        return np.asarray(self.here @ levels + np.outer(self.owners @ levels[:, 0], self.ownership))

    def less(self, other: "Evaluator") -> "Evaluator":
        here = self.here - other.here
        # An unknown coefficient is the same unknown at both sets of rates.
        here.data = np.nan_to_num(here.data)
        return Evaluator(here, self.owners - other.owners, self.ownership)


@dataclass(frozen=True)
class Model:
    """Values are items by the nation and then each region."""

    activities: Activities
    nation: Nation
    geography: Geography | None
    outcomes: Callable[[Rates], list[Outcome]]

    @cached_property
    def base_outcomes(self) -> list[Outcome]:
        return self.outcomes(self.nation.rates)

    @cached_property
    def base(self) -> Array:
        return self._at_base_rates(self._base_levels)

    def policy(self, moves: Moves) -> Policy:
        nothing = Policy(np.zeros(self.activities.size))
        return sum((programme.policy(self.activities) * amount for programme, amount in moves), nothing)

    def effects(self, moves: Moves) -> Mapping[bool, Array]:
        """The change in every item, with and without induced consumption."""
        policy, before = self.policy(moves), self._at_base_rates
        after = (
            Evaluator.of(self.outcomes(self.nation.rates + policy.rates), before.ownership)
            if policy.rates
            else before
        )
        on_base = after.less(before)(self._base_levels)
        demand = (
            np.sum([amount * self.geography.demand(p) for p, amount in moves], axis=0)
            if self.geography
            else None
        )
        effects = {}
        for induced in (True, False):
            levels = national = self.nation.effect(policy, induced)
            if self.geography and demand is not None:
                levels = np.column_stack(
                    [national, self.geography.model.effect(national, demand, policy.rates, induced)]
                )
            values = after(levels.reshape(len(national), -1))
            if not induced:
                values[self._induced] = 0
            effects[induced] = values + on_base
        return effects

    @cached_property
    def _base_levels(self) -> Array:
        return np.column_stack([self.nation.base, *([self.geography.model.base] if self.geography else [])])

    @cached_property
    def _at_base_rates(self) -> Evaluator:
        return Evaluator.of(
            self.base_outcomes, np.append(1.0, self.geography.model.ownership if self.geography else [])
        )

    @cached_property
    def _induced(self) -> list[bool]:
        return [flag for o in self.base_outcomes for flag in o.induced or [False] * len(o.items)]
