"""Adding and rolling up a ledger, against hand-written DuckDB SQL that does the same.

python benchmarks/ledger.py [--rows 50000000] [--format parquet] [--folder DIR]

Each side runs in its own process under a memory limit of 2 GB. Closing the database is timed, because that
writes it out. Module imports are not.
"""

import argparse
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import sides

PARTIES, ACCOUNTS = 20_000, 200
LIMIT = "2GB"


def generate(ledger: Path, mapping: Path, rows: int) -> None:
    duckdb.sql(f"""
        SELECT DATE '2020-01-01' + (hash(i) % 1500)::INT AS date,
            'P' || hash(i, 1) % {PARTIES} AS payer, 'P' || hash(i, 2) % {PARTIES} AS payee,
            hash(i, 3) % 1000000 / 100 AS amount, 'INV' || i AS invoice, ['card', 'wire'][i % 2 + 1] AS method
        FROM range({rows}) t(i)""").create_view("ledger")
    duckdb.execute("COPY ledger TO ?", [str(ledger)])
    duckdb.sql(f"""SELECT 'P' || i AS party, 'A' || i % {ACCOUNTS} AS account, 'activity' AS kind
        FROM range({PARTIES}) t(i)""").write_csv(str(mapping))


def by_hand(ledger: Path, mapping: Path, path: Path) -> None:
    connection = duckdb.connect(path, config={"memory_limit": LIMIT})
    with sides.measured(), connection:
        connection.execute(f"CREATE TABLE payments AS FROM read_{ledger.suffix[1:]}(?)", [str(ledger)])
        connection.execute(
            """CREATE TABLE cells AS
               SELECT year(date) AS year, r.account AS row_code, c.account AS col_code, sum(amount) AS value
               FROM payments JOIN read_csv($1) r ON r.party = payee JOIN read_csv($1) c ON c.party = payer
               GROUP BY ALL""",
            [str(mapping)],
        )


def with_samw(ledger: Path, mapping: Path, path: Path) -> None:
    import ibis.backends.duckdb  # noqa: F401

    import sam
    import warehouse.intake.records.ledgers.rolling
    import warehouse.intake.records.ledgers.storing
    import warehouse.intake.records.side_tables.adding  # noqa: F401

    opened = sam.open(path, memory_limit=LIMIT)
    with sides.measured(), opened:
        opened.add("ledger", ledger, name="payments")
        opened.roll_up("payments", mapping=mapping, name="economy")


SIDES = {"sql": by_hand, "samw": with_samw}


def cells(path: Path) -> np.ndarray:
    with duckdb.connect(path, read_only=True) as connection:
        query = "SELECT value FROM cells WHERE value <> 0 ORDER BY year, row_code, col_code"
        return connection.sql(query).fetchnumpy()["value"]


def report(rows: int, form: str, folder: Path) -> None:
    common = ("--rows", rows, "--format", form, "--folder", folder)
    sides.run(*common, "--side", "generate")
    found = {side: sides.run(*common, "--side", side) for side in SIDES}
    np.testing.assert_allclose(cells(folder / "samw.duckdb"), cells(folder / "sql.duckdb"), rtol=1e-10)
    for side, name in (("sql", "hand-written SQL"), ("samw", "samw")):
        print(f"{name:17}{found[side]['seconds']:8.1f} s {found[side]['gigabytes']:6.2f} GB")
    print(f"{rows:,} rows of {form}: {found['samw']['seconds'] / found['sql']['seconds']:.2f} times the time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000_000)
    parser.add_argument("--format", choices=["csv", "parquet"], default="csv")
    parser.add_argument("--folder", type=Path, help="Where to put the files, about 100 bytes a row.")
    parser.add_argument("--side", choices=["generate", *SIDES], help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.side is None:
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            report(options.rows, options.format, Path(folder))
        return
    files = options.folder / f"ledger.{options.format}", options.folder / "mapping.csv"
    if options.side == "generate":
        with sides.measured():
            generate(*files, options.rows)
    else:
        SIDES[options.side](*files, options.folder / f"{options.side}.duckdb")


if __name__ == "__main__":
    main()
