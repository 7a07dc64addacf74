"""Cross-entropy with error supports (Robinson, Cattaneo and El-Said, 2001)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sam.models.arrays import Positions, divide
from sam.models.maintenance.balancing.dual import solve_dual
from sam.models.maintenance.balancing.feasibility import screened, unmet
from sam.models.maintenance.balancing.problem import TOLERANCE, Balanced, Problem
from sam.solver import Array

_MOST_ROUNDS = 60
_TOO_NARROW = "No estimate may leave the support of its error. Give larger errors, or use GRAS."


class Support(NamedTuple):
    """The values that errors can take, in standard errors, and their weights: shared, or a row each."""

    points: Array
    weights: Array

    def tilted(self, pull: Array) -> tuple[Array, Array, Array]:
        """The mean, variance and log normaliser of the weights w exp(pull × point)."""
        logs = np.log(self.weights) + pull[:, None] * self.points
        top = logs.max(axis=1, keepdims=True)
        shares = np.exp(logs - top)
        total = shares.sum(axis=1, keepdims=True)
        shares /= total
        mean = (shares * self.points).sum(axis=1)
        return mean, (shares * (self.points - mean[:, None]) ** 2).sum(axis=1), (top + np.log(total))[:, 0]


TOTAL_SUPPORT = Support(np.arange(-3.0, 4), np.full(7, 1 / 7))
TARGET_SUPPORT = Support(np.linspace(-3, 3, 5), np.array([1, 32, 96, 32, 1]) / 162)


def cell_support(relative: Array) -> Support:
    """The points -3, 0, 3 with weights 1, 16, 1, for errors that are these shares of their cells.

    Where -3 would change a cell's sign, the points are -a, 0, 9 / a, and -a takes the cell to zero.
    The weights keep the mean at 0 and the variance at 1.
    """
    low = 1 / np.maximum(relative, 1 / 3)
    high = 9 / low
    weights = [1 / (low * (low + high)), np.full(len(low), 8 / 9), 1 / (high * (low + high))]
    return Support(np.column_stack([-low, np.zeros(len(low)), high]), np.column_stack(weights))


@dataclass(frozen=True)
class Totals:
    """Account totals that are estimated along with the cells."""

    prior: Array
    errors: Array
    #: For each constraint, the total that its sum must equal on top of its target, or -1.
    of_constraint: Positions
    #: For each cell, the total of which it is a share, or -1 if it is estimated as an amount.
    of_cell: Positions
    #: For each cell that is a share, the prior total of which it is one.
    bases: Array


def cross_entropy(problem: Problem, errors: Array, target_errors: Array, totals: Totals) -> Balanced:
    """Minimise the summed Kullback-Leibler divergence of every error's weights from their priors.

    Each error is σ e, where e is the mean of weights on a support. An amount is x⁰ + σ e. A share is
    (x⁰ / base) exp(e σ / |x⁰|) Y, where Y = Y⁰ + σ e is its account's total. Shares make the constraints
    nonlinear, so they are linearised afresh until the errors settle. `errors` holds each cell's σ. A cell
    whose σ is over a third of it is always an amount, because as a share it can have several optima.
    """
    problem = Problem(problem.prior, problem.sums, problem.targets, problem.free & (errors > 0))
    exact = problem.only((target_errors == 0) & (totals.of_constraint < 0))
    model = _Model(problem.without(screened(exact).prior == 0), errors, target_errors, totals)
    means, steps = np.zeros(model.size), 0
    if (residual := abs(model.gaps(means) / problem.scale).max(initial=0)) <= TOLERANCE:
        return Balanced(model.problem.prior.copy(), float(residual), 0, 0.0)
    pace, last = 1.0, np.inf
    for _ in range(_MOST_ROUNDS):
        slopes = model.slopes(means)
        wanted = slopes @ means - model.gaps(means)
        pull, taken = solve_dual(slopes, wanted, problem.scale, model.respond)
        found, _, normaliser = model.respond(pull)
        if (misses := abs(slopes @ found - wanted) / problem.scale).max() > TOLERANCE:
            raise unmet(exact, misses, _TOO_NARROW)
        moved = abs(found - means).max()
        pace = max(pace / 2, 0.1) if moved > 0.9 * last else pace
        means, steps, last = means + pace * (found - means), steps + taken, moved
        if not len(model.shares) or (
            moved < 1e-6 and abs(model.gaps(found) / problem.scale).max() < TOLERANCE
        ):
            break
    if (misses := abs(model.gaps(found)) / problem.scale).max() > TOLERANCE:
        raise unmet(exact, misses, _TOO_NARROW)
    return Balanced(model.cells(found), float(misses.max()), steps, float(pull @ found - normaliser))


class _Model:
    """The cells and constraints as functions of the errors: those of cells, then totals, then targets."""

    def __init__(self, problem: Problem, errors: Array, target_errors: Array, totals: Totals) -> None:
        self.problem, self.totals, self.target_errors = problem, totals, target_errors
        self.relative = divide(errors, abs(problem.prior)) * problem.movable
        self.shares = np.flatnonzero(problem.movable & (totals.of_cell >= 0) & (self.relative <= 1 / 3))
        self.support = cell_support(self.relative)
        self.errors = self.relative * problem.prior
        self.splits = np.cumsum([len(errors), len(totals.prior)])
        self.size = int(self.splits[-1]) + len(target_errors)
        tied = np.flatnonzero(totals.of_constraint >= 0)
        shape = (len(target_errors), len(totals.prior))
        self.ties = sparse.csr_array((np.ones(len(tied)), (tied, totals.of_constraint[tied])), shape=shape)

    def respond(self, pull: Array) -> tuple[Array, Array, float]:
        supports = zip(
            (self.support, TOTAL_SUPPORT, TARGET_SUPPORT), np.split(pull, self.splits), strict=True
        )
        means, variances, normalisers = np.hstack([support.tilted(part) for support, part in supports])
        return means, variances, float(normalisers.sum())

    def cells(self, means: Array) -> Array:
        values = self.problem.prior * np.maximum(1 + self.relative * means[: self.splits[0]], 0)
        values[self.shares] = (
            self._coefficients(means) * self._totals(means)[self.totals.of_cell[self.shares]]
        )
        return values

    def gaps(self, means: Array) -> Array:
        wanted = (
            self.problem.targets
            + self.ties @ self._totals(means)
            + self.target_errors * means[self.splits[1] :]
        )
        return np.asarray(self.problem.sums @ self.cells(means) - wanted)

    def slopes(self, means: Array) -> sparse.csr_array:
        own = self.errors.copy()
        own[self.shares] = (self.cells(means) * self.relative)[self.shares]
        places = (self.shares, self.totals.of_cell[self.shares])
        by_total = sparse.csr_array((self._coefficients(means), places), (len(own), len(self.totals.prior)))
        sums = self.problem.sums
        blocks = [
            sums @ sparse.diags_array(own),
            (sums @ by_total - self.ties) @ sparse.diags_array(self.totals.errors),
            -sparse.diags_array(self.target_errors),
        ]
        return sparse.hstack(blocks, "csr")

    def _totals(self, means: Array) -> Array:
        return self.totals.prior + self.totals.errors * np.split(means, self.splits)[1]

    def _coefficients(self, means: Array) -> Array:
        k = self.shares
        return np.asarray(self.problem.prior[k] / self.totals.bases[k] * np.exp(self.relative[k] * means[k]))
