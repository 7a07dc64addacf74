"""From a national forecast to regions that add up to it (Grassini, 1982, sections 1 and 2)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.models.arrays import divide
from sam.solver import Array, System


class Regional(NamedTuple):
    """A regional or multiregional model. Each of its industries belongs to one national sector."""

    system: System
    sectors: NDArray[np.int64]
    output: Array
    #: Industries by kinds of demand: the sales that each kind of demand explains.
    sales: Array


class HandedDown(NamedTuple):
    #: Years by regional industries.
    output: Array
    #: By year, the part of national output that was moved to make the regions add up.
    adjustment: Array


def to_all_regions(regional: Regional, output: Array, demand: Array) -> HandedDown:
    """Solve the multiregional model for the nation's changes in demand, then scale each sector to the nation.

    `output` is years by sectors, and `demand` years by sectors by kinds; the first year is the base.
    A sector's change in one kind of demand goes to its regions in proportion to their sales of that
    kind. The regional table gives proportions only, so it may have another year or other prices.
    """
    members = np.eye(output.shape[1])[regional.sectors]
    totals = regional.output @ members
    by_output = divide(regional.output, totals[regional.sectors])[:, None]
    sizes = (members.T @ abs(regional.sales))[regional.sectors]
    weights = np.where(sizes > 0, divide(abs(regional.sales), sizes), by_output)
    solved = _solved(regional, weights * divide(totals, output[0])[regional.sectors, None], demand)
    sums = solved @ members
    moved = abs(sums * divide(output[0], totals) - output).sum(axis=1)
    return HandedDown(solved * divide(output, sums)[:, regional.sectors], moved / abs(output).sum(axis=1))


def to_one_region(regional: Regional, output: Array, demand: Array) -> HandedDown:
    """Solve one region's model, with each kind of its sales growing as that kind does in the nation.

    Shapes are as for `to_all_regions`. The rest of the nation is the difference, so the regional table
    must be in the nation's units. A region never takes more than the whole of a national change.
    """
    national = abs(demand[0])[regional.sectors]
    by_output = divide(regional.output, output[0, regional.sectors])[:, None]
    weights = np.where(national > 0, np.minimum(divide(abs(regional.sales), national), 1), by_output)
    return HandedDown(_solved(regional, weights, demand), np.zeros(len(output)))


def _solved(regional: Regional, weights: Array, demand: Array) -> Array:
    change = np.einsum("ik,tik->it", weights, (demand - demand[0])[:, regional.sectors])
    return regional.output + regional.system.solve(change).T
