"""What every method is given, and what it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sam.models.arrays import Mask, Positions
from sam.solver import Array

#: A constraint holds when it is missed by no more than this share of the cells in it.
TOLERANCE = 1e-9


class Balanced(NamedTuple):
    #: The new cells, in the shape of the prior.
    values: Array
    #: The largest miss of any constraint, as a share of the cells in it.
    residual: float
    iterations: int
    #: The distance from the prior that the method minimised.
    objective: float


@dataclass(frozen=True)
class Problem:
    """Find cells x near `prior` with G x = `targets`. No cell changes sign, and zeros stay zero.

    `sums` is G, constraints by cells and sparse. Cells that are not `free` keep their prior value.
    A `ModelError` from any method gives positions among the constraints.
    """

    prior: Array
    sums: Any
    targets: Array
    free: Mask

    @cached_property
    def scale(self) -> Array:
        """The size against which each constraint's miss is judged."""
        size = np.maximum(abs(self.sums) @ abs(self.prior), abs(self.targets))
        return np.where(size > 0, size, 1.0)

    @cached_property
    def movable(self) -> Mask:
        return np.asarray(self.free & (self.prior != 0))

    @cached_property
    def remaining(self) -> Array:
        """What the movable cells must add to, once the others are counted."""
        return np.asarray(self.targets - self.sums @ np.where(self.movable, 0, self.prior))

    def misses(self, values: Array) -> Array:
        return np.asarray(abs(self.sums @ values - self.targets) / self.scale)

    def only(self, constraints: Mask) -> "Problem":
        """The same problem with the other constraints emptied. All keep their positions."""
        kept = sparse.diags_array(constraints.astype(float))
        return Problem(self.prior, (kept @ self.sums).tocsr(), self.targets * constraints, self.free)

    def without(self, cells: Mask) -> "Problem":
        """The same problem with these cells set to zero."""
        return Problem(np.where(cells, 0.0, self.prior), self.sums, self.targets, self.free)


def totals_matrix(positions: Positions, count: int) -> Any:
    """The G that adds up the cells of each of `count` rows or columns, given each cell's position."""
    cells = len(positions)
    return sparse.csr_array((np.ones(cells), (positions, np.arange(cells))), shape=(count, cells))
