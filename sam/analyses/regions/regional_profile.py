"""One region at a glance: its specialities, its simple multipliers, and what to survey first."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.work import Work
from sam.economy import Closure, Economy, Measure, Notes, close_households, load_economy, load_measures
from sam.errors import naming
from sam.keys import Name
from sam.models.arrays import divide
from sam.models.regions import accuracy, base
from sam.models.regions.operators import Positions, totals
from sam.models.regions.quotients import location_quotients
from sam.solver import Array, System
from warehouse import columns
from warehouse.errors import SamError, listing, unknown
from warehouse.store import datasets


class Study(HouseholdKeys, BaseStudy):
    region: Name | None = Field(None, description="The region, if the dataset has several.")
    nation: Name | None = Field(
        None, description="The dataset to compare with. Default: all the regions, or the one regionalised."
    )
    measure: Name | None = Field(
        None, description="What quotients and the economic base count. Default: employment, else output."
    )
    error: float = Field(0.1, gt=0, le=1, description="The error assumed in each coefficient, to rank them.")
    top: int = Field(50, ge=1, description="How many coefficients to list for a survey.")


@dataclass(frozen=True)
class _Region:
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


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        region = _region(study, work, economy)
        measures = {measure.name: measure for measure in load_measures(work.inputs, economy, work.notes)}
        name = study.measure or ("employment" if "employment" in measures else "output")
        if name not in measures:
            raise unknown("measure", name, measures, table.place)
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        case = {"year": table.year, "region": region.code}
        with naming(economy.industries.take(region.industries).names, table.place):
            system = System(region.shares @ region.inputs)
            _industries(
                work, case, region, system, measures[name], _national(study, work, region, measures[name])
            )
            _priorities(study, work, case, region)
        if closure and region.code in closure.regions:
            _keynesian(work, case, region, system, closure, measures["labour_income"])


def _region(study: Study, work: Work, economy: Economy) -> _Region:
    known = economy.industries.regions
    if study.region is None and len(known) > 1:
        raise SamError(f"{work.place}: the dataset has several regions. Give `region`: {listing(known)}.")
    if study.region not in (None, *known):
        raise unknown("region", study.region, filter(None, known), economy.table.place)
    code = study.region or known[0]
    inside = np.array([account.region == code for account in economy.industries])
    local = abs(economy.shares).T @ inside > 0
    residents = [
        user.kind != "world" and (len(known) == 1 or user.region == code) for user in economy.final_users
    ]
    return _Region(
        economy, code, np.flatnonzero(inside), np.flatnonzero(local), np.array(residents, dtype=bool)
    )


def _amounts(economy: Economy, measure: Measure) -> Array:
    return np.where(economy.output == 0, 0, measure.per_output * economy.output)


def _national(study: Study, work: Work, region: _Region, measure: Measure) -> Array | None:
    """The nation's amount in each of the region's industries, and last in all others."""
    economy, db = region.economy, work.inputs.db
    name, year, version = study.nation, economy.table.year, None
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
            work.notes.note("There are no location quotients, because the study names no `nation`.")
            return None
        name, version = parents[-1]["dataset"], parents[-1]["version"]
    whole, counted = economy, measure
    if name is not None:
        table = work.inputs.table(name, year if year in datasets.years(db, name) else None, version)
        whole = load_economy(work.inputs, table, Notes())
        theirs = {m.name: m for m in load_measures(work.inputs, whole, Notes())}
        if measure.name not in theirs:
            raise unknown("measure", measure.name, theirs, table.place)
        counted = theirs[measure.name]
    position = {code: k for k, code in enumerate(economy.industries.take(region.industries).codes)}
    if stray := [code for code in position if code not in whole.industries.codes]:
        raise SamError(f"{whole.table.place} lacks {listing(stray)}. Aggregate both to the same industries.")
    groups = np.array([position.get(code, len(position)) for code in whole.industries.codes])
    return np.asarray(totals(groups, len(position) + 1) @ _amounts(whole, counted))


def _industries(
    work: Work, case: dict[str, Any], region: _Region, system: System, measure: Measure, nation: Array | None
) -> None:
    economy, output = region.economy, region.output
    amounts = _amounts(economy, measure)[region.industries]
    at_home = region.inputs @ output + economy.final_demand[region.products] @ region.residents
    exported = divide(output - region.shares @ at_home, output)
    local = system.coefficients.sum(axis=0)
    needed = (economy.inputs.sum(axis=0) + economy.imported_inputs)[region.industries]
    basic = {"export-base": np.clip(exported, 0, 1)}
    quotients = np.full(len(output), np.nan)
    if nation is not None:
        quotients = location_quotients(np.append(amounts, 0), nation)[:-1]
        basic["quotient-base"] = np.where(np.isnan(quotients), np.nan, base.basic_share(quotients))
    work.add(
        "regional_industries",
        **case,
        **columns.describe(economy.industries.take(region.industries), fields=("code", "label")),
        output=output,
        measure=measure.name,
        amount=amounts,
        unit=measure.unit,
        location_quotient=quotients,
        export_share=exported,
        local_input_share=divide(local, needed, np.nan),
        multiplier=system.effects(np.ones((1, len(output))))[0],
    )
    for method, share in basic.items():
        nonbasic = float(1 - divide(share @ amounts, amounts.sum(), np.nan))
        _add_multiplier(work, case, method, measure.name, nonbasic)


def _keynesian(
    work: Work, case: dict[str, Any], region: _Region, system: System, closure: Closure, labour: Measure
) -> None:
    group = closure.regions.index(region.code)
    spent = region.shares @ region.economy.final_demand[region.products] @ closure.per_income[:, group]
    own = closure.own(labour)[:, group].sum()
    earned = closure.loop.earning[group, region.industries] @ system.solve(spent)
    _add_multiplier(work, case, "keynesian", "spending", spent.sum() + own)
    _add_multiplier(work, case, "keynesian-wages", "labour_income", earned + own)


def _add_multiplier(work: Work, case: dict[str, Any], method: str, measure: str, share: float) -> None:
    found = base.multiplier(float(share))
    work.add(
        "base_multipliers",
        **case,
        method=[method],
        measure=measure,
        local_share=float(share),
        multiplier=[found],
    )


def _priorities(study: Study, work: Work, case: dict[str, Any], region: _Region) -> None:
    economy, inputs = region.economy, region.inputs
    effects = accuracy.inverse_importance(inputs, region.shares, region.output, study.error)
    weight = np.nan_to_num(abs(effects.output), nan=1.0)
    order = np.argsort(-weight, axis=None, kind="stable")[: min(study.top, np.count_nonzero(weight))]
    i, j = np.unravel_index(order, weight.shape)
    work.add(
        "survey_priorities",
        **case,
        rank=np.arange(1, len(order) + 1),
        **columns.describe(economy.products, region.products[i], "row_", ("code", "label")),
        **columns.describe(economy.industries, region.industries[j], "col_", ("code", "label")),
        coefficient=inputs[i, j],
        output_error=effects.output[i, j],
        multiplier_error=effects.multiplier[i, j],
        cumulative_share=divide(weight[i, j].cumsum(), weight.sum()),
    )
