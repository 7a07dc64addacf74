"""Behavioural equations as data: g(y / per) = a + Σ b h(x), in levels or in yearly changes.

These are Grassini's (1982) equations 5 and 9. One equation covers every item of a variable.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from sam.errors import ModelError
from sam.models.arrays import divide
from sam.models.forecasts.estimation import Belief, Estimates, estimate
from sam.solver import Array

#: Each variable as years by items, with NaN for unknown. Years are counted from the first row.
Values = dict[str, Array]
#: A variable's items in row t, from everything known so far.
Rule = Callable[[Values, int], Array]
Form = Literal["linear", "log", "logit"]
Rows = int | NDArray[np.int64]


@dataclass(frozen=True)
class Reading:
    """A variable as an equation sees it. `selector` is the equation's items by the variable's."""

    variable: str
    selector: Array | None = None

    def at(self, values: Values, t: Rows) -> Array:
        rows = np.where(np.asarray(t)[..., None] < 0, np.nan, values[self.variable][np.maximum(t, 0)])
        if self.selector is None:
            return rows
        unknown = np.isnan(rows) @ (self.selector.T != 0)
        return np.where(unknown, np.nan, np.nan_to_num(rows) @ self.selector.T)


@dataclass(frozen=True)
class Term:
    """h(x / per) in year t - lag, or its change on the year before."""

    reading: Reading
    belief: Belief = field(default_factory=Belief)
    per: Reading | None = None
    log: bool = False
    lag: int = 0
    change: bool = False

    def at(self, values: Values, t: Rows) -> Array:
        now = self._level(values, t - self.lag)
        return now - self._level(values, t - self.lag - 1) if self.change else now

    def _level(self, values: Values, t: Rows) -> Array:
        x = self.reading.at(values, t)
        x = x if self.per is None else divide(x, self.per.at(values, t), np.nan)
        return _log(x) if self.log else x


@dataclass(frozen=True)
class Equation:
    """`carry` is the part of the last observed year's residual that each later year keeps, in levels.

    With `total_follows` the items only give shares, and their sum keeps its ratio to that variable.
    """

    variable: str
    terms: tuple[Term, ...]
    form: Form = "linear"
    per: Reading | None = None
    change: bool = False
    carry: float = 1.0
    total_follows: str | None = None

    def level(self, values: Values, t: Rows, signs: Array) -> Array:
        """g(y / per). An item that is negative by nature has the logarithm of its size."""
        y = Reading(self.variable).at(values, t)
        y = y if self.per is None else divide(y, self.per.at(values, t), np.nan)
        if self.form == "linear":
            return y
        return _log(y * signs) if self.form == "log" else _log(y) - _log(1 - y)

    def left(self, values: Values, t: Rows, signs: Array) -> Array:
        now = self.level(values, t, signs)
        return now - self.level(values, t - 1, signs) if self.change else now

    def right(self, values: Values, t: Rows) -> Array:
        """Every term's value: terms, then the years if there are several, then items."""
        shape = (*np.shape(t), values[self.variable].shape[1])
        terms = [np.broadcast_to(term.at(values, t), shape) for term in self.terms]
        return np.array(terms).reshape(len(terms), *shape)


@dataclass(frozen=True)
class Fitted:
    """An equation with coefficients, tied to the observed values in row `anchor`. It is a `Rule`."""

    equation: Equation
    estimates: Estimates
    anchor: int
    signs: Array
    #: The items that the form can express. The others, such as zeros under a logarithm, keep their value.
    active: NDArray[np.bool_]
    #: Terms by items: those that have a value in the anchor's year.
    used: NDArray[np.bool_]
    residual: Array

    def __call__(self, values: Values, t: int) -> Array:
        e, observed = self.equation, values[self.equation.variable][self.anchor]
        if e.change and t == self.anchor:
            return np.array(observed)
        g = self.explained(values, t)
        if e.change:
            g += e.level(values, t - 1, self.signs)
        else:
            g += self.residual * e.carry ** (t - self.anchor)
        y = g if e.form == "linear" else np.exp(g) * self.signs if e.form == "log" else expit(g)
        y = y if e.per is None else y * e.per.at(values, t)
        before = values[e.variable][max(t - 1, self.anchor)]
        if e.change:
            y = np.where(np.isnan(e.level(values, t - 1, self.signs)), before, y)
        y = np.where(self.active, y, observed)
        if e.total_follows is None:
            return y
        driver = values[e.total_follows]
        return spread(y, observed.sum() * driver[t].sum() / driver[self.anchor].sum())

    def explained(self, values: Values, t: int) -> Array:
        b = self.estimates.coefficients
        terms = np.where(self.used & (b != 0), b * self.equation.right(values, t), 0)
        return np.asarray(self.estimates.intercepts + terms.sum(axis=0))


def fit(equation: Equation, history: Values, filled: Values, anchor: int) -> Fitted:
    """Estimate on the rows of `history` up to `anchor`, and tie the equation to that row.

    `filled` is `history` with stand-ins for the unknown earlier years that lags reach. They start the
    forecast, and are never estimated on. A term whose variable has no past at all keeps its given
    coefficient or its prior, and is taken to have stood still.
    """
    signs = np.sign(history[equation.variable][anchor])
    active = np.isfinite(equation.level(filled, anchor, signs))
    used = np.isfinite(equation.right(filled, anchor)) & active
    rows = np.arange(anchor + 1)
    y, x = equation.left(history, rows, signs), equation.right(history, rows)
    beliefs = [term.belief for term in equation.terms]
    pastless = [
        k for k, belief in enumerate(beliefs) if belief.value is not None and np.isnan(x[k, :-1]).all()
    ]
    for k in pastless:
        beliefs[k] = replace(beliefs[k], spread=None)
        x[k] = equation.right(filled, anchor)[k]

    # Items are estimated together where they have the same terms, which is nearly always all of them.
    found = estimate(y * np.nan, x, [Belief(np.zeros(len(signs)))] * len(x), intercept=False)
    found.methods[:] = "unused"
    for pattern in np.unique(used[:, active].T, axis=0):
        items, terms = np.flatnonzero(active & (pattern == used.T).all(axis=1)), np.flatnonzero(pattern)
        _fill(found, _estimated(y, x, beliefs, items, terms, not equation.change), items, terms)
    for k in pastless:
        found.methods[k, used[k]] = "given" if equation.terms[k].belief.given else "assumed"
    fitted = Fitted(equation, found, anchor, signs, active, used, np.zeros(len(signs)))
    residual = equation.level(filled, anchor, signs) - fitted.explained(filled, anchor)
    if not equation.change:
        # Without a year to estimate on, the intercept is whatever reproduces the anchor.
        found.intercepts[:] += np.where(active & (found.observations == 0), residual, 0)
    return replace(fitted, residual=np.where(found.observations == 0, 0, residual))


def _estimated(
    y: Array, x: Array, beliefs: list[Belief], items: Any, terms: Any, intercept: bool
) -> Estimates:
    chosen = [b if b.value is None else replace(b, value=b.value[items]) for b in (beliefs[k] for k in terms)]
    try:
        return estimate(y[:, items], x[terms][:, :, items], chosen, intercept=intercept)
    except ModelError as error:
        raise ModelError(error.template, items[error.positions]) from None


def _fill(whole: Estimates, part: Estimates, items: Any, terms: Any) -> None:
    for target, source in zip(whole, part, strict=True):
        target[np.ix_(terms, items) if source.ndim == 2 else items] = source


def spread(parts: Array, total: float) -> Array:
    """`parts` moved to add to `total`, each in proportion to its size whatever its sign."""
    return np.asarray(parts + (total - parts.sum()) * divide(abs(parts), abs(parts).sum(), np.nan))


def _log(x: Array) -> Array:
    return np.log(np.where(x > 0, x, np.nan))
