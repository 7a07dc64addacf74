"""A year-by-year forecast of the nation from behavioural equations and scenarios, handed down to regions."""

import math

from sam.analyses.forecasts import _derived, _equations, _keys, _results, _scenarios
from sam.analyses.forecasts._defaults import default_equations
from sam.analyses.forecasts._history import History, load_history
from sam.analyses.forecasts._regions import hand_down
from sam.analyses.forecasts._scenario_files import read_paths
from sam.analyses.forecasts._scenarios import Case
from sam.analyses.work import Work
from sam.errors import ModelError
from sam.models.forecasts.equations import Rule, Values
from sam.models.forecasts.simulation import Model, NotSolvedError, simulate
from warehouse.errors import SamError, listing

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


class Study(_keys.Forecast):
    pass


def run(study: Study, work: Work) -> None:
    scenarios = study.scenarios or {"actual": _keys.Scenario.model_validate({"title": "Forecast"})}
    order = _scenarios.in_order(scenarios, work.place)
    filed = {name: read_paths(name, scenario, work) for name, scenario in scenarios.items()}
    mentioned = {key.partition(":")[0] for n, s in scenarios.items() for key in (*filed[n], *s.paths, *s.fix)}
    history = load_history(study, mentioned, work)
    _derived.derive(history, study, work)
    rules, known, read = _rules(history, study, work)
    exogenous = frozenset(name for name, variable in history.variables.items() if variable.role == "scenario")
    shown = _shown(history, study, read, mentioned, work)
    work.expect(
        sum(history.values[name][history.base :].size for name in shown) * len(scenarios),
        "Use fewer scenarios or years.",
    )
    model = Model(
        history.nation,
        rules,
        exogenous,
        real_side=study.sides != "price",
        price_side=study.sides != "real",
        tolerance=study.tolerance,
        iterations=study.iterations,
        damping=study.damping,
    )
    start = _scenarios.starting_case(history, _equations.backfilled(known, history.base), study.backtest)
    cases: dict[str, Case] = {}
    for name in order:
        parent = cases[extends] if (extends := scenarios[name].extends) else start
        cases[name] = _scenarios.build_case(name, scenarios[name], filed[name], parent, history, work)
        _solve(cases[name], model, history, work)
    _results.store_history(history, shown, work)
    for name in scenarios:
        _results.store_case(cases[name], history, shown, work)
        if study.backtest:
            _results.store_scores(cases[name], history, shown, work)
    if study.regions:
        hand_down(study.regions, [cases[name] for name in scenarios], history, work)


def _rules(history: History, study: Study, work: Work) -> tuple[dict[str, Rule], Values, set[str]]:
    """The rules, the past that they start from, and the variables that declared equations read."""
    rules: dict[str, Rule] = {}
    if study.income == "derived":
        _derived.calibrate_income(history, work)
    if study.capacity:
        rules["investment"] = _derived.calibrate_capacity(
            history, study.capacity, "investment" in study.bridges, work
        )
    for name in study.equations:
        _equations.check_explainable(name, history, f"{work.place}, equations.{name}")
        if study.sides == "price" and name not in _PRICE_SIDE:
            raise SamError(f'{work.place}: the equation for {name} needs the real side. Set sides = "both".')
    equations = default_equations(history, study) | study.equations
    if study.sides == "real" and "price" not in equations and "exchange_rate" in history.variables:
        work.notes.assume("Domestic prices stay as they are, so foreign prices are read as relative to them.")
    known, read = history.known(), set()

    def add(name: str) -> None:
        if isinstance(keys := equations[name], _keys.Equation):
            rules[name] = fitted = _equations.fitted_rule(name, keys, history, known, work)
            _results.store_estimates(name, keys, fitted, history, work)
            read.update(keys.reads())
        else:
            rules[name] = _equations.own_rule(name, keys, history, work)
            work.notes.note(f"A Python function gives {name}. It is not stored with the run.")

    # Productivity comes first, because the base year's jobs may rest on it.
    if "productivity" in equations:
        add("productivity")
    _derived.calibrate_labour(history, known, work)
    for name in (name for name in equations if name != "productivity"):
        add(name)
    return rules, known, read


def _shown(history: History, study: Study, read: set[str], mentioned: set[str], work: Work) -> list[str]:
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
            work.notes.warn(f"No equation reads {name}, so its path has no effect.")
    shown = [name for name, variable in variables.items() if name != "trend" and len(variable.items)]
    if study.sides == "real" and "employment" not in variables:
        work.notes.note('Jobs are not forecast, because there is no "employment" satellite or series.')
        shown.remove("productivity")
    if study.sides == "price":
        shown = [name for name in shown if name in _PRICE_SIDE or variables[name].role == "scenario"]
    if idle := sorted(mentioned & variables.keys() - set(shown)):
        raise SamError(f"{work.place}: {listing(idle)} is not solved in this study, so it cannot be fixed.")
    return shown


def _solve(case: Case, model: Model, history: History, work: Work) -> None:
    place = f'{work.place}, scenario "{case.name}"'
    try:
        case.solved = simulate(model, case.values, case.imposed)
    except NotSolvedError as failure:
        raise SamError(f"{place}: {_explained(failure, history)}") from None
    _scenarios.check_fixes(case, history, place)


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
