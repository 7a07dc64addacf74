"""What an export holds: a dataset's cells and side tables, or a run's results."""

import json
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from warehouse import columns
from warehouse.assembly.table import Table
from warehouse.store import side_tables
from warehouse.store.runs import StoredRun

#: The side tables that belong to a year of a dataset, and travel with it.
ATTACHED = ("satellites", "import_matrices")
_FIELDS = ("kind", "region", "code", "label", "role")


def of_dataset(years: Sequence[Table], *, wide: bool = False) -> dict[str, pa.Table]:
    """The cells, long or as a matrix for each year, then the side tables. An unknown value is NaN."""
    if wide:
        tables = {str(table.year or "cells"): _matrix(table) for table in years}
    else:
        tables = {"cells": pa.concat_tables(map(_cells, years))}
    for kind in ATTACHED:
        sides = [side for t in years for side in side_tables.newest(t.db, kind, t.dataset.name, t.year)]
        if sides:
            tables[kind] = pa.concat_tables(map(_side, sides))
    return tables


def of_run(run: StoredRun) -> dict[str, pa.Table]:
    """The run's result tables in the order in which they were written, then its notes and provenance."""
    tables = {}
    for name in sorted(run.filled(), key=lambda name: name == "notes"):
        query = f"SELECT ? AS study, * EXCLUDE (run_id) FROM facts.{name} WHERE run_id = ? ORDER BY rowid"
        tables[name] = run.db.connection.execute(query, (run.study, run.run_id)).to_arrow_table()
    facts = {
        **{
            key: value if isinstance(value, str) else json.dumps(value)
            for key, value in run.definition.items()
        },
        "unit of the dataset": run.dataset.unit,
        "run": str(run.run_id),
        "run at (UTC)": str(run.created_at),
        "SAM Warehouse": run.product_version,
    }
    for read in run.query("SELECT * FROM history.run_inputs WHERE run_id = $1 ORDER BY kind, name, year"):
        what = " ".join(
            str(read[key]) for key in ("kind", "name", "dataset", "year") if read[key] is not None
        )
        facts[f"input: {what}"] = f"version {read['version']}"
    return tables | {"about": pa.table({"item": list(facts), "value": pa.array(facts.values(), pa.string())})}


def _cells(table: Table) -> pa.Table:
    flows, dataset = table.flows(), table.dataset
    # A zero cell keeps an account that has no other.
    empty = np.setdiff1d(np.arange(len(table.accounts)), np.union1d(flows.rows, flows.cols))
    sides = {"row_": np.append(flows.rows, empty), "col_": np.append(flows.cols, empty)}
    whole = {"dataset": dataset.name, "year": pa.scalar(table.year, pa.int32()), "version": table.version}
    described: dict[str, pa.Array] = {}
    for prefix, positions in sides.items():
        described |= columns.describe(table.accounts, positions, prefix, _FIELDS)
    rest = {
        "value": pa.array(np.append(flows.values, np.zeros(len(empty)))),
        "unit": pa.scalar(dataset.unit, pa.string()),
        "price_basis": pa.scalar(dataset.price_basis, pa.string()),
        "price_year": pa.scalar(dataset.price_year, pa.int32()),
        **{f"{prefix}position": positions.astype(np.int32) for prefix, positions in sides.items()},
    }
    return columns.arrow(whole | described | rest)


def _matrix(table: Table) -> pa.Table:
    """Each account's row and column, under a name that no other account has."""
    accounts, square = table.accounts, table.flows().square()
    heads = [f"{a.kind}:{a.name}" if len(accounts.matching(a.name)) > 1 else a.name for a in accounts]
    described = columns.describe(accounts, fields=("kind", "label"))
    return pa.table([*described.values(), pa.array(heads), *square.T], names=[*described, "code", *heads])


def _side(side: side_tables.SideTable) -> pa.Table:
    rows = side.rows.to_pyarrow()
    found = dict(zip(rows.column_names, rows.columns, strict=True))
    owner = {"side_table": side.name, "year": pa.scalar(side.year, pa.int32())}
    return columns.arrow(owner | found | {"value": rows["value"].fill_null(np.nan)})
