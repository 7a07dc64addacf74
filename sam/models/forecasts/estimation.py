"""Least squares for short series: limits, priors, and coefficients that several items share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import lsq_linear

from sam.errors import ModelError
from sam.models.arrays import divide
from sam.solver import Array

#: With fewer observations than this, coefficients that all have priors keep them.
FEWEST_YEARS = 3


@dataclass(frozen=True)
class Belief:
    """What is held about a coefficient before the data are seen.

    `value`, one for each item, is the coefficient itself, or with `spread` the mean of a normal prior.
    """

    value: Array | None = None
    spread: float | None = None
    low: float = -np.inf
    high: float = np.inf
    pooled: bool = False

    @property
    def given(self) -> bool:
        return self.value is not None and self.spread is None


class Estimates(NamedTuple):
    #: Terms by items, as are the next two.
    coefficients: Array
    #: NaN for a coefficient that was not estimated, or that stopped at a limit.
    errors: Array
    #: given, assumed (a prior with too few data), estimated, pooled or limit.
    methods: NDArray[np.object_]
    intercepts: Array
    intercept_errors: Array
    observations: NDArray[np.int64]
    r_squared: Array
    rmse: Array
    durbin_watson: Array


class _Fit(NamedTuple):
    coefficients: Array
    covariance: Array
    limited: NDArray[np.bool_]


def estimate(y: Array, x: Array, beliefs: Sequence[Belief], *, intercept: bool) -> Estimates:
    """Fit y[t, i] = a[i] + Σ_k b[k, i] x[k, t, i] + e[t, i]. A year with a NaN is left out for that item.

    Pooled coefficients are fitted first, on what the items' own terms leave unexplained, with
    less weight on noisy items. Each item's own follow. A prior enters as one more observation
    (Theil and Goldberger, 1961), so it counts for more where the item's fit is poor.
    """
    count = y.shape[1]
    usable = np.isfinite(y) & np.isfinite(x).all(axis=0)
    b = np.array([np.zeros(count) if c.value is None else c.value for c in beliefs]).reshape(-1, count)
    errors = np.full(b.shape, np.nan)
    methods = np.empty(b.shape, dtype=object)
    methods[:] = np.array(["given" if c.given else "assumed" for c in beliefs], dtype=object)[:, None]
    own = [k for k, c in enumerate(beliefs) if not c.given and not c.pooled]
    shared = [k for k, c in enumerate(beliefs) if not c.given and c.pooled]

    def sample(i: int, wanted: list[int], open_: list[int]) -> tuple[Array, Array]:
        """Item i's y less the terms that are not `open_`, and its `wanted` terms, about their means."""
        terms = x[:, usable[:, i], i].T
        target = y[usable[:, i], i] - np.delete(terms, open_, axis=1) @ np.delete(b[:, i], open_)
        if intercept and len(target):
            return target - target.mean(), terms[:, wanted] - terms[:, wanted].mean(axis=0)
        return target, terms[:, wanted]

    covariances = np.zeros((count, len(beliefs), len(beliefs)))
    if shared:
        samples = [sample(i, shared + own, shared + own) for i in range(count)]
        if fit := _pooled(samples, [beliefs[k] for k in shared], int(intercept)):
            b[shared] = fit.coefficients[:, None]
            methods[shared] = np.where(fit.limited, "limit", "pooled")[:, None]
            covariances[np.ix_(range(count), shared, shared)] = fit.covariance
    failed = []
    for i in range(count if own else 0):
        target, terms = sample(i, own + shared, own)
        try:
            fit = _fitted(target, terms[:, : len(own)], [beliefs[k] for k in own], i, int(intercept))
        except ModelError:
            failed.append(i)
            continue
        if fit:
            b[own, i], methods[own, i] = fit.coefficients, np.where(fit.limited, "limit", "estimated")
            # An error in a pooled coefficient passes into the item's own.
            passed = np.linalg.lstsq(terms[:, : len(own)], terms[:, len(own) :])[0]
            common = covariances[i][np.ix_(shared, shared)]
            covariances[i][np.ix_(own, own)] = fit.covariance + passed @ common @ passed.T
            covariances[i][np.ix_(own, shared)] = -passed @ common
            covariances[i][np.ix_(shared, own)] = (-passed @ common).T
    if failed:
        raise _too_few(failed)
    estimated = (methods == "estimated") | (methods == "pooled")
    errors[estimated] = np.sqrt(np.einsum("ikk->ki", covariances)[estimated])
    return _assessed(y, x, usable, (b, errors, methods), covariances, intercept)


def _too_few(items: Sequence[int]) -> ModelError:
    return ModelError(
        "the years at hand are too few, or too alike, to tell the terms apart for {accounts}. Use fewer "
        "terms, pool them, or give them a `coefficient`, alone or with a `spread`.",
        items,
    )


def _fitted(y: Array, x: Array, beliefs: Sequence[Belief], item: int, used: int) -> _Fit | None:
    """One regression, of which `used` degrees of freedom are already spent. None if the priors stand."""
    free = [k for k, belief in enumerate(beliefs) if belief.spread is None]
    spare = len(y) - used - len(beliefs)
    if not free and len(y) - used < FEWEST_YEARS:
        return None
    if not free and spare < FEWEST_YEARS:
        # A fit this free says nothing about the noise, so it is measured around the priors.
        priors = [belief.value[item] for belief in beliefs if belief.value is not None]
        noise = np.sqrt(np.sum((y - x @ priors) ** 2) / (len(y) - used))
    elif spare < 1 or np.linalg.matrix_rank(divide(x, np.linalg.norm(x, axis=0))[:, free], 1e-9) < len(free):
        raise _too_few([item])
    else:
        noise = np.sqrt(np.sum(_unexplained(y, x) ** 2) / spare)
    # The floor lets priors settle what a perfect fit leaves open.
    noise = max(noise, 1e-9 * np.linalg.norm(y), 1e-12)
    for k, belief in enumerate(beliefs):
        if belief.value is not None and belief.spread is not None:
            weight = noise / belief.spread
            x, y = np.vstack([x, weight * np.eye(len(beliefs))[k]]), np.append(y, weight * belief.value[item])
    sizes = np.linalg.norm(x, axis=0)
    low, high = np.array([(belief.low, belief.high) for belief in beliefs]).T
    solution = lsq_linear(x / sizes, y, (low * sizes, high * sizes), method="bvls")
    limited = solution.active_mask != 0
    inverse = np.linalg.pinv(x / sizes * ~limited) / sizes[:, None]
    return _Fit(np.clip(solution.x / sizes, low, high), noise**2 * inverse @ inverse.T, limited)


def _unexplained(y: Array, x: Array) -> Array:
    x = divide(x, np.linalg.norm(x, axis=0))
    return np.asarray(y - x @ np.linalg.lstsq(x, y)[0]) if x.size else y


def _pooled(samples: list[tuple[Array, Array]], beliefs: Sequence[Belief], used: int) -> _Fit | None:
    """The shared coefficients, which are each sample's first terms, by two-step weighted least squares."""
    width = len(beliefs)
    used += samples[0][1].shape[1] - width
    parts = [
        _unexplained(np.column_stack([y, x[:, :width]]), x[:, width:]) for y, x in samples if len(y) > used
    ]
    stacked = np.vstack([np.zeros((0, 1 + width)), *parts])
    if parts:
        first = np.linalg.lstsq(stacked[:, 1:], stacked[:, 0])[0]
        noise = np.array([np.sum((p[:, 0] - p[:, 1:] @ first) ** 2) / (len(p) - used) for p in parts])
        # A variance from a few years can be small by chance, so the typical one is added to each.
        weights = divide(np.ones(len(parts)), np.sqrt(noise + np.median(noise)), otherwise=1.0)
        stacked = np.vstack([weight * part for weight, part in zip(weights, parts, strict=True)])
    try:
        return _fitted(stacked[:, 0], stacked[:, 1:], beliefs, 0, used * len(parts))
    except ModelError:
        raise _too_few(range(len(samples))) from None


def _assessed(
    y: Array,
    x: Array,
    usable: NDArray[np.bool_],
    found: tuple[Array, Array, NDArray[np.object_]],
    covariances: Array,
    intercept: bool,
) -> Estimates:
    """The estimates with their intercepts and each item's fit."""
    b, _, methods = found
    years = usable.sum(axis=0)
    y, x = np.where(usable, y, 0), np.where(usable, x, 0)
    left = y - np.einsum("ki,kti->ti", b, x)
    intercepts = divide(left.sum(axis=0), years) * intercept
    residuals = np.where(usable, left - intercepts, 0)
    squares = np.sum(residuals**2, axis=0)
    variation = np.sum(np.where(usable, y - divide(y.sum(axis=0), years), 0) ** 2, axis=0)
    spare = np.maximum(years - intercept - (methods == "estimated").sum(axis=0), 0)
    variance = divide(squares, spare, np.nan)
    means = divide(x.sum(axis=1), years)
    uncertain = divide(variance, years, np.nan) + np.einsum("ki,ikl,li->i", means, covariances, means)
    steps = np.sum(np.where(usable[1:] & usable[:-1], np.diff(residuals, axis=0), 0) ** 2, axis=0)
    return Estimates(
        *found,
        intercepts,
        np.sqrt(np.maximum(uncertain, 0)),
        years,
        1 - divide(squares, variation, np.nan),
        np.sqrt(variance),
        np.where(spare > 1, divide(steps, squares, np.nan), np.nan),
    )
