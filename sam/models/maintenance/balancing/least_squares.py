"""Weighted least squares (Stone, Champernowne and Meade; Byron), and the pooling of rival estimates."""

import numpy as np
from scipy import sparse

from sam.models.arrays import divide
from sam.models.maintenance.balancing.dual import solve_dual
from sam.models.maintenance.balancing.feasibility import screened, unmet
from sam.models.maintenance.balancing.problem import TOLERANCE, Balanced, Problem
from sam.solver import Array


def least_squares(problem: Problem, errors: Array, target_errors: Array | None = None) -> Balanced:
    """Minimise Σ ((x - x⁰) / σ)², where `errors` holds each cell's standard error σ.

    While no cell reaches zero, x = x⁰ + V G' (G V G')⁻¹ (c - G x⁰) with V = diag(σ²). A cell that would
    change sign stops at zero. A target with a standard error is one more estimate, and may be missed.
    """
    doubts = np.zeros(len(problem.targets)) if target_errors is None else target_errors
    problem = Problem(problem.prior, problem.sums, problem.targets, problem.free & (errors > 0))
    if (residual := problem.misses(problem.prior).max(initial=0)) <= TOLERANCE:
        return Balanced(problem.prior.copy(), float(residual), 0, 0.0)
    exact = problem.only(doubts == 0)
    reduced = problem.without(screened(exact).prior == 0)
    cells, soft = np.flatnonzero(reduced.movable), np.flatnonzero(doubts)
    prior = np.append(reduced.prior[cells], np.zeros(len(soft)))
    variance = np.append(errors[cells], doubts[soft]) ** 2

    def respond(pull: Array) -> tuple[Array, Array, float]:
        values = prior + variance * pull
        inside = values * prior >= 0
        potential = np.where(inside, pull * (prior + values) / 2, -(prior**2) / (2 * variance))
        # The trace of slope lets a cell that has stopped at zero come back.
        return values * inside, variance * np.where(inside, 1, 1e-10), float(potential.sum())

    slack = sparse.eye_array(len(doubts), format="csc")[:, soft]
    sums = sparse.hstack([reduced.sums[:, cells], slack], "csr")
    pull, steps = solve_dual(sums, reduced.remaining, problem.scale, respond)
    found = respond(pull)[0]
    values = reduced.prior.copy()
    values[cells] = found[: len(cells)]
    if (misses := abs(sums @ found - reduced.remaining) / problem.scale).max() > TOLERANCE:
        raise unmet(exact, misses)
    distances = np.append(divide(values - problem.prior, errors), found[len(cells) :] / doubts[soft])
    return Balanced(values, float(misses.max()), steps, float(distances @ distances))


def pooled(first: Array, first_errors: Array, second: Array, second_errors: Array) -> tuple[Array, Array]:
    """Two estimates of each flow as one, with its standard error: the mean weighted by 1 / σ².

    Least squares on the pooled estimate is least squares on both. This reconciles buyers' and
    sellers' reports (Hewings 1985, chapter 2). An estimate with no error prevails.
    """
    total = first_errors**2 + second_errors**2
    share = divide(first_errors**2, total)
    return first + share * (second - first), np.sqrt(share) * second_errors
