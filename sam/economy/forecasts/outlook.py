"""A forecast made ready from its history and equations, and solved for each scenario."""

import math

import numpy as np

from sam.economy.context import Context
from sam.economy.forecasts import derived, equations, scenarios, specification
from sam.economy.forecasts.defaults import default_equations
from sam.economy.forecasts.history import History, load_history
from sam.economy.forecasts.observations import Tables
from sam.economy.forecasts.scenarios import Case
from sam.economy.forecasts.specification import Forecast
from sam.errors import ModelError
from sam.models.forecasts.equations import Fitted, Rule, Values
from sam.models.forecasts.simulation import Model, NotSolvedError, simulate
from warehouse.errors import SamError, listing
from warehouse.intake.records.paths import read_paths

#: All that the price side solves or reads when it runs alone. Quantities stay at their base-year values.
_PRICE_SIDE = (
    *(
        "price",
        "consumer_price",
        "relative_price",
        "relative_import_price",
        "import_price",
        "unit_value_added",
    ),
    *("wage", "markup", "productivity", "technology", "import_share", "unemployment_rate"),
)
_NEVER_NEGATIVE = ("output", "employment", "unemployment", "price")
#: By variable: a declared equation, and its estimate.
Fits = dict[str, tuple[specification.Equation, Fitted]]


class Outlook:
    """`listed` says whether the study listed its years, so that no earlier ones are read from series."""

    def __init__(self, study: Forecast, tables: Tables, context: Context, *, listed: bool) -> None:
        self._study, self._context = study, context
        self.scenarios = study.scenarios or {
            "actual": specification.Scenario.model_validate({"title": "Forecast"})
        }
        self._order = scenarios.in_order(self.scenarios, context.place)
        self._filed = {name: _filed(name, scenario, context) for name, scenario in self.scenarios.items()}
        mentioned = {
            key.partition(":")[0]
            for name, s in self.scenarios.items()
            for key in (*self._filed[name], *s.paths, *s.fix)
        }
        self.history = history = load_history(study, tables, listed, mentioned, context)
        derived.derive(history, study, context)
        rules, self._known, self.fitted = _rules(history, study, context)
        self._model = Model(
            history.nation,
            rules,
            frozenset(name for name, variable in history.variables.items() if variable.role == "scenario"),
            real_side=study.sides != "price",
            price_side=study.sides != "real",
            tolerance=study.tolerance,
            iterations=study.iterations,
            damping=study.damping,
        )
        read = {name for keys, _ in self.fitted.values() for name in keys.reads()}
        #: The variables to report.
        self.shown = _shown(history, study, read, mentioned, context)

    def solve(self) -> list[Case]:
        """The scenarios in the study's order. Each is solved after the one that it extends."""
        history, context = self.history, self._context
        start = scenarios.starting_case(
            history, equations.backfilled(self._known, history.base), self._study.backtest
        )
        cases: dict[str, Case] = {}
        for name in self._order:
            scenario = self.scenarios[name]
            parent = cases[scenario.extends] if scenario.extends else start
            cases[name] = scenarios.build_case(name, scenario, self._filed[name], parent, history, context)
            _solve(cases[name], self._model, history, context)
        for name in self.scenarios:
            _warn_of_strain(cases[name], history, self.shown, context)
        return [cases[name] for name in self.scenarios]


def _filed(name: str, scenario: specification.Scenario, context: Context) -> dict[str, specification.Path]:
    """The paths in a scenario's spreadsheet."""
    if scenario.file is None:
        if scenario.sheet is not None:
            raise SamError(f'{context.place}, scenario "{name}": `sheet` needs a `file`.')
        return {}
    found = read_paths(context.file(scenario.file), scenario.sheet, name)
    return {key: specification.Path.model_validate(keys) for key, keys in found.items()}


def _rules(history: History, study: Forecast, context: Context) -> tuple[dict[str, Rule], Values, Fits]:
    """The rules, the past that they start from, and the declared equations among them."""
    rules: dict[str, Rule] = {}
    if study.income == "derived":
        derived.calibrate_income(history, context)
    if study.capacity:
        rules["investment"] = derived.calibrate_capacity(
            history, study.capacity, "investment" in study.bridges, context
        )
    for name in study.equations:
        equations.check_explainable(name, history, f"{context.place}, equations.{name}")
        if study.sides == "price" and name not in _PRICE_SIDE:
            raise SamError(
                f'{context.place}: the equation for {name} needs the real side. Set sides = "both".'
            )
    chosen = default_equations(history, study) | study.equations
    if study.sides == "real" and "price" not in chosen and "exchange_rate" in history.variables:
        context.notes.assume(
            "Domestic prices stay as they are, so foreign prices are read as relative to them."
        )
    known = history.known()
    fits: Fits = {}

    def add(name: str) -> None:
        if isinstance(keys := chosen[name], specification.Equation):
            rules[name] = fitted = equations.fitted_rule(name, keys, history, known, context)
            fits[name] = keys, fitted
            if (fitted.estimates.methods == "assumed").all(where=fitted.used) and fitted.used.any():
                context.notes.assume(
                    f"There are too few years to estimate the equation for {name}, so its priors stand."
                )
        else:
            rules[name] = equations.own_rule(name, keys, history, context)
            context.notes.note(f"A Python function gives {name}. It is not stored with the run.")

    # Productivity comes first, because the base year's jobs may rest on it.
    if "productivity" in chosen:
        add("productivity")
    derived.calibrate_labour(history, known, context)
    for name in (name for name in chosen if name != "productivity"):
        add(name)
    return rules, known, fits


def _shown(
    history: History, study: Forecast, read: set[str], mentioned: set[str], context: Context
) -> list[str]:
    """The variables to store. Scenario variables that nothing reads are dropped, so they need no path."""
    variables = history.variables
    needed = {"public_spending", "labour_force", "foreign_prices", "exchange_rate", "tax_rate", "transfers"}
    if study.sides == "price":
        needed = {"foreign_prices", "exchange_rate"}
    # What a Python function reads cannot be told beforehand.
    opaque = any(map(callable, study.equations.values()))
    for name in sorted({n for n, v in variables.items() if v.role == "scenario"} - {"trend", *needed, *read}):
        if name not in mentioned and not (opaque and study.backtest):
            del variables[name]
        elif not opaque:
            context.notes.warn(f"No equation reads {name}, so its path has no effect.")
    shown = [name for name, variable in variables.items() if name != "trend" and len(variable.items)]
    if study.sides == "real" and "employment" not in variables:
        context.notes.note('Jobs are not forecast, because there is no "employment" satellite or series.')
        shown.remove("productivity")
    if study.sides == "price":
        shown = [name for name in shown if name in _PRICE_SIDE or variables[name].role == "scenario"]
    if idle := sorted(mentioned & variables.keys() - set(shown)):
        raise SamError(
            f"{context.place}: {listing(idle)} is not solved in this study, so it cannot be fixed."
        )
    return shown


def _solve(case: Case, model: Model, history: History, context: Context) -> None:
    place = f'{context.place}, scenario "{case.name}"'
    try:
        case.solved = simulate(model, case.values, case.imposed)
    except NotSolvedError as failure:
        raise SamError(f"{place}: {_explained(failure, history)}") from None
    scenarios.check_fixes(case, history, place)


def _explained(failure: NotSolvedError, history: History) -> str:
    year, moving = history.years[failure.t], []
    for name, item, change in failure.moving:
        if name in history.variables:
            code = history.variables[name].items.codes[item]
            by = f"by {change:.1e} of itself" if math.isfinite(change) else "no longer a finite number"
            moving.append(f"{name} ({f'{code}, ' if code else ''}{by})")
    still = f" Still moving: {listing(moving, 12)}." if moving else ""
    if isinstance(failure.cause, ModelError):
        names = history.variables["output"].items.names
        cause = failure.cause.worded(names[p] for p in failure.cause.positions)
        return f"{year} did not converge, because {cause}{still}"
    return (
        f"{year} did not converge in {failure.iterations:,} iterations.{still} Check the paths and the "
        "coefficients of those variables. If they swing, set `damping`; if they settle slowly, "
        "raise `iterations`."
    )


def _warn_of_strain(case: Case, history: History, shown: list[str], context: Context) -> None:
    years, values = history.years[history.base :], case.values
    for name in shown:
        variable, rows = history.variables[name], values[name][history.base :]
        turned = (rows < -1e-9 * np.nanmax(abs(rows), initial=0)) & (rows[0] >= 0)
        if turned.any() and (
            name in _NEVER_NEGATIVE or (name == "imports" and "output" in case.imposed.items)
        ):
            of = "" if variable.items.codes == (None,) else f" of {variable.items.where(turned.any(axis=0))}"
            context.notes.warn(
                f'Scenario "{case.name}": {name}{of} turns negative in {years[turned.any(axis=1).argmax()]}. '
                "The scenario asks for more than the model can give."
            )
    if (
        "capacity" in values
        and (over := (values["output"] > values["capacity"] * (1 + 1e-9))[history.base :]).any()
    ):
        names = history.variables["output"].items.where(over.any(axis=0))
        context.notes.warn(
            f'Scenario "{case.name}": the output of {names} '
            f"passes capacity, first in {years[over.any(axis=1).argmax()]}. Capacity does not ration output."
        )
