"""Type I and Type II multipliers for output, income, value added and every satellite."""

import numpy as np

from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.work import Work
from sam.economy import Closure, Economy, Measure, close_households, load_economy, load_measures
from sam.models.arrays import divide
from sam.solver import Array
from warehouse import columns

#: An effect is unknown once this much output of an industry with an unknown intensity stands behind it.
_TRACE = 1e-12


class Study(HouseholdKeys, BaseStudy):
    pass


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        measures = load_measures(work.inputs, economy, work.notes)
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        industries = columns.describe(economy.industries)
        for kind, effects in _effects(economy, measures, closure).items():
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


def _effects(economy: Economy, measures: list[Measure], closure: Closure | None) -> dict[str, Array]:
    """Measures by industries for each type, with NaN wherever an unknown intensity is drawn on."""
    count = len(economy.industries)
    direct = np.array(
        [np.append(m.per_output, closure.own(m).sum(axis=0) if closure else []) for m in measures]
    )
    # Rows that mark the unknown intensities go through the model too, to show what depends on them.
    gaps = np.flatnonzero(np.isnan(direct).any(axis=1))
    rows = np.vstack([np.nan_to_num(direct), np.isnan(direct[gaps])])
    effects = {"I": economy.system.effects(rows[:, :count])}
    if closure:
        effects["II"] = effects["I"] + closure.loop.induced_effects(rows[:, :count], rows[:, count:])
    for values in effects.values():
        values[gaps] = np.where(abs(values[len(measures) :]) > _TRACE, np.nan, values[gaps])
    return {kind: values[: len(measures)] for kind, values in effects.items()}
