"""Type I and Type II effects of a unit of each industry's final demand."""

import numpy as np

from sam.economy.closure import Closure
from sam.economy.measures import Measure
from sam.economy.production import Economy
from sam.solver import Array

#: An effect is unknown once this much output of an industry with an unknown intensity stands behind it.
_TRACE = 1e-12


def multiplier_effects(
    economy: Economy, measures: list[Measure], closure: Closure | None
) -> dict[str, Array]:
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
