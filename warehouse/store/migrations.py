"""The format version of a warehouse, and the numbered migrations that raise it."""

import subprocess
import sys
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.errors import SamError
from warehouse.release import VERSION, shipped
from warehouse.store import views


def available() -> dict[int, list[Path]]:
    """The SQL files of each migration: the folder `sql/migrations/NNN`, in name order."""
    folders = sorted((shipped("sql") / "migrations").glob("[0-9]*"))
    return {int(folder.name): sorted(folder.glob("*.sql")) for folder in folders}


def format_version(connection: DuckDBPyConnection, path: Path) -> int:
    """The file's format, or 0 for an empty database. A format that is too new is refused."""
    tables = connection.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall()
    if not tables:
        return 0
    if ("store", "format") not in tables:
        raise SamError(f"{path} is a DuckDB database but not a warehouse. Name another file.")
    [(found,)] = connection.execute("SELECT max(format_version) FROM store.format").fetchall()
    if found > (newest := max(available())):
        raise SamError(
            f"{path} has format {found}, and this release reads up to format {newest}. "
            "Upgrade sam-warehouse. The file was not changed."
        )
    return int(found)


def bring_up_to_date(connection: DuckDBPyConnection, path: Path, read_only: bool) -> None:
    """Apply the migrations that the file lacks, after keeping a copy of it."""
    found, newest = format_version(connection, path), max(available())
    if found == newest:
        return
    if read_only:
        raise SamError(
            f"{path} has format {found} and needs upgrading to format {newest}. "
            "Open it once for writing, with sam.open or any command that stores something."
        )
    if found:
        connection.execute("CHECKPOINT")
        _keep_copy(path, path.with_name(f"{path.name}.format-{found}"))
    apply(connection, found)


def apply(connection: DuckDBPyConnection, found: int) -> None:
    """Run the migrations after `found` and make the views afresh, in one transaction."""
    steps = available()
    connection.begin()
    try:
        views.drop(connection)
        for number in (number for number in steps if number > found):
            for file in steps[number]:
                connection.execute(file.read_text(encoding="utf-8"))
            connection.execute(
                "INSERT INTO store.format VALUES (?, ?, make_timestamp(epoch_us(now())))", (number, VERSION)
            )
        views.create(connection, [file for files in steps.values() for file in files])
    except BaseException:
        connection.rollback()
        raise
    connection.commit()


def _keep_copy(path: Path, copy: Path) -> None:
    """Copy in another process: closing the file in this one would drop DuckDB's lock on it."""
    script = "import os, shutil, sys; _, a, b, c = sys.argv; shutil.copy2(a, b); os.replace(b, c)"
    draft = copy.with_name(f"unfinished-{copy.name}")
    if subprocess.run(
        [sys.executable, "-I", "-c", script, path, draft, copy], capture_output=True
    ).returncode:
        draft.unlink(missing_ok=True)
        raise SamError(
            f"{path} must be copied before it is upgraded, and {copy} could not be written. Free some space."
        )
