"""Splitting multipliers into what stays in a block of accounts, what crosses over and what comes back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.solver import Array, System


class Decomposition(NamedTuple):
    """Chosen columns of the three factors of M = M3 M2 M1, and of Stone's additive parts of M - I."""

    m1: Array
    m2: Array
    m3: Array
    #: M1 - I.
    transfer: Array
    #: (M2 - I) M1.
    open_loop: Array
    #: (M3 - I) M2 M1.
    closed_loop: Array


def decompose(coefficients: Array, blocks: NDArray[np.generic], injections: Array) -> Decomposition:
    """Pyatt and Round's decomposition of M = (I - A)⁻¹, applied to the columns of `injections`.

    `blocks` puts each account in one of k blocks. With D the block diagonal of A: M1 = (I - D)⁻¹,
    A* = M1 (A - D), M2 = I + A* + ... + A*^(k-1) and M3 = (I - A*^k)⁻¹. Production, factors and
    institutions give Pyatt and Round's form, and two regions give Round's. Hewings (1985), equation
    7.20, which prints the factors in reverse order.
    """
    count = len(np.unique(blocks))
    inside = np.where(blocks[:, None] == blocks, coefficients, 0)
    within = System(inside, productive=False)
    across = within.solve(coefficients - inside)
    circle = System(np.linalg.matrix_power(across, count), productive=False)

    def passed_on(start: Array) -> Array:
        total = start
        for _ in range(count - 1):
            total = start + across @ total
        return total

    first = within.solve(injections)
    second = passed_on(first)
    return Decomposition(
        first,
        passed_on(injections),
        circle.solve(injections),
        first - injections,
        second - first,
        circle.solve(second) - second,
    )
