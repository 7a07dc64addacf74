"""What the reports of the two labour-market studies share."""

from collections.abc import Mapping

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from sam.report.impacts._effects import Case, Impact, Row
from sam.report.periods import periods
from warehouse.store.runs import StoredRun

_MODELS = {
    "jobs_type_i": "Supply chains only (Type I)",
    "jobs": "This model",
    "jobs_type_ii": "Every wage is new income (Type II)",
}


def yearly_cases(run: StoredRun) -> list[Case]:
    """A labour market's figures are those of one year, and do not add up over several."""
    found = periods(run, {"labour_market": "change", "impacts": "total"})
    return [Case(run, period.scenario, period.title, period.year) for period in found]


def scenario(case: Case, titles: Mapping[str, str]) -> Row:
    """A scenario's totals and tables. `titles` names the variables of the labour market to list."""
    impact = Impact(case)
    market = {
        row["variable"]: row for row in case.sums("labour_market", ["variable", "unit"], ["base", "change"])
    }
    units = {key: None if row["unit"] == "jobs" else row["unit"] for key, row in market.items()}
    rows = [market[key] | {"name": words.titled(title, units[key])} for key, title in titles.items()]
    columns = [Column("name", "Labour market", "text"), Column("change", "Change", "signed", strong=True)]
    industries = impact.across("impacts", ["kind", "region", "code", "label"])
    tables = {
        "Labour market": Grid(columns, rows, by_row=True),
        "Headline": impact.headline(),
        "Industries": impact.spread(account_columns(industries), industries),
    }
    if len(regions := across(case, ["region"])) > 1:
        figures = [Column(key, title, "signed") for key, title in titles.items()]
        tables["Regions"] = Grid([Column("region", "Region", "text"), *figures], regions)
    return {"title": case.title, "impact": impact, "market": market, "tables": tables}


def across(case: Case, by: list[str]) -> list[Row]:
    """A row for each value of these columns, with the change in each variable."""
    rows: dict[tuple[object, ...], Row] = {}
    for row in case.sums("labour_market", [*by, "variable"], ["change"]):
        rows.setdefault(tuple(row[key] for key in by), {key: row[key] for key in by})[row["variable"]] = row[
            "change"
        ]
    return list(rows.values())


def with_charts(scenario: Row) -> Row:
    market = scenario["market"]
    jobs = {"Jobs": [market[key]["change"] for key in _MODELS]}
    return scenario | {
        "models": charts.bars(list(_MODELS.values()), jobs, words.sentence(market["jobs"]["unit"] or "jobs")),
        "employers": scenario["impact"].top_industries("employment"),
    }
