"""The report of a `requirements` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

TOP = 12
_COLUMN_SUMS = """
    SELECT basis, col_region AS region, col_code AS code, col_label AS label, sum(value) AS total,
           sum(value) FILTER (row_code = col_code AND row_region IS NOT DISTINCT FROM col_region) AS own
    FROM facts.requirements WHERE run_id = $1 AND year IS NOT DISTINCT FROM $2
    GROUP BY ALL ORDER BY min(rowid)"""
_LARGEST_LINKS = """
    FROM facts.requirements
    WHERE run_id = $1 AND year IS NOT DISTINCT FROM $2 AND basis = 'industry-by-industry'
      AND (row_code <> col_code OR row_region IS DISTINCT FROM col_region)
    ORDER BY value DESC LIMIT 25"""


def context(run: StoredRun) -> dict[str, Any]:
    year = run.query("SELECT max(year) AS year FROM facts.requirements WHERE run_id = $1")[0]["year"]
    bases: dict[str, list[dict[str, Any]]] = {}
    for row in run.query(_COLUMN_SUMS, year):
        bases.setdefault(row["basis"], []).append(row)
    top = sorted(bases["industry-by-industry"], key=lambda row: -row["total"])[:TOP]
    summary = [_summary(basis, rows) for basis, rows in bases.items()]
    links = [
        {"buyer": words.account(row, "col_"), "supplier": words.account(row, "row_"), "value": row["value"]}
        for row in run.query(_LARGEST_LINKS, year)
    ]
    sums = [Column("total", "Column sum", digits=4, strong=True), Column("own", "From itself", digits=4)]
    return {
        "year": year,
        "mean": summary[-1]["mean"],
        "leader": words.account(top[0]),
        "leading": top[0]["total"],
        "headline": Grid(
            [
                Column("basis", "Table", "text"),
                Column("count", "Columns"),
                *(
                    Column(key, key.title(), digits=3, strong=key == "mean")
                    for key in ("lowest", "mean", "highest")
                ),
            ],
            summary,
            "Output required per unit of final demand: the column sums of each table",
        ),
        "ranking": charts.bars(
            [words.account(row) for row in top],
            {"Output": [row["total"] for row in top]},
            "Output per unit of final demand",
        ),
        "links": Grid(
            [
                Column("buyer", "Demand for", "text"),
                Column("supplier", "Requires output of", "text"),
                Column("value", "Per unit", digits=4),
            ],
            links,
        ),
        "details": {
            basis.replace("-", " "): Grid([*account_columns(rows, basis.split("-")[-1].title()), *sums], rows)
            for basis, rows in bases.items()
        },
    }


def _summary(basis: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    sums = [row["total"] for row in rows]
    name = words.sentence(basis.replace("-", " "))
    return {
        "basis": name,
        "count": len(sums),
        "lowest": min(sums),
        "mean": sum(sums) / len(sums),
        "highest": max(sums),
    }
