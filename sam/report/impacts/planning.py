"""The report of a `planning` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from sam.report.impacts._effects import TOP, Case, Row, by_size, cases
from sam.report.sheets import Sheets
from warehouse.store.runs import StoredRun

#: Differences smaller than this share of the whole are what the solver leaves of zero.
_NOISE = 1e-8


def context(run: StoredRun) -> dict[str, Any]:
    scenarios = [_scenario(case) for case in cases(run)]
    for scenario in scenarios:
        top = [row for row in by_size(scenario["activities"], "change") if row["change"]][:TOP]
        names = [row["technology"] or words.account(row) for row in top]
        unit = words.sentence(run.dataset.unit or "units")
        scenario["chart"] = (
            charts.bars(names, {"Change": [row["change"] for row in top]}, unit) if top else None
        )
    return {"scenarios": scenarios, "maximised": "maximise" in run.definition}


def sheets(run: StoredRun) -> Sheets:
    return [(case.title, _scenario(case)["tables"]) for case in cases(run)]


def _difference(after: float | None, before: float | None) -> float | None:
    if after is None or before is None:
        return None
    return after - before if abs(after - before) > _NOISE * abs(before) else 0.0


def _scenario(case: Case) -> Row:
    totals = case.sums("plan_totals", ["measure", "unit", "objective"], ["base", "planned"])
    for row in totals:
        row["name"] = words.titled(row["measure"], row["unit"])
        row["change"] = _difference(row["planned"], row["base"])
    activities = case.sums(
        "plans",
        ["region", "code", "label", "technology"],
        ["base", "output", "demand", "delivered", "shadow_price"],
    )
    for row in activities:
        row["change"] = _difference(row["output"], row["base"])
        row["unmet"] = _difference(row["demand"], row["delivered"])
    labels = {":".join(filter(None, (row["region"], row["code"]))): words.account(row) for row in activities}
    limits = case.sums(
        "plan_limits", ["type", "name", "unit", "binding"], ["base", "bound", "used", "shadow_price"]
    )
    for row in limits:
        name = labels[row["name"]] if row["type"] == "capacity" else row["name"]
        row["subject"] = words.measure(name) if row["type"] == "measure" else f"the capacity of {name}"
        row["title"] = words.sentence(row["subject"].removeprefix("the ")) + (
            f" ({row['unit']})" if row["unit"] else ""
        )
        row["binds"] = "Yes" if row["binding"] else "No"
    limits.sort(key=lambda row: (not row["binding"], -abs(row["shadow_price"] * row["bound"])))
    return {
        "title": case.title,
        "objective": next(row for row in totals if row["objective"]),
        "binding": [row for row in limits if row["shadow_price"]],
        "chosen": [row for row in activities if row["technology"] and row["output"] > 0],
        "unmet": sum(row["unmet"] or 0 for row in activities),
        "activities": activities,
        "tables": _tables(case, totals, limits, activities),
    }


def _tables(case: Case, totals: list[Row], limits: list[Row], activities: list[Row]) -> dict[str, Grid]:
    base, change = Column("base", "Base year"), Column("change", "Change", "signed")
    industries = [row for row in activities if not row["technology"]]
    technologies = [row | {"product": words.account(row)} for row in activities if row["technology"]]
    unit = words.sentence(case.run.dataset.unit or "")
    grids = {
        "Totals": Grid(
            [Column("name", "Measure", "text"), base, Column("planned", "Plan", strong=True), change],
            totals,
            by_row=True,
        ),
        "Limits": Grid(
            [
                Column("title", "Limit", "text"),
                Column("bound", "Allowed"),
                Column("used", "Used"),
                Column("binds", "Binding", "text"),
                Column("shadow_price", "Shadow price", digits=_price_digits(limits), strong=True),
            ],
            limits,
            by_row=True,
        ),
        "Technologies": Grid(
            [
                Column("technology", "Technology", "text"),
                Column("product", "Supplies", "text"),
                Column("output", "Plan"),
            ],
            technologies,
            unit,
        ),
        "Industries": Grid(
            [
                *account_columns(industries),
                base,
                Column("output", "Plan"),
                change,
                Column("unmet", "Unmet demand"),
                Column("shadow_price", "Shadow price", digits=_price_digits(industries)),
            ],
            industries,
            unit,
            alike=True,
        ),
    }
    return {name: grid for name, grid in grids.items() if grid.rows}


def _price_digits(rows: list[Row]) -> int:
    """Enough decimals for the smallest price, since a price per kilogram is far below one per job."""
    return max(
        (words.decimals(row["shadow_price"]) for row in rows if abs(row["shadow_price"]) > 1e-14), default=0
    )
