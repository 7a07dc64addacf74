"""What the pages of a dataset say about its versions."""

import json
from typing import Any

from sam.report.grids import Column, Grid
from warehouse.assembly.table import Table


def context(table: Table, versions: list[dict[str, Any]], *, years: bool) -> dict[str, Any]:
    return {"notes": _notes(table), "sources": _sources(table), "history": _grid(versions, years)}


def _notes(table: Table) -> list[str]:
    query = "SELECT text FROM facts.version_notes WHERE version_id = ? ORDER BY position"
    return table.db.column(query, table.version_id)


def _grid(versions: list[dict[str, Any]], years: bool) -> Grid:
    """Rows of `Warehouse.history`, without the columns that they leave empty."""
    rows = [row | {"date": row["created_at"].strftime("%Y-%m-%d")} for row in versions]
    columns = [
        *([Column("year", "Year", "code")] if years else []),
        Column("version", "Version", "code"),
        Column("operation", "Made by", "text"),
        Column("tags", "Tags", "text"),
        Column("parent", "From", "text"),
        Column("note", "Reason", "text"),
        Column("date", "Date", "code"),
    ]
    return Grid([column for column in columns if any(row[column.key] for row in rows)], rows)


def _sources(table: Table) -> list[str]:
    listed = table.db.value("SELECT sources FROM store.versions WHERE version_id = ?", table.version_id)
    return [f"{source['name']} (SHA-256 {source['sha256'][:12]})" for source in json.loads(listed)]
