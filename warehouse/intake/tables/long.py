"""Panels from tables with one line for each cell, or with one line for a whole table."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warehouse import limits
from warehouse.errors import SamError, listing
from warehouse.intake import vocabulary
from warehouse.intake.cells.grid import Sheet, column_letters
from warehouse.intake.cells.numbers import Cell
from warehouse.intake.tables import matching, titles, wide
from warehouse.intake.tables.layout import Layout, cell_range
from warehouse.intake.tables.panels import Line, Panel

Indices = NDArray[np.int64]
_KEYS = {
    "row_codes": "row",
    "col_codes": "column",
    "row_regions": "row_region",
    "col_regions": "column_region",
    "row_labels": "row_label",
    "col_labels": "column_label",
    "year_codes": "year",
}
MOST_COLUMNS = 80
#: SDMX gives the scale as a power of ten.
_POWERS = {"3": "thousand", "6": "million", "9": "billion"}


class Listing:
    """A sheet seen as records: its headings, if it has any, and the rows under them."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.sheet, self.layout = sheet, layout
        filled = sheet.kinds != Cell.BLANK
        widths = filled.sum(axis=1)
        rows = np.flatnonzero(widths >= max(2, np.median(widths[widths > 0]) / 2 if widths.any() else 0))
        self.top = int(rows[0]) if len(rows) else 0
        first = sheet.row(self.top) if len(rows) else []
        numbers = [t for t, kind in zip(first, sheet.kinds[self.top], strict=False) if kind == Cell.NUMBER]
        headed = all(map(titles.as_year, numbers))
        self.headings = first if headed else [""] * len(first)
        self.rows = rows[1:] if headed else rows
        if layout.cells:
            given = layout.extent(sheet.shape, sheet.place)[0]
            self.rows = rows[(rows >= given.start) & (rows < given.stop)]
        self.column = cache(self._column)

    def _column(self, col: int) -> tuple[Indices, list[str]]:
        """A column as positions in the list of its distinct texts."""
        encoded = self.sheet.texts(self.rows, [col]).dictionary_encode()
        return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()

    def keep(self, where: dict[str, str]) -> None:
        captions = {col: [text] for col, text in enumerate(self.headings)}
        self.rows = np.array(wide.filtered(self.sheet, self.rows.tolist(), captions, where))
        self.column = cache(self._column)

    def headed(self, key: str) -> int | None:
        return next((c for c, text in enumerate(self.headings) if vocabulary.is_heading(key, text)), None)

    def is_numeric(self, col: int) -> bool:
        kinds = self.sheet.kinds[self.rows, col]
        return bool((kinds == Cell.NUMBER).sum() > (kinds == Cell.TEXT).sum())

    def name(self, col: int) -> str:
        return self.headings[col] or column_letters(col)

    def keys(self) -> dict[str, int]:
        """The column of each key. There are no `row_codes` if the sheet is no list of cells."""
        found = {key: self.headed(heading) for key, heading in _KEYS.items()}
        given = {key: self.layout.position(key, True, self.sheet.shape[1], self.sheet.place) for key in _KEYS}
        keys = {key: col for key, col in [*found.items(), *given.items()] if col is not None}
        for prefix, heading in (("row", "row"), ("col", "column")):
            alike = [c for c, text in enumerate(self.headings) if vocabulary.is_heading(heading, text)]
            if len(alike) == 2 and given[f"{prefix}_codes"] is None and self._same_lines(*alike):
                alike.sort(key=lambda c: sum(map(len, self.column(c)[1])))
                keys |= {f"{prefix}_codes": alike[0], f"{prefix}_labels": alike[1]}
        if "col_regions" not in keys:
            keys.pop("row_regions", None)
        texts = [c for c in range(len(self.headings)) if not self.is_numeric(c)]
        valued = self.headed("value") is not None or len(self.headings) - len(texts) == 1
        sure = valued or self.layout.form == "long"
        if not {"row_codes", "col_codes"} <= set(keys) or not (sure or self._repeats(keys["col_codes"])):
            keys = {
                key: col for key, col in keys.items() if not key.endswith("_codes") or key == "year_codes"
            }
            keys |= self._paired_columns(set(keys.values()), sure)
        if "year_codes" not in keys:
            rest = [c for c in range(len(self.headings)) if c not in keys.values() and not self.headings[c]]
            for col in filter(self._holds_years, rest if "row_codes" in keys else ()):
                keys["year_codes"] = col
        return keys

    def _same_lines(self, one: int, other: int) -> bool:
        return bool((self.column(one)[0] == self.column(other)[0]).all())

    def _holds_years(self, col: int) -> bool:
        return all(map(titles.as_year, self.column(col)[1]))

    def _repeats(self, col: int) -> bool:
        return 1 < len(self.column(col)[1]) < len(self.rows) and not self.is_numeric(col)

    def _paired_columns(self, taken: set[int], sure: bool) -> dict[str, int]:
        """The first two columns whose texts repeat and are in good part the same."""
        if len(self.rows) <= len(self.headings) and not sure:
            return {}
        free = [
            c for c in range(min(len(self.headings), 12)) if c not in taken and len(self.column(c)[1]) > 1
        ]
        candidates = [c for k, c in enumerate(free) if k < 2 or not self.is_numeric(c)]
        for one, other in combinations(candidates, 2):
            a, b = ({matching.bare(text) for text in self.column(c)[1]} - {""} for c in (one, other))
            repeated = max(len(a), len(b)) < len(self.rows) * (1 if sure else 0.8)
            varied = (self.column(one)[0] != self.column(other)[0]).any()
            if repeated and varied and len(a & b) >= max(2, 0.3 * min(len(a), len(b))):
                return {"row_codes": one, "col_codes": other}
        if len(free) == 3 and sure and all(map(self._repeats, free[:2])):
            return {"row_codes": free[0], "col_codes": free[1]}
        return {}

    def value_columns(self, keys: dict[str, int]) -> list[int]:
        if self.layout.cells:
            return list(self.layout.extent(self.sheet.shape, self.sheet.place)[1])
        if (named := self.headed("value")) is not None:
            return [named]
        numeric = [c for c in range(len(self.headings)) if c not in keys.values() and self.is_numeric(c)]
        return [c for c in numeric if titles.as_year(self.headings[c])] or sorted(
            numeric, key=lambda c: len(self.column(c)[1]) == 1
        )

    def title(self) -> list[str]:
        above = self.sheet.texts(range(self.top), range(len(self.headings))).to_pylist()
        units = [self.column(c)[1] for c in (self.headed("unit"), self.headed("scale")) if c is not None]
        stated = " ".join(_POWERS.get(texts[0], texts[0]) for texts in units if len(texts) == 1)
        valued = [text for text in self.headings if vocabulary.is_heading("value", text)]
        return [text for text in (*above, stated, *valued) if text]


def panels(sheet: Sheet, layout: Layout) -> list[Panel] | None:
    """A panel for each year of a list of cells, or None if the sheet is not one."""
    if layout.form == "record":
        return [_record(Listing(sheet, layout))]
    if layout.form == "wide" or isinstance(layout.col_codes, int) or not 3 <= sheet.shape[1] <= MOST_COLUMNS:
        return None
    records = Listing(sheet, layout)
    keys = records.keys() if len(records.rows) else {}
    if "row_codes" in keys and (values := records.value_columns(keys)):
        return list(_Cells(records, keys, values).panels())
    if layout.form == "long":
        raise SamError(
            f"{sheet.place}: give row_codes, col_codes and cells in the layout, to say where they are."
        )
    return None


class _Cells:
    def __init__(self, records: Listing, keys: dict[str, int], values: list[int]) -> None:
        self.records, self.keys, self.sheet = records, keys, records.sheet
        self.dated = {year: c for c in values if (year := titles.as_year(records.headings[c]))}
        self.values = values
        self.layout = records.layout.with_(
            form="long",
            cells=cell_range(records.rows.tolist(), values if self.dated else values[:1]),
            **{key: column_letters(col) for key, col in keys.items()},
        )
        records.keep(self.layout.where)

    def panels(self) -> Iterator[Panel]:
        everything = np.arange(len(self.records.rows))
        if self.dated:
            for year, col in self.dated.items():
                if (self.sheet.kinds[self.records.rows, col] == Cell.NUMBER).any():
                    yield self._panel(everything, col, year)
        elif "year_codes" not in self.keys:
            yield self._panel(everything, self.values[0], None)
        else:
            indices, texts = self.records.column(self.keys["year_codes"])
            years = np.array([titles.as_year(text) or 0 for text in texts])[indices]
            for k in np.flatnonzero(years == 0)[:1]:
                at = self.sheet.address(self.records.rows[k], self.keys["year_codes"])
                raise SamError(f'{at}: "{texts[indices[k]]}" is not a year. Write four digits.')
            for year in np.unique(years).tolist():
                yield self._panel(np.flatnonzero(years == year), self.values[0], year)

    def _lines(self, prefix: str, chosen: Indices) -> tuple[Indices, list[Line]]:
        """Each record's position among the distinct lines, which are in order of first appearance."""
        none: Any = (np.zeros(len(self.records.rows), dtype=np.int64), [""])
        (codes, code), (labels, label), (regions, region) = (
            self.records.column(self.keys[key]) if key in self.keys else none
            for key in (f"{prefix}_codes", f"{prefix}_labels", f"{prefix}_regions")
        )
        _, first, inverse = np.unique((regions * len(code) + codes)[chosen], True, True)
        for k in (k for k in chosen[first] if not code[codes[k]]):
            at = self.sheet.address(self.records.rows[k], self.keys[f"{prefix}_codes"])
            raise SamError(f"{at}: the code is missing. Fill it in, or delete the line.")
        lines = [
            Line(code[codes[k]], label[labels[k]] or None, region[regions[k]] or None)
            for k in chosen[np.sort(first)]
        ]
        return np.argsort(np.argsort(first))[inverse], lines

    def _panel(self, chosen: Indices, col: int, year: int | None) -> Panel:
        (i, rows), (j, cols) = self._lines("row", chosen), self._lines("col", chosen)
        limits.require(
            len(rows) * len(cols),
            limits.SHEET_CELLS,
            f"{self.sheet.place}, as a matrix,",
            "cells",
            "Add the columns row_kind and col_kind, with which a list is stored as it is.",
        )
        self._refuse_repeats(chosen, i * len(cols) + j)
        values = np.zeros((len(rows), len(cols)))
        values[i, j] = self.sheet.numbers(self.records.rows[chosen], [col])[:, 0]
        panel = Panel(
            self.sheet.place, *wide.with_regions(self.layout, rows, cols), values, self.records.title()
        )
        panel.year, panel.dated_by = year, "cells" if year else None
        if not self.dated and sum(len(self.records.column(c)[1]) > 1 for c in self.values[1:2]):
            panel.note(
                f"The values are from column {self.records.name(col)}, the first of several with figures."
            )
        return panel

    def _refuse_repeats(self, chosen: Indices, cells: Indices) -> None:
        order = np.argsort(cells, kind="stable")
        for k in np.flatnonzero(np.diff(cells[order]) == 0)[:1]:
            one, other = chosen[order[k : k + 2]]
            for col in range(len(self.records.headings)):
                indices, texts = self.records.column(col)
                if indices[one] != indices[other] and self.records.headings[col] and col not in self.values:
                    raise _several(self.records, col, texts)
            first, second = self.records.rows[[one, other]] + 1
            raise SamError(
                f"{self.sheet.place}: rows {first} and {second} give the same cell. Keep one, or add them up."
            )


def _several(records: Listing, col: int, texts: Sequence[str]) -> SamError:
    name = records.name(col)
    return SamError(
        f"{records.sheet.place} holds a table for each {name}: {listing(texts)}. Choose one with --where "
        f'"{name}={texts[0]}".'
    )


def _record(records: Listing) -> Panel:
    """The table in one row, whose headings name the cells by the patterns of the layout."""
    sheet, layout = records.sheet, records.layout
    records.keep(layout.where)
    if len(records.rows) != 1:
        raise _several(records, 0, records.column(0)[1] or [""])
    try:
        cells = {
            col: (found.expand(row), found.expand(column))
            for col, heading in enumerate(records.headings)
            for pattern, (row, column) in layout.headings.items()
            if (found := re.fullmatch(pattern, heading))
        }
    except (re.error, IndexError) as error:
        raise SamError(f"The layout has a faulty pattern under headings: {error}.") from None
    if not cells:
        raise SamError(
            f"{sheet.place}: no column fits the patterns under headings in the layout. Correct them."
        )
    rows, cols = (list(dict.fromkeys(codes)) for codes in zip(*cells.values(), strict=True))
    values = np.zeros((len(rows), len(cols)))
    i, j = zip(*((rows.index(row), cols.index(col)) for row, col in cells.values()), strict=True)
    values[i, j] = sheet.numbers(records.rows, list(cells))[0]
    return Panel(
        sheet.place, *wide.with_regions(layout, list(map(Line, rows)), list(map(Line, cols))), values
    )
