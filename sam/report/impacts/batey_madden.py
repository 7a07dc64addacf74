"""The report of a `batey-madden` study."""

from typing import Any

from sam.report.grids import Column, Grid
from sam.report.impacts import _labour
from sam.report.impacts._effects import Case, Row
from sam.report.sheets import Sheets
from warehouse.store.runs import StoredRun

_TITLES = {
    "jobs": "Employed",
    "unemployed": "Unemployed",
    "labour_force": "Labour force",
    "employed_income": "Income of the employed",
    "unemployed_benefits": "Unemployment benefits",
}


def context(run: StoredRun) -> dict[str, Any]:
    return {"scenarios": [_labour.with_charts(_scenario(case)) for case in _labour.yearly_cases(run)]}


def sheets(run: StoredRun) -> Sheets:
    return [(case.title, _scenario(case)["tables"]) for case in _labour.yearly_cases(run)]


def _scenario(case: Case) -> Row:
    scenario = _labour.scenario(case, _TITLES)
    jobless, force = (scenario["market"][key] for key in ("unemployed", "labour_force"))
    rates = None
    if force["base"] and force["base"] + force["change"] > 0:
        after = (jobless["base"] + jobless["change"]) / (force["base"] + force["change"])
        rates = {"before": jobless["base"] / force["base"], "after": after}
        columns = [Column("before", "Rate before", "percent", 2), Column("after", "Rate after", "percent", 2)]
        scenario["tables"]["Unemployment rate"] = Grid(columns, [rates])
    return scenario | {"rates": rates}
