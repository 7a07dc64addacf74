"""Interregional models as supply shares times technology (Hartwick, 1970; Hewings, 1985, figure 6.4).

Buyers in a market put their demand for each sector's product into a pool, and each pool draws on that
sector's industries in fixed shares: A = W T. The models differ in W. With a market for each region it
is Chenery-Moses, and with a market for each buyer it is revised Isard. `sectors` gives each industry's
sector, and pools are ordered market by market.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from sam.errors import ModelError
from sam.models.arrays import Positions, divide
from sam.models.regions.operators import totals
from sam.solver import Array
from sam.solver.operators import Operator

#: Trade coefficients whose condition number passes this do not determine output.
_SINGULAR = 1e10


def by_sector(matrix: Operator, sectors: Positions) -> Array:
    """The rows of all regions added, sector by sector. For A it is the technology a_ij^l."""
    added = totals(sectors, int(sectors.max()) + 1) @ matrix
    return np.asarray(added.toarray() if sparse.issparse(added) else added)


def supply_shares(deliveries: Array, sectors: Positions) -> Array:
    """Each industry's part of what a market receives from its sector, industries by markets.

    With regions as markets this is the flow-weighted mean of Isard's shares (Hartwick, equation 4).
    """
    return divide(deliveries, by_sector(deliveries, sectors)[sectors])


def supply_matrix(shares: Array, sectors: Positions) -> Operator:
    """W, industries by pools and sparse, from shares that are industries by markets."""
    count, compact = int(sectors.max()) + 1, sparse.csr_array(shares)
    pools = compact.indices * np.int64(count) + np.repeat(sectors, np.diff(compact.indptr))
    return sparse.csr_array((compact.data, pools, compact.indptr), (len(shares), shares.shape[1] * count))


def technology_matrix(technology: Array, markets: Positions, count: int) -> Operator:
    """T, pools by buyers and sparse, from sectors by buyers and each buyer's place among `count` markets."""
    sector, buyer = np.nonzero(technology)
    cells = (technology[sector, buyer], (markets[buyer] * len(technology) + sector, buyer))
    return sparse.csr_array(cells, shape=(count * len(technology), len(markets)))


def row_shares(deliveries: Array, sectors: Positions, regions: Positions) -> Array:
    """The W of the row model, R' x = A x + y: each origin sends fixed parts of its output to each market.

    W = (R')⁻¹, so its columns add to 1 but its entries can be negative.
    """
    return _solved(deliveries, sectors, regions, lambda flows: np.eye(len(flows)))


def gravity_shares(deliveries: Array, sectors: Positions, regions: Positions) -> Array:
    """The W of the Leontief-Strout model, T' x = S (A x + y), linearised at the base year.

    Flows between regions are supply_p demand_q K_pq / total (Hewings, equation 6.6), and what a region
    keeps is the remainder. That gives T' = R' and S = C + (demand - supply) 1' / total.
    """

    def pull(flows: Array) -> Array:
        demand = flows.sum(axis=0)
        return np.asarray(flows / demand + ((demand - flows.sum(axis=1)) / flows.sum())[:, None])

    return _solved(deliveries, sectors, regions, pull)


def _solved(
    deliveries: Array, sectors: Positions, regions: Positions, pull: Callable[[Array], Array]
) -> Array:
    """(R')⁻¹ S among the regions that both sell and buy a sector's product. Others keep column shares."""
    shares = supply_shares(deliveries, sectors)
    for sector in np.unique(sectors):
        members = np.flatnonzero(sectors == sector)
        while True:
            flows = deliveries[cell := np.ix_(members, regions[members])]
            if (trading := (flows.sum(axis=0) > 0) & (flows.sum(axis=1) > 0)).all():
                break
            members = members[trading]
        if not len(members):
            continue
        sent = (flows / flows.sum(axis=1, keepdims=True)).T
        if np.linalg.cond(sent) > _SINGULAR:
            raise ModelError(
                "several of {accounts} divide their sales among the regions in the same way, so this model "
                "cannot tell their outputs apart. Use the model chenery-moses.",
                members,
            )
        shares[cell] = np.linalg.solve(sent, pull(flows)) * shares[cell].sum(axis=0)
    return shares


def proxy_flows(flows: Array, sectors: Positions, regions: Positions) -> Array:
    """The flows that Chenery-Moses stands for, with shares from intermediate deliveries.

    They have the row totals of Isard's `flows`, and each buyer's total of each sector.
    """
    deliveries = flows @ totals(regions, int(regions.max()) + 1).T
    return np.asarray(supply_shares(deliveries, sectors)[:, regions] * by_sector(flows, sectors)[sectors])


def information(flows: Array) -> float:
    """Σ p_ij ln(p_ij / (p_i p_j)): what the cells tell beyond their margins. No cell may be negative."""
    p = flows / flows.sum()
    return float(
        sum(sign * xlogy(v, v).sum() for sign, v in ((1, p), (-1, p.sum(axis=0)), (-1, p.sum(axis=1))))
    )
