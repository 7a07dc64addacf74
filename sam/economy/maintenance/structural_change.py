"""The change between two years' tables, split into its causes."""

from typing import NamedTuple

import numpy as np

from sam.economy.context import Context
from sam.economy.measures import Measure, load_measures
from sam.economy.production import Economy, load_economy
from sam.errors import naming
from sam.models.maintenance.structural_change import decompose
from sam.solver import Array, System
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing


class Snapshot(NamedTuple):
    economy: Economy
    measures: dict[str, Measure]


def snapshot(table: Table, context: Context) -> Snapshot:
    context.notes.year = table.year
    economy = load_economy(context.inputs, table, context.notes)
    return Snapshot(economy, {m.name: m for m in load_measures(context.inputs, economy, context.notes)})


def changes(first: Snapshot, second: Snapshot, context: Context) -> dict[str, dict[str, Array]]:
    """By measure: its base, the parts of its change and their total, for the later year's industries."""
    old, new = first.economy, second.economy
    years = f"{old.table.year} and {new.table.year}"
    if odd := old.industries.without(new.industries) + new.industries.without(old.industries):
        raise SamError(
            f"{context.place}: only one of {years} has {listing(odd.names)}. "
            "Bring the years to one classification with `samw aggregate`."
        )
    names = [
        n for n, m in second.measures.items() if n in first.measures and first.measures[n].unit == m.unit
    ]
    if left := [name for name in first.measures | second.measures if name not in names]:
        context.notes.note(f"{listing(left)} is left out: {years} do not both have it in one unit.")
    order = old.industries.locate(new.industries)
    demands = np.array([_demand(old)[order], _demand(new)])
    if (demands.sum(axis=1) <= 0).any():
        raise SamError(f"{context.place}: one of {years} has no final demand. Import the whole table.")
    with naming(new.industries.names, old.table.place):
        earlier = System(old.coefficients[np.ix_(order, order)])
    intensities = np.array(
        [[first.measures[n].per_output[order] for n in names], [second.measures[n].per_output for n in names]]
    )
    parts = decompose(intensities, (earlier, new.system), demands)
    base, end = intensities[0] * old.output[order], intensities[1] * new.output
    figures = {"base": base, **parts, "total": end - base}
    return {name: {figure: values[k] for figure, values in figures.items()} for k, name in enumerate(names)}


def _demand(economy: Economy) -> Array:
    """Observed output less intermediate use, so that rounding leaves nothing unexplained."""
    return economy.output - economy.coefficients @ economy.output
