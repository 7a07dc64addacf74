"""The report of a `linkages` study."""

from typing import Any

from sam.report import charts, words
from sam.report.distribution import _charts
from sam.report.distribution import _shared as shared
from sam.report.distribution._shared import Row
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

_INDICES = (Column("backward_index", "Backward", digits=2), Column("forward_index", "Forward", digits=2))


def context(run: StoredRun) -> dict[str, Any]:
    rows, losses = shared.rows_of(run, "linkages", "category IS NOT NULL"), shared.rows_of(run, "extractions")
    for row in rows:
        row |= {"strength": row["backward_index"] + row["forward_index"]}
        row |= {"type": _charts.CATEGORIES[row["category"]]}
    keys = shared.largest(shared.having(rows, category="key"), "strength", len(rows))
    measures = {
        name: shared.having(losses, measure=name)
        for name in words.in_headline_order(row["measure"] for row in losses)
    }
    focus = "value_added" if "value_added" in measures else "output"
    top = shared.largest(measures[focus], "total")
    parts = {"In the industry": [row["own"] for row in top], "Elsewhere": [row["elsewhere"] for row in top]}
    size = Column("industry_output", words.titled("output", run.dataset.unit))
    detail = [*_INDICES, Column("backward", "Output multiplier", digits=3), Column("type", "Type", "text")]
    return {
        "year": shared.last_year(run),
        "count": len(rows),
        "key_sectors": [words.account(row) for row in keys],
        "headline": Grid(
            [*account_columns(rows), *_INDICES, size], keys[: shared.TOP], "Key sectors (average = 1)"
        ),
        "plot": _charts.key_sectors(rows),
        "focus": focus,
        "vital": top[0] | {"name": words.account(top[0])} if top else None,
        "losses": charts.bars(
            [words.account(row) for row in top], parts, words.titled(focus, run.dataset.unit)
        ),
        "detail": Grid([*account_columns(rows), *detail], rows, "Linkages (average = 1)"),
        "extractions": {name: _extraction(name, found) for name, found in measures.items()},
    }


def _extraction(name: str, rows: list[Row]) -> Grid:
    figures = [
        Column("own", "In the industry"),
        Column("elsewhere", "Elsewhere"),
        Column("total", "Total loss", strong=True),
        Column("share", "Share of the economy", "percent"),
    ]
    return Grid([*account_columns(rows), *figures], rows, words.titled(name, rows[0]["unit"]), alike=True)
