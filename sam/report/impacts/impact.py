"""The report of an `impact` study."""

from typing import Any

from sam.report import charts, maps, words
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid
from sam.report.impacts import _profiles
from sam.report.impacts._effects import Row, added, cases
from sam.report.impacts._events import EventImpact
from sam.report.sheets import Sheets
from warehouse.store.runs import StoredRun


def context(run: StoredRun) -> dict[str, Any]:
    impacts = [EventImpact(case) for case in cases(run)]
    return {
        "scenarios": [_scenario(impact) for impact in impacts],
        "closed": impacts[0].closed,
        "comparison": _comparison(impacts),
    }


def sheets(run: StoredRun) -> Sheets:
    return [(case.title, EventImpact(case).tables()) for case in cases(run)]


def _scenario(impact: EventImpact) -> Row:
    totals, run = impact.totals, impact.case.run
    known_jobs = "employment" in totals and totals["employment"]["total"] is not None
    lead = "employment" if known_jobs else "output"
    occupations = [row for row in impact.occupations if row["code"] is not None]
    by_region = {row["region"]: row["output"] for row in impact.regions if row["region"]}
    suppliers = [row for row in impact.accounts[lead] if row["total"] and not row["direct"]]
    return {
        "title": impact.case.title,
        "impact": impact,
        "totals": totals,
        "lead": totals[lead],
        "span": words.years(impact.years) if len(impact.years) > 1 else None,
        "suppliers": [words.account(row) for row in suppliers[:3]],
        "taxes": added(impact.taxes)["total"] if impact.taxes else None,
        "tables": impact.tables(),
        "details": impact.details(),
        "industries": impact.top_industries("output"),
        "employers": impact.top_industries("employment") if known_jobs else None,
        "occupations": impact.bars(occupations, [row["label"] for row in occupations], totals[lead]["unit"]),
        "regions": maps.by_region(run, by_region, totals["output"]["name"]) if by_region else None,
        "profile": _profile(impact, lead),
        "rounds": _rounds(impact),
    }


def _profile(impact: EventImpact, measure: str) -> Chart | None:
    if len(impact.years) < 2:
        return None
    rows = [
        row for row in impact.case.sums("impact_totals", ["year", "measure"]) if row["measure"] == measure
    ]
    parts = {effect.title(): [row[effect] for row in rows] for effect in impact.effects}
    axis = words.titled(measure, impact.totals[measure]["yearly_unit"])
    return _profiles.stacked_years([row["year"] for row in rows], parts, axis)


def _rounds(impact: EventImpact) -> Chart | None:
    rounds = impact.case.sums("rounds", ["round"], ["output", "remainder"])
    if not any(row["output"] for row in rounds):
        return None
    return charts.columns(
        [*(str(row["round"]) for row in rounds), "Later"],
        [*(row["output"] for row in rounds), rounds[-1]["remainder"]],
        "Round",
        words.sentence(impact.unit or "units"),
    )


def _comparison(impacts: list[EventImpact]) -> Grid:
    longest = max(reversed(impacts), key=lambda impact: len(impact.years))
    columns = [Column(column.key, column.title, "signed") for column in longest.measure_columns()]
    rows = [
        {"title": impact.case.title} | {name: impact.totals[name]["total"] for name in impact.main}
        for impact in impacts
    ]
    return Grid([Column("title", "Scenario", "text"), *columns], rows, "Total effects of each scenario")
