"""The description of where a file's tables are and what their lines mean, as TOML that users can edit."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from warehouse import limits
from warehouse.accounts import ROLES
from warehouse.errors import SamError, unknown
from warehouse.intake.cells import delimited
from warehouse.intake.cells.grid import column_letters, column_position

Shape = Literal["sam", "symmetric", "make", "supply", "use", "imports"]
#: Where codes stand: a column's letters, or a row's number.
Place = Annotated[str, Field(pattern=r"^[A-Za-z]{1,3}$")] | Annotated[int, Field(ge=1)]

#: What a line can be other than an account.
LEFT_OUT = ("total", "output", "part", "memo", "employment")
TREATMENTS = (*LEFT_OUT, *ROLES, *(f"{kind}/{role}" for kind, roles in ROLES.items() for role in roles))
_RANGE = r"^([A-Za-z]{1,3})([1-9]\d*):([A-Za-z]{1,3})([1-9]\d*)?$"


class Layout(BaseModel):
    """One table. Whatever is not given is worked out from the cells. docs/importing.md explains the keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    file: str | None = None
    sheets: tuple[str, ...] = ()
    years: tuple[int, ...] = ()
    form: Literal["wide", "long", "record"] | None = None
    shape: Shape | None = None
    transposed: bool | None = None
    cells: Annotated[str, Field(pattern=_RANGE)] | None = None
    row_codes: Place | None = None
    row_labels: Place | None = None
    row_regions: Place | None = None
    col_codes: Place | None = None
    col_labels: Place | None = None
    col_regions: Place | None = None
    year_codes: Place | None = None
    region_separator: str | None = None
    match: Literal["code", "position"] | None = None
    competitive_imports: bool | None = None
    unit: str | None = None
    price_basis: Literal["basic", "producers", "purchasers"] | None = None
    price_year: int | None = None
    where: dict[str, str] = {}
    headings: dict[str, tuple[str, str]] = {}
    rows: dict[str, str] = {}
    columns: dict[str, str] = {}
    labels: dict[str, str] = {}

    def with_(self, **found: Any) -> "Layout":
        """This layout with what was found, where the user gave nothing."""
        return self.model_copy(update={k: v for k, v in found.items() if getattr(self, k) in (None, (), {})})

    def extent(self, shape: tuple[int, int], place: str) -> tuple[range, range]:
        """The rows and columns of `cells`. A range without a last row runs to the end of the sheet."""
        found = re.match(_RANGE, self.cells or "")
        assert found is not None
        rows = range(int(found[2]) - 1, int(found[4] or shape[0]))
        cols = range(column_position(found[1]), column_position(found[3]) + 1)
        if not rows or not cols or rows.stop > shape[0] or cols.stop > shape[1]:
            raise SamError(
                f"{place}: the layout gives the cells {self.cells}, but the sheet ends at "
                f"{column_letters(shape[1] - 1)}{shape[0]}. Correct the range, from top left to bottom right."
            )
        return rows, cols

    def position(self, key: str, by_letter: bool, size: int, place: str) -> int | None:
        """The row or column that a key such as `row_codes` names."""
        given = getattr(self, key)
        if given is None:
            return None
        position = column_position(given) if isinstance(given, str) else int(given) - 1
        if isinstance(given, str) != by_letter or position >= size:
            wanted = 'the letter of a column, such as "B"' if by_letter else "the number of a row"
            raise SamError(f"{place}: the layout has {key} = {given!r}. Give {wanted}, inside the sheet.")
        return position


def cell_range(rows: Sequence[int], cols: Sequence[int]) -> str:
    return f"{column_letters(cols[0])}{rows[0] + 1}:{column_letters(cols[-1])}{rows[-1] + 1}"


def checked_treatment(text: str, place: str) -> str:
    """A kind, kind/role or word for a line that is left out. A minus in front turns the line's sign."""
    treatment = text.strip().lower().replace("labor", "labour")
    if treatment.removeprefix("-") not in TREATMENTS:
        raise unknown("kind", text, TREATMENTS, place)
    return treatment


def load(given: str | PathLike[str] | Mapping[str, Any]) -> list[Layout]:
    """The tables of a layout file, or of a dict with the same keys."""
    place = "The layout" if isinstance(given, Mapping) else str(given)
    document = dict(given) if isinstance(given, Mapping) else read_toml(Path(given))
    tables = document.pop("table", [{}])
    if not isinstance(tables, list) or not tables or not all(isinstance(t, Mapping) for t in tables):
        raise SamError(f"{place}: begin each table with [[table]], in double brackets.")
    layouts = [_validated(document | dict(table), place) for table in tables]
    for layout in layouts:
        for treatments in (layout.rows, layout.columns):
            treatments.update(
                {
                    code: checked_treatment(treatment, f"{place}, {code}")
                    for code, treatment in treatments.items()
                }
            )
    return layouts


def read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise SamError(f"There is no file {path}. Check the path.")
    limits.require(path.stat().st_size, limits.SETTINGS_BYTES, str(path), "bytes", "Give a TOML file.")
    try:
        return tomllib.loads(delimited.decode(path.read_bytes(), None, path.name))
    except (ValueError, RecursionError) as error:
        raise SamError(f"{path} is not valid TOML: {error}.") from None


def _validated(keys: Mapping[str, Any], place: str) -> Layout:
    try:
        return Layout.model_validate(keys)
    except ValidationError as error:
        first = error.errors()[0]
        key = first["loc"][0]
        if first["type"] == "extra_forbidden":
            raise unknown("key", key, Layout.model_fields, place) from None
        advice = 'Write a range such as "C8:BZ80"' if key == "cells" else first["msg"]
        raise SamError(f"{place}: {key} cannot be {first['input']!r}. {advice}.") from None


def as_toml(layouts: Sequence[Layout]) -> str:
    """Layouts as text. Those that differ only in their sheets and years are written once."""
    merged: dict[str, Layout] = {}
    for layout in layouts:
        key = layout.model_dump_json(exclude={"sheets", "years"})
        old = merged.get(key, layout)
        both = {k: tuple(dict.fromkeys(getattr(old, k) + getattr(layout, k))) for k in ("sheets", "years")}
        merged[key] = layout.model_copy(update=both)
    lines = []
    for layout in merged.values():
        keys = layout.model_dump(exclude_defaults=True)
        lines += ["", "[[table]]", *(f"{k} = {_toml(v)}" for k, v in keys.items() if not isinstance(v, dict))]
        for name, entries in keys.items():
            if isinstance(entries, dict):
                lines += ["", f"[table.{name}]", *(f"{_toml(k)} = {_toml(v)}" for k, v in entries.items())]
    return "\n".join(lines[1:]) + "\n"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
