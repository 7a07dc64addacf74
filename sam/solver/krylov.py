"""GMRES on many right sides in step.

scipy's GMRES takes one right side, so it would read a large matrix from memory once for each.
Here every right side has its own Krylov space, and one pass over the matrix advances them all.
"""

import numpy as np

from sam.solver.operators import Array, Operator, times

TARGET = 1e-12
_RESTART = 40
_CYCLES = 8


def gmres(coefficients: Operator, y: Array) -> Array:
    """An approximation to X in (I - A) X = Y. The caller checks the residual."""
    x, gap = np.zeros_like(y), y
    goal = TARGET * np.linalg.norm(y, axis=0)
    for _ in range(_CYCLES):
        step, converged = _cycle(coefficients, gap, goal)
        x += step
        if converged:
            break
        gap = y - x + times(coefficients, x, False)
    return x


def _cycle(coefficients: Operator, gap: Array, goal: Array) -> tuple[Array, bool]:
    """One restart cycle: Arnoldi's process with Givens rotations, vectorised over right sides."""
    size, sides = gap.shape
    basis = np.empty((_RESTART + 1, sides, size))
    upper = np.zeros((sides, _RESTART, _RESTART))
    rotations: list[tuple[Array, Array]] = []
    remaining = np.zeros((sides, _RESTART + 1))
    remaining[:, 0] = np.linalg.norm(gap, axis=0)
    basis[0] = gap.T / _nonzero(remaining[:, :1])
    for k in range(_RESTART):
        w = basis[k] - times(coefficients, basis[k].T, False).T
        known = basis[: k + 1].transpose(1, 0, 2)
        column = np.zeros((sides, k + 1))
        for _ in range(2):  # a second pass restores the orthogonality that rounding loses
            overlap = (known @ w[:, :, None])[:, :, 0]
            w -= (overlap[:, None, :] @ known)[:, 0, :]
            column += overlap
        length = np.linalg.norm(w, axis=1)
        basis[k + 1] = w / _nonzero(length)[:, None]
        for i, (cos, sin) in enumerate(rotations):
            first, second = column[:, i].copy(), column[:, i + 1]
            column[:, i], column[:, i + 1] = cos * first + sin * second, cos * second - sin * first
        pivot = _nonzero(np.hypot(column[:, k], length))
        cos, sin = column[:, k] / pivot, length / pivot
        rotations.append((cos, sin))
        column[:, k] = pivot
        upper[:, : k + 1, k] = column
        remaining[:, k], remaining[:, k + 1] = cos * remaining[:, k], -sin * remaining[:, k]
        if converged := bool((abs(remaining[:, k + 1]) <= goal).all()):
            break
    weights = np.linalg.solve(upper[:, : k + 1, : k + 1], remaining[:, : k + 1, None])
    return (weights.transpose(0, 2, 1) @ known)[:, 0, :].T, converged


def _nonzero(values: Array) -> Array:
    return np.where(values == 0, 1.0, values)
