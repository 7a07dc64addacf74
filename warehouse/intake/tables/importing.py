"""One import from start to end: read the files, apply the user's corrections, store and summarise."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.accounts import Axis
from warehouse.errors import SamError, listing, unknown
from warehouse.intake.cells import files
from warehouse.intake.cells.files import Book
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.tables import building, by_year, canonical, folders, labels, layout, titles
from warehouse.intake.tables.panels import Findings, kind_of
from warehouse.intake.tables.parsed import Options, Parsed


def read(workbooks: Sequence[Book], options: Options, names: Any = None) -> list[Parsed]:
    """Each year's table in the files. `names` is a dict of labels by code, or a file that lists them."""
    if not workbooks:
        raise SamError("There is no file to import. Name at least one.")
    if len({book.source for book in workbooks}) < len(workbooks):
        raise SamError("The same file is given twice. Give each once.")
    found = None if options.layouts else folders.read(workbooks, options)
    if found is None and not options.layouts and (found := canonical.read(workbooks, options)):
        for parsed in found:
            _correct_kinds(parsed, options.kinds)
    found = found or by_year.read(workbooks, options)
    for parsed in found:
        for book in (book for book in workbooks if book.source in parsed.sources):
            parsed.found.add(Findings(book.told.notes, book.told.warnings))
        if options.unknown_as_zero and parsed.flows and (count := np.isnan(parsed.flows.values).sum()):
            parsed.flows = replace(parsed.flows, values=np.nan_to_num(parsed.flows.values))
            parsed.found.notes.append(f"Withheld cells are read as zero, as asked: {count:,}.")
        _set_unit(parsed, options.unit)
        _label(parsed, workbooks, names)
    _omit(found, options.omit)
    return found


def read_kinds(given: Any) -> dict[str, str]:
    """Kinds by code, from a dict, a TOML file or a table of code, kind and perhaps role."""
    if isinstance(given, Mapping):
        pairs, place = dict(given), "--kinds"
    elif str(given).lower().endswith(".toml"):
        pairs, place = layout.read_toml(Path(given)), str(given)
    else:
        sheet = files.read(given).sheet()
        pairs, place = _kinds_in(sheet), sheet.place
    return {
        str(code).strip(): layout.checked_treatment(str(kind), f"{place}, {code}")
        for code, kind in pairs.items()
    }


def _kinds_in(sheet: Sheet) -> dict[str, str]:
    rows = [row for row in map(sheet.row, range(sheet.shape[0])) if any(row)]
    if not rows or sheet.shape[1] < 2:
        raise SamError(f"{sheet.place} should have two columns: a code and its kind.")
    heads = [text.lower() for text in rows[0]]
    if "kind" not in heads:
        return {row[0]: row[1] for row in rows}
    kind = heads.index("kind")
    code = heads.index("code") if "code" in heads else int(kind == 0)
    roles = [row[heads.index("role")] if "role" in heads else "" for row in rows]
    return {
        row[code]: f"{row[kind]}/{role}".rstrip("/") for row, role in zip(rows[1:], roles[1:], strict=True)
    }


def _correct_kinds(parsed: Parsed, kinds: Mapping[str, str]) -> None:
    assert parsed.flows is not None
    accounts = list(parsed.flows.accounts)
    for code, treatment in kinds.items():
        for k in parsed.flows.accounts.matching(code) or [parsed.flows.accounts.find(code, place="--kinds")]:
            accounts[k] = replace(
                accounts[k], kind=kind_of(treatment), role=treatment.partition("/")[2] or None
            )
    parsed.flows = replace(parsed.flows, accounts=Axis(accounts))


def _set_unit(parsed: Parsed, unit: str | None) -> None:
    if unit and parsed.unit and not set(parsed.unit.split()) <= set((titles.unit([unit]) or unit).split()):
        parsed.found.warnings.append(
            f'The file says "{parsed.unit}". The figures are stored unchanged as "{unit}".'
        )
    parsed.unit = unit or parsed.unit


def _label(parsed: Parsed, workbooks: Sequence[Book], names: Any) -> None:
    if parsed.flows is None:
        return
    accounts = parsed.flows.accounts
    if names is None and parsed.layouts:
        used = {name for described in parsed.layouts for name in described.sheets}
        others = [
            s
            for book in workbooks
            for s in book.sheets
            if s.name and s.name not in used and not titles.as_year(s.name)
        ]
        found, source = labels.unasked(accounts, others)
        if found:
            parsed.found.notes.append(f"Names are from {source}.")
    elif isinstance(names, Book):
        found = max((labels.in_sheet(sheet, set(accounts.codes)) for sheet in names.sheets), key=len)
        if not found:
            raise SamError(
                f"{names.source.name} names none of the table's codes, such as "
                f"{listing(accounts.codes[:3])}. Give a column of codes and a column of names."
            )
    else:
        found = {str(code): str(name) for code, name in (names or {}).items()}
    parsed.flows = replace(
        parsed.flows, accounts=labels.labelled(accounts, found, overrule=names is not None)
    )


def _omit(found: Sequence[Parsed], omit: Sequence[str]) -> None:
    everything = (
        Axis(a for parsed in found if parsed.flows for a in parsed.flows.accounts) if omit else Axis([])
    )
    for code in (code for code in omit if not everything.matching(code)):
        raise unknown("account", code, everything.names, "--omit")
    for parsed in found:
        flows = parsed.flows
        if flows and (dropped := [k for code in omit for k in flows.accounts.matching(code)]):
            parsed.flows, gone = building.without(flows, dropped), flows.accounts.take(dropped)
            lost = np.nansum(
                np.abs(flows.values[np.isin(flows.rows, dropped) | np.isin(flows.cols, dropped)])
            )
            names = listing(dict.fromkeys(gone.names))
            said = f"Left out {names}, as asked, with payments of {lost:,.6g} in all."
            if lost > 1e-6 * np.nansum(np.abs(flows.values)):
                parsed.found.warnings.append(
                    f"{said} The other accounts' totals are lower by their part in those."
                )
            else:
                parsed.found.notes.append(said)
            parsed.sides = {key: _rows_without(rows, gone) for key, rows in parsed.sides.items()}


def _rows_without(rows: pa.Table, gone: Axis) -> pa.Table:
    keys = pa.array(["\x1f".join(part or "" for part in account.key) for account in gone])
    for prefix in (p for p in ("", "row_", "col_") if f"{p}code" in rows.column_names):
        parts = (rows[prefix + name].cast(pa.string()).fill_null("") for name in ("kind", "region", "code"))
        rows = rows.filter(pc.invert(pc.is_in(pc.binary_join_element_wise(*parts, "\x1f"), keys)))
    return rows
