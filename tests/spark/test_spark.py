"""Spark against DuckDB on real and large inputs, and what only Spark does."""

import json
import os
import subprocess
import sys
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sam import SamError
from tests.support import us_pair
from tests.warehouse.assembly.engines.test_parquet import LEDGER, MAPPING, ROLLED, cells

ENGINES = ("duckdb", "spark")


def agree(warehouse, view, *names):
    """Check that the results have the same cells, and return how many."""
    query = f"""SELECT year, row_kind, row_region, row_code, col_kind, col_region, col_code, value
                FROM {view} = ? ORDER BY ALL"""
    first, *others = (warehouse._db.connection.execute(query, [name]).to_arrow_table() for name in names)
    for other in others:
        assert other.drop_columns("value").equals(first.drop_columns("value"))
        np.testing.assert_allclose(other["value"].to_numpy(), first["value"].to_numpy(), rtol=1e-12)
    return len(first)


def test_a_world_table_gives_the_same_from_the_warehouse_and_from_parquet(warehouse, data, tmp_path):
    warehouse.import_table(data / "world/regional/world_2000.xlsx", name="world", year=2000)
    warehouse.export("world", path := tmp_path / "world.parquet")
    regions = warehouse._db.column("SELECT DISTINCT region FROM accounts WHERE region NOT NULL ORDER BY 1")
    through = {"region": {region: f"part{k % 3}" for k, region in enumerate(regions)}}
    for name, source, engine in [("stored", "world", "duckdb"), *((e, path, e) for e in ENGINES)]:
        warehouse.aggregate(source, through=through, name=name, engine=engine)
        warehouse.normalise(source, name=name, engine=engine)
    assert agree(warehouse, "cells WHERE dataset", "stored", *ENGINES) > 1000
    assert agree(warehouse, "column_coefficients WHERE name", "stored", *ENGINES) > 100_000


def test_imports_are_netted_alike(warehouse, data):
    warehouse.import_table(*us_pair(data, 2017), name="us")
    said = [warehouse.aggregate("us", name=engine, engine=engine).notes[1:] for engine in ENGINES]
    assert said[0] == said[1] != []
    assert "negative column" in str(said[1])
    assert agree(warehouse, "cells WHERE dataset", *ENGINES) > 5


def test_a_ledger_that_spark_wrote_gives_the_same_cells_and_warnings(warehouse, spark, tmp_path):
    spark.range(200_000).selectExpr(
        "timestamp_seconds(1577836800 + id * 600) AS date",
        "concat('P', pmod(hash(id, 1), 101)) AS payer",
        "concat('P', pmod(hash(id, 2), 101)) AS payee",
        "CASE WHEN id % 50000 > 0 THEN pmod(hash(id), 100000) / 100 END AS amount",
        "id % 3 AS branch",
    ).write.partitionBy("branch").parquet(str(path := tmp_path / "ledger"))
    accounts = {"party": [f"P{k}" for k in range(100)], "account": [f"A{k % 10}" for k in range(100)]}
    mapping = pa.table(accounts | {"kind": ["activity"] * 100})
    said = [warehouse.roll_up(path, mapping=mapping, name=e, engine=e).warnings for e in ENGINES]
    assert [text.replace("duckdb", "spark") for text in said[0]] == said[1]
    assert agree(warehouse, "cells WHERE dataset", *ENGINES) == 4 * 10 * 10


def test_an_address_is_read_by_spark_and_the_session_is_left_as_it_was(warehouse, spark, tmp_path):
    for day, *row in zip(*LEDGER.values(), strict=True):
        (folder := tmp_path / "pay ments" / f"date={day}").mkdir(parents=True)
        pq.write_table(pa.table([[value] for value in row], names=list(LEDGER)[1:]), folder / "a.parquet")
    address, before = f"file://{folder.parent}", (dict(spark.conf.getAll), spark.catalog.listTables())
    warehouse.roll_up(address, mapping=MAPPING, name="town", engine="spark")
    assert cells(warehouse, "town") == ROLLED
    assert json.loads(warehouse._db.value("SELECT sources FROM versions"))[0]["name"] == "pay ments"
    assert (dict(spark.conf.getAll), spark.catalog.listTables()) == before
    with pytest.raises(SamError, match=r"Spark failed: .*Path does not exist"):
        warehouse.roll_up(f"{address}/{date.min}", mapping=MAPPING, name="town", engine="spark")


def test_a_setting_that_would_garble_names_is_refused(stocked, spark):
    spark.conf.set(key := "spark.sql.parser.escapedStringLiterals", "true")
    try:
        with pytest.raises(SamError, match=key):
            stocked.aggregate("invented", name="macro", engine="spark")
    finally:
        spark.conf.unset(key)


def test_without_java_the_error_says_what_to_install(new_file, tmp_path):
    command = ["aggregate", "invented", "--as", "macro", "--engine", "spark", "--db", new_file(stocked=True)]
    environment = os.environ | {"JAVA_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-m", "sam", *command], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "It needs Java 17 or 21" in done.stderr
    assert "Traceback" not in done.stderr
