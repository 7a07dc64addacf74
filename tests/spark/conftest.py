"""A real local Spark, bound to loopback and configured as a user would, before the product asks for it."""

import pytest
from pyspark.sql import SparkSession

SETTINGS = {
    "spark.master": "local[2]",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
    # Compiling takes longer than running these small queries.
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "spark.sql.codegen.wholeStage": "false",
    # Far from UTC, so that a result which depends on the zone shows.
    "spark.sql.session.timeZone": "Pacific/Auckland",
}


@pytest.fixture(scope="session", autouse=True)
def spark(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        folder = {"spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("spark"))}
        session = SparkSession.builder.config(map=SETTINGS | folder).getOrCreate()
        yield session
        session.stop()


@pytest.fixture
def engine():
    return "spark"
