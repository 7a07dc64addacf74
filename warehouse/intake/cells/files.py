"""Opening whatever the user gives, by its content: text, workbook, Parquet, zip, folder or frame."""

import gzip
import hashlib
import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from warehouse import limits
from warehouse.errors import SamError, listing, suggestion, unknown
from warehouse.intake.cells import delimited, workbooks
from warehouse.intake.cells.grid import Cells, Sheet
from warehouse.receipts import Receipt
from warehouse.store.provenance import Source

#: The members of a zip file or folder that are read. Pickles never are.
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
_SPLIT = "Split it, by year for example, or keep only the part that you need."
_DECIMALS = {".": ".", ",": ",", "point": ".", "comma": ","}


@dataclass(frozen=True)
class Book:
    """A file's sheets. In a zip file or folder each is named by its path; `documents` has the JSON files."""

    source: Source
    sheets: Sequence[Sheet]
    documents: dict[str, bytes] = field(default_factory=dict)
    #: What was assumed in opening the file.
    told: Receipt = field(default_factory=Receipt)

    def sheet(self, name: str | None = None) -> Sheet:
        """The sheet of this name, or the only one."""
        names = [sheet.name or self.source.name for sheet in self.sheets]
        if name is None and len(names) > 1:
            raise SamError(
                f"{self.source.name} has the sheets {listing(names, 12)}. Choose one with --sheet."
            )
        if name is None:
            return self.sheets[0]
        for spelling in (str, lambda text: text.strip().casefold()):
            for sheet, own in zip(self.sheets, names, strict=True):
                if spelling(own) == spelling(str(name)):
                    return sheet
        raise unknown("sheet", name, names, self.source.name)


def read(source: Any, *, encoding: str | None = None, decimal: str | None = None) -> Book:
    """The sheets of a path, a pandas frame or an Arrow table. `decimal` is "." or ","."""
    if decimal is not None and decimal not in _DECIMALS:
        raise SamError(f'The decimal mark is "." or ",", not "{decimal}".')
    opener = _Opener(encoding, _DECIMALS.get(decimal or ""), Receipt())
    return replace(_opened(source, opener), told=opener.told)


def _opened(source: Any, opener: "_Opener") -> Book:
    if not isinstance(source, str | PathLike):
        return opener.frame(source)
    path = Path(source).expanduser()
    if path.is_dir():
        found = sorted(p for p in path.rglob("*") if p.is_file())
        members = {p.relative_to(path).as_posix(): p.read_bytes for p in found}
        _require_sizes(path.name, {name: (path / name).stat().st_size for name in filter(_wanted, members)})
        digest = hashlib.sha256()
        for name in filter(_wanted, members):
            digest.update(f"{name} {Source.of_file(path / name).sha256}".encode())
        return opener.collection(Source(path.resolve().name, digest.hexdigest()), members)
    if not path.exists():
        near = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggestion(path.name, near)
        raise SamError(f"There is no file {path}. {hint if hint.startswith('Did') else 'Check the path.'}")
    limits.require(path.stat().st_size, limits.FILE_BYTES, path.name, "bytes", _SPLIT)
    data = path.read_bytes()
    return opener.book(Source(path.name, hashlib.sha256(data).hexdigest()), data)


def _require_sizes(file: str, sizes: dict[str, int]) -> None:
    for name, size in sizes.items():
        limits.require(size, limits.FILE_BYTES, f"{file}, {name}", "bytes unpacked", _SPLIT)
    limits.require(sum(sizes.values()), limits.UNPACKED_BYTES, file, "bytes unpacked", _SPLIT)


def _gunzipped(file: str, data: bytes) -> bytes:
    """A gzip file does not state its size, so that is counted before anything is kept."""
    with gzip.open(io.BytesIO(data)) as stream:
        while stream.read(1 << 22):
            limits.require(stream.tell(), limits.FILE_BYTES, file, "bytes or more unpacked", _SPLIT)
        stream.seek(0)
        return stream.read()


def _parquet(file: str, data: bytes) -> pa.Table:
    rows = pq.read_metadata(pa.py_buffer(data)).num_rows
    limits.require(rows, limits.SHEET_CELLS, file, "rows", _SPLIT)
    return _index_first(pq.read_table(pa.py_buffer(data)))


def _wanted(member: str) -> bool:
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(member).parts)
    return not hidden and member.lower().endswith((*TABLE_SUFFIXES, ".json"))


@contextmanager
def _readable(file: str) -> Iterator[None]:
    """The libraries have no common class for a damaged file, so anything that they raise means that."""
    try:
        yield
    except (SamError, MemoryError):
        raise
    except Exception as error:
        raise SamError(
            f"{file} cannot be read ({error}). It may be damaged or locked by a password: save it again."
        ) from error


def _guarded(file: str, load: Callable[[], Cells]) -> Cells:
    with _readable(file):
        return load()


@dataclass(frozen=True)
class _Opener:
    encoding: str | None
    decimal: str | None
    told: Receipt

    def book(self, source: Source, data: bytes, member: str | None = None) -> Book:
        file = source.name
        with _readable(file if member is None else f"{file}, {member}"):
            if data.startswith(b"\x1f\x8b"):
                data = _gunzipped(file, data)
            if data.startswith(b"PAR1"):
                return Book(source, [self._typed(file, member, _parquet(file, data))])
            if data.startswith(b"\xd0\xcf\x11\xe0"):
                loaders = workbooks.binary(data)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                workbook = {"[Content_Types].xml", "content.xml"} & set(archive.namelist())
                read = (part for part in archive.infolist() if workbook or _wanted(part.filename))
                _require_sizes(file, {part.filename: part.file_size for part in read})
                if not workbook:
                    return self.collection(source, {n: partial(archive.read, n) for n in archive.namelist()})
                loaders = workbooks.zipped(data, file)
            else:
                return Book(source, [self._text(file, member, data)])
        prefix = "" if member is None else f"{member}/"
        sheets = [
            Sheet(file, prefix + name, partial(_guarded, file, load), self.decimal)
            for name, load in loaders.items()
        ]
        return Book(source, sheets)

    def collection(self, source: Source, members: dict[str, Any]) -> Book:
        sheets, documents = list[Sheet](), {}
        for name in sorted(filter(_wanted, members)):
            if name.lower().endswith(".json"):
                documents[name] = members[name]()
            elif (data := members[name]()).strip():
                sheets += self.book(source, data, name).sheets
        if not sheets:
            raise SamError(
                f"{source.name} holds no table. The files read end in {listing(TABLE_SUFFIXES, 12)}; "
                "pickles never are, because opening one can run code."
            )
        return Book(source, sheets, documents)

    def frame(self, frame: Any) -> Book:
        if hasattr(frame, "iloc") and hasattr(frame, "columns"):
            table, header = _from_pandas(frame)
        elif hasattr(frame, "to_pyarrow") or hasattr(frame, "__arrow_c_stream__"):
            table, header = pa.table(frame.to_pyarrow() if hasattr(frame, "to_pyarrow") else frame), None
        else:
            raise SamError(f"A {type(frame).__name__} is no table. Give a path, or a pandas or Arrow table.")
        digest, sink = hashlib.sha256(repr(header).encode()), pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema) as writer:
            writer.write_table(table)
        digest.update(sink.getvalue())
        return Book(Source("the frame", digest.hexdigest()), [self._typed("the frame", None, table, header)])

    def _typed(self, file: str, name: str | None, table: pa.Table, header: Any = None) -> Sheet:
        load = partial(Cells.of_frame, table, header or [table.column_names])
        return Sheet(file, name, load, self.decimal, frame=table)

    def _text(self, file: str, name: str | None, data: bytes) -> Sheet:
        text = delimited.decode(data, self.encoding, file if name is None else f"{file}, {name}", self.told)
        if not text.strip():
            raise SamError(f"{file} is empty. Give a file that holds a table.")
        delimiter = delimited.split(text, file)[0]

        def load() -> Cells:
            return Cells.of_texts(delimited.split(text, file)[1], file)

        return Sheet(file, name, load, self.decimal, "." if delimiter == "," else None)


def _index_first(table: pa.Table) -> pa.Table:
    """pandas writes its index as the last columns."""
    index = [c for c in (table.schema.pandas_metadata or {}).get("index_columns", []) if isinstance(c, str)]
    return table.select(index + [c for c in table.column_names if c not in index]) if index else table


def _from_pandas(frame: Any) -> tuple[pa.Table, list[list[str]]]:
    """The frame with its index in front, unless that only counts rows, and one header row for each level."""
    index = frame.index
    counts = index.nlevels == 1 and index.name is None and index.dtype.kind == "i"
    counts = counts and not all(dtype.kind in "if" for dtype in frame.dtypes)
    levels = [] if counts else [index.get_level_values(k) for k in range(index.nlevels)]
    names = [frame.columns.get_level_values(k) for k in range(frame.columns.nlevels)]
    header = [[""] * len(levels) + list(map(str, level)) for level in names]
    header[-1][: len(levels)] = [str(level.name or "") for level in levels]
    columns = []
    for column in [*levels, *(frame.iloc[:, k] for k in range(frame.shape[1]))]:
        try:
            columns.append(pa.array(column, from_pandas=True))
        except pa.ArrowException:
            columns.append(pa.array(column.astype("string"), from_pandas=True))
    return pa.table(columns, names=header[-1]), header
