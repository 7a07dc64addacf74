"""One region within a table: its specialities, and its economic base and Keynesian multipliers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sam.economy.closure import Closure
from sam.economy.context import Context
from sam.economy.measures import Measure, load_measures
from sam.economy.notes import Notes
from sam.economy.production import Economy, load_economy
from sam.errors import naming
from sam.models.arrays import Positions, divide, times
from sam.models.regions import base
from sam.models.regions.operators import totals
from sam.models.regions.quotients import location_quotients
from sam.solver import Array, System
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing, unknown
from warehouse.store import datasets


@dataclass(frozen=True)
class Region:
    """The region's industries, and the products that they alone make, within a larger economy."""

    economy: Economy
    code: str | None
    industries: Positions
    products: Positions
    #: Which final users live there.
    residents: np.ndarray

    @property
    def inputs(self) -> Array:
        return np.asarray(self.economy.inputs[np.ix_(self.products, self.industries)])

    @property
    def shares(self) -> Array:
        return np.asarray(self.economy.shares[self.industries][:, self.products].toarray())

    @property
    def output(self) -> Array:
        return self.economy.output[self.industries]

    @property
    def accounts(self) -> Axis:
        return self.economy.industries.take(self.industries)

    @cached_property
    def system(self) -> System:
        """The region modelled alone."""
        with naming(self.accounts.names, self.economy.table.place):
            return System(self.shares @ self.inputs)


def region_of(chosen: str | None, context: Context, economy: Economy) -> Region:
    known = economy.industries.regions
    if chosen is None and len(known) > 1:
        raise SamError(f"{context.place}: the dataset has several regions. Give `region`: {listing(known)}.")
    if chosen not in (None, *known):
        raise unknown("region", chosen, filter(None, known), economy.table.place)
    code = chosen or known[0]
    inside = np.array([account.region == code for account in economy.industries])
    local = abs(economy.shares).T @ inside > 0
    residents = [
        user.kind != "world" and (len(known) == 1 or user.region == code) for user in economy.final_users
    ]
    return Region(
        economy, code, np.flatnonzero(inside), np.flatnonzero(local), np.array(residents, dtype=bool)
    )


def _amounts(economy: Economy, measure: Measure) -> Array:
    return times(measure.per_output, economy.output)


def national_amounts(name: str | None, context: Context, region: Region, measure: Measure) -> Array | None:
    """The nation's amount in each of the region's industries, and last in all others."""
    economy, db = region.economy, context.inputs.db
    year, version = economy.table.year, None
    if name is None and len(economy.industries.regions) == 1:
        parents = db.rows(
            """SELECT p.dataset, p.version FROM history.versions v
               JOIN store.inputs i ON i.owner = 'version' AND i.owner_id = v.version_id
               JOIN history.versions p ON p.version_id = i.version_id
               WHERE v.operation = 'regionalise' AND v.dataset = ? AND v.year IS NOT DISTINCT FROM ?
               ORDER BY v.version""",
            *(economy.table.dataset.name, year),
        )
        if not parents:
            context.notes.note("There are no location quotients, because the study names no `nation`.")
            return None
        name, version = parents[-1]["dataset"], parents[-1]["version"]
    whole, counted = economy, measure
    if name is not None:
        table = context.inputs.table(name, year if year in datasets.years(db, name) else None, version)
        whole = load_economy(context.inputs, table, Notes())
        theirs = {m.name: m for m in load_measures(context.inputs, whole, Notes())}
        if measure.name not in theirs:
            raise unknown("measure", measure.name, theirs, table.place)
        counted = theirs[measure.name]
    position = {code: k for k, code in enumerate(economy.industries.take(region.industries).codes)}
    if stray := [code for code in position if code not in whole.industries.codes]:
        raise SamError(f"{whole.table.place} lacks {listing(stray)}. Aggregate both to the same industries.")
    groups = np.array([position.get(code, len(position)) for code in whole.industries.codes])
    return np.asarray(totals(groups, len(position) + 1) @ _amounts(whole, counted))


def industry_figures(region: Region, measure: Measure, nation: Array | None) -> dict[str, Array]:
    """Each industry's size, speciality, openness and multiplier. `nation` is from `national_amounts`."""
    economy, output = region.economy, region.output
    amounts = _amounts(economy, measure)[region.industries]
    at_home = region.inputs @ output + economy.final_demand[region.products] @ region.residents
    needed = (economy.inputs.sum(axis=0) + economy.imported_inputs)[region.industries]
    quotients = np.full(len(output), np.nan)
    if nation is not None:
        quotients = location_quotients(np.append(amounts, 0), nation)[:-1]
    return {
        "output": output,
        "amount": amounts,
        "location_quotient": quotients,
        "export_share": divide(output - region.shares @ at_home, output),
        "local_input_share": divide(region.system.coefficients.sum(axis=0), needed, np.nan),
        "multiplier": region.system.effects(np.ones((1, len(output))))[0],
    }


def nonbasic_shares(figures: dict[str, Array], *, compared: bool) -> dict[str, float]:
    """The part of the measure that serves the region itself: by exports, and if `compared` by quotients."""
    amounts, quotients = figures["amount"], figures["location_quotient"]
    basic = {"export-base": np.clip(figures["export_share"], 0, 1)}
    if compared:
        basic["quotient-base"] = np.where(np.isnan(quotients), np.nan, base.basic_share(quotients))
    return {
        method: float(1 - divide(share @ amounts, amounts.sum(), np.nan)) for method, share in basic.items()
    }


def respent_shares(region: Region, closure: Closure, labour: Measure) -> tuple[float, float]:
    """The part of a unit of income that is spent in the region, and the part that comes back as wages."""
    group = closure.regions.index(region.code)
    spent = region.shares @ region.economy.final_demand[region.products] @ closure.per_income[:, group]
    own = closure.own(labour)[:, group].sum()
    earned = closure.loop.earning[group, region.industries] @ region.system.solve(spent)
    return float(spent.sum() + own), float(earned + own)
