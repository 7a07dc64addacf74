"""The cost-push price model, which is the dual of the multiplier model."""

import numpy as np

from sam.solver import Array, System


def cost_push(system: System, push: Array, administered: Array) -> Array:
    """Δp' = Δp' A + Δv', where Δv is the `push`: each account's extra cost per unit, at base prices of 1.

    An account with a number in `administered`, and not NaN, has that change of price whatever its costs.
    """
    held = ~np.isnan(administered)
    if held.any():
        system = System(np.where(held, 0, system.coefficients))
    return system.effects(np.where(held, administered, push))
