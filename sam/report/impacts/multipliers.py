"""The report of a `multipliers` study."""

from typing import Any

from sam.report import charts, words
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
TOP = 12
#: Only the first few measures get a chart, though all get a table.
CHARTED = 4

_BY_INDUSTRY = """
    SELECT region, code, label, measure, unit, direct, industry_output, min(rowid) AS position,
           max(effect) FILTER (type = 'I') AS effect_1, max(ratio) FILTER (type = 'I') AS ratio_1,
           max(effect) FILTER (type = 'II') AS effect_2, max(ratio) FILTER (type = 'II') AS ratio_2
    FROM facts.multipliers WHERE run_id = $1 AND year IS NOT DISTINCT FROM $2
    GROUP BY ALL ORDER BY position"""
_AVERAGES = """
    SELECT year, measure, unit, type,
           if(count(direct) = count(*), weighted_avg(direct, industry_output), NULL) AS direct,
           if(count(effect) = count(*), weighted_avg(effect, industry_output), NULL) AS effect
    FROM facts.multipliers WHERE run_id = $1 AND industry_output <> 0
    GROUP BY ALL ORDER BY year, min(rowid)"""


def context(run: StoredRun) -> dict[str, Any]:
    averages = run.query(_AVERAGES)
    year = averages[-1]["year"]
    latest = {(row["measure"], row["type"]): row for row in averages if row["year"] == year}
    closed = ("output", "II") in latest
    names = words.in_headline_order(measure for measure, _ in latest)
    mean = {
        name: latest[name, "I"] | {"closed": latest[name, "II"]["effect"] if closed else None}
        for name in names
    }
    by_industry = run.query(_BY_INDUSTRY, year)
    rows = {name: [row for row in by_industry if row["measure"] == name] for name in names}
    per = f"per {run.dataset.unit or 'unit'} of final demand"
    order = ["output", *(name for name in names if name != "output")]
    return {
        "year": year,
        "closed": closed,
        "mean": mean,
        "leader": words.account(max(rows["output"], key=lambda row: row["effect_1"])),
        "leading": max(row["effect_1"] for row in rows["output"]),
        "headline": _headline(mean, closed, per),
        "rankings": {name: _ranking(rows[name], closed, per) for name in order[:CHARTED]},
        "trend": _trend(averages),
        "details": {name: _detail(name, rows[name], closed, per) for name in order},
    }


def _headline(mean: dict[str, Row], closed: bool, per: str) -> Grid:
    columns = [
        Column("name", "Measure", "text"),
        Column("direct", "Direct"),
        Column("effect", "With supply chains (Type I)", strong=True),
        *([Column("closed", "With wages spent (Type II)", strong=True)] if closed else []),
    ]
    rows = [row | {"name": words.titled(name, row["unit"])} for name, row in mean.items()]
    return Grid(columns, rows, f"Effects {per}: the average over industries, weighted by output", by_row=True)


def _ranking(rows: list[Row], closed: bool, per: str) -> Chart | None:
    key = "effect_2" if closed else "effect_1"
    known = [row for row in rows if None not in (row[key], row["effect_1"], row["direct"])]
    if not (top := sorted(known, key=lambda row: -row[key])[:TOP]):
        return None
    parts = {
        "Direct": [row["direct"] for row in top],
        "Indirect": [row["effect_1"] - row["direct"] for row in top],
    }
    if closed:
        parts["Induced"] = [row["effect_2"] - row["effect_1"] for row in top]
    axis = words.sentence(f"{top[0]['unit'] or 'units'} {per.removesuffix(' of final demand')}")
    return charts.bars([words.account(row) for row in top], parts, axis)


def _trend(averages: list[Row]) -> Chart | None:
    series: dict[str, dict[int, float | None]] = {}
    for row in averages:
        if row["measure"] == "output" and row["year"] is not None:
            series.setdefault(f"Type {row['type']}", {})[row["year"]] = row["effect"]
    return charts.lines(series, "Average output multiplier") if len(series.get("Type I", ())) > 1 else None


def _detail(name: str, rows: list[Row], closed: bool, per: str) -> Grid:
    types = [("1", "Type I"), ("2", "Type II")][: 1 + closed]
    if name == "output":
        figures = [Column(f"effect_{k}", title, digits=3) for k, title in types]
        figures.append(Column("industry_output", words.titled("output", rows[0]["unit"])))
    else:
        figures = [
            Column("direct", "Direct"),
            *(Column(f"effect_{k}", f"{title} effect") for k, title in types),
        ]
        figures += [Column(f"ratio_{k}", f"{title} ratio", digits=2) for k, title in types]
    return Grid([*account_columns(rows), *figures], rows, f"{words.titled(name, rows[0]['unit'])} {per}")
