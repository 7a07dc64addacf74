"""Mixed models, in which some accounts have a given total and their exports adjust."""

import numpy as np
from numpy.typing import NDArray

from sam.solver import Array


def supply_constrained(coefficients: Array, fixed: NDArray[np.bool_]) -> Array:
    """A without the rows of the `fixed` accounts, whose totals no longer answer to demand.

    Solving with it gives x_F = the right side's entries for the fixed accounts F, and
    x_R = (I - A_RR)⁻¹ (A_RF x_F + f_R) for the rest. Hewings (1985), after equation 7.26.
    """
    return np.where(fixed[:, None], 0, coefficients) if fixed.any() else coefficients


def net_exports(totals: Array, demand: Array, fixed: NDArray[np.bool_]) -> Array:
    """E = x - (A x + f): what the fixed accounts have left to sell abroad. NaN for the other accounts."""
    return np.where(fixed, totals - demand, np.nan)
