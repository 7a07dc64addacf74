"""The report of a `vacancy-chains` study."""

from typing import Any

from sam.report import charts
from sam.report.grids import Column, Grid, account_columns
from sam.report.impacts import _labour
from sam.report.impacts._effects import Case, Row, by_size
from sam.report.sheets import Sheets
from warehouse.store.runs import StoredRun

_SOURCES = {
    "hired_unemployed": "Unemployed",
    "hired_inactive": "Inactive, on benefits",
    "hired_entrants": "Inactive, no benefits",
    "hired_migrants": "Migrants",
}
_PEOPLE = {"jobs": "Jobs", "vacancies": "Vacancies", "hired_employed": "Job changers"}
_INCOMES = {
    "employed_income": "Residents’ labour income",
    "unemployed_benefits": "Unemployment benefits",
    "inactive_benefits": "Benefits of the inactive",
}


def context(run: StoredRun) -> dict[str, Any]:
    scenarios = [_labour.with_charts(_scenario(case)) for case in _labour.yearly_cases(run)]
    for scenario in scenarios:
        hired = [scenario["market"][key]["change"] for key in _SOURCES]
        scenario["sources"] = charts.bars(list(_SOURCES.values()), {"People": hired}, "People")
    return {"scenarios": scenarios}


def sheets(run: StoredRun) -> Sheets:
    return [(case.title, _scenario(case)["tables"]) for case in _labour.yearly_cases(run)]


def _scenario(case: Case) -> Row:
    hires = {key: f"Hired: {title.lower()}" for key, title in _SOURCES.items()}
    scenario = _labour.scenario(case, _PEOPLE | hires | _INCOMES)
    rows = by_size([row for row in _labour.across(case, ["region", "code", "label"]) if row["code"]], "jobs")
    figures = [Column(key, title) for key, title in (_PEOPLE | _SOURCES).items()]
    scenario["tables"]["Hiring"] = Grid([*account_columns(rows), *figures], rows, alike=True)
    return scenario
