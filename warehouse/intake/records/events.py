"""A spreadsheet of events: a row of keys, and under it a row for each event."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from warehouse.errors import SamError, listing, suggestion
from warehouse.intake.cells import files
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.cells.numbers import Cell

_PER_CENT = re.compile(r"(\d+(?:[.,]\d+)?)\s*%")


class Columns(NamedTuple):
    """The keys that can head a column, and those of them that take numbers."""

    keys: tuple[str, ...]
    amounts: tuple[str, ...]
    shares: tuple[str, ...]
    years: tuple[str, ...]
    #: The word that a key takes in place of a number.
    words: dict[str, str]


def event_rows(path: Path, sheet_name: str | None, known: Columns) -> dict[str, dict[str, Any]]:
    """The keys of each row, under the name that messages give the row.

    A heading such as `inputs.331` fills one entry of a key that is a table. Blank cells are left out.
    """
    book = files.read(path)
    if sheet_name is None and len(book.sheets) > 1:
        names = listing(sheet.name for sheet in book.sheets)
        raise SamError(f"{path.name} has the sheets {names}. Choose one with the scenario's key `sheet`.")
    sheet = book.sheet(sheet_name)
    filled = np.flatnonzero((sheet.kinds != Cell.BLANK).any(axis=1)).tolist()
    header = next((row for row in filled if "type" in map(str.casefold, sheet.row(row))), None)
    if header is None or header == filled[-1]:
        raise SamError(
            f"{sheet.place} has no events. It needs a row of keys such as type, code and amount, "
            "and under it a row for each event."
        )
    headings = _headings(sheet, header, known)
    found: dict[int, dict[str, Any]] = {row: {} for row in filled if row > header}
    for col, (key, entry) in headings.items():
        for row, value in _values(sheet, list(found), col, key, known).items():
            if key in found[row] and not (entry and isinstance(found[row][key], dict)):
                raise SamError(f"{sheet.address(row, col)}: `{key}` is given twice. Clear one of the cells.")
            found[row][key] = found[row].get(key, {}) | {entry: value} if entry else value
    return {f"{sheet.place}, row {row + 1}": keys for row, keys in found.items()}


def _headings(sheet: Sheet, header: int, known: Columns) -> dict[int, tuple[str, str]]:
    """By column, the key and any entry within it."""
    headings: dict[int, tuple[str, str]] = {}
    for col, text in enumerate(sheet.row(header)):
        if not text and (sheet.kinds[header:, col] == Cell.BLANK).all():
            continue
        key, _, entry = text.partition(".")
        key = key.casefold().replace(" ", "_")
        if key not in known.keys:
            hint = suggestion(key, known.keys)
            raise SamError(f'{sheet.address(header, col)}: events have no key "{text}". {hint}')
        if (key, entry) in headings.values():
            raise SamError(f'{sheet.address(header, col)}: "{text}" heads two columns. Remove one.')
        headings[col] = (key, entry)
    return headings


def _values(sheet: Sheet, rows: list[int], col: int, key: str, known: Columns) -> dict[int, Any]:
    """By row, the cells of a column that are not blank, as numbers where the key takes them."""
    values: dict[int, Any] = {r: text for r, text in zip(rows, sheet.column(col, rows), strict=True) if text}
    for row in (row for row in values if sheet.kinds[row, col] == Cell.ERROR):
        raise sheet.not_a_number(row, col)
    if key not in known.amounts + known.shares + known.years:
        return values
    numeric = [row for row, text in values.items() if text != known.words.get(key)]
    if key in known.shares:
        # A spreadsheet writes a cell that is formatted as a percentage to CSV with its sign.
        percents = {row: found for row in numeric if (found := _PER_CENT.fullmatch(values[row]))}
        values |= {row: float(found[1].replace(",", ".")) / 100 for row, found in percents.items()}
        numeric = [row for row in numeric if row not in percents]
    for row, number in zip(numeric, sheet.numbers(numeric, [col])[:, 0].tolist(), strict=True):
        if np.isnan(number):
            raise SamError(f"{sheet.address(row, col)}: an event's `{key}` cannot be unknown. Give a number.")
        values[row] = int(number) if key in known.years and number.is_integer() else number
    return values
