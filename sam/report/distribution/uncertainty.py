"""The report of an `uncertainty` study."""

from statistics import median
from typing import Any

from sam.report import words
from sam.report.distribution import _charts
from sam.report.distribution import _shared as shared
from sam.report.distribution._shared import Row
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid
from warehouse.store.runs import StoredRun

_FIGURES = (Column("estimate", "Estimate", strong=True), Column("lower", "From"), Column("upper", "To"))


def context(run: StoredRun) -> dict[str, Any]:
    rows = shared.rows_of(run, "multiplier_intervals")
    for row in rows:
        row["margin"] = (row["upper"] - row["lower"]) / abs(2 * row["estimate"]) if row["estimate"] else None
    measures = {
        name: shared.having(rows, measure=name) for name in dict.fromkeys(row["measure"] for row in rows)
    }
    focus = "household_income" if "household_income" in measures else "output"
    summary = {name: _summary(name, shared.products(found)) for name, found in measures.items()}
    margins = [
        Column("typical", "Typical margin, ±", "percent", strong=True),
        Column("widest", "Widest, ±", "percent"),
    ]
    per = f"per {run.dataset.unit or 'unit'} injected"
    unit = words.sentence(shared.money(run))
    return {
        "year": shared.last_year(run),
        "level": f"{100 * rows[0]['level']:g}%",
        "draws": rows[0]["draws"],
        "focus": focus,
        "summary": summary[focus],
        "headline": Grid([Column("name", "Multiplier of", "text"), *margins], list(summary.values())),
        "chart": _plot(shared.largest(shared.products(measures[focus]), "estimate"), f"{unit} {per}"),
        "scenarios": [
            _scenario(period.title, shared.rows_in(run, "impact_intervals", period), focus, unit, k)
            for k, period in enumerate(shared.shown_periods(run, {"impact_intervals": "estimate"}))
        ],
        "details": {
            name: Grid(
                [*shared.named_columns(found, "Injection into"), *_FIGURES],
                found,
                f"{words.titled(name, found[0]['unit'])} {per}",
                alike=True,
            )
            for name, found in measures.items()
        },
    }


def _summary(name: str, rows: list[Row]) -> Row:
    margins = [row["margin"] for row in rows if row["margin"] is not None]
    return {
        "name": words.sentence(words.measure(name)),
        "typical": median(margins) if margins else None,
        "widest": max(margins, default=None),
    }


def _plot(rows: list[Row], axis: str) -> Chart | None:
    return _charts.intervals([words.account(row) for row in rows], rows, axis) if rows else None


def _scenario(title: str, rows: list[Row], focus: str, unit: str, position: int) -> Row:
    totals = [row | {"name": words.titled(row["measure"], row["unit"])} for row in rows if row["measure"]]
    households = shared.having(rows, kind="household")
    drawn = len(households) > 1 and position < shared.CHARTED
    return {
        "title": title,
        "main": shared.having(totals, measure=focus)[0],
        "totals": Grid([Column("name", "Change in", "text"), *_FIGURES], totals, by_row=True),
        "chart": _plot(shared.groups(households, "estimate"), unit) if drawn else None,
    }
