"""The user's own Spark session as an engine. Nothing here changes its settings or stops it."""

import re
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

import ibis
import pyarrow as pa
from ibis.backends.pyspark import Backend
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession, functions, types
from pyspark.sql.pandas.types import from_arrow_type

from warehouse.assembly.engines import parquet
from warehouse.assembly.engines.engine import Engine, Scan
from warehouse.assembly.engines.parquet import Files
from warehouse.errors import SamError
from warehouse.store.database import Database

_MICROSECONDS_A_DAY = 86_400_000_000
_OLD_STRINGS = "spark.sql.parser.escapedStringLiterals"


class _Backend(Backend):  # type: ignore[misc]
    """ibis's own backend would set the session's time zone, and pass every table through pandas."""

    def do_connect(self, session: Any) -> None:
        self.register_options()
        self._session, self._mode = session, "batch"
        self.views: list[str] = []

    def register(self, frame: Any, name: str) -> None:
        frame.createOrReplaceTempView(name)
        self.views.append(name)

    def drop_views(self) -> None:
        with suppress(Exception):  # a session that has died has none left
            for name in self.views:
                self._session.catalog.dropTempView(name)

    def _register_in_memory_table(self, op: Any) -> None:
        self.register(self._session.createDataFrame(op.data.to_pyarrow(op.schema)), op.name)

    def _make_memtable_finalizer(self, name: str) -> None:
        return None

    def to_pyarrow(self, expr: Any, /, **_: Any) -> Any:
        self._run_pre_execute_hooks(expr)
        table = expr.as_table()
        rows = self._session.sql(self.compile(table)).toArrow()
        return expr.__pyarrow_result__(rows.cast(table.schema().to_pyarrow()))


class Spark(Engine):
    def __init__(self, db: Database) -> None:
        super().__init__(db)
        self.parameters = {"engine": "spark"}
        try:
            self.session = SparkSession.builder.getOrCreate()
        except Exception as error:  # pyspark, py4j and the system each have classes of their own
            raise SamError(
                f"Spark did not start ({_cause(error)}). It needs Java 17 or 21, on the PATH or in "
                "JAVA_HOME: install one, such as openjdk-17-jre-headless. If you have it, check Spark's "
                "configuration."
            ) from error
        if self.session.conf.get(_OLD_STRINGS).lower() == "true":
            raise SamError(f"Spark has {_OLD_STRINGS} on, which would garble names. Turn it off.")
        self.backend = _Backend().connect(self.session)
        self.cleanup.callback(self.backend.drop_views)

    def take(self, rows: ibis.Table) -> ibis.Table:
        if rows.get_backend() is self.backend:
            return rows
        return self._table(self.session.createDataFrame(rows.to_pyarrow()))

    def find_remote(self, address: str) -> Files:
        """Hashing the bytes would bring them all here, so the source is each file's name, size and time."""
        listed = self.session.read.format("binaryFile").load(_escaped(address), recursiveFileLookup=True)
        found = sorted(listed.select("path", "length", functions.unix_micros("modificationTime")).collect())
        if not found:
            raise SamError(f"{address} holds no files. Check the address.")
        root = PurePosixPath(urlsplit(address).path or "/")
        below = [PurePosixPath(urlsplit(row.path).path).relative_to(root) for row in found]
        facts = (f"{path} {size} {time}\n" for path, (_, size, time) in zip(below, found, strict=True))
        source, keys = parquet.fingerprint(root.name, facts), parquet.partition_keys(below, address)
        return Files(source, address, [row.path for row in found], keys, [])

    def read(self, files: Files) -> Scan:
        # Without a scheme, Spark would look in the cluster's own file system.
        root, *paths = (
            f"file:{Path(p).as_posix()}" if files.schemas else p for p in (files.root, *files.paths)
        )
        paths = [_escaped(path) for path in paths]
        options = {"basePath": root} if files.keys else {"recursiveFileLookup": True}
        # Spark reads a time in nanoseconds only when told that it is a whole number.
        nanoseconds = [c.name for one in files.schemas[:1] for c in one if "nanosec" in str(c.logical_type)]
        if nanoseconds:
            own = files.schemas[0].to_arrow_schema()
            kinds = {f.name: _spark_type(pa.int64() if f.name in nanoseconds else f.type) for f in own}
        else:
            inferred = self.session.read.options(**options, mergeSchema=not files.schemas).parquet(*paths)
            kinds = {field.name: field.dataType for field in inferred.schema}
        # Left to itself, Spark would read the folder region=01 as the number 1.
        kinds |= dict.fromkeys(files.keys, types.StringType())
        schema = types.StructType([types.StructField(name, kind) for name, kind in kinds.items()])
        frame = self.session.read.options(**options).schema(schema).parquet(*paths)
        headers, columns = frame.columns, []
        for k, header in enumerate(headers):
            column = f"c{k}"
            if header in nanoseconds:
                column = _day(column, 1000 * _MICROSECONDS_A_DAY)
            elif isinstance(kinds[header], types.TimestampType):
                column = _day(f"unix_micros({column})", _MICROSECONDS_A_DAY)
            elif isinstance(kinds[header], types.TimestampNTZType):
                column = f"CAST({column} AS DATE)"
            columns.append(f"{column} AS c{k}")
        numbered = frame.toDF(*(f"c{k}" for k in range(len(headers))))
        return Scan(files, headers, self._table(numbered.selectExpr(*columns)))

    def explain(self, error: Exception) -> str | None:
        if isinstance(error, PySparkException) or type(error).__module__.startswith("py4j"):
            return f"Spark failed: {_cause(error)}. Nothing was stored. Spark's log has the details."
        return None

    def _table(self, frame: Any) -> ibis.Table:
        name = ibis.util.gen_name("samw")
        self.backend.register(frame, name)
        return self.backend.table(name)


def _day(ticks: str, per_day: int) -> str:
    return f"date_from_unix_date(CAST(({ticks} - pmod({ticks}, {per_day})) DIV {per_day} AS INT))"


def _spark_type(kind: pa.DataType) -> Any:
    if pa.types.is_unsigned_integer(kind) or pa.types.is_null(kind) or pa.types.is_time(kind):
        return types.LongType()
    return from_arrow_type(kind, prefer_timestamp_ntz=True)


def _escaped(path: str) -> str:
    """Spark takes every path for a pattern."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", path)


def _cause(error: Exception) -> str:
    """The line of a Java stack trace that says most: the last cause, or else the first message."""
    text = str(error).strip()
    causes = re.findall(r"^(?:Caused by)?: (.+)", text, re.MULTILINE)
    return str(causes[-1] if causes else text.partition("\n")[0])[:400].rstrip(". ")
