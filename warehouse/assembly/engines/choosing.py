"""The engine that the user names."""

from contextlib import AbstractContextManager

from warehouse.assembly.engines.engine import Engine
from warehouse.errors import SamError, unknown
from warehouse.store.database import Database


def running(db: Database, name: str) -> AbstractContextManager[Engine]:
    """The engine, for the length of one operation. Its failures become refusals."""
    if name == "duckdb":
        return Engine(db).running()
    if name != "spark":
        raise unknown("engine", name, ("duckdb", "spark"))
    try:
        from warehouse.assembly.engines.spark import Spark
    except ImportError as error:
        raise SamError(
            f'The Spark engine needs pyspark 4.0 ({error}). Run `pip install "sam-warehouse[spark]"`, '
            "and install Java 17 or 21."
        ) from None
    return Spark(db).running()
