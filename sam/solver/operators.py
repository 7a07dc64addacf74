"""The forms that a coefficient matrix can take: dense, sparse, or a product that is never formed."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]
#: An array, a scipy sparse array, a scipy LinearOperator or a `Factored`: it has `shape`, `T` and `@`.
Operator = Any


class Factored:
    """The product of several operators, applied one after another."""

    def __init__(self, *factors: Operator) -> None:
        self.factors = factors
        self.shape = (factors[0].shape[0], factors[-1].shape[1])

    @property
    def T(self) -> "Factored":
        return Factored(*(factor.T for factor in reversed(self.factors)))

    def __matmul__(self, x: Array) -> Array:
        return reduce(lambda product, factor: factor @ product, reversed(self.factors), x)


def times(operator: Operator, x: Array, transposed: bool) -> Array:
    """A x, or A' x. With few columns in x, BLAS is twice as fast when the large matrix comes second."""
    if isinstance(operator, np.ndarray):
        return (x.T @ (operator if transposed else operator.T)).T
    return np.asarray((operator.T if transposed else operator) @ x)


def as_dense(operator: Operator) -> Array:
    if isinstance(operator, np.ndarray):
        return operator
    return np.asarray(
        operator.toarray() if sparse.issparse(operator) else operator @ np.eye(operator.shape[1])
    )


def absolute(operator: Operator) -> Operator:
    """An operator whose entries bound this one's in size. Matrix-free factors must not be negative."""
    if isinstance(operator, Factored):
        return Factored(*map(absolute, operator.factors))
    if sparse.issparse(operator):
        return abs(operator)
    if isinstance(operator, np.ndarray) and operator.min(initial=0) < 0:
        return _Absolute(operator, sparse.csr_array(operator < 0).multiply(operator).tocsr())
    return operator


class _Absolute:
    """|A| as A less twice its few negative entries, which spares a copy of a large matrix."""

    def __init__(self, matrix: Array, negative: Operator) -> None:
        self.matrix, self.negative, self.shape = matrix, negative, matrix.shape

    @property
    def T(self) -> "_Absolute":
        return _Absolute(self.matrix.T, self.negative.T)

    def __matmul__(self, x: Array) -> Array:
        return np.asarray(self.matrix @ x - 2 * (self.negative @ x))
