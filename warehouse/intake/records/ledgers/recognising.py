"""Telling a ledger from a list of cells, so that an import does not take one for the other."""

import re
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.errors import SamError
from warehouse.intake.cells import files
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.records.ledgers import sources
from warehouse.intake.records.rows import YEAR, Records
from warehouse.intake.records.side_tables.request import Request

_ROWS, _COLUMNS = 200, 100
#: A workbook larger than this is not opened twice.
_WORKBOOK_BYTES = 1 << 18


def refuse_ledger(source: Any, encoding: str | None) -> None:
    """Judge by the first rows whether `source` is a ledger, and if so say how to store it."""
    name = None
    with suppress(SamError, pa.ArrowException, OSError, StopIteration):  # the import will report it
        if (sheet := _first_rows(source, encoding)) is None or sheet.shape[1] > _COLUMNS:
            return
        records = Records.of_sheet(sheet)
        fields = sources.find_fields(records.headers, Request("ledger", ""), "")
        if not all(re.fullmatch(f"{YEAR}( 00:00:00.*)?", day) for day in records.distinct(fields["date"])):
            name = Path(source).name if isinstance(source, str | PathLike) else "FILE"
    if name:
        raise SamError(
            f"This is a ledger of dated payments. Store it with `samw add ledger {name} --as LEDGER`, then "
            "add it up into yearly tables with `samw roll-up LEDGER --mapping PARTIES.csv --as NAME`."
        )


def _first_rows(source: Any, encoding: str | None) -> Sheet | None:
    if len(getattr(source, "columns", ())) > _COLUMNS:
        return None
    if isinstance(source, pa.Table):
        return files.read(source.slice(0, _ROWS)).sheet()
    if hasattr(source, "head"):
        return files.read(source.head(_ROWS)).sheet()
    path = Path(source).expanduser() if isinstance(source, str | PathLike) else Path()
    if sources.is_text(path):
        return sources.head(path, encoding)[0]
    if sources.signature(path) == b"PAR1":
        with pq.ParquetFile(path) as file:
            return files.read(next(file.iter_batches(_ROWS))).sheet()
    return files.read(path).sheet() if path.is_file() and path.stat().st_size < _WORKBOOK_BYTES else None
