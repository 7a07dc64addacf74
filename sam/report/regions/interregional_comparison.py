"""The report of an `interregional-comparison` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

_TOP = 10
#: Figures that are this close, in proportion, differ only by rounding.
_SAME = 1e-6


def context(run: StoredRun) -> dict[str, Any]:
    years = run.rows("model_gaps")
    latest = years[-1]
    rows = [row for row in run.rows("model_multipliers") if row["year"] == latest["year"]]
    for row in rows:
        row["gap"] = row["chenery_moses"] / row["isard"] - 1
    rows.sort(key=lambda row: -abs(row["gap"]))
    flows = [
        row | {"seller": words.account(row, "row_"), "buyer": words.account(row, "col_")}
        for row in run.rows("proxy_flows")
        if row["year"] == latest["year"] and abs(row["proxy"] - row["isard"]) > _SAME * abs(row["isard"])
    ]
    summary = [
        *([Column("year", "Year", "code")] if latest["year"] is not None else []),
        Column("mean_gap", "Mean gap", "percent", 3),
        Column("largest_gap", "Largest gap", "percent", 2),
        Column("misplaced", "Flows misplaced", "percent"),
        Column("isard_information", "Information: Isard", digits=4),
        Column("chenery_moses_information", "Chenery-Moses", digits=4),
    ]
    multipliers = {
        "isard": "Isard",
        "chenery_moses": "Chenery-Moses",
        "isard_at_home": "Isard, at home",
        "chenery_moses_at_home": "C-M, at home",
        "region_alone": "Region alone",
    }
    figures = [Column(key, title, digits=4) for key, title in multipliers.items()]
    top = [row for row in rows[:_TOP] if abs(row["gap"]) > _SAME]
    return {
        "latest": latest,
        "worst": words.account(rows[0]),
        "summary": Grid(summary, years),
        "gaps": charts.bars(
            [words.account(r) for r in top], {"gap": [100 * r["gap"] for r in top]}, "Percent"
        )
        if top
        else None,
        "multipliers": Grid([*account_columns(rows), Column("gap", "Gap", "percent", 2), *figures], rows),
        "flows": Grid(
            [
                Column("seller", "Seller", "text"),
                Column("buyer", "Buyer", "text"),
                Column("isard", "In the table"),
                Column("proxy", "Proxy"),
            ],
            flows[:100],
            alike=True,
        ),
    }
