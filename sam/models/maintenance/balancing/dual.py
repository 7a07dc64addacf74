"""Newton's method on the multipliers of linear constraints, which every balancing method shares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import cg

from sam.models.maintenance.balancing.problem import TOLERANCE
from sam.solver import Array

#: From the pull u on each variable: its value x(u), its slope x'(u), and Σ ∫ x du.
Response = Callable[[Array], tuple[Array, Array, float]]

MOST_STEPS = 200
#: Iteration goes on to this residual, well inside the tolerance, for as long as it gains.
AIM = 1e-14
#: Up to this many constraints the Newton step is found by factoring, and beyond it by iteration.
_FACTORED = 2_500
#: Redundant constraints make the Newton matrix singular. This much is added to its unit diagonal.
_RIDGE = 1e-14


def solve_dual(sums: Any, targets: Array, scale: Array, respond: Response) -> tuple[Array, int]:
    """The pull u = G'λ at which G x(u) = `targets`, or the nearest found, and the steps taken.

    A separable convex distance is least where each variable responds to its own pull, and λ minimises
    Σ ∫ x du - λ' targets. The caller judges the result by its residual.
    """

    def at(pull: Array) -> tuple[Array, Array, float]:
        with np.errstate(over="ignore", invalid="ignore"):
            values, slopes, potential = respond(pull)
            return targets - sums @ values, slopes, potential

    pull, last = np.zeros(sums.shape[1]), np.inf
    gap, slopes, potential = at(pull)
    for step in range(MOST_STEPS):
        miss = abs(gap / scale).max(initial=0)
        if miss <= AIM or 0.9 * last < miss <= TOLERANCE / 2:
            return pull, step
        last = miss
        direction = _newton(sums, slopes, gap)
        change = sums.T @ direction
        for length in 0.5 ** np.arange(60):
            new_gap, new_slopes, new_potential = at(pull + length * change)
            gain = potential - new_potential + length * (direction @ targets)
            # Near the solution the gain is lost in rounding, and only the residual can tell.
            visible = gain > max(1e-4 * length * (direction @ gap), 1e-13 * abs(potential))
            if np.isfinite(gain) and (visible or abs(new_gap / scale).max() < (1 - length / 4) * miss):
                break
            if miss < 1e3 * AIM:
                return pull, step
        else:
            return pull, step
        pull, gap, slopes, potential = pull + length * change, new_gap, new_slopes, new_potential
    return pull, MOST_STEPS


def _newton(sums: Any, slopes: Array, gap: Array) -> Array:
    """The solution of G diag(slopes) G' d = gap."""
    matrix = sums @ sparse.diags_array(slopes) @ sums.T
    diagonal = matrix.diagonal()
    unit = np.where(diagonal > 0, 1 / np.sqrt(np.maximum(diagonal, 1e-200)), 0)
    matrix = sparse.diags_array(unit) @ matrix @ sparse.diags_array(unit) + _RIDGE * sparse.eye_array(
        len(gap)
    )
    if len(gap) > _FACTORED:
        return np.asarray(unit * cg(matrix, unit * gap, rtol=1e-8, maxiter=2_000)[0])
    return np.asarray(unit * linalg.lu_solve(linalg.lu_factor(matrix.toarray()), unit * gap))
