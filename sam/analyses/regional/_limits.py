"""A scenario run against limits on output."""

from typing import Any, NamedTuple

import numpy as np

from sam.analyses.regional._network import Network, Orders
from sam.analyses.work import Work
from sam.errors import naming
from sam.models.regional import capacity
from sam.solver import Array, System
from warehouse import columns
from warehouse.errors import SamError, listing


class Limited(NamedTuple):
    direct: Array
    #: The change in every account, for each type of model.
    changes: dict[str, Array]
    unmet: Array


def room(network: Network, levels: dict[str, float], headroom: dict[str, float], place: str) -> Array:
    """The most output that each account can add. The more particular of two keys holds."""
    spare = np.full(len(network.region_of), np.inf)
    found = {text: network.matching(text, place) for text in headroom}
    for text in sorted(found, key=lambda text: -len(found[text])):
        spare[found[text]] = headroom[text] * abs(network.output[found[text]])
    for text, level in levels.items():
        if len(at := network.matching(text, place)) > 1:
            raise SamError(f'{place}: a `capacity` is for one industry. Write it as "{network.name(at[0])}".')
        if level < (base := network.output[at[0]]) * (1 - 1e-9):
            raise SamError(
                f'{place}: the capacity of "{text}", {level:,.10g}, is below its output of {base:,.10g}. '
                "Give the most that it can make in all, or a share of its output as `headroom`."
            )
        spare[at] = max(level - base, 0)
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


def padded(values: Array, size: int) -> Array:
    return np.append(values, np.zeros(size - len(values)))


def store(
    work: Work, network: Network, case: dict[str, Any], spare: Array, limited: Limited, unlimited: Array
) -> bool:
    """Store the limits and any unmet demand, and say whether a limit binds."""
    at, change = np.flatnonzero(np.isfinite(spare)), [*limited.changes.values()][-1]
    base, slack = network.output[at], 1e-9 * abs(change).max()
    binding = (change[at] >= spare[at] - slack) & ((change[at] > slack) | (unlimited[at] > slack))
    described = network.describe(at)
    work.add(
        "capacity_limits",
        **case,
        **{field: described[field] for field in columns.FIELDS},
        base=base,
        capacity=base + spare[at],
        output=base + change[at],
        unlimited=base + unlimited[at],
        binding=binding,
    )
    if len(short := np.flatnonzero(abs(limited.unmet) > slack)):
        sectors = network.sectors.take(short)
        named = columns.describe(sectors, fields=("code", "label"))
        work.add("unmet_demand", **case, **named, value=limited.unmet[short])
        work.notes.warn(
            f'Scenario "{case["scenario"]}": every region is full for {listing(sectors.names)}, so demand of '
            f"{limited.unmet.sum():,.6g} goes unmet. The results hold only if buyers can import that much."
        )
    return bool(binding.any())
