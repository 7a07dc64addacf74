"""Whether constraints can hold at all when cells keep their signs, and which cells must vanish."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from sam.errors import ModelError
from sam.models.arrays import Mask, Positions
from sam.models.maintenance.balancing.problem import TOLERANCE, Problem
from sam.solver import Array

#: With more cells than this, the full search for a conflict waits until solving has failed.
SEARCHED_FIRST = 30_000
_REMEDY = (
    "No cell may change sign, and zero and fixed cells stay as they are. Change a target or free a cell."
)


def off_circuit(rows: Positions, cols: Positions, values: Array) -> Mask:
    """The cells that lie on no circuit of payments, and so are zero in any balanced table.

    A negative cell is a payment in the other direction. A payment is on a circuit exactly when its
    two accounts are in one strongly connected component.
    """
    paid: Mask = values != 0
    if not paid.any():
        return paid
    payers, payees = np.where(values > 0, cols, rows), np.where(values > 0, rows, cols)
    size = int(max(rows.max(), cols.max())) + 1
    graph = sparse.csr_array((np.ones(paid.sum()), (payers[paid], payees[paid])), shape=(size, size))
    _, component = connected_components(graph, connection="strong")
    return np.asarray(paid & (component[rows] != component[cols]))


def screened(problem: Problem) -> Problem:
    """The problem without the cells that a zero target forces to zero. A conflict is refused."""
    original = problem
    while True:
        signed = problem.sums @ sparse.diags_array(np.sign(problem.prior) * problem.movable)
        rises, falls = (signed > 0).sum(axis=1) > 0, (signed < 0).sum(axis=1) > 0
        wanted = problem.remaining / original.scale
        if (stuck := ((wanted > TOLERANCE) & ~rises) | ((wanted < -TOLERANCE) & ~falls)).any():
            if problem is not original:
                require_no_conflict(original)
            raise ModelError(
                f"{{accounts}} cannot be reached with the cells that may move. {_REMEDY}",
                np.flatnonzero(stuck),
            )
        held = abs(problem.sums) @ np.where(problem.movable, 0, abs(problem.prior))
        spent = (rises != falls) & (np.where(rises, 1, -1) * problem.remaining <= 1e-14 * held)
        if not spent.any():
            break
        problem = problem.without(abs(signed).T @ spent.astype(float) > 0)
    if problem.movable.sum() <= SEARCHED_FIRST:
        require_no_conflict(problem)
    return problem


def require_no_conflict(problem: Problem) -> None:
    """Refuse constraints that contradict each other, naming a set from which none can be spared.

    By Farkas's lemma G x = c has no solution with the prior's signs S exactly when some y has
    S G' y ≤ 0 and c' y > 0. The linear programme looks for one, and a vertex uses few constraints.
    """
    if not problem.remaining.any():
        return
    cells = np.flatnonzero(problem.movable)
    signed = (problem.sums[:, cells] @ sparse.diags_array(np.sign(problem.prior[cells]))).T
    unit = np.median(problem.scale)
    wanted, size = problem.remaining / unit, problem.scale / unit
    found = linprog(
        np.concatenate([-wanted, wanted]),
        A_ub=sparse.vstack([sparse.hstack([signed, -signed]), sparse.csr_array(np.tile(size, (1, 2)))]),
        b_ub=np.append(np.zeros(len(cells)), size.sum()),
        method="highs-ds",
    )
    if not found.success or -found.fun <= TOLERANCE * size.sum():
        return
    y = np.subtract(*np.split(found.x, 2))
    y /= abs(y).max()
    if (signed @ y).max(initial=0) > 1e-7:
        return
    raise ModelError(
        f"{{accounts}} cannot hold together: they conflict by {problem.remaining @ y:,.6g}. {_REMEDY}",
        np.flatnonzero(abs(y) > 1e-7),
    )


def unmet(problem: Problem, misses: Array, remedy: str = _REMEDY) -> ModelError:
    """The refusal when a method ends with constraints still missed."""
    if problem.movable.sum() > SEARCHED_FIRST:
        require_no_conflict(problem)
    worst = np.argsort(-misses)[: (misses > misses.max() / 10).sum()]
    return ModelError(
        f"{{accounts}} could not be met, and missed by up to {misses.max():.2g} of the sum. {remedy}", worst
    )
