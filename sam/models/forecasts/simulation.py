"""Solving the model year by year, each by iteration to a fixed point (Grassini, 1982, section 3)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sam.errors import ModelError, SamError
from sam.models.arrays import divide
from sam.models.forecasts import markets
from sam.models.forecasts.capacity import Capacity
from sam.models.forecasts.equations import Rule, Values
from sam.models.forecasts.nation import BRIDGED, Imposed, Nation
from sam.solver import Array

#: An item's change is measured against its size, or this part of its variable's largest if that is more.
_SMALL = 1e-3


@dataclass(frozen=True)
class Model:
    """A variable with neither a rule nor an identity keeps last year's value."""

    nation: Nation
    rules: Mapping[str, Rule]
    #: The variables that the scenario gives. All others are solved.
    exogenous: frozenset[str]
    real_side: bool = True
    price_side: bool = False
    tolerance: float = 1e-11
    iterations: int = 500
    #: The part of its last guess that each behavioural variable keeps.
    damping: float = 0.0


class Solved(NamedTuple):
    #: The largest relative change in each iteration.
    changes: list[float]
    #: The year's B.
    inputs: Array
    #: What each kind of use takes of each product.
    uses: dict[str, Array]


class NotSolvedError(SamError):
    """Row `t` has no solution. `moving` has (variable, item, relative change), the worst first."""

    def __init__(
        self, t: int, iterations: int, moving: list[tuple[str, int, float]], cause: Exception | None
    ):
        super().__init__(f"Row {t} did not converge.")
        self.t, self.iterations, self.moving, self.cause = t, iterations, moving, cause


class _LostError(Exception):
    """An item, given as (variable, position), is no longer a finite number."""


def simulate(model: Model, values: Values, imposed: Imposed) -> list[Solved]:
    """Fill in the endogenous variables of `values`, from the base year to the last row."""
    nation = model.nation
    with np.errstate(all="ignore"):
        solved = [
            _Year(model, values, imposed, t).solve() for t in range(model.nation.base, len(values["trend"]))
        ]
    if model.real_side:
        # Where imports are fixed or make up for fixed output, the share is what came about.
        values["import_share"] = nation.import_shares(
            values["imports"], values["home_use"], values["exports"]
        )
    return solved


class _Year:
    def __init__(self, model: Model, values: Values, imposed: Imposed, t: int) -> None:
        self.model, self.nation, self.values, self.imposed, self.t = model, model.nation, values, imposed, t
        self.before = max(t - 1, model.nation.base)
        self.now = {name: rows[t] for name, rows in values.items()}
        self.base = {name: rows[model.nation.base].copy() for name, rows in values.items()}
        self.solved = [name for name in values if name not in model.exogenous and len(self.now[name])]
        self.edges = np.cumsum([0, *(len(self.now[name]) for name in self.solved)])
        self.inputs, self.bridges = model.nation.inputs, dict(model.nation.bridges)
        self.uses: dict[str, Array] = {}

    def solve(self) -> Solved:
        for name in self.solved:
            self.now[name][:] = self.values[name][self.before]
        changes: list[float] = []
        steps = np.zeros(self.edges[-1])
        for iteration in range(1, self.model.iterations + 1):
            guess = self._stacked(self.now)
            try:
                self._sweep()
            except ModelError as error:
                raise NotSolvedError(self.t, iteration, self._moving(steps), error) from None
            except _LostError as error:
                name, item = error.args
                others = [entry for entry in self._moving(steps) if entry[0] != name]
                raise NotSolvedError(self.t, iteration, [(name, item, np.inf), *others], None) from None
            steps = self._steps(guess)
            changes.append(float(steps.max()))
            if changes[-1] <= self.model.tolerance:
                return Solved(changes, self.inputs, self.uses)
        raise NotSolvedError(self.t, self.model.iterations, self._moving(steps), None)

    def _stacked(self, variables: dict[str, Array]) -> Array:
        return np.asarray(np.nan_to_num(np.concatenate([variables[name] for name in self.solved])))

    def _steps(self, guess: Array) -> Array:
        """How far each item of each variable has moved from the `guess`, relative to its size."""
        new = self._stacked(self.now)
        size = np.maximum(abs(new), abs(self._stacked(self.base)))
        floor = _SMALL * np.maximum.reduceat(size, self.edges[:-1]).repeat(np.diff(self.edges))
        return divide(abs(new - guess), np.maximum(size, floor) * (1 - self.model.damping))

    def _moving(self, steps: Array) -> list[tuple[str, int, float]]:
        parts = zip(self.solved, np.split(steps, self.edges[1:-1]), strict=True)
        worst = [(name, int(part.argmax()), float(part.max())) for name, part in parts]
        return sorted((move for move in worst if move[2] > self.model.tolerance), key=lambda move: -move[2])

    def _sweep(self) -> None:
        for name in ("technology", *BRIDGED.values(), "import_share"):
            self._behave(name)
        self.inputs = self.imposed.matrix("inputs", self.t, self.nation.inputs, self.now["technology"])
        for name, mix in BRIDGED.items():
            self.bridges[name] = self.imposed.matrix(name, self.t, self.nation.bridges[name], self.now[mix])
        earnings = self._prices()
        if not self.model.real_side:
            self._behave("productivity")
            self._behave("unemployment_rate")
            return
        if "disposable_income" not in self.model.exogenous:
            self._income(*earnings)
        self._final_demand()
        self._output()
        self._labour()

    def _put(self, name: str, new: Array) -> None:
        """Set a variable, as far as the scenario leaves it free. What was known must stay a number."""
        new = self.imposed.applied(name, self.t, new)
        if (lost := ~np.isfinite(new) & np.isfinite(self.base[name])).any():
            raise _LostError(name, int(lost.argmax()))
        self.now[name][:] = new

    def _behave(self, name: str) -> None:
        if name in self.model.rules:
            new = self.model.rules[name](self.values, self.t)
            self._put(name, new + self.model.damping * (self.now[name] - new))
        elif name in self.solved:
            self._put(name, self.values[name][self.before])

    def _prices(self) -> tuple[Array, Array]:
        """Set every price. Returns labour income and other value added per unit, in consumers' goods."""
        nation, now = self.nation, self.now
        if "exchange_rate" in now:
            relative = [now[name] / self.base[name] for name in ("foreign_prices", "exchange_rate")]
            self._put("import_price", relative[0] * relative[1])
        shares = now["import_share"]
        if self.model.real_side:
            shares = nation.import_shares(now["imports"], now["home_use"], now["exports"])
        if self.model.price_side:
            labour, other = self._cost_prices(shares)
        else:
            self._behave("price")
        for name, new in nation.relative_prices(
            self.values, self.t, self.bridges["consumption"], shares
        ).items():
            self._put(name, new if "exchange_rate" in now else np.nan_to_num(new, nan=1.0))
        if self.model.price_side:
            return labour / now["consumer_price"], other / now["consumer_price"]
        return nation.labour_cost, self._value_added() - nation.labour_cost

    def _cost_prices(self, import_shares: Array) -> tuple[Array, Array]:
        """Other value added per unit keeps pace with the economy's unit labour cost, times `markup`."""
        nation, now = self.nation, self.now
        self._behave("wage")
        self._behave("markup")
        effort = np.nan_to_num(divide(self.base["productivity"], now["productivity"], 1.0), nan=1.0)
        labour = nation.labour_cost * now["wage"] / self.base["wage"] * effort
        pace = (labour @ self.base["output"]) / (nation.labour_cost @ self.base["output"])
        other = nation.surplus * now["markup"] / self.base["markup"] * pace
        abroad = np.nan_to_num(now["import_price"], nan=1.0)
        price, absorbed = markets.prices(
            self.inputs,
            nation.shares,
            nation.imported(import_shares),
            abroad,
            labour + other + nation.direct_imports * abroad.mean(),
            partial(self.imposed.target, "price", self.t),
        )
        self._put("price", price)
        # Taxes on inputs and rounding are costs, but nobody's income.
        other += absorbed - (nation.surplus + nation.labour_cost - nation.value_added) * pace
        self._put("unit_value_added", labour + other)
        return labour, other

    def _value_added(self) -> Array:
        return np.asarray(self.nation.value_added + (self.nation.inputs - self.inputs).sum(axis=0))

    def _income(self, labour: Array, other: Array) -> None:
        earned = (labour + self.nation.payout * other) @ self.now["output"]
        self._put("disposable_income", (1 - self.now["tax_rate"]) * earned + self.now["transfers"])

    def _final_demand(self) -> None:
        now, capacity = self.now, self.model.rules.get("investment")
        if isinstance(capacity, Capacity) and self.t > self.nation.base:
            earlier = (self.values[name][self.before] for name in ("capital", "investment"))
            self._put("capital", capacity.accumulated(*earlier))
        for name in ("consumption", "investment", "inventories", "exports"):
            self._behave(name)
        if isinstance(capacity, Capacity):
            for name, new in capacity.accounts(now["capital"], now["investment"]).items():
                self._put(name, new)
        self.uses = {name: self.bridges[name] @ now[name] for name in BRIDGED}
        self.uses |= {name: now[name].copy() for name in ("inventories", "exports")}

    def _output(self) -> None:
        nation, now = self.nation, self.now
        at_home = sum(use for name, use in self.uses.items() if name != "exports") + np.zeros_like(
            now["exports"]
        )
        if "imports" in self.model.rules:
            self._behave("imports")
            given = now["imports"].copy()
        else:
            guess = now["import_share"] * nation.import_base(now["home_use"], now["exports"])
            given = self.imposed.target("imports", self.t, guess)
        shares = np.where(np.isnan(given), now["import_share"], 0)
        found = markets.quantities(
            self.inputs,
            nation.shares,
            at_home + now["exports"] + nation.discrepancy,
            shares,
            np.nan_to_num(given) + shares * nation.import_base(at_home, now["exports"]),
            nation.mix,
            partial(self.imposed.target, "output", self.t),
        )
        self.uses["intermediate"] = self.inputs @ found.output
        now["output"][:], now["imports"][:] = found.output, found.imports
        self._put("production", found.production)
        self._put("home_use", self.uses["intermediate"] + at_home)
        self._put("value_added", self._value_added() * found.output)

    def _labour(self) -> None:
        """Where jobs or unemployment are fixed, productivity gives way."""
        now, per_worker = self.now, self.nation.jobs_per_worker
        self._behave("productivity")
        if "employment" not in now:
            return
        jobs = np.where(self.base["employment"] == 0, 0, now["output"] / now["productivity"])
        total = np.nan
        if "labour_force" in now:
            rate = self.imposed.target("unemployment_rate", self.t, now["unemployment_rate"])
            idle = self.imposed.applied("unemployment", self.t, rate * now["labour_force"])
            total = float(per_worker * (now["labour_force"] - idle)[0])
        wanted = self.imposed.target("employment", self.t, jobs, total)
        self._put("employment", np.where(np.isnan(wanted), jobs, wanted))
        now["productivity"][:] = np.where(wanted > 0, now["output"] / wanted, now["productivity"])
        if "labour_force" in now:
            now["unemployment"][:] = now["labour_force"] - now["employment"].sum() / per_worker
            now["unemployment_rate"][:] = now["unemployment"] / now["labour_force"]
