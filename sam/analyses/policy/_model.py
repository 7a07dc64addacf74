"""The national and regional models together, giving every outcome of a policy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sam.analyses.policy._activities import Activities
from sam.analyses.policy._outcomes import Outcome
from sam.analyses.policy._programmes import Programme
from sam.analyses.policy._regions import Geography
from sam.analyses.policy._results import Evaluator
from sam.models.policy.incomes import Rates
from sam.models.policy.national import Nation, Policy
from sam.solver import Array

#: Programmes with the amount by which each rises.
Moves = Sequence[tuple[Programme, float]]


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
