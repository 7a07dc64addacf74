"""Lists that users write about cells and accounts: corrections, totals, constraints and the like."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from warehouse.errors import SamError, figure, listing
from warehouse.intake.cells import files
from warehouse.intake.cells.grid import AmbiguousNumberError
from warehouse.intake.cells.numbers import Cell
from warehouse.intake.records.rows import Records, words
from warehouse.store.provenance import Source

_ADDRESSES = {"row": "row_", "col": "col_", "code": ""}
_SYNONYMS = {
    "row_code": "row",
    "col_code": "col",
    "column": "col",
    "account": "code",
    "column_total": "col_total",
}


@dataclass(frozen=True)
class Entry:
    """One line of a list. A blank is absent from both dicts, and a figure marked as withheld is NaN."""

    place: str
    texts: dict[str, str]
    numbers: dict[str, float]

    def account(self, field: str) -> str:
        """The account in a field, with its kind and region if these have columns. A blank is any account."""
        prefix = _ADDRESSES[field]
        parts = [
            self.texts.get(prefix + "kind"),
            self.texts.get(prefix + "region"),
            self.texts.get(field, "*"),
        ]
        return ":".join(filter(None, parts))

    @property
    def sides(self) -> tuple[str, str, str]:
        """The row, the column and the place, as a `Selector` takes them."""
        return self.account("row"), self.account("col"), self.place

    def number(self, field: str, default: float | None = None, *, least: float = -math.inf) -> float:
        value = self.numbers.get(field, default)
        if value is None or math.isnan(value):
            raise SamError(f"{self.place}: the {field} is blank or unknown. Give a number.")
        if value < least:
            raise SamError(f"{self.place}: the {field} is {figure(value)}. It cannot be below {least:g}.")
        return value


@dataclass(frozen=True)
class Form:
    """The columns of one kind of list. One of the `required` numbers must have a column, if any are named."""

    name: str
    keys: tuple[str, ...]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    def read(self, source: Any, sources: list[Source]) -> list[Entry]:
        """The lines of a file, a frame, a dict or a list of tuples or dicts. Its hash joins `sources`."""
        if source is None:
            return []
        given = isinstance(source, Mapping | list | tuple)
        book = files.read(self._as_frame(source) if given else source)
        if len(book.sheets) > 1:
            raise SamError(
                f"{book.source.name} has several sheets. Save the {self.name} in a file of their own."
            )
        records = Records.of_sheet(book.sheet())
        sources.append(Source(self.name, book.source.sha256) if given else book.source)
        place = f"The {self.name}" if given else records.sheet.place
        found = self._columns(records.headers, place)
        numeric = [field for field in (*self.required, *self.optional, "year") if field in found]
        cols = [found[field] for field in numeric]
        try:
            values = records.numbers(cols)
        except AmbiguousNumberError as error:
            cause = str(error).partition(" Give --decimal")[0]
            raise SamError(f"{cause} Write it with a decimal point and no separators.") from None
        filled = records.sheet.kinds[np.ix_(records.rows, np.array(cols, dtype=int))] != Cell.BLANK
        texts = {
            field: records.texts(col).to_pylist() for field, col in found.items() if field not in numeric
        }
        return [
            Entry(
                f"{place}, {f'entry {k + 1}' if given else f'row {line + 1}'}",
                {field: column[k] for field, column in texts.items() if column[k]},
                {field: float(values[k, n]) for n, field in enumerate(numeric) if filled[k, n]},
            )
            for k, line in enumerate(records.rows)
        ]

    def read_for(self, year: int | None, source: Any, sources: list[Source]) -> list[Entry]:
        """The lines that have this year or none."""
        entries = self.read(source, sources)
        kept = [entry for entry in entries if entry.numbers.get("year", year) == year]
        if entries and not kept:
            raise SamError(
                f"The {self.name} have no line for {year or 'an undated table'}. Check their years."
            )
        return kept

    def _columns(self, headers: Sequence[str], place: str) -> dict[str, int]:
        known = [*self.keys, *self.required, *self.optional, "year", "name"]
        known += [_ADDRESSES[key] + part for key in self.keys for part in ("kind", "region")]
        found: dict[str, int] = {}
        for position, header in enumerate(headers):
            spelled = words(header).replace(" ", "_")
            if (field := _SYNONYMS.get(spelled, spelled)) in found:
                raise SamError(f'{place} has two columns for "{field}". Remove one.')
            if field in known:
                found[field] = position
            elif near := difflib.get_close_matches(field, self.required + self.optional, 1, 0.8):
                raise SamError(f'{place} has a column "{header}". Did you mean "{near[0]}"?')
        if not set(self.keys) <= set(found) or (self.required and not set(self.required) & set(found)):
            wanted = listing([*self.keys, *filter(None, [" or ".join(self.required)])])
            raise SamError(
                f"{place} must have the columns {wanted}, but has {listing(filter(None, headers))}."
            )
        return found

    def _as_frame(self, given: Any) -> pa.Table:
        if isinstance(given, Mapping):
            given = [
                (*key, value) if isinstance(key, tuple) else (key, value) for key, value in given.items()
            ]
        fields = (*self.keys, *self.required[:1], *self.optional)
        rows = []
        for item in given:
            if not isinstance(item, Mapping | list | tuple) or (
                not isinstance(item, Mapping) and not len(self.keys) <= len(item) <= len(fields)
            ):
                raise SamError(f"The {self.name} hold {item!r:.60}. Write each as ({', '.join(fields)}).")
            rows.append(item if isinstance(item, Mapping) else dict(zip(fields, item, strict=False)))
        if not rows:
            raise SamError(f"The {self.name} are empty. Give at least one, or leave them out.")
        names = dict.fromkeys(name for row in rows for name in row)
        return pa.table(
            {name: pa.array([_text(row.get(name)) for row in rows], pa.string()) for name in names}
        )


def _text(value: object) -> str | None:
    """Floats are written with an exponent, so that their point is never taken for a separator."""
    if isinstance(value, float):
        return None if math.isnan(value) else f"{value:.17e}"
    return None if value is None else str(value)
