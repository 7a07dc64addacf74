"""Adding and rolling up a ledger, against hand-written DuckDB SQL that does the same.

python benchmarks/ledger.py [--rows 50000000] [--format parquet] [--folder DIR]

Each side runs in its own process under DuckDB's memory limit of 2 GB. Module imports are not timed.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb
import numpy as np

PARTIES, ACCOUNTS = 20_000, 200
LIMIT = "SET memory_limit = '2GB'"
Result = tuple[float, float, list[float]]


def generate(ledger: Path, mapping: Path, rows: int) -> None:
    duckdb.sql(f"""
        SELECT DATE '2020-01-01' + (hash(i) % 1500)::INT AS date,
            'P' || hash(i, 1) % {PARTIES} AS payer, 'P' || hash(i, 2) % {PARTIES} AS payee,
            hash(i, 3) % 1000000 / 100 AS amount, 'INV' || i AS invoice, ['card', 'wire'][i % 2 + 1] AS method
        FROM range({rows}) t(i)""").create_view("ledger")
    duckdb.execute("COPY ledger TO ?", [str(ledger)])
    duckdb.sql(f"""SELECT 'P' || i AS party, 'A' || i % {ACCOUNTS} AS account, 'activity' AS kind
        FROM range({PARTIES}) t(i)""").write_csv(str(mapping))


def by_hand(ledger: Path, mapping: Path) -> Result:
    connection = duckdb.connect(ledger.with_name("hand.duckdb"))
    connection.execute(LIMIT)

    def work() -> None:
        connection.execute(f"CREATE TABLE payments AS FROM read_{ledger.suffix[1:]}(?)", [str(ledger)])
        connection.execute(
            """CREATE TABLE cells AS
               SELECT year(date) AS year, r.account AS row_code, c.account AS col_code, sum(amount) AS value
               FROM payments JOIN read_csv($1) r ON r.party = payee JOIN read_csv($1) c ON c.party = payer
               GROUP BY ALL""",
            [str(mapping)],
        )

    return measured(work, connection)


def with_samw(ledger: Path, mapping: Path) -> Result:
    import ibis.backends.duckdb  # noqa: F401

    import sam
    import warehouse.ledgers.rolling
    import warehouse.ledgers.storing
    import warehouse.sidefiles.adding  # noqa: F401

    with sam.open(ledger.with_name("samw.duckdb")) as opened:
        opened._db.execute(LIMIT)

        def work() -> None:
            opened.add("ledger", ledger, name="payments")
            opened.roll_up("payments", mapping=mapping, name="economy")

        return measured(work, opened._db.connection)


def measured(work: Callable[[], None], connection: duckdb.DuckDBPyConnection) -> Result:
    """Seconds, peak gigabytes of the process, and the cells."""
    start = time.perf_counter()
    work()
    connection.execute("CHECKPOINT")
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    cells = connection.execute("SELECT value FROM cells WHERE value <> 0 ORDER BY year, row_code, col_code")
    return seconds, peak, [value for (value,) in cells.fetchall()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000_000)
    parser.add_argument("--format", choices=["csv", "parquet"], default="csv")
    parser.add_argument("--folder", help="Where to put the files, about 100 bytes a row.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        files = Path(folder, f"ledger.{options.format}"), Path(folder, "mapping.csv")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            pool.submit(generate, *files, options.rows).result()
            hand, ours = (pool.submit(side, *files).result() for side in (by_hand, with_samw))
    np.testing.assert_allclose(ours[2], hand[2], rtol=1e-10)
    for name, (seconds, peak, _) in (("hand-written SQL", hand), ("samw", ours)):
        print(f"{name:17}{seconds:8.1f} s {peak:6.2f} GB")
    print(f"{options.rows:,} rows of {options.format}: {ours[0] / hand[0]:.2f} times the time")


if __name__ == "__main__":
    main()
