"""A run in progress: what it reads, and the rows and notes that it has produced."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from sam.analyses.keys import BaseStudy
from sam.economy import Context
from sam.economy.estimates import pass_on_notes
from warehouse import columns, limits, progress
from warehouse.assembly.table import Table
from warehouse.errors import SamError
from warehouse.store import datasets
from warehouse.store.database import Database


class Work(Context):
    def __init__(self, db: Database, study: BaseStudy, place: str, locate: Callable[[str], Path]) -> None:
        super().__init__(db, place, locate)
        self._study = study
        self._results: dict[str, list[pa.Table]] = defaultdict(list)

    def tables(self) -> Iterator[Table]:
        """The table of each year that the study asks for. Notes are filed under the year in hand."""
        study = self._study
        years: list[int | None] = [study.year]
        if study.years == "all":
            stored = datasets.years(self.inputs.db, study.dataset)
            years = [year for year in stored if year is not None] or stored
        elif study.years:
            years = [*sorted(set(study.years))]
        with progress.step(f"Years of {study.name}", len(years)) as advance:
            for year in years:
                table = self.inputs.table(study.dataset, year, study.version)
                self.notes.year = table.year
                pass_on_notes(table, self.notes)
                yield table
                advance(1)

    def table(self) -> Table:
        """The one table of a study that takes a single year."""
        first, *others = self.tables()
        if others:
            raise SamError(f"{self.place}: this kind of study takes one year. Give `year`, not `years`.")
        return first

    def expect(self, rows: int, remedy: str) -> None:
        """Refuse, before the work starts, a result that is too large to store."""
        if rows + sum(len(part) for parts in self._results.values() for part in parts) > limits.RESULT_ROWS:
            raise SamError(f"{self.place}: the result would have over {limits.RESULT_ROWS:,} rows. {remedy}")

    def add(self, table: str, /, **values: Any) -> None:
        """Add rows to a table in `facts`, from arrays, lists and single values. NaN becomes NULL."""
        self._results[table].append(columns.arrow(values))

    def results(self) -> dict[str, list[pa.Table]]:
        """All the rows to store, the notes among them."""
        notes = [
            {"position": position, "year": year, "kind": kind, "text": text}
            for position, (year, kind, text) in enumerate(self.notes.entries, 1)
        ]
        joined = {
            name: [pa.concat_tables(parts, promote_options="permissive")]
            for name, parts in self._results.items()
        }
        return joined | ({"notes": [pa.Table.from_pylist(notes)]} if notes else {})
