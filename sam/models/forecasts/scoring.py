"""How far a forecast was from what happened."""

import numpy as np

from sam.models.arrays import divide
from sam.solver import Array


def weighted_error(forecast: Array, actual: Array) -> Array:
    """Σ |forecast - actual| / Σ |actual| for each year, from arrays of years by items."""
    return divide(abs(forecast - actual).sum(axis=1), abs(actual).sum(axis=1), np.nan)


def uniform_growth(base: Array, actual: Array) -> Array:
    """The benchmark in which every item grows from `base` at the true rate of the total."""
    return divide(np.outer(actual.sum(axis=1), base), base.sum(), np.nan)
