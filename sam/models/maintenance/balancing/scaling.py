"""RAS, and GRAS for tables with negative cells (Temurshoev, Miller and Bouwmeester, 2013)."""

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from sam.errors import ModelError
from sam.models.arrays import Mask, divide
from sam.models.maintenance.balancing.dual import solve_dual
from sam.models.maintenance.balancing.feasibility import screened, unmet
from sam.models.maintenance.balancing.problem import TOLERANCE, Balanced, Problem, totals_matrix
from sam.solver import Array

#: A cell that shrinks to this share of itself is on its way to zero, which scaling never quite reaches.
_VANISHED = 1e-10
_MOST_ROUNDS = 300


def gras_cells(problem: Problem) -> Balanced:
    """Minimise Σ |x⁰| (z ln z - z + 1) with z = x / x⁰, under any linear constraints.

    The solution is x = x⁰ exp(sign(x⁰) G'λ). With row and column totals that is r x⁰ s for positive
    cells and x⁰ / (r s) for negative ones.
    """
    if (residual := problem.misses(problem.prior).max(initial=0)) <= TOLERANCE:
        return Balanced(problem.prior.copy(), float(residual), 0, 0.0)
    reduced = screened(problem)
    cells = np.flatnonzero(reduced.movable)
    prior, signs = reduced.prior[cells], np.sign(reduced.prior[cells])

    def respond(pull: Array) -> tuple[Array, Array, float]:
        sizes = abs(prior) * np.exp(signs * pull)
        return signs * sizes, sizes, float(sizes.sum())

    pull, steps = solve_dual(reduced.sums[:, cells], reduced.remaining, problem.scale, respond)
    values = reduced.prior.copy()
    values[cells] = respond(pull)[0]
    snapped = np.where(abs(values) < _VANISHED * abs(problem.prior), 0, values)
    if problem.misses(snapped).max() <= TOLERANCE:
        values = snapped
    if (misses := problem.misses(values)).max() > TOLERANCE:
        raise unmet(problem, misses)
    return Balanced(values, float(misses.max()), steps, _divergence(problem.prior, values))


def gras(prior: Array, row_totals: Array, col_totals: Array, fixed: Mask | None = None) -> Balanced:
    """The matrix nearest to `prior`, by GRAS, that has these totals. It need not be square.

    Cells marked in `fixed` keep their value in `prior`. Signs and zeros are kept. A `ModelError` counts
    positions through the rows and then the columns, so give `naming` the row names and then the
    column names.
    """
    prior, targets = np.asarray(prior, dtype=float), np.concatenate([row_totals, col_totals]).astype(float)
    fixed = np.zeros(prior.shape, dtype=bool) if fixed is None else fixed
    size = np.maximum(_totals(abs(prior)), abs(targets))
    if not np.isfinite(size).all():
        raise ModelError(
            "the figures for {accounts} are unknown. Give estimates.", np.flatnonzero(~np.isfinite(size))
        )
    rows, cols = np.split(targets, [len(prior)])
    if abs(rows.sum() - cols.sum()) > TOLERANCE * size.sum():
        raise ModelError(
            f"the row totals add to {rows.sum():,.10g} and the column totals to {cols.sum():,.10g}. "
            "Make them agree.",
            [],
        )
    held = np.where(fixed, prior, 0)
    scale = np.where(size > 0, size, 1)
    with np.errstate(all="ignore"):
        scaled, rounds = _alternate(prior - held, targets - _totals(held), scale)
        values = scaled + held
        residual = float((abs(_totals(values) - targets) / scale).max(initial=0))
    if residual <= TOLERANCE and (values * prior >= 0).all():
        return Balanced(values, residual, rounds, _divergence(prior, values))
    # Alternate scaling is quick when all is well. Hard and impossible cases need the general method.
    i, j = np.nonzero(prior)
    sums = sparse.vstack([totals_matrix(i, len(rows)), totals_matrix(j, len(cols))], "csr")
    found = gras_cells(Problem(prior[i, j], sums, targets, ~fixed[i, j]))
    values = np.zeros(prior.shape)
    values[i, j] = found.values
    return found._replace(values=values)


def ras(prior: Array, row_totals: Array, col_totals: Array, fixed: Mask | None = None) -> Balanced:
    """r̂ X⁰ ŝ with these totals: `gras` for a matrix whose free cells are not negative."""
    negative = (np.asarray(prior) < 0) & (True if fixed is None else ~fixed)
    if negative.any():
        raise ModelError(
            "RAS cannot scale the negative cells of {accounts}. Use GRAS.",
            np.flatnonzero(negative.any(axis=1)),
        )
    return gras(prior, row_totals, col_totals, fixed)


def _alternate(prior: Array, targets: Array, scale: Array) -> tuple[Array, int]:
    """Scale the columns and the rows in turn, until the rows still hold after the columns' turn."""
    positive, negative = np.maximum(prior, 0), np.maximum(-prior, 0)
    rows, cols = np.split(targets, [len(prior)])
    r, r_inverse = np.ones(len(rows)), np.ones(len(rows))
    if (abs(_totals(prior) - targets) <= TOLERANCE * scale).all():
        return prior, 0
    for rounds in range(1, _MOST_ROUNDS + 1):  # noqa: B007
        s, s_inverse = _factors(r @ positive, r_inverse @ negative, cols)
        plus, minus = positive @ s, negative @ s_inverse
        if not (abs(r * plus - r_inverse * minus - rows) > 1e-13 * scale[: len(rows)]).any():
            break
        r, r_inverse = _factors(plus, minus, rows)
    return positive * np.outer(r, s) - negative * np.outer(r_inverse, s_inverse), rounds


def _factors(plus: Array, minus: Array, target: Array) -> tuple[Array, Array]:
    """The root k ≥ 0 of k plus - minus / k = target, and 1 / k, each in the form that does not cancel."""
    root = np.sqrt(target**2 + 4 * plus * minus) + abs(target)
    up, down = divide(root, 2 * plus), divide(root, 2 * minus)
    factor = np.where(target >= 0, up, divide(2 * minus, root))
    return factor, np.where(target <= 0, down, divide(2 * plus, root))


def _totals(matrix: Array) -> Array:
    return np.concatenate([matrix.sum(axis=1), matrix.sum(axis=0)])


def _divergence(prior: Array, values: Array) -> float:
    ratio = divide(values, prior, otherwise=1.0)
    return float((abs(prior) * (xlogy(ratio, ratio) - ratio + 1)).sum())
