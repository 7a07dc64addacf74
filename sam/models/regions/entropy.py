"""The doubly constrained entropy model of trade (Hewings, 1985, equation 6.14).

The flow from p to q is a_p b_q supply_p demand_q exp(-β cost_pq), with both margins met. Matrices are
origins by destinations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import xlogy

from sam.errors import ModelError
from sam.models.arrays import divide
from sam.solver import Array

_EARTH_KM = 6371.0088
#: Kernels stop at exp(-this), so that no product of balancing factors overflows.
_DEEPEST = 120.0
_MEMORY = 12
_EXACT = 1e-13
_MOST_ROUNDS = 3000


def distances(latitude: Array, longitude: Array) -> Array:
    """Great-circle kilometres, at least 1. Within a region: a quarter of the way to its nearest neighbour."""
    north, east = np.radians(latitude), np.radians(longitude)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    km: Array = points @ points.T
    np.arccos(np.clip(km, -1, 1, out=km), out=km)
    km *= _EARTH_KM
    np.fill_diagonal(km, np.inf)
    np.fill_diagonal(km, km.min(axis=0) / 4 if len(km) > 1 else 1)
    return np.maximum(km, 1, out=km)


def kernel(cost: Array, beta: float) -> Array:
    """exp(-β cost), with each column scaled to a largest entry of 1. The balancing factors absorb that."""
    exponent: Array = cost - cost.min(axis=0)
    exponent *= -beta
    return np.exp(np.maximum(exponent, -_DEEPEST, out=exponent), out=exponent)


class Factors(NamedTuple):
    """Origin p supplies the share `origins[p] * kernel[p, q] * destinations[q]` of what q buys."""

    origins: Array
    destinations: Array
    #: The largest miss of an origin's supply, as a share of it. Demand is always met exactly.
    gap: float


def balance(deterrence: Array, supply: Array, demand: Array, tolerance: float = _EXACT) -> Factors:
    """The balancing factors of several products that share one kernel, without forming any flows.

    `supply` and `demand` are regions by products, not negative, with equal totals. This is alternate
    scaling with Anderson's acceleration, which matters when trade is mostly local. Products with the
    kernel are taken in its own precision.
    """
    supply, demand = np.ascontiguousarray(supply.T), np.ascontiguousarray(demand.T)
    logs, history = np.zeros(supply.shape), _History(np.sqrt(divide(supply, supply.sum(axis=1)[:, None])))
    best, kind = Factors(supply.T, supply.T, np.inf), deterrence.dtype
    for _ in range(_MOST_ROUNDS):
        origins = supply * np.exp(logs)
        destinations = divide(np.ones(1), origins.astype(kind) @ deterrence)
        sold = origins * ((destinations * demand).astype(kind) @ deterrence.T)
        step = np.log(divide(supply, sold, otherwise=1.0))
        if (gap := float(abs(step).max(initial=0))) < best.gap:
            best = Factors(origins.T, destinations.T, gap)
        if gap <= tolerance:
            break
        # The balancing factors minimise this convex function, and a plain step never raises it.
        height = -(xlogy(demand, destinations) + supply * logs).sum(axis=1) / supply.sum(axis=1)
        logs = history.improved(logs + step, step, height, noise=100 * float(np.finfo(kind).eps))
        logs = np.maximum(logs - logs.max(axis=1, keepdims=True), -4 * _DEEPEST)
    return best


class _History:
    """The last few moves of a fixed-point iteration, for each product."""

    def __init__(self, weight: Array) -> None:
        self.weight, self.count = weight, 0
        self.changes, self.moves = np.zeros((2, len(weight), _MEMORY, weight.shape[1]))
        self.gram = np.zeros((len(weight), _MEMORY, _MEMORY))
        self.last: tuple[Array, Array, Array] | None = None
        #: How far each product may be extrapolated. It grows while that pays, and shrinks when it does not.
        self.reach = np.ones((len(weight), 1))

    def improved(self, point: Array, step: Array, height: Array, noise: float) -> Array:
        """`point` less the mix of past moves that best cancels `step`.

        A product whose `height` rose goes back to its last plain step, and forgets its history.
        """
        if (last := self.last) is None:
            self.last = point, step, height
            return point
        rose = (height > last[2] + noise)[:, None]
        point, step = np.where(rose, last[0], point), np.where(rose, last[1], step)
        self.last = point, step, np.minimum(height, last[2])
        self.reach = np.clip(self.reach * np.where(rose, 0.25, 1.5), 1e-3, 4)
        for past in (self.changes, self.moves, self.gram):
            past[rose[:, 0]] = 0
        slot, self.count = self.count % _MEMORY, self.count + 1
        self.moves[:, slot], self.changes[:, slot] = point - last[0], (step - last[1]) * self.weight
        products = self.changes @ np.stack([self.changes[:, slot], step * self.weight], axis=2)
        self.gram[:, slot] = self.gram[:, :, slot] = products[:, :, 0]
        gram = self.gram * (1 + 1e-9 * np.eye(_MEMORY)) + 1e-60 * np.eye(_MEMORY)
        move = (np.linalg.solve(gram, products[:, :, 1:]).transpose(0, 2, 1) @ self.moves)[:, 0]
        return np.asarray(point - move / np.maximum(abs(move).max(axis=1, keepdims=True) / self.reach, 1))


def flows(deterrence: Array, supply: Array, demand: Array) -> Array:
    """One product's flows, which meet both margins to rounding."""
    origins, destinations, gap = balance(deterrence, supply[:, None], demand[:, None])
    if gap > 1e-2:
        raise ModelError(
            "no pattern of trade in {accounts} was found that meets both supply and demand. Lower β.", [0]
        )
    matrix = origins * deterrence * (destinations[:, 0] * demand)
    if gap <= _EXACT:
        return np.asarray(matrix)
    # What the iteration left over is spread in proportion, which makes the margins exact.
    matrix *= np.minimum(divide(supply, matrix.sum(axis=1)), 1)[:, None]
    unsold, unmet = np.maximum(supply - matrix.sum(axis=1), 0), np.maximum(demand - matrix.sum(axis=0), 0)
    return np.asarray(matrix + np.outer(divide(unsold, unsold.sum()), unmet))


def mean_of(values: Array, matrix: Array) -> float:
    """The mean of a cost or a distance, weighted by flows."""
    return float((values * matrix).sum() / matrix.sum())


def calibrate(cost: Array, observed: Array) -> float:
    """The β at which the model, on the observed margins, has the observed mean cost.

    That is also the Poisson maximum-likelihood estimate. It is held between 0 and `steepest`.
    """
    supply, demand, target = observed.sum(axis=1), observed.sum(axis=0), mean_of(cost, observed)
    return _root(lambda beta: mean_of(cost, flows(kernel(cost, beta), supply, demand)) - target, cost)


def calibrate_to_haul(cost: Array, distance: Array, supply: Array, demand: Array, haul: float) -> float:
    """The β at which the mean distance of the flows is `haul`, or as near to it as any β comes."""
    return _root(lambda beta: mean_of(distance, flows(kernel(cost, beta), supply, demand)) - haul, cost)


def steepest(cost: Array) -> float:
    """The largest β worth trying: at it the median route carries e⁻¹⁵ of what the cheapest does."""
    extra = (cost - cost.min(axis=0)).ravel()
    return float(15 / np.median(extra[extra > 0])) if extra.any() else 0.0


def _root(excess: Callable[[float], float], cost: Array) -> float:
    if excess(0.0) <= 0:
        return 0.0
    low = 0.0
    for high in steepest(cost) * np.array([0.25, 0.5, 1]):
        if excess(high) < 0:
            return float(brentq(excess, low, high, xtol=1e-8 * high))
        low = high
    return float(low)


def reconcile(own: Array, supply: Array, demand: Array) -> Array:
    """Each region's purchases from itself, moved so that what is left can be traded between regions.

    No region keeps more than it has. One region may still need to send and receive more than all
    the others have left. It then keeps more and they keep less, in proportion to size: the
    compensating adjustment of Round's method.
    """
    own = np.clip(own, 0, np.minimum(supply, demand))
    excess = (supply - own) + (demand - own) - (demand - own).sum()
    if excess[hub := int(excess.argmax())] <= 0:
        return own
    others = own.sum() - own[hub]
    given_up = min(excess[hub] * (1 - demand[hub] / demand.sum()), others)
    adjusted: Array = own * (1 - given_up / others if others else 1.0)
    adjusted[hub] = own[hub] + excess[hub] - given_up
    return adjusted


def flows_around(own: Array, deterrence: Array, supply: Array, demand: Array) -> Array:
    """Flows with the reconciled `own` on the diagonal, and the entropy model between the regions."""
    spare, lack = np.maximum(supply - own, 0), np.maximum(demand - own, 0)
    hub = int((spare + lack).argmax())
    if spare[hub] + lack[hub] >= lack.sum() - 1e-10 * demand.sum():
        # All trade passes through one region, as it always does between two.
        matrix = np.zeros(deterrence.shape)
        matrix[hub], matrix[:, hub] = lack, spare
        np.fill_diagonal(matrix, own)
        return matrix
    return flows(deterrence * (1 - np.eye(len(own))), spare, lack) + np.diag(own)
