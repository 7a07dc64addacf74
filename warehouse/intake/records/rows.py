"""A sheet read as a header and the rows beneath it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from warehouse.errors import SamError, listing, unknown
from warehouse.intake.cells.grid import Sheet, column_letters
from warehouse.intake.cells.numbers import Cell

YEAR = r"(?:[XxYy]|YR|FY ?)?(1[89]\d\d|2[01]\d\d)(?:-01-01|-12-31| \[YR\d{4}\])?"
_FOOTNOTE = re.compile(r"(?i)(sources?|notes?|legend)\b|[*†]|\(?\d[.)/] |(\S+ ){3}")


def words(header: str) -> str:
    """A header in lower-case words: "GeoName" and "geo_name" are both "geo name"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header.replace("'", ""))
    return " ".join(re.findall(r"[^\W_]+", parted.casefold()))


def find_column(headers: Sequence[str], name: str, place: str) -> int:
    """The position of the column that the user names."""
    for spelling in (str, lambda text: words(text).replace(" ", "")):
        found = [k for k, header in enumerate(headers) if spelling(header) == spelling(name)]
        if len(found) > 1:
            raise SamError(f'{place} has {len(found)} columns headed "{name}". Give each its own heading.')
        if found:
            return found[0]
    raise unknown("column", name, filter(None, headers), place)


@dataclass(frozen=True, eq=False)
class Records:
    """`rows` are the sheet's rows that hold data. `titles` stand above the header, `footnotes` below."""

    sheet: Sheet
    headers: list[str]
    rows: NDArray[np.int64]
    titles: list[str]
    footnotes: list[str]

    @classmethod
    def of_sheet(cls, sheet: Sheet) -> Self:
        filled = sheet.kinds != Cell.BLANK
        top = header_row(sheet)
        headers = sheet.row(top)
        above = top - 1 if top and filled[top - 1, 1:].sum() > 1 else top
        headers = [own or over for own, over in zip(headers, sheet.row(above), strict=True)]
        rows = top + 1 + np.flatnonzero(filled[top + 1 :].any(axis=1))
        footnotes = list[str]()
        while len(rows) and _FOOTNOTE.match(text := "".join(sheet.row(rows[-1]))):
            if filled[rows[-1]].sum() > 1:
                break
            rows, footnotes = rows[:-1], [text, *footnotes]
        if not len(rows):
            raise SamError(
                f"{sheet.place} has no rows beneath its header. Give a table with headings and rows."
            )
        titles = [text for row in range(above) for text in sheet.row(row) if text]
        return cls(sheet, headers, rows, titles, footnotes)

    def name(self, col: int) -> str:
        return self.headers[col] or f"column {column_letters(col)}"

    def describe(self, found: Mapping[str, int]) -> str:
        """The opening of a sentence that says which column was taken for each field."""
        return "Read " + "; ".join(f'{field} from "{self.name(col)}"' for field, col in found.items())

    def find(self, name: str) -> int:
        return find_column([self.name(k) for k in range(len(self.headers))], name, self.sheet.place)

    def texts(self, col: int) -> pa.Array:
        """A column as codes, with NULL for a blank."""
        texts = self.sheet.texts(self.rows, [col]).cast(pa.string())
        return pc.if_else(pc.equal(texts, ""), None, texts)

    def distinct(self, col: int) -> set[str]:
        return set(self.texts(col).drop_null().unique().to_pylist())

    def numbers(self, cols: Sequence[int]) -> NDArray[np.float64]:
        """Rows by `cols`. A blank is unknown, because publishers leave withheld figures blank."""
        return self.sheet.numbers(self.rows, cols, blank=np.nan)

    def is_numeric(self, col: int) -> bool:
        """Whether words are the exception in the column."""
        kinds = self.sheet.kinds[self.rows, col]
        return bool((kinds == Cell.TEXT).sum() <= (kinds != Cell.BLANK).sum() / 2)

    def is_empty(self, col: int) -> bool:
        return bool((self.sheet.kinds[self.rows, col] == Cell.BLANK).all())

    def filtered(self, where: Mapping[str, list[str]], exclude: Mapping[str, list[str]]) -> Self:
        kept = np.ones(len(self.rows), dtype=bool)
        for conditions, wanted in ((where, True), (exclude, False)):
            for name, values in conditions.items():
                kept &= among(self.texts(self.find(name)), values, name, self.sheet.place) == wanted
        if not kept.any():
            raise SamError(
                f"{self.sheet.place}: no row meets the conditions on {listing([*where, *exclude])}."
            )
        return replace(self, rows=self.rows[kept])


def among(column: pa.Array, values: Sequence[str], name: str, place: str) -> NDArray[np.bool_]:
    """Which rows hold one of the values. A value that no row holds is probably mistyped."""
    texts = column.cast(pa.string()).fill_null("")
    held = texts.unique().to_pylist()
    for value in values:
        if value not in held:
            raise unknown(name, value, held, place)
    return np.asarray(pc.is_in(texts, pa.array(values, pa.string())).to_numpy(zero_copy_only=False))


def header_row(sheet: Sheet) -> int:
    """The first row that reaches across the table. Titles are shorter."""
    filled = sheet.kinds != Cell.BLANK
    counts = filled.sum(axis=0)
    used = np.flatnonzero(counts > counts.max(initial=0) / 4)
    if len(used) < 2:
        used = np.flatnonzero(counts)
    if len(used) < 2:
        raise SamError(f"{sheet.place} has fewer than two columns. Give a table with headings and rows.")
    across = filled[:, used[-1]] & (filled[:, used].sum(axis=1) >= len(used) / 2)
    return int(across.argmax())
