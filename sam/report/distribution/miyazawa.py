"""The report of a `miyazawa` study."""

from collections import defaultdict
from typing import Any

from sam.report import charts, words
from sam.report.distribution import _charts
from sam.report.distribution import _shared as shared
from sam.report.distribution._shared import Row
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid
from warehouse.store.runs import StoredRun

#: Beyond this many sources of income, the smaller ones are drawn as one.
_SOURCES = 6


def context(run: StoredRun) -> dict[str, Any]:
    cells = shared.rows_of(run, "miyazawa", "block = 'income-by-income'")
    size = round(len(cells) ** 0.5)
    members = [{key: cell[f"col_{key}"] for key in ("region", "code", "label")} for cell in cells[:size]]
    names = _names(members)
    # The injection itself is taken off the diagonal, to leave what spending brings about.
    induced = [[cells[i * size + j]["value"] - (i == j) for j in range(size)] for i in range(size)]
    rows = [
        {
            "name": name,
            "own": induced[j][j],
            "others": sum(row[j] for row in induced) - induced[j][j],
            "total": 1 + sum(row[j] for row in induced),
            "received": sum(induced[j]) / size,
        }
        for j, name in enumerate(names)
    ]
    figures = [
        Column("own", "Comes back to it", digits=3),
        Column("others", "Goes to other groups", digits=3),
        Column("total", "All income, with the unit itself", digits=3, strong=True),
    ]
    demand = shared.rows_of(run, "miyazawa", "block = 'income-by-demand'")
    totals = [row["total"] for row in rows]
    drawn = 1 < size <= shared.MOST_GROUPS
    return {
        "year": shared.last_year(run),
        "several": size > 1,
        "uneven": max(totals) - min(totals) > 5e-4,
        "giver": max(rows, key=lambda row: row["total"]),
        "receiver": max(rows, key=lambda row: row["received"]),
        "headline": Grid([Column("name", "One more unit of income for", "text"), *figures], rows),
        "matrix": _charts.shaded(
            _shortened(names), induced, "The group that gets the unit", "The group that gains"
        )
        if drawn
        else None,
        "sources": _sources(shared.rows_of(run, "income_sources"), members, names),
        "by_product": _by_product(demand, _shortened(names)),
    }


def _names(members: list[Row]) -> list[str]:
    """The shortest names that tell the groups apart."""
    for names in ([row["region"] for row in members], [words.account(row) for row in members]):
        if all(names) and len(set(names)) == len(names):
            return names
    return [words.account(row | {"label": None}) for row in members]


def _shortened(names: list[str]) -> list[str]:
    """The names without the words with which all begin, such as "Households -"."""
    split = [name.split(" ") for name in names]
    while len(split) > 1 and all(len(parts) > 2 and parts[0] == split[0][0] for parts in split):
        split = [parts[1:] for parts in split]
    return [" ".join(parts) for parts in split]


def _sources(rows: list[Row], members: list[Row], names: list[str]) -> Chart | None:
    """Each group's income by the region where spending enters, or else by who spends."""
    if not rows or len(members) > shared.MOST_GROUPS:
        return None
    position = {(row["region"], row["code"]): k for k, row in enumerate(members)}
    regions = len({row["entry_region"] for row in rows})
    amounts: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(members))
    for row in rows:
        source = (row["entry_region"] or "No region") if regions > 1 else words.account(row, "source_")
        if regions > _SOURCES and row["region"]:
            source = "Its own region" if source == row["region"] else "Other regions"
        amounts[source][position[row["region"], row["code"]]] += row["income"]
    order = sorted(amounts, key=lambda source: -sum(amounts[source]))
    parts = {source: amounts[source] for source in order[:_SOURCES]}
    if rest := [amounts[source] for source in order[_SOURCES:]]:
        parts["All others"] = [sum(values) for values in zip(*rest, strict=True)]
    wholes = [sum(values) for values in zip(*parts.values(), strict=True)]
    shares = {
        source: [100 * value / whole if whole else None for value, whole in zip(values, wholes, strict=True)]
        for source, values in parts.items()
    }
    return charts.bars(
        names, shares, "% of income, by " + ("where it is spent" if regions > 1 else "who spends")
    )


def _by_product(cells: list[Row], names: list[str]) -> Grid:
    count = len(cells) // len(names)
    rows = [
        {key: cells[j][f"col_{key}"] for key in ("kind", "region", "code", "label")}
        | {str(i): cell["value"] for i, cell in enumerate(cells[j::count])}
        | {"total": sum(cell["value"] for cell in cells[j::count])}
        for j in range(count)
    ]
    rows = shared.products(rows)
    parts = [Column(str(i), name, digits=3) for i, name in enumerate(names)]
    figures = [Column("total", "All groups", digits=3, strong=True), *(parts if len(parts) > 1 else [])]
    return Grid([*shared.named_columns(rows, "Demand for"), *figures], rows, "Income per unit of demand")
