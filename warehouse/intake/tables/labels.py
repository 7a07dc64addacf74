"""Names for accounts that a table gives only by code."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.accounts import Axis
from warehouse.intake import vocabulary
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.cells.numbers import Cell

#: A list of names is used unasked only if it has this share of the codes.
COVER = 0.8
#: A sheet that lists names has no more columns than this.
MOST_COLUMNS = 20


def in_sheet(sheet: Sheet, codes: set[str]) -> dict[str, str]:
    """The names beside the column that holds most of these codes."""
    height, width = sheet.shape
    if not height or not 2 <= width <= MOST_COLUMNS:
        return {}
    known = pc.is_in(sheet.texts(range(height), range(width)), pa.array(codes, pa.large_string()))
    known = known.to_numpy(zero_copy_only=False).reshape(height, width)
    col = int(np.argmax(known.sum(axis=0)))
    rows = np.flatnonzero(known[:, col])
    for beside in sorted(range(width), key=lambda c: (c <= col, abs(c - col))):
        names = sheet.column(beside, rows)
        if (
            beside != col
            and (sheet.kinds[rows, beside] == Cell.TEXT).sum() > len(rows) / 2
            and 2 * len(set(names)) >= len(set(sheet.column(col, rows)))
        ):
            return {
                code: name
                for code, name in reversed(list(zip(sheet.column(col, rows), names, strict=True)))
                if name
            }
    return {}


def unasked(accounts: Axis, sheets: Sequence[Sheet]) -> tuple[Mapping[str, str], str]:
    """Names for bare codes from another sheet or a publisher's list, and where they are from."""
    bare = {a.code for a in accounts if a.label is None and " " not in a.code}
    if len(bare) >= max(3, len(set(accounts.codes)) / 2):
        for names in vocabulary.label_lists():
            if len(bare) > 30 and len(bare & names.keys()) >= COVER * len(bare):
                return names, "the publisher's list of codes"
        for sheet in sheets:
            if len(names := in_sheet(sheet, bare)) >= COVER * len(bare):
                return names, sheet.place
    return {}, ""


def labelled(accounts: Axis, names: Mapping[str, str], *, overrule: bool) -> Axis:
    return Axis(
        replace(a, label=names.get(a.code, a.label)) if overrule or a.label is None else a for a in accounts
    )
