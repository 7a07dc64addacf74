"""From declared equations and users' functions to the rules of the model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sam.economy.context import Context
from sam.economy.forecasts import specification
from sam.economy.forecasts.history import History
from sam.economy.forecasts.variables import ONE, Items, lookup
from sam.errors import naming
from sam.models.forecasts.equations import Equation, Fitted, Reading, Rule, Term, Values, fit
from sam.models.forecasts.estimation import Belief
from sam.solver import Array
from warehouse.assembly.concordances import Concordance
from warehouse.errors import SamError, listing

#: Variables that enter as they are, even in an equation in logarithms.
_RATES = ("trend", "unemployment_rate", "tax_rate")


def check_explainable(name: str, history: History, place: str) -> None:
    if lookup(history.variables, name, place).role != "behavioural" and name != "imports":
        able = [n for n, v in history.variables.items() if v.role == "behavioural"]
        raise SamError(
            f"{place}: {name} takes no equation in this study. "
            f"Those that do are {listing([*able, 'imports'], 20)}."
        )


def fitted_rule(
    name: str, keys: specification.Equation, history: History, known: Values, context: Context
) -> Fitted:
    """Estimate an equation. If the variable's past ends early, carry it to the base year in `known`."""
    place, base = f"{context.place}, equations.{name}", history.base
    items = history.variables[name].items
    equation = _compiled(name, keys, history, place, context)
    counts = np.isfinite(known[name]).sum(axis=1)
    anchor = base if counts[base] else int(np.flatnonzero(counts == counts.max())[-1])
    past, filled = history.known(), backfilled(known, base)
    for term in (term for term in equation.terms if term.lag or not equation.change):
        if (np.isnan(term.at(known, anchor)) & ~np.isnan(term.at(filled, anchor))).any():
            context.notes.assume(
                f"The equation for {name} reads {term.reading.variable} in a year for which it is unknown. "
                "The next known figure stands in, for the forecast but not for the estimates."
            )
    with naming(items.names, place):
        rule = fit(equation, {key: past.get(key, rows) for key, rows in known.items()}, filled, anchor)
    if held := items.where(~rule.active & (np.nan_to_num(known[name][anchor]) != 0)):
        context.notes.assume(f"The {keys.form} form cannot express {name} of {held}, so it stays as it is.")
    for term, used in zip(equation.terms, rule.used, strict=True):
        if rule.active.any() and not used.any():
            raise SamError(
                f"{place}: {term.reading.variable} has no value that this term can use in "
                f"{history.years[anchor]}. "
                "If it is zero or negative, set log = false."
            )
    for t in range(anchor + 1, base + 1):
        known[name][t] = filled[name][t] = rule(filled, t)
    if anchor < base:
        context.notes.assume(
            f"{name.capitalize()} is known for every item up to {history.years[anchor]}. "
            "Its equation carries it on to the base year."
        )
    return rule


def backfilled(values: Values, base: int) -> Values:
    """A copy in which each unknown figure before the base year is the next known one."""
    filled = {name: rows.copy() for name, rows in values.items()}
    for rows in filled.values():
        for t in reversed(range(base)):
            rows[t] = np.where(np.isnan(rows[t]), rows[t + 1], rows[t])
    return filled


def _compiled(
    name: str, keys: specification.Equation, history: History, place: str, context: Context
) -> Equation:
    variable = history.variables[name]

    def divisor(per: str | None) -> Reading | None:
        if per is None:
            return None
        return _reading(
            specification.Term.model_validate({"variable": per}), variable.items, history, place, context
        )

    terms = []
    for term in keys.terms:
        given = None if term.coefficient is None else variable.items.spread(term.coefficient, place)
        low, high = -np.inf if term.min is None else term.min, np.inf if term.max is None else term.max
        terms.append(
            Term(
                _reading(term, variable.items, history, place, context),
                Belief(given, term.spread, low, high, term.pooled),
                divisor(term.per),
                keys.form != "linear" and term.variable not in _RATES if term.log is None else term.log,
                term.lag,
                keys.change if term.change is None else term.change,
            )
        )
    if keys.total_follows is not None:
        lookup(history.variables, keys.total_follows, place)
        if not variable.additive:
            raise SamError(f"{place}: the items of {name} cannot be added. Remove `total_follows`.")
    return Equation(
        name, tuple(terms), keys.form, divisor(keys.per), keys.change, keys.carry, keys.total_follows
    )


def _reading(
    term: specification.Term, items: Items, history: History, place: str, context: Context
) -> Reading:
    source = lookup(history.variables, term.variable, place)
    if term.code is not None:
        return Reading(term.variable, np.eye(len(source.items))[[source.items.find(term.code, place)]])
    if (term.total or term.through) and not source.additive:
        raise SamError(f"{place}: the items of {term.variable} cannot be added. Name one with `code`.")
    if term.total:
        return Reading(term.variable, np.ones((1, len(source.items))))
    if term.through:
        shares = Concordance.stored(context.inputs, term.through).matrix(
            source.items.names, items.names, place=place
        )
        return Reading(term.variable, shares.toarray())
    if source.items == ONE or source.items.codes == items.codes:
        return Reading(term.variable)
    if set(items.codes) <= set(source.items.codes):
        return Reading(
            term.variable, np.eye(len(source.items))[[source.items.codes.index(c) for c in items.codes]]
        )
    raise SamError(
        f"{place}: {term.variable} is by {source.items.name}, but the equation is by {items.name}. "
        "Add `total`, `code` or `through` to the term."
    )


def wording(keys: specification.Equation, equation: Equation, name: str) -> tuple[str, list[str]]:
    """The left side and each term, as a reader would write them: "Δ log(output, total)"."""

    def written(inner: str, per: str | None, function: str | None, change: bool) -> str:
        inner += f" / {per}" if per else ""
        return ("Δ " if change else "") + (f"{function}({inner})" if function else inner)

    terms = []
    for given, term in zip(keys.terms, equation.terms, strict=True):
        inner = ("total " if given.total else "") + given.variable + (f":{given.code}" if given.code else "")
        inner += f"[t−{term.lag}]" if term.lag else ""
        change = term.change and given.variable != "trend"
        terms.append(written(inner, given.per, "log" if term.log else None, change))
    return written(name, keys.per, None if keys.form == "linear" else keys.form, keys.change), terms


class State:
    """What a user's function is given: `state("output", lag=1)`, `state.codes("output")` and `state.year`."""

    def __init__(self, history: History, values: Values, t: int, place: str) -> None:
        self._variables, self._values, self._t, self._place = history.variables, values, t, place
        self.year = history.years[t]

    def __call__(self, variable: str, lag: int = 0) -> Array:
        lookup(self._variables, variable, self._place)
        if lag < 0:
            raise SamError(f"{self._place}: an equation cannot read later years. Give a lag of 0 or more.")
        return np.array(self._values[variable][max(self._t - lag, 0)])

    def codes(self, variable: str) -> list[str | None]:
        return list(lookup(self._variables, variable, self._place).items.codes)


def own_rule(name: str, function: Callable[[State], Any], history: History, context: Context) -> Rule:
    """A user's function as a rule. The base year is data, so it is first called for the year after."""
    place, count = f"{context.place}, equations.{name}", len(history.variables[name].items)

    def rule(values: Values, t: int) -> Array:
        if t == history.base:
            return np.array(values[name][t])
        result = function(State(history, values, t, place))
        try:
            return np.asarray(result, dtype=float).reshape(count)
        except (TypeError, ValueError):
            raise SamError(
                f"{place}: the function must return {count} numbers, not {result!r:.60}."
            ) from None

    return rule
