"""A dataset's headline figures year by year, and how far each year has been revised."""

from typing import Any

import numpy as np

from sam.economy.estimates import estimated_by
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.checking import DEFAULT_TOLERANCE
from sam.operations.maintenance.checks import Subject
from sam.operations.maintenance.comparing import aligned
from warehouse.assembly.table import Table, load_table
from warehouse.store import datasets
from warehouse.store.database import Database


def headline(table: Table) -> dict[str, Any]:
    """GDP by income, and output in all and by activity. None is unknown."""
    accounting = Accounting(table.flows())
    activities, values = accounting.of("activity"), accounting.flows.values
    output = (
        accounting.receipts
        if accounting.of("commodity").any() and not accounting.lacks
        else accounting.payments
    )[activities]
    weights = accounting.gdp.get("income")
    gdp = np.nan if weights is None else weights[weights != 0] @ values[weights != 0]
    return {
        "year": table.year,
        "version": table.version,
        "gdp": None if np.isnan(gdp) else float(gdp),
        "output": None if np.isnan(output).any() else float(output.sum()),
        "outputs": dict(zip(table.accounts.of("activity"), output.tolist(), strict=True)),
        "failing": int(Subject(accounting, DEFAULT_TOLERANCE).failing.sum()),
    }


def by_year(db: Database, dataset: str) -> list[dict[str, Any]]:
    """The headline of each year's newest version, and its distance from the year's first."""
    rows = []
    for year in datasets.years(db, dataset):
        first, newest = load_table(db, dataset, year, 1), load_table(db, dataset, year)
        row = headline(newest)
        row["estimated_by"] = estimated_by(newest)
        if newest.version > 1:
            _, cells = aligned(first, newest)
            sums = cells.aggregate(
                cells=(~cells.before.identical_to(cells.after)).sum(),
                revised=(cells.after - cells.before).abs().sum() / cells.before.abs().sum().nullif(0),
            )
            row |= sums.to_pyarrow().to_pylist()[0] | {"first_gdp": headline(first)["gdp"]}
        rows.append(row)
    return rows
