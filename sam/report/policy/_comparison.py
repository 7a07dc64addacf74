"""Tables of percentage changes with a column for each scenario, as in Dresch and Goldberg (1973)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from sam.report import words
from sam.report.grids import Cell, Column, Grid

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Comparison(Grid):
    """A grid that ends with how many rows change by less than 1%, and by how much rows change on average."""

    def foot(self) -> list[list[Cell]]:
        name, *figures = self.columns
        sizes = [[abs(row[c.key]) for row in self.rows if row.get(c.key) is not None] for c in figures]
        summaries: tuple[tuple[str, int, Callable[[list[float]], float]], ...] = (
            ("Number within ±1%", 0, lambda values: sum(value < 1 for value in values)),
            ("Per cent within ±1%", 0, lambda values: 100 * fmean(value < 1 for value in values)),
            ("Mean absolute change", 2, fmean),
        )
        return [
            [
                Cell(name, title, None),
                *(
                    Cell(column, words.number(summary(values) if values else None, digits), None)
                    for column, values in zip(figures, sizes, strict=True)
                ),
            ]
            for title, digits, summary in summaries
        ]


def per_cent(row: Row) -> float | None:
    """A change as a percentage of the size of its base, so that a smaller deficit is a gain."""
    return None if row["change"] is None or not row["base"] else 100 * row["change"] / abs(row["base"])


def comparison(
    rows: Iterable[Row], scenarios: Sequence[str], title: str, caption: str, summary: bool = True
) -> Grid | None:
    """One line for each `key` among rows that also have a name, scenario, base and change."""
    lines: dict[object, dict[str, Any]] = {}
    for row in rows:
        if row["base"] != 0:
            value = per_cent(row)
            lines.setdefault(row["key"], {"name": row["name"]})[f"={row['scenario']}"] = value
    if not lines:
        return None
    # A scenario's name may break after a slash, which keeps ten columns on a page.
    figures = [Column(f"={name}", name.replace("/", "/\u200b"), "signed", 2) for name in scenarios]
    columns = [Column("name", title, "text"), *figures]
    if summary and len(lines) > 1:
        return Comparison(columns, list(lines.values()), caption, total={"name": "Summary"})
    return Grid(columns, list(lines.values()), caption)
