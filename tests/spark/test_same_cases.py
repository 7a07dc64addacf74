"""Every result and refusal that is expected of DuckDB on Parquet is expected of Spark."""

from tests.warehouse.assembly.engines.test_parquet import *  # noqa: F403
