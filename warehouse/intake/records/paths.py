"""A spreadsheet of the paths that variables take in a forecast's scenarios."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from warehouse.errors import SamError, unknown
from warehouse.intake.cells import files
from warehouse.intake.records.rows import YEAR, Records, words

_TYPES = ("values", "growth", "times", "plus")


def read_paths(file: Path, sheet_name: str | None, scenario: str) -> dict[str, dict[str, dict[str, float]]]:
    """Figures by variable, type and year, from the columns `variable`, `code`, `type` and `scenario`.

    Each year has a column too. Only `variable` is required. A blank figure shows as a gap.
    """
    records = Records.of_sheet(files.read(file).sheet(sheet_name))
    sheet, headers = records.sheet, [words(header) for header in records.headers]
    if "scenario" in headers:
        records = records.filtered({"scenario": [scenario]}, {})
    years = {k: found[1] for k, header in enumerate(records.headers) if (found := re.fullmatch(YEAR, header))}
    if not years or len(set(years.values())) < len(years):
        raise SamError(f"{sheet.place} needs one column for each year, headed by the year.")
    variables = records.texts(records.find("variable")).to_pylist()
    codes, types = (
        records.texts(headers.index(key)).to_pylist() if key in headers else [None] * len(variables)
        for key in ("code", "type")
    )
    found_paths: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)
    for row, variable, code, kind, figures in zip(
        records.rows, variables, codes, types, records.numbers(list(years)), strict=True
    ):
        place, key, kind = (
            f"{sheet.place}, row {row + 1}",
            f"{variable}:{code}" if code else variable,
            kind or "values",
        )
        if kind not in _TYPES:
            raise unknown("type", kind, _TYPES, place)
        if not variable or np.isnan(figures).all():
            raise SamError(f"{place} needs a variable and some figures. Complete the row, or delete it.")
        if any(kind == other or (kind in _TYPES[:2]) != (other in _TYPES[:2]) for other in found_paths[key]):
            raise SamError(f"{place} gives a second path for {key}. Keep one of them.")
        if kind == "growth" and (figures <= -1).any():
            raise SamError(f"{place}: growth is a share, such as -0.02, and must be above -1.")
        found_paths[key][kind] = {
            y: float(v) for y, v in zip(years.values(), figures, strict=True) if not np.isnan(v)
        }
    return dict(found_paths)
