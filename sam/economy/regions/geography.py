"""How far apart the regions are, and how fast each product's trade falls off with that."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sam.economy import Notes
from sam.errors import naming
from sam.models.regions import entropy
from sam.models.regions.quotients import r_squared
from sam.models.regions.spreading import Spread
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing, unknown
from warehouse.intake.records import lists
from warehouse.store.provenance import Source

#: One figure for every product, or figures by code with "*" for the rest.
ByProduct = float | Mapping[str, float] | None
DECAYS = ("power", "exponential")
#: For power decay: above the 1.1 that fits a typical good between US states, since services travel less.
DEFAULT_BETA = 1.5


@dataclass(frozen=True)
class Geography:
    source: Source
    #: Origins by destinations: kilometres, or the costs that the user gave.
    distance: Array
    decay: str

    @cached_property
    def cost(self) -> Array:
        """What β multiplies. With the logarithm of distance, exp(-β cost) is the gravity model's power."""
        return np.log(self.distance) if self.decay == "power" else self.distance


def read_geography(coordinates: Any, costs: Any, decay: str, regions: list[str]) -> Geography | None:
    if decay not in DECAYS:
        raise unknown("decay", decay, DECAYS)
    if coordinates is not None and costs is not None:
        raise SamError("Give `coordinates` or `costs`, not both.")
    if coordinates is not None:
        places = lists.read(coordinates, ("region", "latitude", "longitude"))
        at = places.positions("region", regions, others=True)
        places.require_distinct(np.where(at < 0, -1 - np.arange(len(at)), at))
        if lacking := sorted(set(regions) - set(places.codes("region"))):
            spare = listing(sorted(set(places.codes("region")) - set(regions))) or "no others"
            raise SamError(f"{places.place} has no row for {listing(lacking)}, and has {spare}. Add them.")
        north, east = places.numbers("latitude"), places.numbers("longitude")
        places.refuse(
            (abs(north) > 90) | (abs(east) > 360), "this is not a latitude and longitude in degrees"
        )
        order = np.argsort(at)[-len(regions) :]
        return Geography(places.source, entropy.distances(north[order], east[order]), decay)
    return None if costs is None else _of_costs(costs, decay, regions)


def _of_costs(source: Any, decay: str, regions: list[str]) -> Geography:
    routes = lists.read(source, ("origin", "destination", "value"))
    p, q, values = _routes(routes, regions)
    routes.require_distinct(p, q)
    routes.refuse((values == 0) & (decay == "power"), "power decay needs a cost above zero")
    matrix = np.full((len(regions),) * 2, np.nan)
    matrix[q, p] = values
    matrix[p, q] = values
    if np.isnan(matrix).any():
        pairs = (f"{regions[i]} to {regions[j]}" for i, j in np.argwhere(np.triu(np.isnan(matrix))))
        raise SamError(
            f"{routes.place} has no cost for {listing(pairs)}. Give one for each pair and within each region."
        )
    return Geography(routes.source, matrix, decay)


def _routes(routes: lists.Listing, regions: list[str]) -> tuple[np.ndarray, np.ndarray, Array]:
    p, q = routes.positions("origin", regions), routes.positions("destination", regions)
    routes.refuse((p < 0) | (q < 0), "the origin or the destination is blank")
    values = routes.numbers()
    routes.refuse(values < 0, "the value is negative")
    return p, q, values


def read_shipments(source: Any, regions: list[str], products: Axis) -> tuple[Source, dict[int, Array]]:
    """Origins by destinations for each product that has shipments. A route with no row carried nothing."""
    routes = lists.read(source, ("origin", "destination", "code", "value"))
    p, q, values = _routes(routes, regions)
    k = routes.positions("code", products.codes)
    routes.refuse(k < 0, "the code is blank")
    routes.require_distinct(p, q, k)
    observed = np.zeros((len(products), len(regions), len(regions)))
    observed[k, p, q] = values
    return routes.source, {int(i): observed[i] for i in np.flatnonzero(observed.any(axis=(1, 2)))}


def by_product(given: ByProduct, products: Axis, key: str) -> Array:
    """A figure for each product, with NaN where none is given."""
    stated = given if isinstance(given, Mapping) else {} if given is None else {"*": given}
    if not all(np.isfinite(value) and value >= 0 for value in stated.values()):
        raise SamError(f"`{key}` cannot be negative or infinite. Give numbers from 0 up.")
    values = np.full(len(products), float(stated.get("*", np.nan)))
    for code in (code for code in stated if code != "*"):
        values[products.find(code, "product", f"`{key}`")] = stated[code]
    return values


def with_default(betas: Array, decay: str, products: Axis, traded: np.ndarray, notes: Notes) -> Array:
    """β for every product, with the default where it is NaN."""
    if lacking := products.take(np.flatnonzero(np.isnan(betas) & traded)):
        if decay != "power":
            raise SamError(
                f"Exponential decay has no default β, and none is given for {listing(lacking.names)}. "
                "Give `beta`, per unit of distance or cost."
            )
        notes.warn(
            f"Trade in {listing(lacking.names)} is assumed to fall with distance to the power "
            f"{DEFAULT_BETA}. That sets how much each region keeps: give `beta`, lower for goods and "
            "higher for services."
        )
    return np.where(np.isnan(betas), DEFAULT_BETA, betas)


def calibrated(
    geography: Geography,
    spread: Spread,
    products: Axis,
    stated: tuple[ByProduct, ByProduct],
    observed: Mapping[int, Array],
    notes: Notes,
) -> tuple[Array, list[str]]:
    """Each product's β and where it came from, given the `stated` β and mean hauls.

    A figure stated for the product comes first, then its shipments, then a figure stated for all.
    """
    betas, hauls = by_product(stated[0], products, "beta"), by_product(stated[1], products, "mean_haul")
    named = [{products.find(c) for c in s if c != "*"} if isinstance(s, Mapping) else set() for s in stated]
    bases = np.where(np.isnan(betas), "default", "given").tolist()
    cost, far = geography.cost, geography.distance
    for k in (k for k in range(len(products)) if k not in named[0]):
        with naming([products[k].name], "Calibrating β"):
            if k in observed and k not in named[1]:
                betas[k], bases[k] = entropy.calibrate(cost, observed[k]), "shipments"
            elif spread.regular[k] and not np.isnan(hauls[k]) and (k in named[1] or np.isnan(betas[k])):
                margins = spread.supply[:, k], spread.demand[:, k]
                betas[k], bases[k] = entropy.calibrate_to_haul(cost, far, *margins, hauls[k]), "mean-haul"
    limits = [k for k, basis in enumerate(bases) if basis in ("shipments", "mean-haul")]
    if held := products.take(k for k in limits if not 0 < betas[k] < entropy.steepest(cost)):
        notes.warn(f"No β gives {listing(held.names)} the haul asked for. The nearest one was used.")
    return with_default(betas, geography.decay, products, spread.regular, notes), bases


def fit(geography: Geography, beta: float, observed: Array) -> dict[str, float]:
    """How well the model reproduces shipments, given their own margins."""
    fitted = entropy.flows(entropy.kernel(geography.cost, beta), observed.sum(axis=1), observed.sum(axis=0))
    between = ~np.eye(len(observed), dtype=bool)
    return {
        "r_squared": r_squared(fitted, observed),
        "r_squared_between": r_squared(fitted[between], observed[between]),
        "misplaced": abs(fitted - observed).sum() / (2 * observed.sum()),
        "observed_own_share": np.trace(observed) / observed.sum(),
        "fitted_own_share": np.trace(fitted) / observed.sum(),
    }
