"""Tables for the `grid` macro: columns with titles and formats, over rows that are dicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from sam.report import words

#: A table longer than this is cut, with a line that says so. The warehouse has the rest.
MOST_ROWS = 1000


@dataclass(frozen=True)
class Column:
    """`digits` is a count of decimals. By default it suits the column's figures, or each row's."""

    key: str
    title: str
    style: Literal["number", "signed", "percent", "text", "code"] = "number"
    digits: int | None = None
    strong: bool = False

    @property
    def numeric(self) -> bool:
        return self.style not in ("text", "code")


class Cell(NamedTuple):
    column: Column
    text: str
    #: The exact figure, by which the column sorts.
    value: float | None


@dataclass(frozen=True)
class Grid:
    """`by_row` is for tables whose rows have different units: decimals then suit each row."""

    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    caption: str = ""
    by_row: bool = False
    #: For columns that are parts of one figure: all get the decimals that suit the largest.
    alike: bool = False
    #: A last row that stays in place when the table is sorted.
    total: Mapping[str, Any] | None = None

    @property
    def left_out(self) -> int:
        return max(0, len(self.rows) - MOST_ROWS)

    def body(self) -> list[list[Cell]]:
        return self._cells(self.rows[:MOST_ROWS])

    def foot(self) -> list[list[Cell]]:
        return self._cells([self.total] if self.total else [])

    def _cells(self, rows: Sequence[Mapping[str, Any]]) -> list[list[Cell]]:
        figures = [c for c in self.columns if c.style in ("number", "signed") and c.digits is None]
        by_column = {c.key: _digits([row.get(c.key) for row in self.rows], 4) for c in figures}
        if self.alike:
            common = _digits([row.get(c.key) for row in self.rows for c in figures], 4)
            by_column = dict.fromkeys(by_column, common)
        cells = []
        for row in rows:
            shared = _digits([row.get(c.key) for c in figures], 3) if self.by_row else None
            cells.append(
                [_cell(c, row, by_column.get(c.key) if shared is None else shared) for c in self.columns]
            )
        return cells


def account_columns(rows: Sequence[Mapping[str, Any]], title: str = "Industry") -> list[Column]:
    """Label, code and region columns, without those that these rows leave empty."""
    labelled = any(row.get("label") not in (None, row["code"]) for row in rows)
    columns = [Column("label", title, "text"), Column("code", "Code", "code")]
    regional = [Column("region", "Region", "code")] if any(row.get("region") for row in rows) else []
    return (columns if labelled else [Column("code", title, "text")]) + regional


def _digits(values: Sequence[float | None], significant: int) -> int:
    sizes = [abs(value) for value in values if value is not None and value == value]
    if all(isinstance(size, int) for size in sizes):
        return 0
    return words.decimals(max(sizes), significant)


def _cell(column: Column, row: Mapping[str, Any], digits: int | None) -> Cell:
    value = row.get(column.key)
    if not column.numeric or column.key not in row:
        return Cell(column, "" if value is None else str(value), None)
    if column.style == "percent":
        return Cell(column, words.percent(value, 1 if column.digits is None else column.digits), value)
    digits = digits if column.digits is None else column.digits
    return Cell(column, words.number(value, digits, column.style == "signed"), value)
