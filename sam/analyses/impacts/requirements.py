"""Market shares, direct requirements and the total requirements tables."""

from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import structure_of
from sam.economy.impacts.requirements import requirements_of
from warehouse import columns


class Study(BaseStudy):
    scrap: str | None = Field(None, description="The code of the scrap commodity, to adjust for it.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        s = structure_of(table, work.notes)
        work.expect(
            len(s.industries) ** 2 + (0 if s.symmetric else 3 * len(s.products) ** 2),
            "Aggregate the table first, or run `multipliers`, which needs no full inverse.",
        )
        found = requirements_of(s, study.scrap, work)
        for name, matrix in found.coefficients.items():
            work.add("coefficients", year=table.year, matrix=name, **columns.cells(*matrix))
        for basis, matrix in found.totals.items():
            work.add("requirements", year=table.year, basis=basis, **columns.cells(*matrix, zeros=True))
