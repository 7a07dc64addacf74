"""The report of a `structural-paths` study."""

from typing import Any

from sam.report import charts, words
from sam.report.distribution import _shared as shared
from sam.report.grids import MOST_ROWS, Column, Grid
from warehouse.store.runs import StoredRun

_DRAWN = 8
_STRONGEST = f"""
    FROM facts.structural_paths WHERE run_id = $1 AND year IS NOT DISTINCT FROM $2
    ORDER BY abs(total_influence) DESC, rowid LIMIT {MOST_ROWS}"""


def context(run: StoredRun) -> dict[str, Any]:
    year = shared.last_year(run)
    pairs, paths = shared.rows_of(run, "path_totals"), run.query(_STRONGEST, year)
    for row in pairs:
        row |= {"origin": words.account(row, "origin_"), "destination": words.account(row, "destination_")}
        row["explained"] = (
            row["total_influence"] / row["global_influence"] if row["global_influence"] else None
        )
    whole, explained = (sum(row[key] for row in pairs) for key in ("global_influence", "total_influence"))
    origins = list(dict.fromkeys(row["origin"] for row in pairs))
    top = paths[:_DRAWN]
    parts = {
        "Along the path": [row["direct_influence"] for row in top],
        "Added by loops on the way": [row["total_influence"] - row["direct_influence"] for row in top],
    }
    per = f"{words.sentence(shared.money(run))} per {run.dataset.unit or 'unit'} injected"
    pair_columns = [
        *([Column("origin", "From", "text")] if len(origins) > 1 else []),
        Column("destination", "To", "text"),
        Column("global_influence", "By all paths", strong=True),
        Column("paths", "Paths listed"),
        Column("explained", "They carry", "percent"),
        Column("remainder", "Remainder"),
    ]
    path_columns = [
        Column("path_labels", "Path", "text"),
        Column("direct_influence", "Direct influence"),
        Column("path_multiplier", "Path multiplier", digits=3),
        Column("total_influence", "Total influence", strong=True),
        Column("share", "Share of all paths", "percent"),
    ]
    return {
        "year": year,
        "origins": origins,
        "strongest": paths[0] | {"destination": words.account(paths[0], "destination_")} if paths else None,
        "count": sum(row["paths"] for row in pairs),
        "explained": explained / whole if whole else None,
        "capped": sum(row["stopped_by"] != "threshold" for row in pairs),
        "top": top,
        "chart": charts.bars([f"{k}. {row['path']}" for k, row in enumerate(top, 1)], parts, per)
        if top
        else None,
        "pairs": Grid(pair_columns, pairs, per),
        "paths": Grid(path_columns, paths, "The strongest paths") if paths else None,
    }
