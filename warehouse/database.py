"""The connection to one warehouse file."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from warehouse import migrations
from warehouse.errors import SamError

if TYPE_CHECKING:
    import pyarrow as pa
    from ibis import BaseBackend
    from ibis import Table as Expression

LOCK_WAIT_SECONDS = 3.0
#: DuckDB names a database after its file, and cannot tell that name from a schema's.
_SCHEMA_NAMES = ("store", "facts", "history")
_STREAMING_BYTES, _BYTES_PER_THREAD = 64 << 20, 24 << 20
_SETTINGS: dict[str, Any] = {"autoinstall_known_extensions": False}


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


class Database:
    """An open warehouse in the current format. Opening for writing creates or migrates the file."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        self.read_only = read_only
        self._depth = 0
        self._staged = count()
        _check_path(path, read_only)
        self.connection = _connect(path, read_only)
        try:
            self._memory_limit = self.value("SELECT current_setting('memory_limit')")
            migrations.bring_up_to_date(self.connection, path, read_only)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.connection.close()

    @cached_property
    def ibis(self) -> BaseBackend:
        import ibis

        return ibis.duckdb.from_connection(self.connection)

    def table(self, name: str) -> Expression:
        """A stored table or view, given as `schema.name`."""
        schema, table = name.split(".")
        return self.ibis.table(table, database=schema)

    def execute(self, sql: str, *parameters: object) -> None:
        self.connection.execute(sql, parameters)

    def rows(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        cursor = self.connection.execute(sql, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def column(self, sql: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.connection.execute(sql, parameters).fetchall()]

    def value(self, sql: str, *parameters: object) -> Any:
        """The first value of the first row, or None if there is no row."""
        return next(iter(self.column(sql, *parameters)), None)

    def next_id(self, table: str, column: str) -> int:
        return int(self.value(f"SELECT coalesce(max({column}), 0) + 1 FROM {table}"))

    def insert_row(self, table: str, row: Mapping[str, object]) -> None:
        marks = ", ".join("?" * len(row))
        self.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", *row.values())

    def insert(self, table: str, data: pa.Table | pa.RecordBatchReader, **constants: object) -> None:
        """Append Arrow rows by column name, each with the same `constants`."""
        import pyarrow as pa

        # DuckDB 1.5 silently loses a large insert that follows an empty one in the same transaction.
        batches = (b for b in (data.to_batches() if isinstance(data, pa.Table) else data) if len(b))
        if (first := next(batches, None)) is None:
            return
        if not isinstance(data, pa.Table):
            data = pa.RecordBatchReader.from_batches(data.schema, chain([first], batches))
        extra = "".join(f", ? AS {name}" for name in constants)
        with self.staged(data) as source:
            self.execute(f"INSERT INTO {table} BY NAME SELECT *{extra} FROM {source}", *constants.values())

    @contextmanager
    def staged(self, data: pa.Table | pa.RecordBatchReader) -> Iterator[str]:
        """Arrow data under a temporary name that SQL can read."""
        name = f"staged_{next(self._staged)}"
        self.connection.register(name, data)
        try:
            yield name
        finally:
            with suppress(duckdb.TransactionException):  # a failed transaction drops it on rollback
                self.connection.unregister(name)

    @contextmanager
    def streaming(self) -> Iterator[None]:
        """Settings for one pass over a large table.

        Left alone, DuckDB would keep every block that it reads in memory, and would hash the cells
        rather than the few accounts joined to them, whose number it cannot see.
        """
        used = self.value("SELECT sum(memory_usage_bytes) FROM duckdb_memory()")
        room = _STREAMING_BYTES + _BYTES_PER_THREAD * self.value("SELECT current_setting('threads')")
        self.execute(
            f"""SET memory_limit = '{used + room}B'; SET streaming_buffer_size = '16MB';
                SET disabled_optimizers = 'build_side_probe_side,join_order'"""
        )
        try:
            yield
        finally:
            with suppress(duckdb.TransactionException):  # settings return when a failed transaction ends
                self._restore_settings()

    def _restore_settings(self) -> None:
        self.execute("RESET disabled_optimizers; RESET streaming_buffer_size")
        self.execute("SET memory_limit = ?", self._memory_limit)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Store all that happens inside, or nothing. An inner transaction joins the outer one."""
        if self.read_only:
            raise SamError(f"{self.path} is open for reading only. Open it without read_only to change it.")
        self._depth += 1
        try:
            if self._depth > 1:
                yield
                return
            self.connection.begin()
            try:
                yield
                self.connection.commit()
            except BaseException:
                with suppress(duckdb.Error):  # a failed commit has rolled back already
                    self.connection.rollback()
                    self._restore_settings()
                raise
        finally:
            self._depth -= 1


def _check_path(path: Path, read_only: bool) -> None:
    if path.name.split(".")[0].lower() in _SCHEMA_NAMES:
        raise SamError(f"{path}: a schema in every warehouse has this name. Give the file another one.")
    if path.is_file():
        with path.open("rb") as file:
            # Checked here because DuckDB would open a CSV or SQLite file as if it were a database.
            if file.read(12)[8:] != b"DUCK":
                raise SamError(f"{path} is not a warehouse. Name a file that samw made, or a new one.")
    elif path.exists():
        raise SamError(f"{path} is a folder. Name a warehouse file, such as {path / 'warehouse.duckdb'}.")
    elif read_only:
        raise missing(path)
    elif not path.parent.is_dir():
        raise SamError(f"{path}: the folder {path.parent} does not exist. Create it first.")


def missing(path: Path) -> SamError:
    return SamError(
        f"There is no warehouse at {path}. Name yours with --db or SAMW_DB, "
        "or make one with `samw import` or `samw demo`."
    )


def _connect(path: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return duckdb.connect(path.absolute(), read_only=read_only, config=_SETTINGS)
        except duckdb.ConnectionException as error:
            raise SamError(
                f"{path} is already open in this program with other settings. Close that connection first."
            ) from error
        except duckdb.Error as error:
            if "lock" not in str(error).lower().split():
                raise SamError(f"{path} cannot be opened: {error}") from error
            if time.monotonic() > deadline:
                raise SamError(
                    f"{path} is in use by another program. Close the SQL client or notebook that holds it, "
                    "or wait for the other command to end, and try again."
                ) from error
            time.sleep(0.1)
