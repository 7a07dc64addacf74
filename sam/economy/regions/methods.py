"""What each method makes of a region's purchases from its own producers."""

from dataclasses import dataclass

import numpy as np

from sam.economy import Notes
from sam.economy.regions.nation import Nation
from sam.errors import naming
from sam.models.arrays import divide
from sam.models.maintenance.balancing import gras
from sam.models.regions import quotients
from sam.models.regions.spreading import Spread
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing

#: The methods that look at one region at a time, and their names in a sentence.
METHODS = {
    "slq": "simple location quotients",
    "cilq": "cross-industry location quotients",
    "flq": "Flegg's location quotients",
    "pool": "the supply-demand pool",
    "charm": "the cross-hauling adjusted method",
    "rpc": "regional purchase coefficients",
    "ras": "RAS to surveyed totals",
    "round": "Round's two-region method",
}
DEFAULT_DELTA = 0.2
#: A speciality is an industry with at least this location quotient and this share of the region's output.
_SPECIAL, _SIZEABLE = 2, 0.01


@dataclass(frozen=True)
class Survey:
    """What is known of one region's sales to its own industries. NaN is not surveyed."""

    place: str
    #: Products by industries, then the totals of its rows and of its columns.
    cells: Array
    sales: Array
    purchases: Array


@dataclass(frozen=True)
class Choice:
    method: str
    delta: float = DEFAULT_DELTA
    #: For `rpc`, regions by products: the local share of purchases of domestic products.
    coefficients: Array | None = None


def local_use(
    nation: Nation, spread: Spread, region: int, choice: Choice, survey: Survey | None, notes: Notes
) -> Array:
    """Products by users: what the region's users buy from its own producers."""
    shares = np.clip(_shares(nation, spread, region, choice, notes), 0, 1)
    local: Array = shares * spread.use * spread.shares[region] * (spread.products[region] != 0)[:, None]
    if survey is not None:
        inputs = local[:, : spread.industries]
        held = ~np.isnan(survey.cells)
        inputs[held] = survey.cells[held]
        if choice.method == "ras":
            inputs[:] = to_totals(nation.economy.products, nation.economy.industries, inputs, held, survey)
    return local


def _shares(nation: Nation, spread: Spread, region: int, choice: Choice, notes: Notes) -> Array:
    """Products by users, or one column for all of them."""
    supply, demand = spread.supply[region], spread.demand[region]
    sellers = quotients.location_quotients(spread.products[region], spread.make.sum(axis=0))
    buyers = quotients.location_quotients(spread.output[region], spread.make.sum(axis=1))
    final = np.repeat(sellers[:, None], spread.use.shape[1] - spread.industries, axis=1)
    match choice.method:
        case "cilq" | "flq":
            cross = quotients.cross_industry(sellers, buyers, spread.make.argmax(axis=1))
            factor = quotients.flegg_factor(spread.size[region], choice.delta * (choice.method == "flq"))
            eased = quotients.final_factors(factor, spread.use, spread.industries)
            return np.hstack([cross * factor, final * eased[:, None]])
        case "round":
            return np.hstack([quotients.semilogarithmic(sellers, buyers), final])
        case "ras":
            return np.hstack([np.ones((len(sellers), len(buyers))), final])
        case "pool":
            return quotients.pool(supply, demand)[:, None]
        case "charm":
            return quotients.charm(supply, demand, spread.use.sum(axis=1), _mixing(nation, notes))[:, None]
        case "rpc":
            assert choice.coefficients is not None
            return np.asarray(choice.coefficients[region, :, None])
    return sellers[:, None]


def warn_of_specialities(nation: Nation, spread: Spread, regions: dict[int, str], notes: Notes) -> None:
    """Cross-industry quotients divide by the buyer's, so a region's leading industries buy least there."""
    output, names = spread.output[[*regions]], [*regions.values()]
    special = quotients.location_quotients(output, spread.make.sum(axis=1)) >= _SPECIAL
    found = np.argwhere(special & (output >= _SIZEABLE * output.sum(axis=1, keepdims=True)))
    if len(found):
        found = found[np.argsort(-output[*found.T], kind="stable")]
        named = (f"{names[r]}:" * (len(names) > 1) + nation.economy.industries[j].code for r, j in found)
        notes.warn(
            f"The local effects of {listing(named, 5)} are probably too low: this method lowers the local "
            "purchases of industries in which a region specialises. Compare the method charm."
        )


def _mixing(nation: Nation, notes: Notes) -> Array:
    domestic, imported = nation.use.sum(axis=1), nation.economy.import_shares
    abroad = [user.kind == "world" and user.role != "residual" for user in nation.outlets]
    exports, output = nation.outflow[:, abroad].sum(axis=1), nation.make.sum(axis=0)
    imports = domestic * divide(imported, 1 - imported)
    if not exports.any():
        raise SamError(
            f"{nation.economy.table.place} has no exports, so `charm` cannot measure cross-hauling. "
            "Choose another method."
        )
    if not imports.any():
        notes.assume("The table has no imports by product. To measure cross-hauling they are set to exports.")
        imports = exports
    return quotients.heterogeneity(output, domestic + imports, exports, imports)


def to_totals(sellers: Axis, buyers: Axis, prior: Array, held: np.ndarray, survey: Survey) -> Array:
    """The flows nearest to `prior` that have the survey's totals and keep the `held` cells."""
    names = [f"the sales of {name}" for name in sellers.names]
    names += [f"the purchases of {name}" for name in buyers.names]
    totals = np.append(survey.sales, survey.purchases)
    if (lacking := np.isnan(totals) & np.append(prior.any(axis=1), prior.any(axis=0))).any():
        raise SamError(
            f"{survey.place} lacks {listing(names[k] for k in np.flatnonzero(lacking))}. RAS needs each "
            "total, in a row with only a seller or only a buyer."
        )
    with naming(names, survey.place):
        return gras(prior, np.nan_to_num(survey.sales), np.nan_to_num(survey.purchases), held).values


def purchase_coefficients(nation: Nation, spread: Spread, known: Array, place: str, notes: Notes) -> Array:
    """Local shares of domestic purchases, from shares of all purchases. Those that are NaN are fitted."""
    if ((known < 0) | (known > 1)).any():
        raise SamError(f"{place}: purchase coefficients run from 0 to 1. Divide percentages by 100.")
    domestic = 1 - nation.economy.import_shares
    shares = np.where(np.isnan(known), np.nan, divide(known, domestic))
    if over := nation.economy.products.take(np.flatnonzero((shares > 1 + 1e-9).any(axis=0))):
        notes.warn(
            f"The purchase coefficients of {listing(over.names)} leave no room for the nation's share of "
            "imports. They were lowered to the domestic share."
        )
    shares, most = np.minimum(shares, 1), quotients.pool(spread.supply, spread.demand)
    usable = (spread.supply > 0) & (spread.demand > 0)
    if np.isnan(shares[usable]).any():
        exported = 1 - divide(spread.use.sum(axis=1), spread.make.sum(axis=0))
        features = np.broadcast_arrays(
            np.log(np.where(usable, divide(spread.supply, spread.demand), 1)),
            np.clip(exported, 0, 1),
            np.log(spread.size)[:, None],
        )
        with naming([], place):
            fit = quotients.fit_purchase_coefficients(shares[usable], np.stack(features, axis=-1)[usable])
        notes.assume(
            f"Missing purchase coefficients were predicted from {(~np.isnan(shares[usable])).sum():,} known "
            "ones, by a logistic regression on local supply over demand, the product's export share and the "
            f"region's size (R² {fit.r_squared:.2f}). None is above what local supply allows."
        )
        most[usable] = np.minimum(most[usable], fit.fitted)
    return np.where(np.isnan(shares), most, shares)
