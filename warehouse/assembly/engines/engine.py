"""An engine turns Parquet and stored rows into ibis tables. Expressions on those run where the tables are."""

import glob
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from typing import Any

import duckdb
import ibis

from warehouse.assembly.engines import parquet
from warehouse.assembly.engines.parquet import Files
from warehouse.errors import SamError
from warehouse.store.database import Database
from warehouse.store.views import literal


def path_literal(path: object) -> str:
    """DuckDB takes every path for a pattern."""
    return literal(glob.escape(str(path)))


@dataclass(frozen=True, eq=False)
class Scan:
    """`rows` has a column c0, c1, ... for each of `headers`. A time is its day, in UTC if it has a zone."""

    files: Files
    headers: list[str]
    rows: ibis.Table


class Engine:
    """DuckDB, on the warehouse's connection and within its limits. Another engine overrides the steps."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.cleanup = ExitStack()
        #: What a stored result records about the engine.
        self.parameters: dict[str, str] = {}
        self._paths: list[str] = []

    def scan(self, given: str | PathLike[str]) -> Scan:
        """A Parquet file or folder, which stays where it is."""
        files = self.find_remote(str(given)) if parquet.is_address(given) else parquet.find(given)
        parquet.require_one_schema(files)
        self._paths += files.paths
        return self.read(files)

    def take(self, rows: ibis.Table) -> ibis.Table:
        """Stored rows, as a table of this engine."""
        return rows

    def find_remote(self, address: str) -> Files:
        raise SamError(f"{address} is not a path on this machine. Copy it here, or give --engine spark.")

    def read(self, files: Files) -> Scan:
        hive = "true, hive_types_autocast = false" if files.keys else "false"
        relation = f"read_parquet([{', '.join(map(path_literal, files.paths))}], hive_partitioning = {hive})"
        own = files.schemas[0].to_arrow_schema().names
        headers = own + [key for key in files.keys if key not in own]
        described = self.db.rows(f"DESCRIBE FROM {relation}")
        names = [row["column_name"] for row in described]
        columns = []
        for k, header in enumerate(headers):
            position = k if k < len(own) else names.index(header)
            column, kind = f"#{position + 1}", described[position]["column_type"]
            if kind.startswith("TIMESTAMP") and not kind.endswith("]"):
                column = f"make_timestamp(epoch_us({column}))::DATE"
            columns.append(f"{column} AS c{k}")
        view = ibis.util.gen_name("parquet")
        self.db.execute(f"CREATE TEMP VIEW {view} AS SELECT {', '.join(columns)} FROM {relation}")
        self.cleanup.callback(self._drop, view)
        return Scan(files, headers, self.db.ibis.table(view))

    def explain(self, error: Exception) -> str | None:
        """What to tell the user, if the error is this engine's complaint about the files."""
        # A damaged page raises an error of no particular class, which does not name its file.
        damaged = type(error) in (duckdb.Error, duckdb.InvalidInputException)
        if (damaged and self._paths) or any(path in str(error) for path in self._paths):
            return f"The Parquet cannot be read ({str(error).splitlines()[0].strip()}). It may be damaged."
        return None

    def _drop(self, view: str) -> None:
        with suppress(duckdb.Error):  # a failed transaction drops it on rollback
            self.db.execute(f"DROP VIEW IF EXISTS {view}")

    @contextmanager
    def running(self) -> Iterator["Engine"]:
        with self.cleanup:
            try:
                yield self
            except Exception as error:
                if isinstance(error, SamError) or not (message := self.explain(error)):
                    raise
                raise SamError(message) from error


def as_text(column: Any) -> Any:
    """A column as a name or code: the number 111.0 as 111, plain single spaces, and a blank as NULL."""
    if column.type().is_floating():
        whole = (column.abs() < 1e15) & (column % 1 == 0)
        return ibis.cases(
            (whole, column.cast("int64").cast("string")), (~column.isnan(), column.cast("string"))
        )
    if not column.type().is_string():
        return column.cast("string")
    # On Spark, the `strip` of ibis 12.0 takes the letter f for white space.
    return column.re_replace(r"[\pZ\s\x{200B}\x{FEFF}]+", " ").re_replace("^ | $", "").nullif("")


def as_amount(column: Any) -> Any:
    """A column of numbers as doubles, in which NaN is unknown."""
    number = column.cast("float64")
    return number.isnan().ifelse(ibis.null("float64"), number)
