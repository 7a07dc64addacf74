"""A report's tables as the sheets of a workbook.

A page has them if its module has a function `sheets(run)`. That returns, for each scenario's title, its
grids by the name of their sheet.
"""

from collections import defaultdict
from typing import Any

import pyarrow as pa

from sam.report.grids import Grid
from sam.report.pages import page_of
from warehouse.store.runs import StoredRun

Sheets = list[tuple[str, dict[str, Grid]]]


def report_sheets(run: StoredRun) -> dict[str, pa.Table]:
    """Each sheet with every row unrounded, and with the scenarios one under another."""
    page, _ = page_of(run.analysis)
    scenarios: Sheets = page.sheets(run) if hasattr(page, "sheets") else []
    parts = defaultdict(list)
    for title, grids in scenarios:
        for name, grid in grids.items():
            rows = [*grid.rows, *([grid.total] if grid.total else [])]
            values: dict[str, list[Any]] = {"Scenario": [title] * len(rows)} if len(scenarios) > 1 else {}
            values |= {column.title: [row.get(column.key) for row in rows] for column in grid.columns}
            parts[name].append(pa.table(values))
    return {name: pa.concat_tables(tables, promote_options="permissive") for name, tables in parts.items()}
