"""The Parquet files that a path stands for, and the columns that their folders' names hold."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.errors import SamError
from warehouse.store.provenance import Source

#: What marks a table format that keeps superseded files beside the current ones.
_LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"}


@dataclass(frozen=True)
class Files:
    """A file, or the files beneath a folder. `keys` are the columns in folders named like year=2020."""

    source: Source
    root: str
    paths: list[str]
    keys: list[str]
    #: The schema of each file, if they are on this machine.
    schemas: list[Any]


def is_address(given: object) -> bool:
    return isinstance(given, str) and "://" in given


def is_meant(given: str | PathLike[str], stored: Iterable[str]) -> bool:
    """Whether the user's text means files. The name of something stored wins."""
    if not isinstance(given, str):
        return True
    if given in stored or not given:
        return False
    return "/" in given or given.endswith(".parquet") or Path(given).expanduser().exists()


def parts(path: Path) -> list[Path]:
    """The Parquet files at a path. As in Spark, names that start with _ or . are work in progress."""
    if not path.is_dir():
        return [path] if path.is_file() and _is_parquet(path) else []
    shown = (p for p in path.rglob("*") if not any(name[0] in "_." for name in p.relative_to(path).parts))
    return sorted(p for p in shown if p.is_file() and (p.suffix == ".parquet" or _is_parquet(p)))


def find(given: str | PathLike[str]) -> Files:
    """The files at a path on this machine. Their source has the hash of all their bytes."""
    path = Path(given).expanduser()
    if not path.exists():
        raise SamError(f"There is no file or folder {path}. Check the path.")
    if not (found := parts(path)):
        raise SamError(
            f"{path} holds no Parquet. Name a Parquet file or a folder of them, "
            "or store other formats first with `samw import` or `samw add ledger`."
        )
    for form in (form for pattern, form in _LOGS.items() if path.is_dir() and any(path.glob(pattern))):
        raise SamError(
            f"{path} is a table of {form}, whose files include rows that were since deleted or changed. "
            "Write its current rows to a folder of plain Parquet."
        )
    schemas = [_schema(part) for part in found]
    for part, schema in zip(found, schemas, strict=True):
        if schema.to_arrow_schema().names != schemas[0].to_arrow_schema().names:
            raise SamError(
                f"The files in {path.name} have different columns: see {found[0].name} and {part.name}. "
                "Name the files or folders one by one."
            )
    hashes = [Source.of_file(part).sha256 for part in found]
    source, keys = Source(path.name, hashes[0]), []
    if path.is_dir():
        below = [part.relative_to(path) for part in found]
        keys = partition_keys(below, path.name)
        source = fingerprint(path.resolve().name, [*hashes, *(p.parent.as_posix() for p in below if keys)])
    return Files(source, str(path.resolve()), [str(part.resolve()) for part in found], keys, schemas)


def fingerprint(name: str, facts: Iterable[str]) -> Source:
    return Source(name, hashlib.sha256("".join(facts).encode()).hexdigest())


def partition_keys(paths: Iterable[PurePath], place: str) -> list[str]:
    found = {tuple(name.partition("=")[0] for name in path.parent.parts if "=" in name) for path in paths}
    if len(found) > 1:
        raise SamError(f"The folders in {place} are not all divided by the same columns. Divide them alike.")
    return list(found.pop())


def require_one_schema(files: Files) -> None:
    """Engines differ in how they reconcile a column whose type changes from file to file."""
    for path, schema in zip(files.paths, files.schemas, strict=False):
        for own, first in zip(schema, files.schemas[0], strict=False):
            if (own.physical_type, str(own.logical_type)) != (first.physical_type, str(first.logical_type)):
                raise SamError(
                    f'{files.source.name}: the column "{own.name}" has one type in {files.paths[0]} and '
                    f"another in {path}. Write all the files with one schema."
                )


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _schema(path: Path) -> Any:
    try:
        return pq.read_metadata(path).schema
    except (pa.ArrowException, OSError) as error:
        raise SamError(f"{path.name} cannot be read ({error}). It may be damaged: save it again.") from None
