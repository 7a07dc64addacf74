"""Following a shock through supply chains and the spending of wages."""

from dataclasses import dataclass

import numpy as np

from sam.economy import Closure, Measure
from sam.economy.scenarios.setting import Setting
from sam.economy.scenarios.shocks import Shock
from sam.errors import naming
from sam.models import leontief
from sam.models.impacts.projects import without_sales
from sam.solver import Array
from warehouse.accounts import Axis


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
        if measure.name in self.shock.own:
            amounts[0, : self.output.shape[1]] = self.shock.own[measure.name]
        return amounts


def times(rates: Array, changes: Array) -> Array:
    """No change in activity means no change in a measure, even where its rate is unknown."""
    return np.where(changes == 0, 0, rates * changes)


class Chain:
    """The economy's response while the `held` industries cannot sell more."""

    def __init__(self, setting: Setting, held: frozenset[int]) -> None:
        economy, closure = setting.economy, setting.closure
        self._setting = setting
        self._held = np.isin(np.arange(len(economy.industries)), list(held))
        self._system = without_sales(economy.coefficients, self._held) if held else economy.system
        self._loop = closure.loop if closure else None
        if closure and held:
            spending = economy.to_industries(economy.final_demand @ closure.per_income) * ~self._held[:, None]
            own = np.diag(setting.measures["labour_income"].final @ closure.per_income)
            with naming(["households"] * len(own), economy.table.place):
                self._loop = leontief.close(self._system, spending, closure.loop.earning, own)

    def follow(self, shock: Shock, rounds: int) -> Effects:
        """Indirect output is L (A d + orders), which is (L - I) d for an ordinary event."""
        bought = self._system.coefficients @ shock.direct if shock.inputs is None else shock.inputs[0]
        first = bought + shock.orders
        indirect = self._solve(first)
        induced, columns = self._induced(shock, shock.direct + indirect)
        steps = np.vstack([shock.direct, leontief.rounds(self._system, first, rounds)[:-1]])
        return Effects(shock, np.array([shock.direct, indirect, induced]), columns, steps)

    def _solve(self, demand: Array) -> Array:
        return np.where(self._held, 0, self._system.solve(demand))

    def _induced(self, shock: Shock, output: Array) -> tuple[Array, Array]:
        economy, closure = self._setting.economy, self._setting.closure
        if closure is None or self._loop is None:
            return np.zeros_like(output), shock.columns
        labour = self._setting.measures["labour_income"]
        first = np.zeros_like(output)
        if shock.columns.any():
            first = self._solve(economy.to_industries(economy.final_demand @ shock.columns))
        pay = labour.per_output * (output + first)
        if "labour_income" in shock.own:
            pay += shock.own["labour_income"] - labour.per_output * shock.direct
        paid_by_households = (labour.final * shock.columns) @ (closure.per_income != 0)
        induced, income = self._loop.respent(homes(economy.industries, closure) @ pay + paid_by_households)
        return first + np.where(self._held, 0, induced), shock.columns + closure.per_income @ income


def homes(industries: Axis, closure: Closure) -> Array:
    """Groups of households by industries: 1 where the group earns the industry's wages."""
    national = closure.regions == [None]
    return np.array([[national or a.region == r for a in industries] for r in closure.regions], dtype=float)
