"""The page of a dataset over its years: trends and revisions."""

from typing import Any

from sam.report import charts, words
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid
from warehouse.assembly.table import Table
from warehouse.errors import SamError

Row = dict[str, Any]
LINES, TOP = 6, 10


def context(table: Table, years: list[Row]) -> dict[str, Any]:
    rows, unit = [row for row in years if row["year"] is not None], table.dataset.unit
    if len(rows) < 2:
        raise SamError(f'Dataset "{table.dataset.name}" has only one year. Its page is `--page dataset`.')
    first, last = rows[0], rows[-1]
    measures = {key: name for key, name in (("gdp", "GDP"), ("output", "Output")) if first[key] and last[key]}
    lead = next(iter(measures), None)
    ratio = last[lead] / first[lead] if lead else 0
    estimates = [row["year"] for row in rows if row["estimated_by"]]
    columns = [
        Column("year", "Year", "code"),
        *(Column(key, name, strong=key == lead) for key, name in measures.items()),
    ]
    columns += [
        *([Column("estimated_by", "Estimated by", "text")] if estimates else []),
        Column("version", "Versions"),
        Column("failing", "Accounts out of balance"),
    ]
    revised = [row for row in rows if "revised" in row]
    changes = [
        Column("year", "Year", "code"),
        Column("cells", "Cells changed"),
        Column("revised", "Share of the table moved", "percent", 3),
    ]
    if "gdp" in measures:
        changes += [Column("first_gdp", "GDP at first"), Column("gdp", "GDP now")]
    totals = {name: {row["year"]: row[key] for row in rows} for key, name in measures.items()}
    axis = words.sentence(unit or "amount")
    return {
        "span": words.years(row["year"] for row in rows),
        "first": first,
        "last": last,
        "lead": lead,
        "growth": ratio ** (1 / (last["year"] - first["year"])) - 1 if ratio > 0 else None,
        "headline": Grid(columns, rows, words.sentence(unit or "")),
        "trend": charts.lines(totals, axis, zero=True) if totals else None,
        "industries": _largest(rows, axis),
        "shifts": _shifts(first, last),
        "estimates": estimates,
        "revised": [row["year"] for row in revised],
        "revisions": Grid(changes, revised, "The newest version against the first"),
    }


def _largest(rows: list[Row], axis: str) -> Chart | None:
    known = {account: value for account, value in rows[-1]["outputs"].items() if value == value}
    top = sorted(known, key=lambda account: -known[account])[:LINES]
    series = {words.account(vars(a)): {row["year"]: row["outputs"].get(a) for row in rows} for a in top}
    return charts.lines(series, axis, zero=True) if series else None


def _shifts(first: Row, last: Row) -> Chart | None:
    if not first["output"] or not last["output"]:
        return None
    shifts = {
        account: 100 * (value / last["output"] - first["outputs"][account] / first["output"])
        for account, value in last["outputs"].items()
        if account in first["outputs"]
    }
    top = sorted(sorted(shifts, key=lambda account: -abs(shifts[account]))[:TOP], key=lambda a: -shifts[a])
    labels = [words.account(vars(account)) for account in top]
    return charts.bars(labels, {"Change": [shifts[a] for a in top]}, "Percentage points") if top else None
