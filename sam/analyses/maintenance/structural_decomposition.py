"""Why output, value added, jobs and emissions changed between two years."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Economy, Measure, load_economy, load_measures
from sam.errors import naming
from sam.models.maintenance.structural_change import decompose
from sam.solver import Array, System
from warehouse import columns
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing
from warehouse.store import datasets


class Study(BaseStudy):
    pass


class _Year(NamedTuple):
    economy: Economy
    measures: dict[str, Measure]


def run(study: Study, work: Work) -> None:
    tables = list(work.tables())
    if study.years is None:
        stored = datasets.years(work.inputs.db, study.dataset)
        earlier = stored[: stored.index(tables[0].year)][-1:]
        tables[:0] = [work.inputs.table(study.dataset, y, study.version) for y in earlier if y is not None]
    if len(tables) < 2:
        raise SamError(
            f"{work.place}: a decomposition needs two years of the dataset, as in years = [2017, 2022]."
        )
    for first, second in pairwise(_load(table, work) for table in tables):
        _step(first, second, work)
    work.notes.year = None
    if tables[0].dataset.price_year is None:
        work.notes.warn(
            "The tables are at current prices, so inflation counts as growth in demand and as falling "
            "intensity. `samw deflate` makes tables at constant prices."
        )


def _load(table: Table, work: Work) -> _Year:
    work.notes.year = table.year
    economy = load_economy(work.inputs, table, work.notes)
    return _Year(economy, {m.name: m for m in load_measures(work.inputs, economy, work.notes)})


def _step(first: _Year, second: _Year, work: Work) -> None:
    old, new = first.economy, second.economy
    years = f"{old.table.year} and {new.table.year}"
    if odd := old.industries.without(new.industries) + new.industries.without(old.industries):
        raise SamError(
            f"{work.place}: only one of {years} has {listing(odd.names)}. "
            "Bring the years to one classification with `samw aggregate`."
        )
    names = [
        n for n, m in second.measures.items() if n in first.measures and first.measures[n].unit == m.unit
    ]
    if left := [name for name in first.measures | second.measures if name not in names]:
        work.notes.note(f"{listing(left)} is left out: {years} do not both have it in one unit.")
    order = old.industries.locate(new.industries)
    demands = np.array([_demand(old)[order], _demand(new)])
    if (demands.sum(axis=1) <= 0).any():
        raise SamError(f"{work.place}: one of {years} has no final demand. Import the whole table.")
    with naming(new.industries.names, old.table.place):
        earlier = System(old.coefficients[np.ix_(order, order)])
    intensities = np.array(
        [[first.measures[n].per_output[order] for n in names], [second.measures[n].per_output for n in names]]
    )
    parts = decompose(intensities, (earlier, new.system), demands)
    base, end = intensities[0] * old.output[order], intensities[1] * new.output
    for k, name in enumerate(names):
        work.add(
            "structural_changes",
            base_year=old.table.year,
            year=new.table.year,
            **columns.describe(new.industries),
            measure=name,
            base=base[k],
            **{part: values[k] for part, values in parts.items()},
            total=end[k] - base[k],
            unit=second.measures[name].unit,
        )


def _demand(economy: Economy) -> Array:
    """Observed output less intermediate use, so that rounding leaves nothing unexplained."""
    return economy.output - economy.coefficients @ economy.output
