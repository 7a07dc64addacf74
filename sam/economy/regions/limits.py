"""A scenario run against limits on output."""

from typing import NamedTuple

import numpy as np

from sam.economy.regions.network import Network, Orders, padded
from sam.errors import naming
from sam.models.arrays import Mask
from sam.models.regions import capacity
from sam.solver import Array, System
from warehouse.errors import SamError


class Limited(NamedTuple):
    direct: Array
    #: The change in every account, for each type of model.
    changes: dict[str, Array]
    unmet: Array


def room(
    network: Network, levels: dict[str, float], headroom: dict[str, float], prices: Array, place: str
) -> Array:
    """The most output that each account can add. The more particular of two keys holds.

    The `levels` of capacity are at the study's `prices`, and the result at the table's.
    """
    spare = np.full(len(network.region_of), np.inf)
    found = {text: network.matching(text, place) for text in headroom}
    for text in sorted(found, key=lambda text: -len(found[text])):
        spare[found[text]] = headroom[text] * abs(network.output[found[text]])
    for text, level in levels.items():
        if len(at := network.matching(text, place)) > 1:
            raise SamError(f'{place}: a `capacity` is for one industry. Write it as "{network.name(at[0])}".')
        if level < (base := network.output[at[0]] * prices[at[0]]) * (1 - 1e-9):
            raise SamError(
                f'{place}: the capacity of "{text}", {level:,.10g}, is below its output of {base:,.10g}. '
                "Give the most that it can make in all, or a share of its output as `headroom`."
            )
        spare[at] = max(level - base, 0) / prices[at]
    return spare


def expand(network: Network, systems: dict[str, System], orders: Orders, spare: Array) -> Limited:
    """Cuts come first, since they free capacity. Increases then go round by round."""
    size = len(spare)
    cut = np.minimum(orders.producers, 0) + network.buying @ np.minimum(orders.pools, 0)
    changes = {}
    for kind, system in systems.items():
        freed = padded(system.solve(padded(cut, system.size)), size)
        supply, technology = network.staged(closed=kind == "II")
        pools = padded(np.maximum(np.concatenate(orders), 0), supply.shape[1])
        sizes = padded(network.output, size)
        with naming(network.names, network.place):
            found = capacity.expand(supply, technology, pools, spare - freed, network.sector_of, sizes)
        changes[kind] = freed + found.output
    return Limited(padded(cut, size) + found.first, changes, found.unmet)


def binding(room: Array, change: Array, unlimited: Array) -> Mask:
    """Which accounts are full, and would make more without their limit."""
    slack = 1e-9 * abs(change).max()
    return np.asarray((change >= room - slack) & ((change > slack) | (unlimited > slack)))
