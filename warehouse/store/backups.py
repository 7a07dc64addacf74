"""A whole warehouse as a folder of Parquet files, and back."""

import shutil
import tempfile
from pathlib import Path

import duckdb

from warehouse.errors import SamError
from warehouse.store import catalogue, files, migrations
from warehouse.store.database import Database
from warehouse.store.views import literal


def back_up(db: Database, folder: Path) -> None:
    """Write every table, users' own included. The folder appears only once it is complete."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise SamError(f"{folder} exists and is not an empty folder. Name a new one for each backup.")
    folder.absolute().parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="unfinished-", dir=folder.absolute().parent) as scratch:
        draft = Path(scratch) / "backup"
        db.execute(f"EXPORT DATABASE {literal(str(draft))} (FORMAT parquet, COMPRESSION zstd)")
        _set_views_apart(db, draft)
        if folder.exists():
            folder.rmdir()
        shutil.move(draft, folder)


def restore(folder: Path, path: Path) -> None:
    """Make a new warehouse at `path` from a backup."""
    if not (folder / "store_format.parquet").is_file():
        raise SamError(f"{folder} is not a backup. Name a folder that `samw backup` wrote.")
    if path.exists():
        raise SamError(
            f"{path} exists, and a backup is never restored over a file. Name a new one with --db."
        )
    try:
        with files.drafted(path) as connection:
            connection.execute(f"IMPORT DATABASE {literal(str(folder.absolute()))}")
            migrations.apply(connection, migrations.format_version(connection, folder))
            _create_views(connection, (folder / "views.sql").read_text(encoding="utf-8"))
    except duckdb.Error as error:
        cause = str(error).splitlines()[0]
        raise SamError(
            f"{folder} could not be restored: {cause}. Check that the backup is complete."
        ) from error


def _set_views_apart(db: Database, folder: Path) -> None:
    """DuckDB exports views in an order in which it cannot create them. Ours are made afresh on restoring."""
    schema = folder / "schema.sql"
    statements = [
        s.query.strip().rstrip(";") for s in db.connection.extract_statements(schema.read_text("utf-8"))
    ]
    schema.write_text("".join(f"{s};\n" for s in statements if not s.startswith("CREATE VIEW")), "utf-8")
    query = "SELECT sql FROM duckdb_views() WHERE NOT internal AND NOT temporary AND view_name NOT IN ?"
    (folder / "views.sql").write_text("\n".join(db.column(query, catalogue.views(db))), "utf-8")


def _create_views(connection: duckdb.DuckDBPyConnection, script: str) -> None:
    """Create users' own views, coming back to those that rest on others."""
    waiting = connection.extract_statements(script)
    while waiting:
        later = []
        for statement in waiting:
            try:
                connection.execute(statement)
            except duckdb.Error:
                later.append(statement)
        if len(later) == len(waiting):
            return  # these were broken already, and their text stays in the backup
        waiting = later
