"""Making and opening the warehouse's file, and what can go wrong with it."""

import os
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from warehouse.errors import SamError
from warehouse.store import migrations

LOCK_WAIT_SECONDS = 3.0
#: DuckDB names a database after its file, and cannot tell that name from a schema's.
_SCHEMA_NAMES = ("store", "facts", "history")
_SETTINGS: dict[str, Any] = {"autoinstall_known_extensions": False}
#: DuckDB's errors that come from the disk or from memory, not from a mistake of ours.
FAILURES = (
    duckdb.IOException,
    duckdb.OutOfMemoryException,
    duckdb.FatalException,
    duckdb.SerializationException,
)
#: How many of our connections hold each file.
open_files: Counter[Path] = Counter()


def missing(path: Path) -> SamError:
    return SamError(
        f"There is no warehouse at {path}. Name yours with --db or SAMW_DB, "
        "or make one with `samw import` or `samw demo`."
    )


def failure(path: Path, error: BaseException) -> SamError:
    """One of DuckDB's `FAILURES` in our words."""
    cause = str(error).splitlines()[0].rstrip(".")
    if isinstance(error, duckdb.OutOfMemoryException):
        return SamError(f"{path}: {cause}. Raise --memory-limit, or lower --threads. Nothing was stored.")
    return SamError(
        f"{path} could not be read or written: {cause}. If the disk is full, free some space and try again. "
        "If the file is damaged, restore a backup."
    )


def connect(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    """A connection to the file, which is created if it is missing and may be written."""
    _check(path, read_only)
    try:
        if not path.exists():
            with drafted(path) as connection:
                migrations.bring_up_to_date(connection, path, read_only=False)
        return _wait_for(path, read_only)
    except duckdb.ConnectionException as error:
        raise SamError(
            f"{path} is already open in this program with other settings. Close that connection first."
        ) from error
    except duckdb.Error as error:
        raise failure(path, error) from error


def _check(path: Path, read_only: bool) -> None:
    if path.name.split(".")[0].lower() in _SCHEMA_NAMES:
        raise SamError(f"{path}: a schema in every warehouse has this name. Give the file another one.")
    if path.is_file():
        if not _is_duckdb(path):
            raise SamError(f"{path} is not a warehouse. Name a file that samw made, or a new one.")
    elif path.exists():
        raise SamError(f"{path} is a folder. Name a warehouse file, such as {path / 'warehouse.duckdb'}.")
    elif read_only:
        raise missing(path)
    elif not path.parent.is_dir():
        raise SamError(f"{path}: the folder {path.parent} does not exist. Create it first.")


def _is_duckdb(path: Path) -> bool:
    """Checked because DuckDB would open a CSV or SQLite file as if it were a database."""
    # Closing a file drops every lock that this process holds on it, so an open one is left alone.
    if open_files[path.resolve()]:
        return True
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


@contextmanager
def drafted(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A new database that takes its name only when it is finished, so a half-made one is never found."""
    _check(path, read_only=False)
    # DuckDB would replay the log of an earlier file of this name into the new one.
    if (log := path.with_name(f"{path.name}.wal")).exists() and not path.exists():
        raise SamError(
            f"{log} holds the last changes to a warehouse that is no longer there. "
            "Move it to be beside that warehouse, or delete it if you deleted the warehouse."
        )
    draft = path.with_name(f"unfinished-{os.getpid()}-{path.name}")
    try:
        with duckdb.connect(draft.absolute(), config=_SETTINGS) as connection:
            yield connection
            connection.execute("CHECKPOINT")
        if not path.exists():
            draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
        draft.with_name(f"{draft.name}.wal").unlink(missing_ok=True)


def _wait_for(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return duckdb.connect(path.absolute(), read_only=read_only, config=_SETTINGS)
        except duckdb.IOException as error:
            if "set lock" not in str(error) and "another process" not in str(error):
                raise
            if time.monotonic() > deadline:
                raise SamError(
                    f"{path} is in use by another program. Close the SQL client or notebook that holds it, "
                    "or wait for the other command to end, and try again."
                ) from error
            time.sleep(0.1)
