"""The report of an `appraisal` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from sam.report.impacts._effects import Row, by_size
from sam.report.sheets import Sheets
from warehouse.store.runs import StoredRun

MOST_BARS = 15


def context(run: StoredRun) -> dict[str, Any]:
    years = _years(run)
    for year in years:
        ranked = [row for row in year["projects"] if row["rank"]]
        key = "discounted_ratio" if "discount_rate" in run.definition else "ratio"
        shown = ranked[:MOST_BARS]
        ratios = {"Ratio": [row[key] for row in shown]}
        chart = charts.bars([row["name"] for row in shown], ratios, "Capital per unit of value added")
        year |= {"ranked": ranked, "chart": chart if len(shown) > 1 else None}
    return {"years": years}


def sheets(run: StoredRun) -> Sheets:
    return [(str(year["year"]), year["tables"]) for year in _years(run)]


def _years(run: StoredRun) -> list[Row]:
    projects, linkages = run.rows("appraisals"), run.rows("appraisal_linkages")
    for row in projects:
        row["name"] = row["project"] if run.definition.get("projects") else words.account(row)
        row["capital"] = row["direct_capital"] + row["linked_capital"]
        row["value_added"] = row["direct_value_added"] + row["linked_value_added"]
    names = {row["project"]: row["name"] for row in projects}
    years = []
    for year in dict.fromkeys(row["year"] for row in projects):
        own = sorted((r for r in projects if r["year"] == year), key=lambda r: (not r["rank"], r["rank"]))
        linked = [r | {"name": names[r["project"]]} for r in by_size(linkages, "output") if r["year"] == year]
        years.append({"year": year, "projects": own, "tables": _tables(run, own, linked)})
    return years


def _tables(run: StoredRun, projects: list[Row], linkages: list[Row]) -> dict[str, Grid]:
    name, unit = Column("name", "Project", "text"), words.sentence(run.dataset.unit or "")
    discounted = "discount_rate" in run.definition
    ranking = [
        Column("rank", "Rank"),
        name,
        Column("capital", "Capital"),
        Column("value_added", "Value added a year"),
        Column("ratio", "Ratio", digits=3, strong=not discounted),
    ]
    if discounted:
        ranking += [
            Column("discounted_ratio", "Discounted ratio", digits=3, strong=True),
            Column("net_present_value", "Net present value"),
        ]
    parts = {
        "output": "Output a year",
        "direct_capital": "Own capital",
        "linked_capital": "Suppliers’ capital",
        "direct_value_added": "Own value added",
        "linked_value_added": "Suppliers’ value added",
    }
    parts |= {"jobs": "Jobs"} if any(row["jobs"] is not None for row in projects) else {}
    figures = [Column("output", "Output"), Column("capital", "Capital"), Column("value_added", "Value added")]
    return {
        "Ranking": Grid(ranking, projects, unit),
        "Parts": Grid([name, *(Column(key, title) for key, title in parts.items())], projects, unit),
        "Suppliers": Grid([name, *account_columns(linkages), *figures], linkages, unit, alike=True),
    }
