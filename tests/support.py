"""Small tables for tests, and results as plain Python."""

import duckdb
import numpy as np
import pyarrow as pa

from warehouse.accounts import Account, Axis
from warehouse.assembly.table import Table
from warehouse.flows import Flows
from warehouse.store import side_tables, versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin


def axis(*names):
    """Accounts from `code`, `kind code` or `kind/role code`. A code may be `region:code`."""
    accounts = []
    for name in names:
        described, _, address = name.rpartition(" ")
        kind, _, role = (described or "activity").partition("/")
        region, _, code = address.rpartition(":")
        accounts.append(Account(kind, code, region or None, role=role or None))
    return Axis(accounts)


def store(warehouse, name, *blocks, year=2020, unit="million dollars"):
    """Store a table from (row names, column names, matrix) blocks, with names as for `axis`."""
    blocks = [(axis(*rows), axis(*cols), np.array(matrix, dtype=float)) for rows, cols, matrix in blocks]
    accounts = Axis(dict.fromkeys(account for rows, cols, _ in blocks for account in rows + cols))
    flows = Flows.of_blocks(accounts, *blocks)
    return Table.of(versions.write(warehouse._db, Dataset(name, unit), year, flows, Origin("test")))


def attach(warehouse, dataset, measure, values, year=2020, unit=None):
    """Store a satellite from a dict of values by account, with names as for `axis`."""
    rows = [
        {"measure": measure, "kind": a.kind, "region": a.region, "code": a.code, "value": value, "unit": unit}
        for a, value in zip(axis(*values), values.values(), strict=True)
    ]
    table = pa.Table.from_pylist(rows)
    side_tables.write(warehouse._db, "satellites", measure, table, Origin("test"), dataset=dataset, year=year)


def rows(run, table, **where):
    """A run's rows of a result table that have these values, in the order written."""
    return [row for row in run._stored.rows(table) if all(row[key] == value for key, value in where.items())]


def column(run, table, name, **where):
    return [row[name] for row in rows(run, table, **where)]


def us_pair(data, year, redefinitions="after"):
    """The paths of BEA's summary make and use tables."""
    return [
        data / "us" / "summary_2012_2024" / f"{t}_{redefinitions}_redef_{year}.csv" for t in ("make", "use")
    ]


def contents(path):
    """Every stored row of a warehouse, by table, without the times at which they were written."""
    with duckdb.connect(path, read_only=True) as client:
        names = client.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()").fetchall()
        untimed = "SELECT COLUMNS(lambda c: c NOT IN ('created_at', 'applied_at')) FROM {} ORDER BY rowid"
        return {name: client.sql(untimed.format(name)).fetchall() for (name,) in names}
