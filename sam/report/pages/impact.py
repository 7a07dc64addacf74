"""The report of an `impact` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from warehouse.runs import StoredRun

Row = dict[str, Any]
TOP = 10
EFFECTS = ("direct", "indirect", "induced")


def context(run: StoredRun) -> dict[str, Any]:
    impacts, rounds = run.rows("impacts"), run.rows("rounds")
    closed = any(row["induced"] is not None for row in impacts)
    cases = list(dict.fromkeys((row["scenario"], row["year"]) for row in impacts))
    several_years = len({year for _, year in cases}) > 1
    scenarios = []
    for name, year in cases:
        title = run.definition["scenarios"][name].get("title") or name
        own, steps = (
            [r for r in rows if (r["scenario"], r["year"]) == (name, year)] for rows in (impacts, rounds)
        )
        scenarios.append(_scenario(f"{title}, {year}" if several_years else title, own, steps, closed))
    return {"scenarios": scenarios, "closed": closed, "comparison": _comparison(scenarios)}


def _total(rows: list[Row]) -> Row:
    """The sum of each effect, unknown if any part is."""
    parts = {effect: [row[effect] for row in rows] for effect in (*EFFECTS, "total")}
    sums = {effect: None if None in values else sum(values) for effect, values in parts.items()}
    return sums | {"name": words.titled(rows[0]["measure"], rows[0]["unit"]), "unit": rows[0]["unit"]}


def _scenario(title: str, impacts: list[Row], rounds: list[Row], closed: bool) -> Row:
    names = words.in_headline_order(row["measure"] for row in impacts)
    rows = {name: [row for row in impacts if row["measure"] == name] for name in names}
    totals = {name: _total(rows[name]) for name in names}
    effects = EFFECTS if closed else EFFECTS[:2]
    figures = [*(Column(effect, effect.title()) for effect in effects), Column("total", "Total", strong=True)]
    unit = words.sentence(totals["output"]["unit"] or "units")
    top = sorted((row for row in rows["output"] if row["total"]), key=lambda row: -abs(row["total"]))[:TOP]
    scenario = {
        "title": title,
        "totals": totals,
        "headline": Grid([Column("name", "Measure", "text"), *figures], list(totals.values()), by_row=True),
        "details": {name: _detail(rows[name], figures, totals[name]) for name in names},
        "industries": None,
        "rounds": None,
    }
    if top:
        parts = {effect.title(): [row[effect] for row in top] for effect in effects}
        scenario["industries"] = charts.bars([words.account(row) for row in top], parts, unit)
        scenario["rounds"] = charts.columns(
            [*(str(row["round"]) for row in rounds), "Later"],
            [*(row["output"] for row in rounds), rounds[-1]["remainder"]],
            "Round",
            unit,
        )
    return scenario


def _detail(rows: list[Row], figures: list[Column], total: Row) -> Grid:
    names = account_columns(rows)
    ordered = sorted(rows, key=lambda row: -abs(row["total"] or 0))
    return Grid([*names, *figures], ordered, total["name"], alike=True, total=total | {names[0].key: "All"})


def _comparison(scenarios: list[Row]) -> Grid:
    measures = dict(list(scenarios[-1]["totals"].items())[:4])
    columns = [Column(f"total {name}", total["name"], "signed") for name, total in measures.items()]
    rows = [
        {"title": scenario["title"]} | {f"total {name}": t["total"] for name, t in scenario["totals"].items()}
        for scenario in scenarios
    ]
    return Grid([Column("title", "Scenario", "text"), *columns], rows, "Total effects of each scenario")
