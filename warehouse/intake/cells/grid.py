"""A sheet of cells, whatever file it came from. Rows and columns count from 0; messages use A1."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from warehouse import limits
from warehouse.errors import SamError
from warehouse.intake.cells import numbers
from warehouse.intake.cells.numbers import Cell

Positions = Sequence[int] | NDArray[np.integer]
_TEXT = pa.large_string()
_BATCH_ROWS = 500


class AmbiguousNumberError(SamError):
    """Nothing in the cells tells a decimal mark from a thousands separator."""


@dataclass(frozen=True)
class Cells:
    """The text of each cell, row by row, and the numbers that the file stores as numbers (else NaN)."""

    texts: pa.Array
    stored: NDArray[np.float64]

    @classmethod
    def of_texts(cls, rows: Iterable[Sequence[str]], place: str = "The file") -> "Cells":
        parts, widths, source = [pa.array([], _TEXT)], list[int](), iter(rows)
        while batch := list(islice(source, _BATCH_ROWS)):
            widths += map(len, batch)
            parts.append(numbers.tidy(pa.array(list(chain.from_iterable(batch)), _TEXT)))
        texts, width = pa.concat_arrays(parts), max(widths, default=0)
        require_extent(len(widths), width, place)
        if len(texts) < width * len(widths):
            present = (np.arange(width) < np.array(widths)[:, None]).ravel()
            texts = texts.take(pa.array(np.cumsum(present) - 1, mask=~present))
        return cls(texts, np.broadcast_to(np.nan, (len(widths), width)))

    @classmethod
    def of_values(cls, rows: Sequence[Sequence[Any]]) -> "Cells":
        values = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
        for row, given in zip(values, rows, strict=True):
            row[: len(given)] = given
        types = np.frompyfunc(type, 1, 1)(values)
        numeric = np.asarray((types == np.object_(float)) | (types == np.object_(int)))
        stored = np.where(numeric, values, np.nan).astype(float)
        other = ~numeric & (types != np.object_(str))
        values[other] = [_spelled(value) for value in values[other]]
        values[numeric] = None
        return cls(numbers.tidy(pa.array(values.ravel(), _TEXT)), stored)

    @classmethod
    def of_frame(cls, frame: pa.Table, header: Sequence[Sequence[str]]) -> "Cells":
        height, width = frame.num_rows + len(header), frame.num_columns
        stored, parts = np.full((height, width), np.nan), [pa.array([], _TEXT)]
        for k, column in enumerate(frame.columns):
            parts.append(pa.array([row[k] for row in header], _TEXT))
            if is_numeric(column.type):
                stored[len(header) :, k] = column.cast(pa.float64(), safe=False).to_numpy()
                parts.append(pa.nulls(len(column), _TEXT))
            else:
                parts += _as_text(column).chunks
        by_row = np.arange(height * width).reshape(width, height).T.ravel()
        return cls(numbers.tidy(pa.concat_arrays(parts)).take(by_row), stored)


def require_extent(height: int, width: int, place: str) -> None:
    limits.require(
        height * width,
        limits.SHEET_CELLS,
        f"{place}, which reaches to {column_letters(max(width - 1, 0))}{height},",
        "cells",
        "Delete any stray cells far from the table, or split it.",
    )


def is_numeric(kind: pa.DataType) -> bool:
    return bool(pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind))


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        return column.cast(_TEXT)
    except pa.ArrowException:
        return pa.chunked_array([[_spelled(value) for value in column.to_pylist()]], _TEXT)


def _spelled(value: object) -> str:
    if isinstance(value, date):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def column_letters(col: int) -> str:
    return (column_letters(col // 26 - 1) if col >= 26 else "") + chr(ord("A") + col % 26)


def column_position(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters.upper()))) - 1


@dataclass(frozen=True, eq=False)
class Sheet:
    """One grid of cells, read when first used. `frame` is the Arrow table behind a Parquet file or frame."""

    file: str
    name: str | None
    load: Callable[[], Cells]
    decimal: str | None = None
    usual_decimal: str | None = "."
    frame: pa.Table | None = None

    @cached_property
    def cells(self) -> Cells:
        return self.load()

    @property
    def shape(self) -> tuple[int, int]:
        height, width = self.cells.stored.shape
        return height, width

    @property
    def place(self) -> str:
        """How messages name this sheet."""
        return self.file if self.name is None else f'{self.file}, sheet "{self.name}"'

    def address(self, row: int, col: int) -> str:
        """How messages name one cell."""
        return f"{self.place}, cell {column_letters(col)}{row + 1}"

    @cached_property
    def kinds(self) -> NDArray[np.uint8]:
        """The `Cell` that each cell is."""
        kinds = numbers.classify(self.cells.texts).reshape(self.shape)
        kinds[~np.isnan(self.cells.stored)] = Cell.NUMBER
        return kinds

    def texts(self, rows: Positions, cols: Positions) -> pa.Array:
        """These cells as codes or labels, row by row: unpadded, "" if blank, and "111" for the number 111."""
        i, j = np.ix_(np.asarray(rows, dtype=np.int64), np.asarray(cols, dtype=np.int64))
        texts = self.cells.texts.take((i * self.shape[1] + j).ravel())
        stored = self.cells.stored[i, j].ravel()
        whole = (np.abs(stored) < 2**62) & (stored == np.round(stored))
        integers = pa.array(np.where(whole, stored, 0).astype(np.int64), mask=~whole)
        fractions = pa.array(stored, mask=np.isnan(stored) | whole)
        return pc.coalesce(integers.cast(_TEXT), fractions.cast(_TEXT), texts, pa.scalar("", _TEXT))

    def text(self, row: int, col: int) -> str:
        return str(self.texts([row], [col])[0].as_py())

    def row(self, row: int, cols: Positions | None = None) -> list[str]:
        return list(self.texts([row], range(self.shape[1]) if cols is None else cols).to_pylist())

    def column(self, col: int, rows: Positions | None = None) -> list[str]:
        return list(self.texts(range(self.shape[0]) if rows is None else rows, [col]).to_pylist())

    def numbers(self, rows: Positions, cols: Positions, *, blank: float = 0.0) -> NDArray[np.float64]:
        """These cells as a matrix: a dash is zero, a withheld value NaN, and anything else is refused.

        The decimal mark is worked out from these cells together, unless the user gave it.
        """
        i, j = np.ix_(np.asarray(rows, dtype=np.int64), np.asarray(cols, dtype=np.int64))
        kinds, values = self.kinds[i, j], self.cells.stored[i, j]
        for r, c in np.argwhere((kinds >= Cell.TEXT) | np.isinf(values))[:1]:
            raise self.not_a_number(i[r, 0], j[0, c])
        written = (kinds == Cell.NUMBER) & np.isnan(values)
        if written.any():
            values[written] = self._parsed((i * self.shape[1] + j)[written])
        for r, c in np.argwhere((values > limits.FIGURE) | (values < -limits.FIGURE))[:1]:
            raise SamError(
                f"{self.address(i[r, 0], j[0, c])}: {values[r, c]:g} is too large to be an amount. "
                "Correct it, or write (D) if it stands for an unknown value."
            )
        values[kinds == Cell.BLANK] = blank
        values[kinds == Cell.DASH] = 0.0
        return values

    def _parsed(self, flat: NDArray[np.int64]) -> NDArray[np.float64]:
        texts, mark = self.cells.texts.take(flat), self.decimal
        if mark is None:
            mark, doubt = numbers.decimal_mark(texts, self.usual_decimal)
        if mark is None:
            raise AmbiguousNumberError(
                f'{self.address(*divmod(flat[doubt], self.shape[1]))}: in "{texts[doubt]}" the mark could be '
                "a decimal mark or a thousands separator, and no other number settles it. "
                'Give --decimal "." for a decimal point or --decimal "," for a decimal comma.'
            )
        values = numbers.parse(texts, mark)
        for k in np.flatnonzero(~np.isfinite(values))[:1]:
            raise SamError(
                f'{self.address(*divmod(flat[k], self.shape[1]))}: "{texts[k]}" is not a number when the '
                f'decimal mark is "{mark}". Write all numbers in one style, or give the mark with --decimal.'
            )
        return values

    def not_a_number(self, row: int, col: int, wanted: str = "a number") -> SamError:
        found, remedy = f'"{self.text(row, col)}"', "Put a number there, or (D) if the value is unknown."
        if found == f'"{numbers.NO_STORED_VALUE}"':
            found = "a formula with no stored value"
            remedy = "Open the workbook in a spreadsheet program and save it again."
        elif self.kinds[row, col] == Cell.ERROR:
            remedy = "Repair the formula and save the file again."
        return SamError(f"{self.address(row, col)}: found {found} where {wanted} belongs. {remedy}")
