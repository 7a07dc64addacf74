"""Storing a forecast: paths, balances, estimates, convergence and scores."""

from typing import Any

import numpy as np

from sam.analyses.work import Work
from sam.economy.forecasts import specification
from sam.economy.forecasts.equations import wording
from sam.economy.forecasts.history import History
from sam.economy.forecasts.regions import RegionalPaths
from sam.economy.forecasts.scenarios import Case
from sam.economy.forecasts.variables import Items
from sam.models.forecasts import scoring
from sam.models.forecasts.equations import Fitted
from sam.solver import Array
from warehouse import columns


def _long(items: Items, years: range) -> dict[str, Any]:
    """The keys of an array of years by items."""
    count = len(years)
    return {
        "year": np.repeat(years, len(items)),
        "code": [*items.codes] * count,
        "label": [*items.labels] * count,
    }


def store_history(history: History, shown: list[str], work: Work) -> None:
    for name in shown:
        variable, rows = history.variables[name], history.values[name].ravel()
        work.add(
            "forecast_variables",
            variable=name,
            role=variable.role,
            classification=variable.items.name,
            additive=variable.additive,
            unit=variable.unit,
            source=variable.source,
        )
        keys = _long(variable.items, history.years)
        if len(known := np.flatnonzero(~np.isnan(rows))):
            codes = [keys["code"][k] for k in known]
            work.add(
                "forecast_history", variable=name, year=keys["year"][known], code=codes, value=rows[known]
            )


def store_case(case: Case, history: History, shown: list[str], work: Work) -> None:
    years, values = history.years[history.base :], case.values
    if case.solved[0].uses:
        _store_balances(case, history, work)
    for name in shown:
        variable, rows = history.variables[name], values[name][history.base :]
        keys = _long(variable.items, years)
        work.add(
            "forecasts", scenario=case.name, variable=name, **keys, value=rows.ravel(), unit=variable.unit
        )
    for name, texts in case.assumptions.items():
        if name in shown:
            work.add("forecast_assumptions", scenario=case.name, variable=name, assumption=texts)
    for year, solved in zip(years, case.solved, strict=True):
        steps = np.arange(1, len(solved.changes) + 1)
        work.add("forecast_iterations", scenario=case.name, year=year, iteration=steps, change=solved.changes)


def _store_balances(case: Case, history: History, work: Work) -> None:
    years = history.years[history.base :]
    work.add(
        "forecast_balances",
        scenario=case.name,
        **_long(history.variables["imports"].items, years),
        **{name: case.values[name][history.base :].ravel() for name in ("production", "imports")},
        **{
            name: np.concatenate([solved.uses[name] for solved in case.solved])
            for name in case.solved[0].uses
        },
        discrepancy=np.tile(history.nation.discrepancy, len(years)),
    )


def store_estimates(
    name: str, keys: specification.Equation, rule: Fitted, history: History, work: Work
) -> None:
    items, found, active = history.variables[name].items, rule.estimates, np.flatnonzero(rule.active)
    named = {
        "variable": name,
        "code": [items.codes[k] for k in active],
        "label": [items.labels[k] for k in active],
    }
    left, terms = wording(keys, rule.equation, name)
    work.add(
        "forecast_fits",
        **named,
        equation=f"{left} on {', '.join(terms)}" if terms else f"{left} stays as it is",
        observations=found.observations[active],
        r_squared=found.r_squared[active],
        rmse=found.rmse[active],
        durbin_watson=found.durbin_watson[active],
    )
    for k, (text, term) in enumerate(zip(terms, keys.terms, strict=True)):
        prior = rule.equation.terms[k].belief.value
        work.add(
            "forecast_estimates",
            **named,
            term=text,
            coefficient=found.coefficients[k, active],
            standard_error=found.errors[k, active],
            method=found.methods[k, active].tolist(),
            prior=prior[active] if prior is not None and term.spread else None,
            spread=term.spread,
            lower_limit=term.min,
            upper_limit=term.max,
        )
    if not keys.change:
        work.add(
            "forecast_estimates",
            **named,
            term="intercept",
            coefficient=found.intercepts[active],
            standard_error=found.intercept_errors[active],
            method=np.where(found.observations[active] > 1, "estimated", "calibrated"),
        )


def store_scores(case: Case, history: History, shown: list[str], work: Work) -> None:
    """Score each variable that the model found, in every later year for which it is known."""
    for name in shown:
        variable = history.variables[name]
        actual: Array = history.values[name][history.base + 1 :]
        known = np.isfinite(actual).all(axis=1) & actual.any(axis=1)
        scored = variable.additive or (name == "price" and variable.role == "solved")
        if variable.role == "scenario" or not scored or not known.any():
            continue
        rows = case.values[name][history.base :]
        benchmark = scoring.uniform_growth(rows[0], actual[known])
        work.add(
            "forecast_scores",
            scenario=case.name,
            year=np.array(history.years[history.base + 1 :])[known],
            variable=name,
            error=scoring.weighted_error(rows[1:][known], actual[known]),
            benchmark_error=scoring.weighted_error(benchmark, actual[known]),
            forecast_total=rows[1:][known].sum(axis=1) if variable.additive else None,
            actual_total=actual[known].sum(axis=1) if variable.additive else None,
        )


def store_regions(paths: RegionalPaths, history: History, work: Work) -> None:
    for name, values in paths.values.items():
        years, industries = np.indices(values.shape).reshape(2, -1)
        work.add(
            "regional_forecasts",
            scenario=paths.scenario,
            year=history.years[history.base] + years,
            **columns.describe(paths.industries, industries),
            variable=name,
            value=values.ravel(),
            unit=history.variables[name].unit,
        )
