"""The report of an `injections` study."""

from typing import Any

from sam.report import words
from sam.report.distribution import _shared as shared
from sam.report.distribution._shared import Row
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun


def context(run: StoredRun) -> dict[str, Any]:
    found = shared.shown_periods(run, {"injection_effects": "change", "injection_totals": "change"})
    scenarios = []
    measures: dict[str, Row] = {}
    for k, period in enumerate(found):
        effects, totals = (shared.rows_in(run, t, period) for t in ("injection_effects", "injection_totals"))
        scenarios.append(_scenario(period.title, effects, totals, shared.money(run), k))
        for row in sorted(totals, key=lambda row: row["measure"] != "household_income"):
            entry = measures.setdefault(row["measure"], {"name": words.titled(row["measure"], row["unit"])})
            entry[f"in {k}"] = row["change"]
    changes = [Column(f"in {k}", period.title, "signed") for k, period in enumerate(found)]
    headline = Grid([Column("name", "Change in", "text"), *changes], list(measures.values()), by_row=True)
    return {"year": shared.last_year(run), "scenarios": scenarios, "headline": headline if measures else None}


def _scenario(title: str, rows: list[Row], totals: list[Row], unit: str, position: int) -> Row:
    inside = [row for row in rows if row["status"] != "exogenous"]
    households, fixed = shared.having(inside, kind="household"), [r for r in rows if r["exports"] is not None]
    leaks = [row for row in shared.having(rows, status="exogenous") if row["change"]]
    several = households if len(households) > 1 else []
    amounts = words.sentence(unit)
    figures = [
        Column("base", "Before"),
        Column("change", "Change", "signed", strong=True),
        Column("relative", "Change, %", "percent", digits=_percent_digits(inside)),
    ]
    charts = {}
    if position < shared.CHARTED:
        industries = shared.largest(shared.having(inside, kind="activity"), "change", 8)
        charts = {
            "What each household group gains": shared.bars(
                shared.groups(several, "change"), "change", amounts
            ),
            "The same, relative to the group’s income": shared.bars(
                shared.groups(several, "relative"), "relative", "% of income", 100
            ),
            "The industries whose output changes most": shared.bars(industries, "change", amounts),
        }
    exports = [*figures[:2], Column("exports", "Change in net exports", "signed")]
    tables = {
        "Household groups": Grid([*account_columns(households, "Households"), *figures], households, amounts),
        "Accounts with a given output": Grid([*shared.named_columns(fixed), *exports], fixed, amounts),
        "Where the money leaks to": Grid([*shared.named_columns(leaks), *figures[:2]], leaks, amounts),
        "Every endogenous account": Grid([*shared.named_columns(inside), *figures], inside, amounts),
    }
    most, relatively = shared.largest(several, "change", 1), shared.largest(several, "relative", 1)
    return {
        "title": title,
        "totals": {row["measure"]: row["change"] for row in totals},
        "whole": sum(row["change"] for row in inside),
        "most": most[0] | {"name": words.account(most[0])} if most and relatively else None,
        "relatively": relatively[0] | {"name": words.account(relatively[0])} if relatively else None,
        "digits": _percent_digits(households),
        "charts": charts,
        "tables": {name: grid for name, grid in tables.items() if grid.rows},
    }


def _percent_digits(rows: list[Row]) -> int:
    return min(6, words.decimals(100 * max((abs(row["relative"] or 0) for row in rows), default=0)))
