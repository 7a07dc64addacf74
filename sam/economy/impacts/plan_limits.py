"""The limits of a plan, as rows of a linear programme."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import AfterValidator

from sam.economy import Economy
from sam.economy.impacts.technologies import Activities, Technology
from sam.economy.selection import by_industry
from sam.solver import Array
from warehouse.errors import SamError, listing, unknown


def _checked(bound: float | str) -> float | str:
    if isinstance(bound, str):
        try:
            valid = bound.endswith("%") and 0 <= float(bound[:-1]) < np.inf
        except ValueError:
            valid = False
        if not valid:
            raise ValueError(
                f'"{bound}" is no limit. Give a number, or a share of the base year such as "90%".'
            )
    return bound


#: An amount, or a percentage of the amount in the table's year.
Bound = Annotated[float | str, AfterValidator(_checked)]


class Limit(NamedTuple):
    type: str
    name: str
    unit: str | None
    #: The activities that count towards the limit, and what a unit of each counts.
    positions: Any
    rates: Array
    #: What final users themselves count towards it.
    fixed: float
    base: float
    bound: float

    def __str__(self) -> str:
        subject = self.name if self.type == "measure" else f"the capacity of {self.name}"
        return f"{subject} (at most {self.amount(self.bound)})"

    def amount(self, value: float) -> str:
        figure = f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
        return f"{figure} {self.unit or ''}".strip()


def _amount(bound: float | str, base: float) -> float:
    return float(bound[:-1]) / 100 * base if isinstance(bound, str) else bound


def known_rates(
    economy: Economy, activities: Activities, name: str, place: str, counted: Any = True
) -> Array:
    """A measure per unit of each `counted` activity. A plan cannot rest on one that is unknown."""
    if name not in activities.measures:
        raise unknown("measure", name, activities.measures, place)
    rates = np.where(counted, activities.measures[name].per_output, 0)
    names = np.array([*economy.industries.names, *activities.technologies])
    if len(missing := names[np.isnan(rates)]):
        raise SamError(
            f'{place}: "{name}" is unknown for {listing(missing)}. '
            "Add it to the satellite, or to the technology's `uses`."
        )
    return rates


def on_measures(
    economy: Economy, activities: Activities, limits: dict[str, Bound], base: Array, place: str
) -> list[Limit]:
    """Limits on `measure`, or on `region:measure`. `base` is each activity's level in the table's year."""
    homes = np.array([industry.region for industry in economy.industries])[activities.supplies]
    rows = []
    for key, bound in limits.items():
        region, _, name = ("", "", key) if key in activities.measures else key.rpartition(":")
        if region and region not in economy.industries.regions:
            raise unknown("region", region, filter(None, economy.industries.regions), place)
        rates = known_rates(economy, activities, name, place, homes == region if region else True)
        measure = activities.measures[name]
        users = zip(economy.final_users, measure.final, strict=False)
        fixed = float(sum(amount for user, amount in users if region in ("", user.region)))
        if np.isnan(fixed):
            raise SamError(
                f'{place}: "{name}" is unknown for a final user. Add an estimate to the satellite.'
            )
        before = float(rates @ base) + fixed
        positions = np.flatnonzero(rates)
        rows.append(
            Limit(
                "measure",
                key,
                measure.unit,
                positions,
                rates[positions],
                fixed,
                before,
                _amount(bound, before),
            )
        )
    return rows


def on_capacity(
    economy: Economy, capacity: dict[str, Bound], technologies: dict[str, Technology], base: Array, place: str
) -> list[Limit]:
    unit, bounds = economy.table.dataset.unit, list(capacity.values())
    chosen = by_industry(economy.industries, {code: k for k, code in enumerate(capacity)}, place, absent=-1)
    rows = [
        Limit("capacity", industry.name, unit, [i], np.ones(1), 0, base[i], _amount(bounds[int(k)], base[i]))
        for i, (industry, k) in enumerate(zip(economy.industries, chosen, strict=True))
        if k >= 0
    ]
    return rows + [
        Limit("technology", name, unit, [k], np.ones(1), 0, 0, technology.capacity)
        for k, (name, technology) in enumerate(technologies.items(), len(economy.industries))
        if technology.capacity is not None
    ]
