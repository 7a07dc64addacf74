"""Trade between all the regions, product by product."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sam.economy.regions.geography import Geography, fit
from sam.errors import naming
from sam.models.arrays import divide
from sam.models.regions import entropy
from sam.models.regions.spreading import Spread
from sam.solver import Array
from warehouse.accounts import Axis

#: A route with no observed shipments keeps this weight, so that it opens if the margins need it.
_UNUSED_ROUTE = 1e-6


@dataclass(frozen=True)
class Routes:
    """What shapes the flows: distance, shipments taken as they are, or else size alone."""

    geography: Geography | None
    betas: Array
    bases: list[str]
    observed: Mapping[int, Array]
    as_observed: bool

    def deterrence(self, product: int, regions: int) -> Array:
        if self.as_observed and product in self.observed:
            shipped = self.observed[product]
            even = np.outer(shipped.sum(axis=1), shipped.sum(axis=0)) / shipped.sum()
            return np.where(even > 0, divide(shipped, even), 1) + _UNUSED_ROUTE
        if self.geography is None:
            return np.ones((regions, regions))
        return entropy.kernel(self.geography.cost, self.betas[product])


def estimate(spread: Spread, routes: Routes, products: Axis, own: Array | None, place: str) -> Array:
    """Products by origins by destinations. `own`, regions by products, is a first guess at the diagonal."""
    count = len(spread.shares)
    # Negative purchases have no entropy, so such a product comes from every region in proportion.
    flows = spread.product_shares.T[:, :, None] * spread.demand.T[:, None, :]
    for k in np.flatnonzero(spread.regular).tolist():
        supply, demand, deterrence = spread.supply[:, k], spread.demand[:, k], routes.deterrence(k, count)
        with naming([products[k].name], place):
            if own is None:
                flows[k] = entropy.flows(deterrence, supply, demand)
            else:
                kept = entropy.reconcile(own[:, k], supply, demand)
                flows[k] = entropy.flows_around(kept, deterrence, supply, demand)
    return np.asarray(flows)


def matched(local: Array, use: Array, own: Array) -> Array:
    """`local` moved toward nothing, or toward all of `use`, until each row adds to `own`."""
    first, whole = local.sum(axis=1), use.sum(axis=1)
    ratio = divide(own, first, otherwise=-1.0)[:, None]
    raised = local + (use - local) * divide(own - first, whole - first)[:, None]
    return np.where((ratio >= 0) & (ratio <= 1), local * ratio, raised)


def summary(flows: Array, routes: Routes, products: Axis) -> list[dict[str, Any]]:
    """Rows of `trade_fits`."""
    rows = []
    for k in np.flatnonzero(flows.sum(axis=(1, 2)) > 0).tolist():
        taken = routes.as_observed and k in routes.observed
        row: dict[str, Any] = {
            "code": products[k].code,
            "label": products[k].label,
            "basis": "observed" if taken else routes.bases[k],
            "own_share": np.trace(flows[k]) / flows[k].sum(),
        }
        if routes.geography is not None:
            row["mean_haul"] = entropy.mean_of(routes.geography.distance, flows[k])
            if not taken:
                row["beta"] = routes.betas[k]
                row |= (
                    fit(routes.geography, routes.betas[k], routes.observed[k]) if k in routes.observed else {}
                )
        rows.append(row)
    return rows
