"""Following a project when some industries do not respond, and discounting what it yields."""

import numpy as np
from numpy.typing import NDArray

from sam.solver import Array, System


def without_sales(coefficients: Array, held: NDArray[np.bool_]) -> System:
    """The system in which the `held` industries S sell nothing more: their rows of A are zero.

    For a right side that is zero on S it gives x_S = 0 and x_R = (I - A_RR)⁻¹ y_R.
    """
    return System(np.where(held[:, None], 0.0, coefficients))


def nontradeable_output(coefficients: Array, tradeable: NDArray[np.bool_], inputs: Array) -> Array:
    """x_N = (I - A_NN)⁻¹ a_N for each column a of `inputs`, and zero for the tradeables.

    Tradeable inputs are imported or taken from exports, so their output does not move.
    Tinbergen's semi-input-output method, as in Hewings (1985), equation 4.4.
    """
    return without_sales(coefficients, tradeable).solve(np.where(tradeable[:, None], 0.0, inputs))


def discount_factors(delays: Array, rate: float) -> Array:
    """(1 + r)^-t: the present value of one unit that comes t years after the base year."""
    return np.asarray((1 + rate) ** -np.asarray(delays, dtype=float))


def time_weights(build: int, life: int, rate: float) -> tuple[float, float]:
    """The present values of one unit of capital and of one unit of value added a year.

    Capital is spent evenly in years 0 to `build` - 1, and the project runs for `life` years after that.
    """
    factors = discount_factors(np.arange(build + life, dtype=float), rate)
    return float(factors[:build].mean()), float(factors[build:].sum())
