"""Ways of solving (I - A) X = Y. Each is prepared once and then serves any number of right sides."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, splu

from sam.solver.krylov import gmres
from sam.solver.log import Method
from sam.solver.operators import Array, Operator, as_dense, times

#: Takes right sides as columns, and whether to solve the transposed system.
Solve = Callable[[Array, bool], Array]
_REFINEMENTS = 6


def _lu(coefficients: Operator, precision: type[np.floating]) -> Solve:
    # LAPACK works in place on Fortran order, which is the transpose of a C-ordered array.
    matrix = np.negative(as_dense(coefficients), dtype=precision, order="C")
    matrix[np.diag_indices_from(matrix)] += 1
    factors = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)

    def solve(y: Array, transposed: bool) -> Array:
        x = linalg.lu_solve(factors, y.astype(precision), int(not transposed), True, check_finite=False)
        return np.asarray(x, dtype=np.float64)

    return solve


def dense(coefficients: Operator) -> Solve:
    return _lu(coefficients, np.float64)


def refined(coefficients: Operator) -> Solve:
    """Single-precision LU, at half the time and memory, refined against the exact coefficients."""
    rough = _lu(coefficients, np.float32)

    def solve(y: Array, transposed: bool) -> Array:
        x, gap = np.zeros_like(y), y
        for _ in range(_REFINEMENTS):
            scale = abs(gap).max(axis=0)
            if (scale <= 1e-14 * abs(x).max(axis=0)).all():
                break
            x += scale * rough(gap / np.where(scale > 0, scale, 1), transposed)
            gap = y - x + times(coefficients, x, transposed)
        return x

    return solve


def sparse_lu(coefficients: Operator) -> Solve:
    matrix = sparse.csc_array(coefficients if sparse.issparse(coefficients) else as_dense(coefficients))
    factors = splu(sparse.eye_array(matrix.shape[0], format="csc") - matrix)
    return lambda y, transposed: np.asarray(factors.solve(y, "T" if transposed else "N"))


def iterative(coefficients: Operator, blocks: Sequence[slice] = ()) -> Solve:
    """GMRES. Diagonal `blocks` of a dense matrix are solved exactly, which leaves it only their trade."""
    if not blocks:
        return lambda y, transposed: gmres(coefficients.T if transposed else coefficients, y)
    inverses = [np.linalg.inv(np.eye(b.stop - b.start) - coefficients[b, b]) for b in blocks]

    def solve(y: Array, transposed: bool) -> Array:
        def within(u: Array) -> Array:
            u = u.reshape(len(y), -1)
            return np.vstack(
                [(m.T if transposed else m) @ u[b] for m, b in zip(inverses, blocks, strict=True)]
            )

        def between(u: Array) -> Array:
            x = within(u)
            return times(coefficients, x, transposed) - x + u.reshape(x.shape)

        return within(gmres(LinearOperator(coefficients.shape, between, matmat=between, dtype=float), y))

    return solve


METHODS: dict[Method, Callable[[Operator], Solve]] = {
    "dense": dense,
    "refined": refined,
    "sparse": sparse_lu,
    "iterative": iterative,
}
