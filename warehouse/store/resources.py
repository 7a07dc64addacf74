"""How many threads and how much memory DuckDB may use."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from warehouse.errors import SamError

_SIZE = re.compile(r"(?P<number>\d+(\.\d+)?) *(?P<prefix>[kmgtp])(?P<binary>i?)b?", re.IGNORECASE)
_DUCKDB_SHARE = 0.625
_LEAST_BYTES = 100_000_000
_STREAMING_BYTES, _BYTES_PER_THREAD = 64 << 20, 24 << 20


def in_bytes(size: str) -> int:
    if not (match := _SIZE.fullmatch(size.strip())):
        raise SamError(f'The memory limit "{size}" is not a size. Write it as 2GB or 500MB.')
    power = "kmgtp".index(match["prefix"].lower()) + 1
    return int(float(match["number"]) * (1024 if match["binary"] else 1000) ** power)


class Resources:
    """The limits of one connection. The defaults are DuckDB's: every core, and 80% of memory."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, threads: int | None, memory: str | None
    ) -> None:
        self._connection = connection
        if threads is not None:
            if threads < 1:
                raise SamError(f"The number of threads is {threads}. Give 1 or more.")
            connection.execute(f"SET threads = {threads:d}")
        self.memory = in_bytes(memory or self._setting("memory_limit"))
        if self.memory < _LEAST_BYTES:
            raise SamError(f"The memory limit {memory} is too small to work in. Give 100MB or more.")
        # A limit that the user gives is for the whole process, which needs room beside DuckDB's buffers.
        self._buffers = int(self.memory * _DUCKDB_SHARE) if memory else self.memory
        self.restore()

    def require(self, size: int, what: str) -> None:
        """Refuse an array of `size` bytes that would not fit, before any work goes into it."""
        if size > self.memory:
            raise SamError(
                f"{what} needs {size / 1e9:,.1f} GB of memory, and the limit is {self.memory / 1e9:,.1f} GB. "
                "Aggregate the table, or raise --memory-limit."
            )

    @contextmanager
    def streaming(self) -> Iterator[None]:
        """Settings for one pass over a large table.

        Left alone, DuckDB would keep every block that it reads in memory, and would hash the cells
        rather than the few accounts joined to them, whose number it cannot see.
        """
        [(used,)] = self._connection.execute("SELECT sum(memory_usage_bytes) FROM duckdb_memory()").fetchall()
        limit = min(
            self._buffers, used + _STREAMING_BYTES + _BYTES_PER_THREAD * int(self._setting("threads"))
        )
        self._connection.execute(
            f"""SET memory_limit = '{limit}B'; SET streaming_buffer_size = '16MB';
                SET disabled_optimizers = 'build_side_probe_side,join_order'"""
        )
        try:
            yield
        finally:
            with suppress(duckdb.TransactionException):  # then the rollback restores them
                self.restore()

    def restore(self) -> None:
        self._connection.execute(
            f"SET memory_limit = '{self._buffers}B'; RESET streaming_buffer_size; RESET disabled_optimizers"
        )

    def _setting(self, name: str) -> str:
        return str(self._connection.execute(f"SELECT current_setting('{name}')").fetchall()[0][0])
