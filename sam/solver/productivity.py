"""Whether rounds of spending die away, which is so when the spectral radius of A is below 1."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigs

from sam.errors import ModelError
from sam.solver.operators import Array, Operator, absolute, as_dense

#: A spectral radius this close to 1 counts as 1: multipliers of a billion are rounding, not economics.
MARGIN = 1e-9
_ROUNDS = 40
_DENSE_EIGENVALUES = 400


def require_productive(coefficients: Operator) -> None:
    """Refuse a singular or explosive system, naming the accounts that make it so."""
    if _certified(coefficients):
        return
    radius, accounts = max(_circuits(coefficients), key=lambda circuit: circuit[0])
    if radius > 1 + MARGIN:
        raise ModelError(
            f"the system is not productive. Each round of spending among {{accounts}} is {radius:.4g} times "
            "the last, so it never dies away. Check that their inputs are not larger than their output.",
            accounts,
        )
    if radius > 1 - MARGIN:
        raise ModelError(
            "the system is singular, because nothing leaks from {accounts}: all that is paid in is spent "
            "there again. Add the missing payments to value added or imports, or leave these accounts out.",
            accounts,
        )


def _certified(coefficients: Operator) -> bool:
    """Look for a positive w with w'|A| < w', which proves the radius is below 1 (Collatz-Wielandt)."""
    transposed = absolute(coefficients).T
    weights = np.ones(coefficients.shape[0])
    for _ in range(_ROUNDS):
        spent = transposed @ weights
        if not np.isfinite(spent).all():
            raise ModelError(
                "the coefficients of {accounts} are not finite numbers. Check their cells and totals.",
                np.flatnonzero(~np.isfinite(spent)),
            )
        if (spent < (1 - MARGIN) * weights).all():
            return True
        if spent.max() > 1 / MARGIN:
            break
        weights = 1 + spent
    return False


def _circuits(coefficients: Operator) -> list[tuple[float, list[int]]]:
    """The spectral radius of each group of accounts that pay one another, with its members."""
    size = coefficients.shape[0]
    if size <= _DENSE_EIGENVALUES:
        coefficients = as_dense(coefficients)
    if not isinstance(coefficients, np.ndarray) and not sparse.issparse(coefficients):
        return [_dominant(coefficients, np.arange(size))]
    count, group = connected_components(sparse.csr_array(coefficients != 0), connection="strong")
    members = (np.flatnonzero(group == g) for g in range(count))
    return [_dominant(coefficients[np.ix_(m, m)], m) for m in members]


def _dominant(block: Operator, members: np.ndarray) -> tuple[float, list[int]]:
    """The block's spectral radius, and its members by their weight in the circuit."""
    if len(members) <= _DENSE_EIGENVALUES:
        values, vectors = np.linalg.eig(as_dense(block))
    else:
        operator = LinearOperator(block.shape, matvec=lambda x: block @ x, dtype=float)
        values, vectors = eigs(operator, k=1, v0=np.ones(len(members)))
    largest = np.argmax(abs(values))
    weight: Array = abs(vectors[:, largest])
    order = np.argsort(-weight.round(12), kind="stable")
    return float(abs(values[largest])), members[order[weight[order] > MARGIN * weight.max()]].tolist()
