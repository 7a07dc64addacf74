"""A linear system that picks its method, checks every answer and falls back when one is poor."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, groupby, pairwise

import numpy as np
from scipy import sparse

from sam.errors import ModelError
from sam.solver import log
from sam.solver.log import Method
from sam.solver.methods import METHODS, Solve, iterative
from sam.solver.operators import Array, Operator, times
from sam.solver.productivity import require_productive

#: The largest relative residual that an answer may have.
TOLERANCE = 1e-10
#: Up to this size dense LU takes a small fraction of a second, and nothing else is worth trying.
SMALL = 1_500
#: Beyond this size a dense matrix does not fit in a laptop's memory.
LARGEST_DENSE = 30_000
#: Iterating on one right side costs about as much as factoring this many of the matrix's columns.
_COLUMNS_PER_SIDE = 50


class System:
    """(I - A) x = y for a square A that is dense, sparse or an operator.

    A singular or unproductive A raises `ModelError`. Pass `productive=False` for a system that is
    not a chain of spending and need only be nonsingular. Factors are kept for later right sides.
    `groups` may give each account's region: accounts that trade mostly among themselves.
    """

    def __init__(
        self, coefficients: Operator, *, productive: bool = True, groups: Sequence[object] = ()
    ) -> None:
        self._groups = groups
        self.coefficients = coefficients
        self.size: int = coefficients.shape[0]
        self.residual = 0.0
        self._prepared: dict[Method, Solve] = {}
        self._iterated = 0
        if productive and self.size:
            require_productive(coefficients)

    def solve(self, y: Array, *, transposed: bool = False) -> Array:
        """L y, or L' y if `transposed`, where `y` is a vector or has a right side in each column."""
        if not np.size(y):
            return np.zeros(np.shape(y))
        sides = np.asarray(y, dtype=float).reshape(self.size, -1)
        if not np.isfinite(sides).all():
            raise ModelError(
                "the amounts for {accounts} are unknown or too large. Give finite numbers.",
                np.flatnonzero(~np.isfinite(sides).all(axis=1)),
            )
        for method in self._methods(sides.shape[1]):
            if method not in self._prepared:
                self._prepared[method] = self._prepare(method)
            x = self._prepared[method](sides, transposed)
            gaps = self._gaps(x, sides, transposed)
            if gaps.max() <= TOLERANCE:
                self.residual = max(self.residual, float(gaps.max()))
                log.current().add(method, self.residual)
                return x.reshape(np.shape(y))
            del self._prepared[method]
        raise ModelError(
            "the system is too close to singular to solve reliably, worst at {accounts}. "
            "Check the cells of these accounts, or leave them out.",
            np.argsort(-gaps)[:3],
        )

    def effects(self, rows: Array) -> Array:
        """r L: what a unit of final demand in each column does to each of the `rows`."""
        return self.solve(rows.T, transposed=True).T

    def inverse(self) -> Array:
        """L itself, for when it is the result. Otherwise use `solve` or `effects`."""
        return self.solve(np.eye(self.size))

    def _prepare(self, method: Method) -> Solve:
        if method == "iterative" and isinstance(self.coefficients, np.ndarray):
            ends = list(accumulate(len(list(run)) for _, run in groupby(self._groups)))
            blocks = [slice(start, end) for start, end in pairwise([0, *ends])]
            if len(blocks) > 1 and max(block.stop - block.start for block in blocks) <= SMALL:
                with suppress(np.linalg.LinAlgError):  # a block can be singular though the whole is not
                    return iterative(self.coefficients, blocks)
        return METHODS[method](self.coefficients)

    def _methods(self, sides: int) -> list[Method]:
        """The methods to try, best first."""
        if sparse.issparse(self.coefficients) and self.size > SMALL:
            direct: list[Method] = ["sparse"]
        elif self.size > LARGEST_DENSE:
            direct = []
        else:
            direct = ["refined", "dense"] if self.size > SMALL and 8 * sides < self.size else ["dense"]
        if forced := log.current().forced:
            return [forced, *direct] if direct else ["iterative"]
        if factored := [method for method in direct if method in self._prepared]:
            return [*factored, *direct]
        self._iterated += sides
        if not direct or (self.size > SMALL and self._iterated * _COLUMNS_PER_SIDE <= self.size):
            return ["iterative", *direct]
        return direct

    def _gaps(self, x: Array, y: Array, transposed: bool) -> Array:
        """Each account's worst |y - (I - A) x|, relative to the largest entry of that x or y."""
        if not np.isfinite(x).all():
            return np.where(np.isfinite(x).all(axis=1), 0.0, np.inf)
        gap = times(self.coefficients, x, transposed) - x + y
        scale = np.maximum(abs(x).max(axis=0), abs(y).max(axis=0))
        return np.asarray((abs(gap) / np.where(scale > 0, scale, 1)).max(axis=1))
