"""The format version of a warehouse, and the numbered migrations that raise it."""

import shutil
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse import views
from warehouse.errors import SamError
from warehouse.release import VERSION, shipped


def available() -> dict[int, list[Path]]:
    """The SQL files of each migration: the folder `sql/migrations/NNN`, in name order."""
    folders = sorted((shipped("sql") / "migrations").glob("[0-9]*"))
    return {int(folder.name): sorted(folder.glob("*.sql")) for folder in folders}


def format_version(connection: DuckDBPyConnection, path: Path) -> int:
    """The file's format, or 0 for an empty database."""
    tables = connection.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall()
    if ("store", "format") in tables:
        return int(connection.execute("SELECT max(format_version) FROM store.format").fetchall()[0][0])
    if tables:
        raise SamError(f"{path} is a DuckDB database but not a warehouse. Name another file.")
    return 0


def bring_up_to_date(connection: DuckDBPyConnection, path: Path, read_only: bool) -> None:
    """Apply the migrations that the file lacks, in one transaction, after keeping a copy of it."""
    steps = available()
    found, newest = format_version(connection, path), max(steps)
    if found == newest:
        return
    if found > newest:
        raise SamError(
            f"{path} has format {found}, and this release reads up to format {newest}. "
            "Upgrade sam-warehouse. The file was not changed."
        )
    if read_only:
        raise SamError(
            f"{path} has format {found} and needs upgrading to format {newest}. "
            "Open it once for writing, with sam.open or any command that stores something."
        )
    if found:
        connection.execute("CHECKPOINT")
        shutil.copy2(path, path.with_name(f"{path.name}.format-{found}"))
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
