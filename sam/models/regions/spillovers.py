"""An impact split by where its rounds of spending have been (Hewings, 1985, equations 6.3 to 6.5)."""

from typing import NamedTuple

import numpy as np

from sam.models.regions.operators import Positions, diagonal, totals
from sam.solver import Array, Factored, System
from sam.solver.operators import Operator


class Split(NamedTuple):
    #: What each region's own direct effect does there, were the region modelled alone.
    own: Array
    #: What that effect adds there by way of the other regions.
    feedback: Array
    #: What the other regions' direct effects do there.
    spillover: Array


def split(system: System, direct: Array, total: Array, regions: Positions) -> Split:
    """`total` = L d in three parts. In region r, own = (I - A_rr)⁻¹ d_r and feedback = L_rr d_r - own."""
    inside = regions[:, None] == np.unique(regions[direct != 0])
    alone = total[:, None] if inside.shape[1] == 1 else system.solve(direct[:, None] * inside)
    at_home, own = (alone * inside).sum(axis=1), np.zeros(len(direct))
    matrix = system.coefficients
    for members in inside.T:
        if isinstance(matrix, np.ndarray):
            own[members] = System(matrix[np.ix_(members, members)], productive=False).solve(direct[members])
        else:
            block = Factored(diagonal(members), matrix, diagonal(members))
            own += System(block, productive=False).solve(direct * members)
    return Split(own, at_home - own, total - at_home)


def trade_changes(coefficients: Operator, change: Array, groups: Positions, producers: int) -> Array:
    """What each group of regions sells to each to make `change` possible, origins by destinations.

    Only the first `producers` accounts are sellers: any others are households, which earn.
    """
    adding = totals(groups, int(groups.max()) + 1)
    bought = coefficients @ (adding.T.toarray() * change[:, None])
    return np.asarray(adding[:, :producers] @ bought[:producers])
