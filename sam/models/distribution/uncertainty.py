"""Tables that might have been observed instead, given the errors in the cells."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sam.models.maintenance.balancing import gras
from sam.models.maintenance.balancing.dual import solve_dual
from sam.models.maintenance.balancing.feasibility import SEARCHED_FIRST, unmet
from sam.models.maintenance.balancing.problem import TOLERANCE, Problem, totals_matrix
from sam.solver import Array


class Interval(NamedTuple):
    mean: Array
    deviation: Array
    lower: Array
    upper: Array


def balanced_draws(flows: Array, errors: Array, seed: int, count: int) -> Iterator[Array]:
    """`count` tables with the signs, zeros, row totals and column totals of `flows`.

    Each cell is multiplied by an independent lognormal factor whose mean is 1 and whose standard
    deviation is the cell's entry in `errors`. GRAS then restores the totals, moving only cells that have
    an error. A `ModelError` counts positions through the rows and then the columns.
    """
    generator = np.random.default_rng(seed)
    i, j = np.nonzero((errors > 0) & (flows != 0))
    cells, sigma = flows[i, j], np.sqrt(np.log1p(errors[i, j] ** 2))
    sums = sparse.vstack([totals_matrix(i, len(flows)), totals_matrix(j, len(flows))], "csr")
    observed = Problem(cells, sums, sums @ cells, np.ones(len(cells), dtype=bool))
    for _ in range(count):
        drawn = flows.copy()
        drawn[i, j] *= generator.lognormal(-(sigma**2) / 2, sigma)
        if len(cells) > SEARCHED_FIRST:
            # Here `gras` does not search for conflicts, and its scaling costs less than Newton's steps.
            yield gras(drawn, flows.sum(axis=1), flows.sum(axis=0), errors == 0).values
        else:
            drawn[i, j] = _rebalanced(drawn[i, j], observed)
            yield drawn


def _rebalanced(cells: Array, observed: Problem) -> Array:
    """GRAS by Newton's method, with no search for a conflict: the observed cells meet the totals."""
    signs = np.sign(cells)

    def respond(pull: Array) -> tuple[Array, Array, float]:
        sizes = abs(cells) * np.exp(signs * pull)
        return signs * sizes, sizes, float(sizes.sum())

    values = respond(solve_dual(observed.sums, observed.targets, observed.scale, respond)[0])[0]
    if (misses := observed.misses(values)).max() > TOLERANCE:
        raise unmet(observed, misses, "Give smaller errors.")
    return values


def interval(samples: Array, level: float) -> Interval:
    """The mean, the standard deviation and the central `level` of the draws along the first axis."""
    lower, upper = np.quantile(samples, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return Interval(samples.mean(axis=0), samples.std(axis=0, ddof=1), lower, upper)
