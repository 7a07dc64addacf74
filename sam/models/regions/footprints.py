"""What each consumer's final demand causes, and where."""

import numpy as np

from sam.models.arrays import Positions
from sam.models.regions.operators import totals
from sam.solver import Array, System

#: A figure is unknown once this share of the output behind it has an unknown intensity.
_TRACE = 1e-12


def embodied(system: System, intensities: Array, demand: Array, regions: Positions) -> Array:
    """f̂ L Y added by producing region: measures by origins by consumers. One right side a consumer.

    `intensities` is measures by industries, with NaN for unknown, and `demand` industries by consumers.
    """
    output = system.solve(demand)
    adding = totals(regions, int(regions.max()) + 1)
    flows = np.array([(adding * row) @ output for row in np.nan_to_num(intensities)])
    for k in np.flatnonzero(np.isnan(intensities).any(axis=1)):
        behind = (adding * np.isnan(intensities[k])) @ abs(output)
        flows[k][behind > _TRACE * abs(output).sum(axis=0)] = np.nan
    return flows


def consumed(system: System, intensities: Array, demand: Array) -> Array:
    """f L Y, measures by consumers, solving for whichever of the two are fewer."""
    if demand.shape[1] <= len(intensities) or np.isnan(intensities).any():
        return embodied(system, intensities, demand, np.zeros(len(demand), dtype=int))[:, 0]
    return system.effects(intensities) @ demand
