"""Tables that might have been observed instead, given the errors in the cells."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sam.models.balancing import gras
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
    uncertain = (errors > 0) & (flows != 0)
    sigma = np.sqrt(np.log1p(errors[uncertain] ** 2))
    for _ in range(count):
        drawn = flows.copy()
        drawn[uncertain] *= generator.lognormal(-(sigma**2) / 2, sigma)
        yield gras(drawn, flows.sum(axis=1), flows.sum(axis=0), ~uncertain).values


def interval(samples: Array, level: float) -> Interval:
    """The mean, the standard deviation and the central `level` of the draws along the first axis."""
    lower, upper = np.quantile(samples, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return Interval(samples.mean(axis=0), samples.std(axis=0, ddof=1), lower, upper)
