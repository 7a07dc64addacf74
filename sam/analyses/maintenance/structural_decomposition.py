"""Why output, value added, jobs and emissions changed between two years."""

from itertools import pairwise

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy.maintenance.structural_change import changes, snapshot
from warehouse import columns
from warehouse.errors import SamError
from warehouse.store import datasets


class Study(BaseStudy):
    pass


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
    for first, second in pairwise(snapshot(table, work) for table in tables):
        for measure, figures in changes(first, second, work).items():
            work.add(
                "structural_changes",
                base_year=first.economy.table.year,
                year=second.economy.table.year,
                **columns.describe(second.economy.industries),
                measure=measure,
                **figures,
                unit=second.measures[measure].unit,
            )
    work.notes.year = None
    if tables[0].dataset.price_year is None:
        work.notes.warn(
            "The tables are at current prices, so inflation counts as growth in demand and as falling "
            "intensity. `samw deflate` makes tables at constant prices."
        )
