"""Structural decomposition of a change between two years."""

from itertools import product
from math import factorial

import numpy as np

from sam.solver import Array, System

PARTS = ("intensity", "technology", "demand_mix", "demand_level")


def decompose(intensities: Array, systems: tuple[System, System], demands: Array) -> dict[str, Array]:
    """The change in ê L m v, split among intensity e, technology L, and the mix m and level v of demand.

    `intensities` is 2 years by measures by industries, `demands` is 2 years by industries, and each part
    is measures by industries. A part is the mean, over all 24 orders in which the four can change, of what
    its own change adds: the Shapley value. So the parts add up exactly and no year is favoured.
    """
    levels = demands.sum(axis=1)
    outputs = [system.solve((demands / levels[:, None]).T) for system in systems]

    def amount(*years: int) -> Array:
        e, technology, mix, level = years
        return np.asarray(intensities[e] * outputs[technology][:, mix] * levels[level])

    parts = {}
    for k, name in enumerate(PARTS):
        parts[name] = np.zeros(intensities.shape[1:])
        for others in product((0, 1), repeat=3):
            orders = factorial(sum(others)) * factorial(3 - sum(others))
            step = amount(*others[:k], 1, *others[k:]) - amount(*others[:k], 0, *others[k:])
            parts[name] += step * orders / 24
    return parts
