"""Giving datasets and results back as files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sam.api.base import Connected, StrPath
from warehouse.errors import SamError
from warehouse.receipts import Receipt
from warehouse.store import datasets
from warehouse.store.database import Database
from warehouse.store.runs import StoredRun

if TYPE_CHECKING:
    import pyarrow as pa


class Exporting(Connected):
    def export(
        self,
        dataset: str,
        path: StrPath,
        *,
        format: str | None = None,
        year: int | None = None,
        version: int | str | None = None,
        wide: bool = False,
    ) -> Receipt:
        """Write a dataset with its satellites and import matrices: all its years, or one `year` or `version`.

        `format` is "csv", "xlsx", "parquet" or "pymrio", by default what `path` ends in. A path with no
        ending is a folder. With `wide` the cells are a matrix for each year, not a list.
        """
        from warehouse.assembly.table import load_table
        from warehouse.export import contents, formats, pymrio

        if not isinstance(dataset, str):
            raise SamError("Name the dataset to export. For the results of a run, use `run.export(path)`.")
        target, form = _destination(self._db, path, format)
        if form == "pymrio":
            table, receipt = load_table(self._db, dataset, year, version), Receipt()
            with formats.collected(target) as folder:
                pymrio.write(table, folder, receipt)
            receipt.notes.append(f"Wrote {target}: {table.place}, version {table.version}.")
            return receipt
        years = datasets.years(self._db, dataset) if year is None and version is None else [year]
        loaded = [load_table(self._db, dataset, y, version) for y in years]
        return _write(contents.of_dataset(loaded, wide=wide), target, form)


def export_run(run: StoredRun, path: StrPath, format: str | None) -> Receipt:
    from sam.report.sheets import report_sheets
    from warehouse.export import contents

    target, form = _destination(run.db, path, format)
    if form == "pymrio":
        raise SamError("Only a dataset can be a pymrio folder. Export results as CSV, xlsx or Parquet.")
    return _write((report_sheets(run) if form == "xlsx" else {}) | contents.of_run(run), target, form)


def _destination(db: Database, path: StrPath, format: str | None) -> tuple[Path, str]:
    from warehouse.export import formats

    target = Path(path).expanduser()
    form = formats.format_of(target, format)
    if target.exists() and target.samefile(db.path):
        raise SamError(f"{target} is the warehouse itself. Name another file.")
    return target, form


def _write(content: dict[str, pa.Table], target: Path, form: str) -> Receipt:
    from warehouse.export import formats

    held = [f"{name} ({len(rows):,} row{'s' * (len(rows) != 1)})" for name, rows in content.items()]
    if len(written := formats.write(content, target, form)) == 1:
        held = [", ".join(held)]
    return Receipt([f"Wrote {file}: {what}." for file, what in zip(written, held, strict=True)])
