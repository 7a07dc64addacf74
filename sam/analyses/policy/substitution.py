"""Compensated policy substitution, for the nation and its regions (Dresch and Goldberg, 1973)."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from scipy import sparse

from sam.analyses.outlines import store_outlines
from sam.analyses.policy._activities import Activities, final_users, marked
from sam.analyses.policy._calibration import Calibration
from sam.analyses.policy._keys import SubstitutionKeys
from sam.analyses.policy._model import Model
from sam.analyses.policy._outcomes import NEEDS, Outcome, money_outcomes, satellite_outcomes
from sam.analyses.policy._programmes import Programme, Reader, calibrated, size_of
from sam.analyses.policy._regions import Geography
from sam.analyses.policy._results import Grouping, Store
from sam.analyses.policy._scenarios import Scenarios
from sam.analyses.work import Work
from sam.economy import Measure, load_economy, load_measures
from sam.models.policy.incomes import Rates
from warehouse.errors import SamError, listing


class Study(SubstitutionKeys):
    pass


def run(study: Study, work: Work) -> None:
    economy = load_economy(work.inputs, work.table(), work.notes)
    measures = {measure.name: measure for measure in load_measures(work.inputs, economy, work.notes)}
    if "employment" in measures:
        # Occupations only divide jobs, so an industry that they lack leaves nothing unknown.
        work.notes.entries = [
            e for e in work.notes.entries if not e[2].startswith('"occupations" is unknown')
        ]
    missing = {name for need, names in NEEDS.items() if need not in measures for name in names}

    buyers, consumption = final_users(economy, measures.values())
    users, reader = len(buyers), Reader(economy, measures, buyers, consumption, work)
    drafts = [
        reader.read(name, keys, f"{work.place}, key {side}.{name}")
        for side in ("cuts", "compensations")
        for name, keys in getattr(study, side).items()
    ]
    local = study.regions.local if study.regions else []
    a = Activities(
        economy, buyers, marked(economy.industries, local, "industry", f"{work.place}, key regions.local")
    )
    _require_criteria(study, a, measures, missing, work)
    calibration = Calibration(a, measures, study.parameters, work)
    nation = calibration.nation(users, consumption)
    programmes = {draft.name: calibrated(draft, a, nation, measures) for draft in drafts}

    used = {value for value in study.parameters.model_dump().values() if isinstance(value, str)}
    taken = {outcome.name for outcome in money_outcomes(a, nation.incomes, nation.rates, True)}
    satellites = satellite_outcomes(a, measures, used, taken, work)

    def outcomes(rates: Rates) -> list[Outcome]:
        money = money_outcomes(a, nation.incomes, rates, study.regions is not None)
        return [outcome for outcome in money if outcome.name not in missing] + satellites

    model = Model(a, nation, Geography(a, nation, study.regions, work) if study.regions else None, outcomes)
    scenarios = Scenarios(model, calibration, _store(study, model, work), work)
    for name, keys in study.cuts.items():
        scenarios.run(
            programmes[name], size_of(programmes[name], keys), _instruments(study, name, programmes)
        )
    for parameter, (value, source) in calibration.parameters.items():
        work.add("policy_parameters", parameter=parameter, value=float(value), source=source)
    _note_defaults(study, calibration, work)


def _instruments(
    study: Study, cut: str, programmes: Mapping[str, Programme]
) -> dict[str, tuple[Programme, str] | None]:
    """A scenario is named cut/compensation, with /criterion after it if the study has several."""
    criteria = list(dict.fromkeys(study.criterion))
    return {
        "/".join([cut, name, criterion][: 2 + (len(criteria) > 1)]): (programmes[name], criterion)
        for name, criterion in product(study.compensations, criteria)
    } or {cut: None}


def _require_criteria(
    study: Study, a: Activities, measures: Mapping[str, Measure], missing: set[str], work: Work
) -> None:
    for criterion in study.criterion if study.compensations else ():
        if criterion in missing:
            remedy = (
                'Add a satellite named "employment"'
                if criterion == "employment"
                else "Mark its accounts with --kinds"
            )
            raise SamError(
                f"{work.place}: {a.economy.table.place} has no {criterion} to hold constant. "
                f"{remedy}, or choose another `criterion`."
            )
        if criterion == "employment" and (
            gaps := a.accounts.take(np.flatnonzero(np.isnan(a.of(measures[criterion]))))
        ):
            raise SamError(
                f"{work.place}: employment is unknown for {listing(gaps.names)}, so it cannot be held "
                "constant. Add their jobs to the satellite, or choose another `criterion`."
            )


def _store(study: Study, model: Model, work: Work) -> Store:
    a, regions = model.activities, model.geography.names if model.geography else []
    industries = a.economy.industries
    by_industry = [
        Grouping.stored(name, industries.codes, work) for name in dict.fromkeys(study.industry_groups)
    ]
    if regions:
        split = sparse.csr_array(np.array([a.local_industries, ~a.local_industries], dtype=float))
        by_industry.append(
            Grouping(
                "local-national", ["local", "national"], ["Local industries", "National industries"], split
            )
        )
        store_outlines(study, work, regions)
    by_region = [Grouping.stored(name, regions, work) for name in dict.fromkeys(study.region_groups)]
    store = Store(model.base_outcomes, regions, by_industry, by_region, work)
    count = len(study.cuts) * max(1, len(study.compensations) * len(study.criterion))
    work.expect(store.rows * count, "Split the cuts among several studies.")
    return store


def _note_defaults(study: Study, calibration: Calibration, work: Work) -> None:
    lacking = [
        name for name, (value, source) in calibration.parameters.items() if source == "default" and not value
    ]
    if lacking:
        work.notes.assume(
            f"Neither the table nor [parameters] gives {listing(lacking)}. They are taken as zero, and what "
            "they would take out of income is counted as saving."
        )
    taxes = [name for name in lacking if name.endswith("_tax")]
    fiscal = {"government_surplus", "net_tax_revenue"} & set(study.criterion)
    if taxes and (fiscal or any(p.tax for p in [*study.cuts.values(), *study.compensations.values()])):
        work.notes.warn(f"Government's revenue leaves out {listing(taxes)}. Give the rates in [parameters].")
