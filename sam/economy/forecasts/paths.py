"""One path of a scenario, as a figure for each year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sam.economy.forecasts.specification import Path
from sam.models.arrays import divide
from sam.solver import Array
from warehouse.errors import SamError, listing


@dataclass(frozen=True)
class Calendar:
    years: range
    #: The base year's row.
    base: int

    def named(self, mask: ArrayLike) -> str:
        return listing(self.years[t] for t in np.flatnonzero(mask))


def traced(path: Path, earlier: Array, stored: Array | None, calendar: Calendar, place: str) -> Array:
    """The path as years by items, from its first year after the base to its last, and NaN outside.

    `earlier` has the base year, and what the scenario extended has after it. `stored` is the path's series.
    Levels that include the base year are linked to it, so that they can be in any unit.
    """
    base = calendar.base

    def figures(given: float | Mapping[str, float] | None) -> Array:
        return _yearly(given, path, calendar, place)[:, None]

    if path.times is not None or path.plus is not None:
        if np.isnan(earlier[base + 1 :]).all():
            raise SamError(
                f"{place}: `times` and `plus` change another scenario's path. Name it in `extends`."
            )
        given = np.ones((len(earlier), 1)) if path.times is None else figures(path.times)
        result = earlier * given + (0 if path.plus is None else figures(path.plus))
    else:
        levels = figures(path.values) if stored is None else _between(stored) if path.interpolate else stored
        # Among several items, one that the table lacks simply stays at zero.
        judged = ~np.isnan(levels[base] + earlier[base]) & ((earlier[base] != 0) | (earlier.shape[1] == 1))
        if (judged & (np.sign(levels[base]) != np.sign(earlier[base]))).any():
            raise SamError(
                f"{place}: the path cannot be linked to {calendar.years[base]}, because its figure and the "
                "model's differ in sign or one is zero. Leave that year out, and use the model's unit."
            )
        result = np.where(np.isnan(levels[base]), 1, divide(earlier[base], levels[base], 1.0)) * levels
        if path.interpolate and isinstance(path.values, dict) and path.values:
            # The first line starts from the last year that the path leaves alone.
            start = max(base, min((path.since or 0) - 1, calendar.years[-1]) - calendar.years.start)
            first = min(path.values)
            steps = int(first) - calendar.years[start]
            for t in range(start + 1, min(start + steps, len(result))):
                result[t] = earlier[start] + (path.values[first] - earlier[start]) * (t - start) / steps
        growth, started = figures(path.growth), False
        for t in range(base + 1, len(result)):
            before = result[t - 1] if started else earlier[t - 1]
            result[t] = np.where(np.isnan(result[t]), before * (1 + growth[t]), result[t])
            started = started or not np.isnan(result[t]).all() or not np.isnan(growth[t, 0])
    result[: base + 1] = np.nan
    filled = np.flatnonzero(~np.isnan(result).all(axis=1))
    if not len(filled):
        raise SamError(
            f"{place}: the path gives no figure from {calendar.years[base + 1]} to {calendar.years[-1]}. "
            "A growth rate needs a level in the year before."
        )
    gaps = np.array(np.isnan(result).any(axis=1))
    gaps[: filled[0]] = gaps[filled[-1] + 1 :] = False
    if gaps.any():
        raise gap(calendar.named(gaps), place)
    return np.asarray(result)


def gap(years: str, place: str) -> SamError:
    return SamError(
        f"{place}: there is no figure for {years}, and a gap is not a zero. "
        "Give those years, or add `growth` or `interpolate = true`."
    )


def _yearly(given: float | Mapping[str, float] | None, path: Path, calendar: Calendar, place: str) -> Array:
    years = np.array(calendar.years)
    if given is None:
        return np.full(len(years), np.nan)
    if not isinstance(given, Mapping):
        return np.where(years >= max(path.since or 0, years[calendar.base] + 1), given, np.nan)
    if odd := [key for key in given if not (key.isascii() and key.isdigit() and len(key) == 4)]:
        raise SamError(
            f'{place}: found "{odd[0]}" where a year belongs. To name an item, write "variable:code".'
        )
    known = sorted((int(year), value) for year, value in given.items())
    if path.interpolate and known:
        points = np.array(known)
        return np.asarray(np.interp(years, points[:, 0], points[:, 1], left=np.nan, right=np.nan))
    return np.array([dict(known).get(year, np.nan) for year in calendar.years])


def _between(rows: Array) -> Array:
    """Straight lines across the gaps inside each column."""
    t, filled = np.arange(len(rows)), rows.copy()
    for column in filled.T:
        if (known := ~np.isnan(column)).any():
            column[:] = np.interp(t, t[known], column[known], left=np.nan, right=np.nan)
    return filled
