"""Large matrices kept as their parts, for the solver to apply without forming them."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from sam.models.arrays import Positions
from sam.solver import Array
from sam.solver.operators import Operator


def _linear(shape: tuple[int, int], apply: Callable[[Array, bool], Array]) -> Operator:
    """`apply` takes vectors as columns, and whether to use the transpose."""
    return LinearOperator(
        shape,
        matvec=lambda x: apply(x.reshape(-1, 1), False),
        rmatvec=lambda x: apply(x.reshape(-1, 1), True),
        matmat=lambda x: apply(x, False),
        rmatmat=lambda x: apply(x, True),
        dtype=float,
    )


def blocks(grid: Sequence[Sequence[Operator | None]]) -> Operator:
    """A block matrix, in which None is zeros. It is sparse if all its blocks are."""
    parts = [(i, j, part) for i, row in enumerate(grid) for j, part in enumerate(row) if part is not None]
    if all(sparse.issparse(part) for _, _, part in parts):
        return sparse.block_array(grid, format="csr")
    heights, widths = {i: part.shape[0] for i, _, part in parts}, {j: part.shape[1] for _, j, part in parts}
    rows, cols = (
        [slice(*ends) for ends in pairwise(np.cumsum([0, *(sizes[k] for k in sorted(sizes))]).tolist())]
        for sizes in (heights, widths)
    )

    def apply(x: Array, transposed: bool) -> Array:
        y = np.zeros(((cols if transposed else rows)[-1].stop, x.shape[1]))
        for i, j, part in parts:
            given, found = (rows[i], cols[j]) if transposed else (cols[j], rows[i])
            if x[given].any():
                y[found] += (part.T if transposed else part) @ x[given]
        return y

    return _linear((rows[-1].stop, cols[-1].stop), apply)


def repeated(matrix: Array, regions: int) -> Operator:
    """I ⊗ M: the same small matrix in every region, with accounts ordered region by region."""

    def apply(x: Array, transposed: bool) -> Array:
        block = matrix.T if transposed else matrix
        by_region = x.T.reshape(x.shape[1] * regions, block.shape[1])
        return np.asarray((by_region @ block.T).reshape(x.shape[1], regions * len(block)).T)

    return _linear((regions * matrix.shape[0], regions * matrix.shape[1]), apply)


def between_regions(kernels: Sequence[tuple[Array, Positions]], products: int) -> Operator:
    """Each product's regions-by-regions kernel, for accounts ordered region by region.

    `kernels` pairs each matrix with the products that share it, so one pass over it serves them all.
    """
    regions = len(kernels[0][0])

    def apply(x: Array, transposed: bool) -> Array:
        x = x.reshape(regions, products, -1)
        y = np.zeros(x.shape)
        active = np.flatnonzero(x.any(axis=(1, 2)))
        at = active if 8 * len(active) < regions else slice(None)
        for kernel, group in kernels:
            # BLAS is twice as fast with the thin matrix on the left.
            part = x[:, group].reshape(regions, -1)[at].T @ (kernel if transposed else kernel.T)[at]
            y[:, group] = part.T.reshape(regions, len(group), -1)
        return y.reshape(regions * products, -1)

    return _linear((regions * products,) * 2, apply)


def diagonal(values: NDArray[np.generic]) -> Operator:
    return sparse.diags_array(values.ravel().astype(float), format="csr")


def totals(groups: Positions, count: int) -> Operator:
    """The matrix that adds accounts into `count` groups, given the group of each."""
    size = len(groups)
    return sparse.csr_array((np.ones(size), (groups, np.arange(size))), shape=(count, size))
