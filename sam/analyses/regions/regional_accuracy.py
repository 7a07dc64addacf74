"""Methods of regionalising, scored against a table that was surveyed."""

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Economy, Notes, load_economy
from sam.economy.regions.nation import arrange
from sam.economy.regions.trials import (
    SURVEYED,
    RegionalTable,
    Trials,
    counterpart,
    estimates_of,
    regional_tables,
    spreads,
)
from sam.errors import naming
from sam.keys import Name
from sam.models.regions import accuracy
from sam.solver import Array
from warehouse import columns
from warehouse.errors import SamError, listing


class Study(Trials, BaseStudy):
    reference: Name = Field(description="The surveyed table. If it has several regions, each is scored.")
    estimates: list[Name] = Field([], description="Stored regional datasets to score as well.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        nation = arrange(load_economy(work.inputs, table, work.notes), Notes())
        references = regional_tables(study.reference, work, nation.economy)
        estimates = {name: regional_tables(name, work, nation.economy) for name in study.estimates}
        wanted = study.wanted
        if not wanted and not estimates:
            raise SamError(f"{work.place} has nothing to score. Give `methods` or `estimates`.")
        cells = len(references) * (len(wanted) + len(study.deltas) + len(estimates)) * len(nation.make) ** 2
        work.expect(cells, "Score fewer `methods`.")
        work.notes.assume(
            "Each method starts from the reference's own output by industry, and is judged on industry-by-"
            "industry coefficients and Type I output multipliers."
        )
        if used := [method for method in wanted if method in SURVEYED]:
            work.notes.note(f"{listing(used)}: survey figures were taken from the reference itself.")
        for reference, spread in zip(references, spreads(nation, references), strict=True):
            place = f'Dataset "{study.reference}"' + (f", {reference.code}" if reference.code else "")
            tried = list(estimates_of(study, nation, spread, reference, place, work.notes))
            tried += [
                (name, None, counterpart(found, reference, name).coefficients)
                for name, found in estimates.items()
            ]
            for method, delta, estimate in tried:
                with naming(nation.economy.industries.names, f"{place}, {method}"):
                    _store(work, nation.economy, reference, method, delta, estimate)


def _store(
    work: Work, economy: Economy, reference: RegionalTable, method: str, delta: float | None, estimate: Array
) -> None:
    industries = economy.industries
    scores, ours, theirs = accuracy.errors(estimate, reference.coefficients, reference.output)
    case = {"year": economy.table.year, "region": reference.code, "method": method, "delta": delta}
    work.add("accuracy", **case, surveyed=method in SURVEYED, **scores)
    named = columns.describe(industries, fields=("code", "label"))
    work.add("multiplier_errors", **case, **named, estimate=ours, reference=theirs, error=ours / theirs - 1)
    i, j = np.nonzero(estimate != reference.coefficients)
    cells = columns.describe(industries, i, "row_", ["code"]) | columns.describe(
        industries, j, "col_", ["code"]
    )
    work.add(
        "coefficient_errors", **case, **cells, estimate=estimate[i, j], reference=reference.coefficients[i, j]
    )
