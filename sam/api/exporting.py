"""Giving datasets and results back as files."""

from __future__ import annotations

from pathlib import Path

from sam.api.base import Connected, StrPath
from sam.api.studies import Run
from warehouse import datasets
from warehouse.errors import SamError
from warehouse.sidefiles.request import Receipt


class Exporting(Connected):
    def export(
        self,
        source: str | Run,
        path: StrPath,
        *,
        format: str | None = None,
        year: int | None = None,
        version: int | str | None = None,
        wide: bool = False,
    ) -> Receipt:
        """Write a dataset, given by name, or the results of a run.

        `format` is "csv", "xlsx", "parquet" or "pymrio", by default what `path` ends in. A path with no
        ending is a folder. A dataset is written with its satellites and import matrices: all its years,
        or one `year` or `version`. With `wide` its cells are a matrix for each year, not a list.
        """
        from warehouse import versions
        from warehouse.exports import formats, pymrio, tables

        target, receipt = Path(path).expanduser(), Receipt()
        form = formats.format_of(target, format)
        if target.exists() and target.samefile(self._db.path):
            raise SamError(f"{target} is the warehouse itself. Name another file.")
        if isinstance(source, Run):
            if form == "pymrio" or wide or year is not None or version is not None:
                raise SamError(
                    "Results are exported whole, as CSV, xlsx or Parquet. Leave out the other options."
                )
            from sam.report.sheets import report_sheets

            content = (report_sheets(source._stored) if form == "xlsx" else {}) | tables.of_run(
                source._stored
            )
        elif form == "pymrio":
            table = versions.load(self._db, source, year, version)
            with formats.collected(target) as folder:
                pymrio.write(table, folder, receipt)
            receipt.notes.append(f"Wrote {target}: {table.place}, version {table.version}.")
            return receipt
        else:
            years = datasets.years(self._db, source) if year is None and version is None else [year]
            content = tables.of_dataset(
                [versions.load(self._db, source, y, version) for y in years], wide=wide
            )
        held = [f"{name} ({len(rows):,} rows)" for name, rows in content.items()]
        if len(written := formats.write(content, target, form)) == 1:
            held = [", ".join(held)]
        receipt.notes += [f"Wrote {file}: {what}." for file, what in zip(written, held, strict=True)]
        return receipt
