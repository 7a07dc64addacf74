"""An impact split by where its rounds of spending have been (Hewings, 1985, equations 6.3 to 6.5)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sam.models.arrays import Positions
from sam.models.regions.operators import diagonal, totals
from sam.solver import Array, Factored, System
from sam.solver.operators import Operator


class Split(NamedTuple):
    #: What each region's own direct effect does there, were the region modelled alone.
    own: Array
    #: What that effect adds there by way of the other regions.
    feedback: Array
    #: What the other regions' direct effects do there.
    spillover: Array


def split(
    system: System, direct: Array, total: Array, regions: Positions, further: Mapping[int, Array]
) -> Split:
    """`total` = L d in three parts. In region r, own = (I - A_rr)⁻¹ d_r and feedback = L_rr d_r - own.

    `further` has, by region, any more demand that starts there, wherever it falls. It is part of `total`.
    """
    sources = sorted({*regions[direct != 0].tolist(), *further})
    inside = regions[:, None] == np.array(sources, dtype=int)
    starts = direct[:, None] * inside
    for region, demand in further.items():
        starts[:, sources.index(region)] += demand
    alone = total[:, None] if len(sources) == 1 else system.solve(starts)
    at_home, own = (alone * inside).sum(axis=1), np.zeros(len(direct))
    matrix = system.coefficients
    for members, start in zip(inside.T, starts.T, strict=True):
        if isinstance(matrix, np.ndarray):
            own[members] = System(matrix[np.ix_(members, members)], productive=False).solve(start[members])
        else:
            block = Factored(diagonal(members), matrix, diagonal(members))
            own += System(block, productive=False).solve(start * members)
    return Split(own, at_home - own, total - at_home)


def trade_changes(
    coefficients: Operator, change: Array, groups: Positions, prices: Array, further: Mapping[int, Array]
) -> Array:
    """What each group of regions sells to each to make `change` possible, origins by destinations.

    The first accounts are sellers, at these `prices`: any others are households, which earn. `further`
    has, by group, what it orders beyond that.
    """
    adding = totals(groups, int(groups.max()) + 1)
    bought = coefficients @ (adding.T.toarray() * change[:, None])
    for group, orders in further.items():
        bought[:, group] += orders
    return np.asarray(adding[:, : len(prices)] @ (bought[: len(prices)] * prices[:, None]))
