"""Following a shock through supply chains and the spending of wages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from sam.economy import Closure, Measure
from sam.economy.scenarios.setting import Setting
from sam.economy.scenarios.shocks import Shock, by_holding
from sam.errors import naming
from sam.models import leontief
from sam.models.arrays import Mask, times
from sam.models.impacts.projects import without_sales
from sam.solver import Array, System


@dataclass(frozen=True)
class Effects:
    """All that follows from one year of one event, at the table's prices."""

    shock: Shock
    #: Direct, indirect and induced output: 3 by industries.
    output: Array
    #: The induced change in each final user's column, as a multiple of it.
    columns: Array
    #: The output of rounds 0, 1 and so on, without the spending of wages: rounds by industries.
    rounds: Array

    def amounts(self, measure: Measure) -> Array:
        """The measure's three effects on each industry, and then on each final user."""
        amounts = np.zeros((3, self.output.shape[1] + len(self.columns)))
        amounts[:, : self.output.shape[1]] = times(measure.per_output, self.output)
        amounts[2, self.output.shape[1] :] = times(measure.final, self.columns)
        amounts[0, : self.output.shape[1]] = self.shock.direct_amounts(measure)
        return amounts

    def later_leaks(self, levels: Array) -> dict[str, float]:
        """What goes abroad after the event's own spending, at price `levels`."""
        economy = self.shock.economy
        imported = (self.output * levels[:-1]) @ economy.imported_inputs
        if self.shock.inputs is not None:
            imported[0] = self.shock.inputs[1] @ levels
        return {
            "imported inputs": imported.sum(),
            "household imports": economy.final_imports @ self.columns * levels[-1],
        }


class Holding(NamedTuple):
    """The model while only the `free` industries can sell more."""

    free: Mask
    system: System
    loop: leontief.HouseholdLoop | None

    def solve(self, demand: Array) -> Array:
        return np.where(self.free, self.system.solve(demand), 0)


class Response:
    """The Leontief model's answer to shocks, with the spending of wages if there is a `closure`."""

    def __init__(self, setting: Setting, closure: Closure | None) -> None:
        self.setting, self.closure = setting, closure
        self.holding = cache(self._holding)

    def follow(self, shocks: Sequence[Shock], rounds: int = 0) -> list[Effects]:
        """The effects of each of one year's shocks, in their order."""
        held = by_holding(shocks)[-1][0]
        return [
            self._follow(s, self.holding(frozenset() if s.held is None else held), rounds) for s in shocks
        ]

    def _holding(self, held: frozenset[int]) -> Holding:
        economy, closure = self.setting.economy, self.closure
        free = ~np.isin(np.arange(len(economy.industries)), list(held))
        if not held:
            return Holding(free, economy.system, closure.loop if closure else None)
        system, loop = without_sales(economy.coefficients, ~free), None
        if closure:
            spending = economy.to_industries(economy.final_demand @ closure.per_income) * free[:, None]
            own = np.diag(self.setting.measures["labour_income"].final @ closure.per_income)
            with naming(["households"] * len(own), economy.table.place):
                loop = leontief.close(system, spending, closure.loop.earning, own)
        return Holding(free, system, loop)

    def _follow(self, shock: Shock, model: Holding, rounds: int) -> Effects:
        """Indirect output is L (A d + orders), which is (L - I) d for an ordinary event."""
        economy, direct = self.setting.economy, shock.direct
        buying, orders = shock.unusual_inputs()
        first = model.system.coefficients @ (direct + buying) + economy.to_industries(orders)
        indirect = model.solve(first)
        induced, columns = self._induced(shock, model, direct + indirect)
        steps = np.vstack([direct, leontief.rounds(model.system, first, rounds)[:-1]])
        return Effects(shock, np.array([direct, indirect, induced]), columns, steps)

    def _induced(self, shock: Shock, model: Holding, output: Array) -> tuple[Array, Array]:
        economy, closure = self.setting.economy, self.closure
        spent, first = shock.income_spent(closure), np.zeros_like(output)
        if closure is None or model.loop is None:
            return first, spent
        labour = self.setting.measures["labour_income"]
        if spent.any():
            first = model.solve(economy.to_industries(economy.final_demand @ spent))
        pay = labour.per_output * (output + first) + shock.beyond_rate(labour)
        paid_by_households = (labour.final * spent) @ (closure.per_income != 0)
        induced, income = model.loop.respent(closure.homes(economy.industries) @ pay + paid_by_households)
        return first + np.where(model.free, induced, 0), spent + closure.per_income @ income
