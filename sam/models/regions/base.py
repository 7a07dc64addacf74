"""The economic base and Keynesian multipliers (Hewings, 1985, chapter 2)."""

import numpy as np

from sam.models.arrays import divide
from sam.solver import Array


def multiplier(local_share: float) -> float:
    """1 / (1 - a), where a is the nonbasic share of activity (2.12) or the propensity to consume (2.4).

    It is NaN where a is 1 or more, because the rounds then never die away.
    """
    return 1 / (1 - local_share) if local_share < 1 - 1e-12 else np.nan


def basic_share(quotients: Array) -> Array:
    """1 - 1 / LQ, the part of an industry beyond what the nation's mix would give the region, or zero."""
    return np.where(quotients > 1, 1 - divide(np.ones(1), quotients), 0)
