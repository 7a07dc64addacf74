"""How strongly each industry is tied to its suppliers and customers, and what would go with it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.models.arrays import divide
from sam.solver import Array, System

#: An index must pass 1 by more than rounding to count as above the average.
_ABOVE_AVERAGE = 1 + 1e-12


class Linkages(NamedTuple):
    #: Column sums of A, and row sums of the sales shares x̂⁻¹ A x̂ (Chenery and Watanabe).
    direct_backward: Array
    direct_forward: Array
    #: Column sums of L.
    backward: Array
    #: Row sums of the Ghosh inverse x̂⁻¹ L x̂.
    forward: Array
    #: The same over their means. The first is Rasmussen's power of dispersion.
    backward_index: Array
    forward_index: Array
    #: Row sums of L over their mean: Rasmussen's sensitivity of dispersion.
    sensitivity_index: Array


def reduced(coefficients: Array, kept: NDArray[np.bool_]) -> Array:
    """A_kk + A_ko (I - A_oo)⁻¹ A_ok: payments among the `kept` accounts, directly or through the others.

    Its Leontief inverse is the kept block of the whole one. For make and use tables it is D B.
    """
    others = ~kept
    passed = System(coefficients[np.ix_(others, others)]).solve(coefficients[np.ix_(others, kept)])
    return np.asarray(coefficients[np.ix_(kept, kept)] + coefficients[np.ix_(kept, others)] @ passed)


def linkages(coefficients: Array, inverse: Array, output: Array) -> Linkages:
    """Linkages from A, L and x. An industry without output has NaN, and is left out of the means."""
    active = output != 0

    def known(values: Array) -> Array:
        return np.where(active, values, np.nan)

    def index(values: Array) -> Array:
        return known(values / values[active].mean())

    backward, forward = inverse.sum(axis=0), divide(inverse @ output, output)
    return Linkages(
        known(coefficients.sum(axis=0)),
        known(divide(coefficients @ output, output)),
        known(backward),
        known(forward),
        index(backward),
        index(forward),
        index(inverse.sum(axis=1)),
    )


def extraction(inverse: Array, output: Array) -> Array:
    """Column j is the output that each industry loses without j: L[:, j] x_j / L_jj.

    Industry j's row, column and final demand are all taken out, so its customers import instead.
    The formula is the partitioned inverse, and spares a new solution for each industry.
    """
    return inverse * divide(output, np.diag(inverse))


def categories(found: Linkages) -> list[str | None]:
    """Key sectors are above the average in both indexes, and weak ones in neither."""
    pulls, feeds = found.backward_index > _ABOVE_AVERAGE, found.forward_index > _ABOVE_AVERAGE
    names = np.select([pulls & feeds, pulls, feeds], ["key", "backward", "forward"], "weak")
    return [None if idle else str(name) for name, idle in zip(names, np.isnan(found.backward), strict=True)]
