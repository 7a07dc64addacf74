"""Each region's part of each industry and final user, from stored distributions."""

from dataclasses import dataclass, replace

import ibis
import numpy as np

from sam.economy import Notes, load_measures
from sam.economy.measures import labour_accounts, value_added_accounts
from sam.economy.regions.nation import Nation
from sam.models.arrays import divide
from sam.models.regions.spreading import Spread
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.assembly import matrices
from warehouse.assembly.inputs import Inputs
from warehouse.errors import SamError, listing, unknown

#: The region that holds whatever the named regions leave of the nation.
REST = "rest"


@dataclass(frozen=True)
class Figures:
    """A distribution's figures for one year."""

    place: str
    regions: list[str]
    #: Regions by accounts. NaN is unknown, and a missing row is zero.
    values: Array
    #: Which of them had a row.
    given: np.ndarray
    unit: str | None

    def require_known(self, axis: Axis) -> None:
        for fault, found in (("unknown", np.isnan(self.values)), ("negative", self.values < 0)):
            if found.any():
                cells = (f"{self.regions[r]}:{axis[k].code}" for r, k in np.argwhere(found))
                raise SamError(
                    f"{self.place}: the figure for {listing(cells)} is {fault}. "
                    "Add the distribution again with an estimate for each."
                )


def figures(inputs: Inputs, name: str, axis: Axis, year: int | None, notes: Notes) -> Figures:
    """A distribution by region and account. Figures without codes hold for every account."""
    place = f'Distribution "{name}"'
    rows = _of_year(inputs.named("distributions", name).rows, year, place, notes)
    regions, codes, units = (
        rows.select(field).distinct().order_by(field).to_pyarrow()[field].to_pylist()
        for field in ("region", "code", "unit")
    )
    if stray := [code for code in codes if code is not None and not axis.matching(code)]:
        lacking = [code for code in axis.codes if code not in codes] or axis.codes
        raise SamError(
            f"{place} has {listing(stray)}, where the table has {listing(lacking)}. "
            "Add the distribution again with the table's codes, through a concordance if need be."
        )
    pairs = [(c or "", k) for c in codes for k in (range(len(axis)) if c is None else axis.matching(c))]
    cells = (
        rows.mutate(code=rows.code.fill_null(""))
        .join(ibis.memtable({"region": regions, "i": range(len(regions))}), "region")
        .join(ibis.memtable(pairs, columns=["code", "j"]), "code")
    )
    i, j, found = matrices.triplets(cells.select("i", "j", "value"))
    values, given = np.zeros((len(regions), len(axis))), np.zeros((len(regions), len(axis)), dtype=bool)
    values[i, j], given[i, j] = found, True
    return Figures(place, regions, values, given, units[0] if len(units) == 1 else None)


def _of_year(rows: ibis.Table, year: int | None, place: str, notes: Notes) -> ibis.Table:
    years = rows.select("year").distinct().order_by("year").to_pyarrow()["year"].to_pylist()
    if year in years:
        return rows.filter(rows.year.identical_to(year))
    if len(years) > 1:
        raise SamError(
            f"{place} covers {listing(years)}, but the table is for {year or 'no stated year'}. "
            "Add the distribution again with --year, to choose one."
        )
    if years[0] is not None and year is not None:
        notes.assume(f"{place} is for {years[0]}, and was applied to the table of {year}.")
    return rows


def industry_shares(
    inputs: Inputs, nation: Nation, name: str, measure: str | None, notes: Notes, only: str | None = None
) -> tuple[list[str], Array]:
    """The regions, and regions by industries.

    With a `measure` the regions need not cover the nation, so `only` one of them is read if it is named.
    """
    economy = nation.economy
    industries, active = economy.industries, economy.output != 0
    found = figures(inputs, name, industries, economy.table.year, notes)
    if measure is not None and only in found.regions:
        at = [found.regions.index(only)]
        found = replace(found, regions=[only], values=found.values[at], given=found.given[at])
    found.require_known(industries)
    if measure is not None:
        whole = _national(inputs, nation, measure, found)
        notes.assume(f"Each region has the nation's {measure.replace('_', ' ')} per unit of output.")
    elif len(found.regions) == 1:
        raise SamError(
            f"{found.place} has one region, so its share of the nation is not known. Say what its figures "
            "are with `measure`: output, labour_income, value_added or a satellite such as employment."
        )
    else:
        whole = found.values.sum(axis=0)
        notes.assume(f'The {len(found.regions):,} regions of "{name}" are taken to make up the whole nation.')
    lacking = (whole <= 0) & active if measure is None else (whole <= 0) & (found.values > 0).any(axis=0)
    if lost := industries.take(np.flatnonzero(lacking | np.isnan(whole))):
        raise SamError(
            f"{found.place}: the nation has no positive {measure or 'figure'} for {listing(lost.names)}, "
            "so their output cannot be shared out. Give figures for them."
        )
    if absent := np.count_nonzero(~found.given & active):
        notes.assume(f"{found.place} has no row for {absent:,} regional industries. They get no output.")
    shares = divide(found.values, whole) * active
    if empty := [region for region, row in zip(found.regions, shares, strict=True) if not row.any()]:
        raise SamError(f"{found.place} gives {listing(empty)} no activity at all. Leave them out.")
    return found.regions, shares


def _national(inputs: Inputs, nation: Nation, name: str, found: Figures) -> Array:
    economy = nation.economy
    measures = {measure.name: measure for measure in load_measures(inputs, economy, Notes())}
    if name not in measures:
        raise unknown("measure", name, measures, economy.table.place)
    unit = measures[name].unit
    if unit and found.unit and unit.casefold() != found.unit.casefold():
        raise SamError(
            f"{found.place} is in {found.unit}, and the nation's {name} in {unit}. "
            "Add the distribution again with --scale and --unit."
        )
    return measures[name].per_output * economy.output


def with_rest(regions: list[str], shares: Array, nation: Nation) -> tuple[list[str], Array]:
    """The regions and their shares, with one more for what they leave of the nation."""
    economy = nation.economy
    left = (1 - shares.sum(axis=0)) * (economy.output != 0)
    if over := economy.industries.take(np.flatnonzero(left < -1e-6)):
        raise SamError(
            f"{economy.table.place}: the regions have up to {1 - left.min():,.4g} times the nation's figure "
            f"for {listing(over.names)}. Correct the figures or their unit, or give every region and no "
            "`measure`, so that only shares count."
        )
    if (left <= 1e-6).all():
        return regions, divide(shares, shares.sum(axis=0))
    if REST in regions:
        raise SamError(f'The regions, "{REST}" among them, do not add to the nation. Leave "{REST}" out.')
    whole = np.vstack([shares, np.maximum(left, 0)])
    return [*regions, REST], divide(whole, whole.sum(axis=0))


def user_shares(nation: Nation, shares: Array) -> Array:
    """Regions by all users, from regions by industries: households follow wages, and others value added."""
    economy, table = nation.economy, nation.economy.table
    added = table.col_totals(economy.industries, value_added_accounts(economy))
    added = added if added.sum() > 0 else economy.output
    wages = table.col_totals(economy.industries, labour_accounts(economy))
    wages = wages if wages.sum() > 0 else added
    households = np.array(
        [user.kind == "household" for user in nation.users.without(economy.industries)], bool
    )
    weights = np.where(households, wages[:, None] / wages.sum(), added[:, None] / added.sum())
    return np.hstack([shares, shares @ weights])


def spread(
    inputs: Inputs, nation: Nation, regions: list[str], shares: Array, spending: str | None, notes: Notes
) -> Spread:
    """The nation over regions that have these `shares` of its industries."""
    table, users = nation.economy.table, nation.users.without(nation.economy.industries)
    parts = user_shares(nation, shares)[:, shares.shape[1] :]
    covered = np.zeros(len(users), dtype=bool)
    if spending is not None:
        found = figures(inputs, spending, users, table.year, notes)
        found.require_known(users)
        covered |= found.given.any(axis=0)
        parts[:, covered] = _spending_shares(found, regions)[:, covered]
    if assumed := users.take(np.flatnonzero(~covered)):
        notes.assume(
            f"Final spending ({listing(assumed.codes, 4)}) has the national mix in every region. A region's "
            "part of it follows its labour income for households, and its value added for other users."
        )
    notes.assume("Every region has the nation's technology. Exports and stocks follow each product's output.")
    return Spread(nation.make, nation.use, np.hstack([shares, parts]))


def _spending_shares(found: Figures, regions: list[str]) -> Array:
    named = [region for region in regions if region != REST]
    lacking = [region for region in named if region not in found.regions]
    if lacking or len(found.regions) < max(2, len(regions)):
        raise SamError(
            f"{found.place} has nothing for {listing(lacking) or 'the rest of the nation'}. "
            "Give final spending in every part of the nation."
        )
    if (found.given.any(axis=0) & ~found.values.any(axis=0)).any():
        raise SamError(f"{found.place} has a final user that spends nothing anywhere. Leave it out.")
    position = {region: k for k, region in enumerate(found.regions)}
    shares = divide(found.values, found.values.sum(axis=0))
    if len(regions) > 1 and REST not in regions and len(found.regions) > len(regions):
        extra = listing(region for region in found.regions if region not in regions)
        raise SamError(f"{found.place} has regions with no industries: {extra}. Leave them out.")
    rest = 1 - shares[[position[region] for region in named]].sum(axis=0)
    return np.array([np.maximum(rest, 0) if r == REST else shares[position[r]] for r in regions])
