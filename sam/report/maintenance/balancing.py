"""The page of one balanced version: what moved most."""

from typing import Any

from sam.report import charts, words
from sam.report.drawing import Chart
from sam.report.grids import MOST_ROWS, Column, Grid
from warehouse.assembly.table import Table, table_by_id
from warehouse.errors import SamError

Row = dict[str, Any]
TOP = 12
_METHODS = {"gras": "GRAS", "ras": "RAS", "least-squares": "weighted least squares"}
_MOVED = """
    SELECT *, change / nullif(abs(before), 0) AS share FROM facts.adjustments
    WHERE version_id = $1 ORDER BY abs({}) DESC NULLS LAST, rowid LIMIT $2"""
_BLOCKS = """
    SELECT row_kind, col_kind, count(*) AS cells, sum(abs(change)) AS moved, sum(change) AS change
    FROM facts.adjustments WHERE version_id = ? GROUP BY ALL ORDER BY moved DESC, row_kind, col_kind"""
_SUMMARY = """
    SELECT count(*) AS cells, coalesce(sum(abs(change)), 0) AS moved,
           count(*) FILTER (after = 0) AS zeroed, count(*) FILTER (before * after < 0) AS flipped
    FROM facts.adjustments WHERE version_id = ?"""


def last_balanced(table: Table) -> Table:
    """This version if it was balanced, else the newest before it that was."""
    found = table.db.value(
        """SELECT max(version_id) FROM history.balancings
           WHERE dataset = ? AND year IS NOT DISTINCT FROM ? AND version <= ?""",
        *(table.dataset.name, table.year, table.version),
    )
    if found is None:
        raise SamError(
            f"{table.place} has no balanced version up to {table.version}. Run `samw balance` first."
        )
    return table_by_id(table.db, found)


def context(table: Table) -> dict[str, Any]:
    db, key, unit = table.db, table.version_id, table.dataset.unit
    [how], [summary] = db.rows("FROM facts.balancings WHERE version_id = ?", key), db.rows(_SUMMARY, key)
    largest, steepest = (
        db.rows(_MOVED.format(by), key, most) for by, most in (("change", MOST_ROWS), ("share", TOP))
    )
    for row in largest + steepest:
        row |= {"row": words.account(row, "row_"), "col": words.account(row, "col_")}
    cells = [Column("row", "Receives", "text"), Column("col", "Pays", "text"), Column("before", "Before")]
    cells += [Column("after", "After"), Column("change", "Change", "signed", strong=True)]
    blocks = [
        Column("row_kind", "Receives", "text"),
        Column("col_kind", "Pays", "text"),
        Column("cells", "Cells"),
    ]
    blocks += [Column("moved", "Moved", strong=True), Column("change", "Net change", "signed")]
    size = table.cells.value.abs().sum().execute()
    return {
        "how": how,
        "method": _METHODS.get(how["method"], how["method"]),
        "summary": summary,
        "share": summary["moved"] / size if size else None,
        "leader": largest[0] if largest else None,
        "largest": _ranking(largest[:TOP], "change", 1, words.sentence(unit or "change")),
        "steepest": _ranking(steepest, "share", 100, "Per cent of the cell"),
        "blocks": Grid(blocks, db.rows(_BLOCKS, key), words.sentence(unit or "")),
        "cells": Grid(
            [*cells, Column("share", "Of the cell", "percent", 2)], largest, words.sentence(unit or "")
        ),
    }


def _ranking(rows: list[Row], key: str, scale: int, axis: str) -> Chart | None:
    if not (rows := [row for row in rows if row[key] is not None]):
        return None
    labels = [f"{row['col']} → {row['row']}" for row in rows]
    return charts.bars(labels, {"Change": [row[key] * scale for row in rows]}, axis)
