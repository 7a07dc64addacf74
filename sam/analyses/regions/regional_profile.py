"""One region at a glance: its specialities, its simple multipliers, and what to survey first."""

from typing import Any

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.work import Work
from sam.economy import close_households, load_economy, load_measures
from sam.economy.regions.profile import (
    Region,
    industry_figures,
    national_amounts,
    nonbasic_shares,
    region_of,
    respent_shares,
)
from sam.errors import naming
from sam.keys import Name
from sam.models.arrays import divide
from sam.models.regions import accuracy, base
from warehouse import columns
from warehouse.errors import unknown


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


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        region = region_of(study.region, work, economy)
        measures = {measure.name: measure for measure in load_measures(work.inputs, economy, work.notes)}
        name = study.measure or ("employment" if "employment" in measures else "output")
        if name not in measures:
            raise unknown("measure", name, measures, table.place)
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        case = {"year": table.year, "region": region.code}
        nation = national_amounts(study.nation, work, region, measures[name])
        figures = industry_figures(region, measures[name], nation)
        named = columns.describe(region.accounts, fields=("code", "label"))
        work.add("regional_industries", **case, **named, measure=name, unit=measures[name].unit, **figures)
        for method, share in nonbasic_shares(figures, compared=nation is not None).items():
            _store_multiplier(work, case, method, name, share)
        with naming(region.accounts.names, table.place):
            _store_priorities(study, work, case, region)
        if closure and region.code in closure.regions:
            spent, earned = respent_shares(region, closure, measures["labour_income"])
            _store_multiplier(work, case, "keynesian", "spending", spent)
            _store_multiplier(work, case, "keynesian-wages", "labour_income", earned)


def _store_multiplier(work: Work, case: dict[str, Any], method: str, measure: str, share: float) -> None:
    found = [base.multiplier(share)]
    work.add("base_multipliers", **case, method=method, measure=measure, local_share=share, multiplier=found)


def _store_priorities(study: Study, work: Work, case: dict[str, Any], region: Region) -> None:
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
