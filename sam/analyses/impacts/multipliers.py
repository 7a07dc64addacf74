"""Type I and Type II multipliers for output, income, value added and every satellite."""

import numpy as np

from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.work import Work
from sam.economy import close_households, load_economy, load_measures
from sam.economy.impacts.multipliers import multiplier_effects
from sam.models.arrays import divide
from warehouse import columns


class Study(HouseholdKeys, BaseStudy):
    pass


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        measures = load_measures(work.inputs, economy, work.notes)
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        industries = columns.describe(economy.industries)
        for kind, effects in multiplier_effects(economy, measures, closure).items():
            for measure, effect in zip(measures, effects, strict=True):
                work.add(
                    "multipliers",
                    year=table.year,
                    **industries,
                    measure=measure.name,
                    type=kind,
                    direct=measure.per_output,
                    effect=effect,
                    ratio=divide(effect, measure.per_output, otherwise=np.nan),
                    unit=measure.unit,
                    industry_output=economy.output,
                )
