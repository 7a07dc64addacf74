"""Making and storing a regional or multiregional dataset."""

from dataclasses import dataclass, field, replace
from typing import Any

import ibis
import numpy as np
import pyarrow as pa

from sam.economy import Notes, load_economy
from sam.economy.regions import geography, methods, shares, trade
from sam.economy.regions.nation import Nation, arrange
from sam.models.regions.spreading import Spread
from sam.operations.regions import regional_flows
from sam.operations.regions.recipe import TRADE_METHODS, Recipe
from sam.solver import Array
from warehouse import columns, limits
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing, unknown
from warehouse.flows import Flows
from warehouse.intake.records import lists
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables, versions
from warehouse.store.database import Database
from warehouse.store.provenance import Lineage, Origin, Source


@dataclass
class _Job:
    inputs: Inputs
    recipe: Recipe
    method: str
    nation: Nation
    regions: list[str]
    spread: Spread
    notes: Notes
    sources: list[Source] = field(default_factory=list)
    fits: list[dict[str, Any]] = field(default_factory=list)


def regionalise(
    db: Database, which: tuple[str, int | None, int | str | None], name: str, recipe: Recipe, note: str | None
) -> Receipt:
    """Store the regional table of a (dataset, year, version) under `name`, whole or not at all."""
    method = recipe.settled_method()
    inputs, notes = Inputs(db), Notes()
    national = inputs.table(*which)
    _require_free(db, name, national)
    nation = arrange(load_economy(inputs, national, notes), notes)
    regions, parts = _regions(inputs, nation, recipe, method, notes)
    spread = shares.spread(inputs, nation, regions, parts, recipe.spending, notes)
    job = _Job(inputs, recipe, method, nation, regions, spread, notes)
    single = recipe.region is not None and method != "round"
    flows = _one(job, regions.index(str(recipe.region))) if single else _all(job)

    described = (methods.METHODS | TRADE_METHODS)[method]
    where = recipe.region if single else listing(regions) if len(regions) == 2 else f"{len(regions)} regions"
    dataset = replace(
        national.dataset,
        name=name,
        title=f"{national.dataset.title or national.dataset.name}: {where}",
        price_basis="basic" if national.dataset.price_basis == "purchasers" else national.dataset.price_basis,
    )
    parameters = recipe.parameters() | {"method": method}
    if method == "flq":
        parameters.setdefault("delta", methods.DEFAULT_DELTA)
    with db.transaction():
        satellites = inputs.attached("satellites", national)
        origin = Origin("regionalise", parameters, note, job.sources, inputs.lineage)
        stored = Table.of(versions.write(db, dataset, national.year, flows, origin))
        for side in satellites:
            lineage = Lineage({stored.version_id}, {side.table_id})
            rows = _scaled(side.rows, job, single).to_pyarrow()
            origin = Origin("regionalise", parameters, note, lineage=lineage)
            side_tables.write(db, "satellites", side.name, rows, origin, dataset=name, year=national.year)
        if satellites:
            notes.assume(
                f"{listing(s.name for s in satellites)}: national amounts per unit of output are used."
            )
        notes.entries.insert(
            0, (None, "assumption", f"The table is an estimate for {where}, by {described}.")
        )
        _record(db, stored, job)
    year = "" if stored.year is None else f", {stored.year}"
    receipt = Receipt([f'Stored dataset "{name}"{year} as version {stored.version}.'])
    receipt.versions[stored.year] = stored.version
    for _, kind, text in notes.entries:
        (receipt.warnings if kind == "warning" else receipt.notes).append(text)
    return receipt


def _require_free(db: Database, name: str, national: Table) -> None:
    query = "SELECT count(*) FROM history.versions WHERE dataset = ? AND operation = 'regionalise'"
    if name == national.dataset.name or (name in datasets.names(db) and not db.value(query, name)):
        raise SamError(f'Dataset "{name}" holds other tables. Store the regional one under a new name.')


def _regions(
    inputs: Inputs, nation: Nation, recipe: Recipe, method: str, notes: Notes
) -> tuple[list[str], Array]:
    only = None if method in TRADE_METHODS or recipe.given("coefficients", "survey") else recipe.region
    regions, parts = shares.industry_shares(inputs, nation, recipe.distribution, recipe.measure, notes, only)
    if recipe.region is not None and recipe.region not in regions:
        raise unknown("region", recipe.region, regions, f'Distribution "{recipe.distribution}"')
    if method == "round" and recipe.region is not None:
        regions, parts = [recipe.region], parts[[regions.index(recipe.region)]]
    if recipe.region is None or method == "round" or method in TRADE_METHODS:
        regions, parts = shares.with_rest(regions, parts, nation)
        if len(regions) < 2 or (method == "round" and len(regions) > 2):
            raise SamError(
                f"The method {method} cannot work on {listing(regions)}. Name one `region` of several."
            )
    elif over := nation.economy.industries.take(np.flatnonzero(parts[regions.index(recipe.region)] > 1.001)):
        if parts[regions.index(recipe.region)] @ nation.economy.output > nation.economy.output.sum():
            raise SamError(f"{recipe.region} would be larger than the nation. Check the distribution's unit.")
        notes.warn(f"{recipe.region} has more of {listing(over.names)} than the whole nation. Check both.")
    return regions, parts


def _one(job: _Job, region: int) -> Flows:
    local = _traded(job)[0][region] if job.method in TRADE_METHODS else _local(job, [region])[0]
    return regional_flows.one_region(job.nation, job.spread, region, local, job.notes)


def _all(job: _Job) -> Flows:
    return regional_flows.all_regions(job.nation, job.spread, job.regions, *_traded(job))


def _traded(job: _Job) -> tuple[list[Array], Array]:
    """Each region's local use, and the flows between regions."""
    spread, economy, count = job.spread, job.nation.economy, len(job.regions)
    if count**2 * np.count_nonzero(spread.make) > limits.REGIONAL_CELLS:
        raise SamError(
            f"Trade among {count:,} regions is too large to store. Give the `distribution` and `coordinates` "
            "to an interregional study of the national table, which never forms the flows."
        )
    uses = [spread.use * share for share in spread.shares]
    first = uses if job.method in TRADE_METHODS else _local(job, list(range(count)))
    own = None if job.method in TRADE_METHODS else np.array([local.sum(axis=1) for local in first])
    routes = _routes(job)
    flows = trade.estimate(spread, routes, economy.products, own, economy.table.place)
    job.fits = trade.summary(flows, routes, economy.products)
    inside = np.arange(count)
    kept = flows[:, inside, inside].T
    if own is not None and (moved := abs(kept - own).sum() / max(abs(own).sum(), 1e-300)) > 1e-9:
        job.notes.note(
            f"So that every region's sales equal its output, local purchases were moved by {moved:.1%} "
            "from the method's first estimate"
            + (", surveyed ones too." if job.recipe.survey is not None else ".")
        )
    flows[:, inside, inside] = 0
    return [trade.matched(*region) for region in zip(first, uses, kept, strict=True)], flows


def _routes(job: _Job) -> trade.Routes:
    recipe, products = job.recipe, job.nation.economy.products
    places = geography.read_geography(recipe.coordinates, recipe.costs, recipe.decay or "power", job.regions)
    observed: dict[int, Array] = {}
    if recipe.shipments is not None:
        source, observed = geography.read_shipments(recipe.shipments, job.regions, products)
        job.sources.append(source)
    as_observed = job.method == "shipments" or places is None
    if places is None:
        unshaped = products.take(k for k in np.flatnonzero(job.spread.regular).tolist() if k not in observed)
        if unshaped and len(job.regions) > 2:
            tell = job.notes.warn if job.method == "shipments" else job.notes.assume
            tell(f"Distance plays no part in the trade in {listing(unshaped.names)}: give `coordinates`.")
        return trade.Routes(None, np.zeros(len(products)), ["size"] * len(products), observed, as_observed)
    job.sources.append(places.source)
    stated = recipe.beta, recipe.mean_haul
    betas, bases = geography.calibrated(places, job.spread, products, stated, observed, job.notes)
    return trade.Routes(places, betas, bases, observed, as_observed)


def _local(job: _Job, wanted: list[int]) -> list[Array]:
    recipe, nation = job.recipe, job.nation
    choice = methods.Choice(job.method, methods.DEFAULT_DELTA if recipe.delta is None else recipe.delta)
    if recipe.coefficients is not None:
        products = nation.economy.products
        found = shares.figures(
            job.inputs, recipe.coefficients, products, nation.economy.table.year, job.notes
        )
        known = np.full(job.spread.supply.shape, np.nan)
        for region, values, given in zip(found.regions, found.values, found.given, strict=True):
            if region not in job.regions:
                raise unknown("region", region, job.regions, found.place)
            known[job.regions.index(region), given] = values[given]
        fitted = methods.purchase_coefficients(nation, job.spread, known, found.place, job.notes)
        choice = replace(choice, coefficients=fitted)
    if job.method in ("cilq", "flq"):
        methods.warn_of_specialities(nation, job.spread, {r: job.regions[r] for r in wanted}, job.notes)
    surveys = {} if recipe.survey is None else _surveys(job, wanted)
    return [methods.local_use(nation, job.spread, r, choice, surveys.get(r), job.notes) for r in wanted]


def _surveys(job: _Job, wanted: list[int]) -> dict[int, methods.Survey]:
    """Each region's surveyed figures. A row with no buyer or no seller is a total."""
    economy = job.nation.economy
    rows = lists.read(job.recipe.survey, ("seller", "buyer", "value"), ("region",))
    job.sources.append(rows.source)
    i, j = rows.positions("seller", economy.products.codes), rows.positions("buyer", economy.industries.codes)
    if "region" in rows.columns:
        where = rows.positions("region", job.regions)
    elif job.recipe.region is None:
        raise SamError(f'{rows.place} needs a column "region", because the table has several.')
    else:
        where = np.full(len(i), job.regions.index(job.recipe.region))
    rows.refuse((where < 0) | ((i < 0) & (j < 0)), "the region, or both the seller and the buyer, are blank")
    rows.refuse(((i < 0) | (j < 0)) & (job.method != "ras"), "only the method ras takes totals")
    rows.require_distinct(where, i, j)
    values, surveys = rows.numbers(), {}
    absent = np.append(job.spread.products == 0, np.zeros((len(job.regions), 1), bool), axis=1)[where, i]
    absent |= np.append(job.spread.output == 0, np.zeros((len(job.regions), 1), bool), axis=1)[where, j]
    rows.refuse(absent & (values != 0), "the distribution gives this seller or buyer no output in the region")
    excess = (j >= 0) & (values > abs(job.spread.output[where, j]))
    rows.refuse(excess, "this is more than the buyer's whole output, so the unit may not be the table's")
    for r in wanted:
        grid = np.full((len(economy.products) + 1, len(economy.industries) + 1), np.nan)
        grid[i[where == r], j[where == r]] = values[where == r]
        place = f"{rows.place}, region {job.regions[r]}"
        surveys[r] = methods.Survey(place, grid[:-1, :-1], grid[:-1, -1], grid[-1, :-1])
    return surveys


def _scaled(rows: ibis.Table, job: _Job, single: bool) -> ibis.Table:
    """A satellite's rows for each region's part of the industries and final users that hold them."""
    wanted = [job.regions.index(str(job.recipe.region))] if single else list(range(len(job.regions)))
    r, k = np.indices((len(wanted), len(job.nation.users))).reshape(2, -1)
    regions = pa.array([None] if single else job.regions, pa.string())
    holders = columns.describe(job.nation.users, k, fields=("kind", "code"))
    parts = ibis.memtable(
        columns.arrow(holders | {"region": regions.take(r), "part": job.spread.shares[wanted].ravel()})
    )
    joined = rows.drop("region").join(parts, ["kind", "code"])
    return joined.mutate(value=(joined.part == 0).ifelse(0.0, joined.value * joined.part)).drop("part")


def _record(db: Database, stored: Table, job: _Job) -> None:
    told = [
        {"position": k, "kind": kind, "text": text} for k, (_, kind, text) in enumerate(job.notes.entries, 1)
    ]
    for name, rows in (("version_notes", told), ("trade_fits", job.fits)):
        if rows:
            keys = dict.fromkeys(key for row in rows for key in row)
            table = columns.arrow({key: [row.get(key) for row in rows] for key in keys})
            db.insert(f"facts.{name}", table, version_id=stored.version_id)
