"""Chenery-Moses with entropy trade, in factors: no flow between two regions is ever formed."""

from typing import NamedTuple

import numpy as np

from sam.models.arrays import divide
from sam.models.regional import entropy
from sam.models.regional.operators import between_regions, diagonal, repeated
from sam.models.regional.spreading import Spread
from sam.solver import Array, Factored
from sam.solver.operators import Operator

#: No region's sales may miss its supply by more than this share, which is finer than tables are rounded.
TOLERANCE = 1e-5
#: Up to this many regions it costs next to nothing to go on to the limit of floating point.
_FEW = 500


class Supply(NamedTuple):
    #: D, industries by products: who makes what is asked of a region's producers.
    market_shares: Operator
    #: D C, industries by products: who makes what a region's buyers ask for.
    shares: Operator
    gap: float


def supply(spread: Spread, cost: Array, betas: Array) -> Supply:
    """The trade shares C_pq = a_p exp(-β cost_pq) b_q of every product, with one kernel for each β."""
    origins, destinations = spread.product_shares.copy(), np.ones(spread.demand.shape)
    kernels, gap, tolerance = [], 0.0, TOLERANCE if len(cost) > _FEW else 1e-11
    for beta in np.unique(betas[spread.regular]):
        group = np.flatnonzero(spread.regular & (betas == beta))
        kernels.append((kernel := entropy.kernel(cost, beta), group))
        found = entropy.balance(kernel, spread.supply[:, group], spread.demand[:, group], tolerance)
        origins[:, group], destinations[:, group], gap = (
            found.origins,
            found.destinations,
            max(gap, found.gap),
        )
    if not spread.regular.all():
        kernels.append((np.ones(cost.shape), np.flatnonzero(~spread.regular)))
    market = Factored(
        diagonal(spread.shares[:, : spread.industries]),
        repeated(spread.make, len(cost)),
        diagonal(divide(np.ones(1), spread.products)),
    )
    trade = diagonal(origins), between_regions(kernels, len(betas)), diagonal(destinations)
    return Supply(market, Factored(market, *trade), gap)
