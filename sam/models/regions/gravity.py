"""Chenery-Moses with entropy trade, in factors: no flow between two regions is ever formed."""

from typing import NamedTuple

import numpy as np

from sam.models.arrays import divide
from sam.models.regions import entropy
from sam.models.regions.operators import between_regions, diagonal, repeated
from sam.models.regions.spreading import Spread
from sam.solver import Array, Factored
from sam.solver.operators import Operator

#: No region's sales may miss its supply by more than this share, which is finer than tables are rounded.
TOLERANCE = 1e-5
#: Up to this many regions it costs next to nothing to go on to the limit of floating point.
_FEW = 500
#: Above this, a kernel and its factors stay well inside the range of single precision.
_SINGLE = 1e-12


class Supply(NamedTuple):
    #: D, industries by products: who makes what is asked of a region's producers.
    market_shares: Operator
    #: D C, industries by products: who makes what a region's buyers ask for.
    shares: Operator
    gap: float


def supply(spread: Spread, cost: Array, betas: Array) -> Supply:
    """The trade shares C_pq = a_p exp(-β cost_pq) b_q of every product, with one kernel for each β."""
    origins, destinations = spread.product_shares.copy(), np.ones(spread.demand.shape)
    kernels, gap = [], 0.0
    for beta in np.unique(betas[spread.regular]):
        group = np.flatnonzero(spread.regular & (betas == beta))
        kernels.append((kernel := entropy.kernel(cost, beta), group))
        origins[:, group], destinations[:, group], missed = _balance(
            kernel, spread.supply[:, group], spread.demand[:, group]
        )
        gap = max(gap, missed)
    if not spread.regular.all():
        kernels.append((np.ones(cost.shape), np.flatnonzero(~spread.regular)))
    market = Factored(
        diagonal(spread.shares[:, : spread.industries]),
        repeated(spread.make, len(cost)),
        diagonal(divide(np.ones(1), spread.products)),
    )
    trade = diagonal(origins), between_regions(kernels, len(betas)), diagonal(destinations)
    return Supply(market, Factored(market, *trade), gap)


def _balance(kernel: Array, supply: Array, demand: Array) -> entropy.Factors:
    """The factors, found in single precision where that is safe. Every buyer's shares add to 1 exactly."""
    if len(kernel) <= _FEW:
        return entropy.balance(kernel, supply, demand)
    rough: Array = kernel.astype(np.float32) if kernel.min() > _SINGLE else kernel
    found = entropy.balance(rough, supply, demand, TOLERANCE)
    return found._replace(destinations=divide(np.ones(1), found.origins.T @ kernel).T)
