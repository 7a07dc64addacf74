"""Writing named Arrow tables as an xlsx workbook, or as CSV or Parquet files."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from warehouse.errors import SamError, unknown
from warehouse.text import FORMULA

FORMATS = ("csv", "xlsx", "parquet", "pymrio")
SHEET_ROWS, SHEET_COLUMNS = 1_048_575, 16_384


def format_of(path: Path, given: str | None) -> str:
    """The format asked for, else that of the path's ending. A folder or zip file holds CSV by default."""
    ending = path.suffix.lower().lstrip(".")
    chosen = given or ("csv" if ending in ("", "zip") else ending)
    if chosen not in FORMATS:
        raise unknown("format", chosen, FORMATS, path.name)
    if ending in FORMATS and ending != chosen:
        raise SamError(
            f"{path.name} does not end as a {chosen} export should. Change its name or the format."
        )
    if chosen == "xlsx" and ending != "xlsx":
        raise SamError(f"{path.name}: a workbook's name must end in .xlsx.")
    return chosen


def write(tables: Mapping[str, pa.Table], path: Path, form: str) -> list[Path]:
    """Write the tables and return what was made.

    A workbook, folder or zip file holds them all. A CSV or Parquet file holds the first, and each
    of the others goes beside it.
    """
    one = write_csv if form == "csv" else pq.write_table
    if form == "xlsx":
        write_workbook(tables, path)
        return [path]
    if path.suffix.lower() != f".{form}":
        with collected(path) as folder:
            for name, table in tables.items():
                one(table, folder / f"{name}.{form}")
        return [path]
    paths = [path, *(path.with_stem(f"{path.stem}_{name}") for name in list(tables)[1:])]
    with _scratch(path) as folder:
        for table, target in zip(tables.values(), paths, strict=True):
            one(table, folder / target.name)
        for target in paths:
            (folder / target.name).replace(target)
    return paths


@contextmanager
def collected(path: Path) -> Iterator[Path]:
    """A folder to fill, which becomes the folder or zip file at `path` if nothing fails."""
    zipped = path.suffix.lower() == ".zip"
    if not zipped and path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise SamError(f"{path} exists already, and its files would mix with the export. Name a new folder.")
    with _scratch(path) as scratch:
        (folder := scratch / "export").mkdir()
        yield folder
        if not zipped:
            shutil.copytree(folder, path, copy_function=shutil.move, dirs_exist_ok=True)
            return
        with zipfile.ZipFile(scratch / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(folder.rglob("*.*")):
                archive.write(file, file.relative_to(folder))
        (scratch / "export.zip").replace(path)


@contextmanager
def _scratch(path: Path) -> Iterator[Path]:
    """A temporary folder beside `path`, so that a failed export leaves an older file as it was."""
    if not path.absolute().parent.is_dir():
        raise SamError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    with tempfile.TemporaryDirectory(dir=path.absolute().parent, prefix=".samw") as folder:
        yield Path(folder)


def write_csv(table: pa.Table, path: Path) -> None:
    """UTF-8 with a byte-order mark, which Excel needs in order to read accents."""
    texts = [
        pc.replace_substring_regex(column, f"^({FORMULA})", r"'\1") if _is_text(column) else column
        for column in table.columns
    ]
    names = [re.sub(f"^({FORMULA})", r"'\1", name) for name in table.column_names]
    with path.open("wb") as file:
        file.write("\ufeff".encode())
        pyarrow.csv.write_csv(pa.table(texts, names=names), file)


def write_workbook(tables: Mapping[str, pa.Table], path: Path) -> None:
    """A sheet for each table, under a frozen header. Text is never a formula, and NaN is written as NA."""
    import xlsxwriter

    for name, table in tables.items():
        if len(table) > SHEET_ROWS or table.num_columns > SHEET_COLUMNS:
            raise SamError(
                f'"{name}" has {len(table):,} rows and {table.num_columns:,} columns, more than a sheet can '
                "hold. Export it as CSV or Parquet."
            )
    with _scratch(path) as folder:
        options = {"constant_memory": True, "tmpdir": str(folder), "default_date_format": "yyyy-mm-dd hh:mm"}
        with xlsxwriter.Workbook(folder / "export.xlsx", options) as book:
            for name, table in tables.items():
                _fill(book, re.sub(r"[\[\]:*?/\\']", " ", name)[:31], table)
        (folder / "export.xlsx").replace(path)


class _Exact(float):
    """xlsxwriter prints 16 digits, and a double can need 17."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self)


def _fill(book: Any, name: str, table: pa.Table) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"})
    styles = [
        book.add_format({"num_format": style}) for style in ("#,##0", "#,##0.00", "#,##0.0000", "General")
    ]
    for col, (title, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        longest = (pc.max(pc.utf8_length(column)).as_py() or 0) if _is_text(column) else 12
        sheet.set_column(col, col, min(max(longest, len(title) + 2) + 2, 60))
        sheet.write_string(0, col, title, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.num_columns - 1)
    rows = (
        row for batch in table.to_batches(4096) for row in zip(*(c.to_pylist() for c in batch), strict=True)
    )
    for row, values in enumerate(rows, 1):
        for col, value in enumerate(values):
            if isinstance(value, float) and abs(value) < float("inf"):
                style = sum(abs(value) < limit for limit in (1e5, 100, 1e-3))
                sheet.write_number(row, col, _Exact(value), styles[style])
            elif isinstance(value, float):
                sheet.write_string(row, col, "NA" if value != value else str(value))
            elif isinstance(value, str):
                sheet.write_string(row, col, value)
            elif value is not None:
                sheet.write(row, col, value)


def _is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))
