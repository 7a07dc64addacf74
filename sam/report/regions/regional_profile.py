"""The report of a `regional-profile` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

_TOP = 10
#: An industry smaller than this share of the region is not called a speciality.
_SMALLEST = 0.002
_MULTIPLIERS = {
    "export-base": ("Economic base, from exports", "Activity that serves local buyers"),
    "quotient-base": ("Economic base, from quotients", "Activity within the nation’s mix"),
    "keynesian": ("Keynesian, from spending", "Income spent on local products"),
    "keynesian-wages": ("Keynesian, from wages", "Income that returns as local wages"),
}


def context(run: StoredRun) -> dict[str, Any]:
    year = run.rows("regional_industries")[-1]["year"]
    rows, multipliers, priorities = (
        [row for row in run.rows(name) if row["year"] == year]
        for name in ("regional_industries", "base_multipliers", "survey_priorities")
    )
    region, measure, unit = (rows[0][key] for key in ("region", "measure", "unit"))
    rows = [row | {"region": None} for row in sorted(rows, key=lambda row: -row["output"])]
    output, amount = (sum(row[key] or 0 for row in rows) for key in ("output", "amount"))
    special = [
        row for row in rows if (row["location_quotient"] or 0) > 1 and row["amount"] > _SMALLEST * amount
    ]
    special = sorted(special, key=lambda row: -row["location_quotient"])[:_TOP]
    for row in multipliers:
        row["name"], row["meaning"] = _MULTIPLIERS[row["method"]]
    for row in priorities:
        row["seller"], row["buyer"] = words.account(row, "row_"), words.account(row, "col_")

    def bars(shown: list[dict[str, Any]], key: str, axis: str) -> Any:
        return charts.bars([words.account(row) for row in shown], {key: [row[key] for row in shown]}, axis)

    return {
        "region": region,
        "output": output,
        "measure": measure,
        "exported": sum(row["output"] * row["export_share"] for row in rows) / output if output else None,
        "multiplier": sum(row["output"] * row["multiplier"] for row in rows) / output if output else None,
        "leader": special[0] | {"name": words.account(special[0])} if special else None,
        "largest": bars(rows[:_TOP], "output", words.titled("output", run.dataset.unit)),
        "specialities": bars(special, "location_quotient", "Location quotient") if special else None,
        "multipliers": Grid(
            [
                Column("name", "Model", "text"),
                Column("meaning", "Local share", "text"),
                Column("local_share", "Share", "percent"),
                Column("multiplier", "Multiplier", digits=2, strong=True),
            ],
            multipliers,
        ),
        "priorities": Grid(
            [
                Column("rank", "Rank", digits=0),
                Column("seller", "Product", "text"),
                Column("buyer", "Bought by", "text"),
                Column("coefficient", "Coefficient", digits=4),
                Column("output_error", "Error in output", "percent", 3),
                Column("cumulative_share", "Covered", "percent", 0),
            ],
            priorities,
        ),
        "industries": Grid(
            [
                *account_columns(rows),
                Column("output", "Output"),
                *([Column("amount", words.titled(measure, unit))] if measure != "output" else []),
                *(
                    [Column("location_quotient", "Quotient", digits=2)]
                    if rows[0]["location_quotient"] is not None
                    else []
                ),
                Column("export_share", "Sold outside", "percent", 0),
                Column("local_input_share", "Local inputs", "percent", 0),
                Column("multiplier", "Multiplier", digits=3),
            ],
            rows,
        ),
    }
