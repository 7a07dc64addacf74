"""A ledger file as a relation that DuckDB reads. Large files stream; the rest go through the grid."""

import codecs
import gzip
import io
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.assembly.engines import parquet
from warehouse.assembly.engines.engine import path_literal
from warehouse.errors import SamError, listing, unknown
from warehouse.intake.cells import delimited, files, numbers
from warehouse.intake.cells.grid import Cells, Sheet
from warehouse.intake.records import headings
from warehouse.intake.records.ledgers import dates
from warehouse.intake.records.rows import Records, find_column, header_row
from warehouse.intake.records.side_tables import cleaning
from warehouse.intake.records.side_tables.request import Request
from warehouse.receipts import Receipt
from warehouse.store.database import Database
from warehouse.store.provenance import Source
from warehouse.store.views import literal

FIELDS = ("date", "payer", "payee", "amount")
#: A text file larger than this is streamed, and its layout is judged from its first `HEAD_BYTES`.
STREAM_BYTES = 4 << 20
HEAD_BYTES = 1 << 18


@dataclass(frozen=True)
class Relation:
    """`sql` has a column c0, c1, ... for each of `headers`. `fields` says which hold the ledger's own."""

    source: Source
    sql: str
    headers: list[str]
    fields: dict[str, int]
    #: The decimal mark of amounts that are text. None if the head of the file does not settle it.
    decimal: str | None = None
    #: Whether 1.234 may be taken for a plain number without being told so.
    point_is_usual: bool = True
    #: The rows of a file that was read whole, by which messages can name a cell.
    records: Records | None = None
    #: How the workbook that the rows come from numbers its days, as a key of `dates.EPOCHS`.
    serials: str | None = None

    def place(self, field: str, text: str) -> str:
        """How messages name the first cell of a field that starts with this text."""
        if self.records is None:
            return f'{self.source.name}, column "{self.headers[self.fields[field]]}"'
        held = self.records.texts(self.fields[field]).fill_null("")
        row = pc.index(pc.starts_with(held, text) if text else pc.equal(held, ""), True).as_py()
        return self.records.sheet.address(self.records.rows[row], self.fields[field])


@contextmanager
def opened(db: Database, source: Any, request: Request, receipt: Receipt) -> Iterator[Relation]:
    path = Path(source).expanduser() if isinstance(source, str | PathLike) else None
    with ExitStack() as stack:
        if path and parquet.parts(path):
            yield _parquet(path, request)
        elif path and is_text(path) and path.stat().st_size > STREAM_BYTES:
            yield _text(path, request, receipt, stack)
        else:
            yield _whole(db, source, request, receipt, stack)


def find_fields(headers: list[str], request: Request, place: str) -> dict[str, int]:
    fields = {}
    for field, names in request.columns.items():
        if field not in FIELDS:
            raise unknown("field", field, FIELDS, "--columns")
        fields[field] = find_column(headers, names[-1], place)
    for field in (field for field in FIELDS if field not in fields):
        found = headings.by_heading(headers, field, set(fields.values()))
        if len(found) != 1:
            doubt = (
                f"{listing(headers[k] for k in found)} could each be"
                if found
                else f"none of {listing(headers)} is plainly"
            )
            raise SamError(f"{place}: {doubt} the {field}. Name it with --columns {field}=HEADING.")
        fields[field] = found[0]
    return {field: fields[field] for field in FIELDS}


def _whole(db: Database, source: Any, request: Request, receipt: Receipt, stack: ExitStack) -> Relation:
    book = files.read(source, encoding=request.encoding, decimal=request.decimal)
    records = Records.of_sheet(book.sheet(request.sheet))
    kept = [k for k, header in enumerate(records.headers) if header or not records.is_empty(k)]
    headers = [records.name(k) if k in kept else "" for k in range(len(records.headers))]
    fields = find_fields(headers, request, records.sheet.place)
    columns = [records.texts(k) for k in range(len(headers))]
    amounts = records.numbers([fields["amount"]])[:, 0]
    columns[fields["amount"]] = pa.array(amounts, from_pandas=True)
    named = np.any(
        [numbers.matches(columns[k], cleaning.TOTAL) for k in kept if k != fields["amount"]], axis=0
    )
    totals = named & ~numbers.matches(columns[fields["date"]], r"\d")
    if totals.any():
        printed, added = amounts[totals][-1], np.nansum(amounts[~totals])
        agrees = np.isclose(printed, added, rtol=1e-9, atol=0.005)
        (receipt.notes if agrees else receipt.warnings).append(
            f"Left out rows that are totals: {listing(records.rows[totals] + 1)}. "
            f"The last has {printed:,.12g}, and the payments add to {added:,.12g}."
        )
    rows = pa.table(columns, names=[f"c{k}" for k in range(len(headers))]).filter(~totals)
    serials = _serials(Path(source).expanduser()) if isinstance(source, str | PathLike) else None
    if serials and request.dates not in dates.EPOCHS:
        texts = columns[fields["date"]].drop_null().to_pylist()
        for text in islice((text for text in texts if dates.serial(text, serials, told=False)), 1):
            day = dates.serial(text, serials, told=False)
            receipt.notes.append(f"Numbers among the dates are the workbook's serial dates: {text} is {day}.")
    sql = stack.enter_context(db.staged(rows))
    return Relation(book.source, sql, headers, fields, records=records, serials=serials)


def _serials(path: Path) -> str | None:
    """The day from which a workbook counts. None for any other file, and where that cannot be told."""
    if signature(path).startswith(b"\xd0\xcf"):
        import xlrd

        with xlrd.open_workbook(path, on_demand=True, logfile=io.StringIO()) as book:
            return "excel1904" if book.datemode else "excel"
    if not signature(path).startswith(b"PK"):
        return None
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            mac = re.search(rb"date1904=.(1|true)", archive.read("xl/workbook.xml"))
            return "excel1904" if mac else "excel"
        if "content.xml" in archive.namelist():
            start = re.search(rb"<table:null-date[^>]*date-value=.([\d-]{10})", archive.read("content.xml"))
            first = start[1].decode() if start else str(dates.EPOCHS["excel"])
            return next((name for name, day in dates.EPOCHS.items() if str(day) == first), None)
    return None


def _parquet(path: Path, request: Request) -> Relation:
    found = parquet.find(path)
    source, headers = found.source, list(found.schemas[0].to_arrow_schema().names)
    listed, names = ", ".join(map(path_literal, found.paths)), ", ".join(f"c{k}" for k in range(len(headers)))
    sql = f"read_parquet([{listed}], hive_partitioning = false, union_by_name = true) AS file({names})"
    return Relation(source, sql, headers, find_fields(headers, request, path.name), given_mark(request))


def head(path: Path, encoding: str | None) -> tuple[Sheet, str, str]:
    """The first rows of a text file, its delimiter and its encoding."""
    with _as_text(path), _open(path, "rb") as file:
        start = file.read(HEAD_BYTES)
        encoding = encoding or _encoding(start)
        text = codecs.getincrementaldecoder(encoding)().decode(start).lstrip("\ufeff")
    if len(start) == HEAD_BYTES:
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
    delimiter, rows = delimited.split(text, path.name)
    cells = Cells.of_texts(rows)
    return Sheet(path.name, None, lambda: cells), delimiter, encoding


def signature(path: Path) -> bytes:
    """The bytes by which a file's format shows. A folder or a missing file has none."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(4)


def is_text(path: Path) -> bool:
    start = signature(path)
    return bool(start) and not start.startswith((b"PK", b"PAR1", b"\xd0\xcf"))


def _is_gzip(path: Path) -> bool:
    return signature(path).startswith(b"\x1f\x8b")


def _open(path: Path, mode: str, **options: Any) -> Any:
    return gzip.open(path, mode, **options) if _is_gzip(path) else path.open(mode, **options)


@contextmanager
def _as_text(path: Path) -> Iterator[None]:
    try:
        yield
    except (LookupError, UnicodeError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise SamError(f"{path.name} cannot be read as text ({error}). Give its --encoding.") from None


def _text(path: Path, request: Request, receipt: Receipt, stack: ExitStack) -> Relation:
    sheet, delimiter, encoding = head(path, request.encoding)
    source = Source.of_file(path)
    if encoding == "cp1252" and not request.encoding:
        receipt.warnings.append(
            f"{path.name} is not UTF-8, and is read as Windows-1252. "
            "If names come out misspelt, give --encoding."
        )
    if codecs.lookup(encoding).name != "utf-8":
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "ledger.csv"
        with (
            _as_text(path),
            _open(path, "rt", encoding=encoding, newline="") as old,
            copy.open("w", encoding="utf-8", newline="") as new,
        ):
            shutil.copyfileobj(old, new)
        path = copy
    records = Records.of_sheet(sheet)
    headers = [records.name(k) for k in range(len(records.headers))]
    fields = find_fields(headers, request, source.name)
    amounts, mark = records.texts(fields["amount"]).drop_null(), given_mark(request)
    if mark is None and numbers.matches(amounts, "[.,]" if delimiter != "," else r",|\..*\.").any():
        mark = numbers.decimal_mark(amounts, "." if delimiter == "," else None)[0]
    types = ", ".join(f"c{k}: 'VARCHAR'" for k in range(len(headers)))
    sql = f"""read_csv({path_literal(path.absolute())}, auto_detect = false, header = true,
        skip = {header_row(sheet)}, delim = {literal(delimiter)}, quote = '"', escape = '"',
        columns = {{{types}}},
        compression = '{"gzip" if _is_gzip(path) else "none"}', hive_partitioning = false)"""
    return Relation(source, sql, headers, fields, mark, point_is_usual=delimiter == ",")


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeError:
        return "cp1252"
    return "utf-8"


def given_mark(request: Request) -> str | None:
    if request.decimal not in (None, ".", ","):
        raise unknown("decimal mark", request.decimal, ['"."', '","'], "--decimal")
    return request.decimal
