"""Small pieces of arithmetic that many models share."""

import numpy as np
from numpy.typing import NDArray

from sam.solver import Array

Mask = NDArray[np.bool_]
Positions = NDArray[np.integer]


def divide(numerator: Array, denominator: Array, otherwise: float = 0.0) -> Array:
    """numerator / denominator with broadcasting, and `otherwise` where the denominator is zero."""
    result = np.full(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)), float(otherwise))
    np.divide(numerator, denominator, out=result, where=np.asarray(denominator) != 0)
    return result


def column_shares(matrix: Array) -> Array:
    """Each column over its own total. A column that adds to zero becomes zeros."""
    return divide(matrix, matrix.sum(axis=0))


def times(rates: Array, changes: Array) -> Array:
    """No change in activity means no change in a measure, even where its rate is unknown."""
    return np.where(changes == 0, 0, rates * changes)


def weighted(weights: Array, changes: Array) -> Array:
    """weights @ changes, where an unknown weight spoils only the sums to which its account contributes."""
    unknown = np.isnan(weights) @ (abs(changes) > 1e-12 * abs(changes).max(axis=0, initial=0))
    return np.where(unknown, np.nan, np.nan_to_num(weights) @ changes)
