"""The connection to one warehouse file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb

from warehouse import progress
from warehouse.errors import SamError
from warehouse.store import files, migrations
from warehouse.store.resources import Resources

if TYPE_CHECKING:
    import pyarrow as pa
    from ibis import BaseBackend
    from ibis import Table as Expression


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


class Horizon(NamedTuple):
    """The last version, side table and tag that lookups can see. By default they see all."""

    version_id: int = 2**31 - 1
    table_id: int = 2**31 - 1
    tag_id: int = 2**31 - 1


class Database:
    """An open warehouse in the current format. Opening for writing creates or migrates the file."""

    def __init__(
        self,
        path: Path,
        *,
        read_only: bool = False,
        threads: int | None = None,
        memory_limit: str | None = None,
    ) -> None:
        self.path = path
        self.read_only = read_only
        self.horizon = Horizon()
        self._depth = 0
        self._staged = count()
        self.connection = files.connect(path, read_only)
        self._held = [path.resolve()]
        files.open_files.update(self._held)
        try:
            self.resources = Resources(self.connection, threads, memory_limit)
            migrations.bring_up_to_date(self.connection, path, read_only)
        except BaseException as error:
            self.close()
            if isinstance(error, files.FAILURES):
                raise files.failure(path, error) from error
            raise

    def close(self) -> None:
        self.connection.close()
        files.open_files.subtract(self._held)
        self._held = []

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
    def as_of(self, horizon: Horizon) -> Iterator[None]:
        """Look up versions, side tables and tags as they were."""
        before, self.horizon = self.horizon, horizon
        try:
            yield
        finally:
            self.horizon = before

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
                with progress.step("Working"):
                    yield
                    self.connection.commit()
            except BaseException as error:
                with suppress(duckdb.Error):  # a failed commit has rolled back already
                    self.connection.rollback()
                    self.resources.restore()
                if isinstance(error, files.FAILURES) or "Failed to commit" in str(error):
                    raise files.failure(self.path, error) from error
                raise
        finally:
            self._depth -= 1
