"""Importing tables of flows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from sam.api.base import Connected, StrPath
from warehouse.errors import SamError
from warehouse.receipts import Receipt


def _texts(given: str | int | Sequence[str | int] | None) -> list[str]:
    return [] if given is None else [str(given)] if isinstance(given, str | int) else list(map(str, given))


def _year(given: object) -> int | None:
    if given is not None and not re.fullmatch(r"[1-9][0-9]{0,3}", str(given)):
        raise SamError(f"The year is {given!r}. Give a whole number, such as 2019.")
    return None if given is None else int(str(given))


class Importing(Connected):
    def import_table(
        self,
        *files: Any,
        name: str,
        year: int | None = None,
        sheet: str | Sequence[str] | None = None,
        table: str | int | Sequence[str | int] | None = None,
        where: Mapping[str, Any] | None = None,
        unit: str | None = None,
        layout: StrPath | Mapping[str, Any] | None = None,
        kinds: StrPath | Mapping[str, str] | None = None,
        labels: Any = None,
        omit: str | Sequence[str] | None = None,
        unknown_as_zero: bool = False,
        decimal: str | None = None,
        encoding: str | None = None,
        note: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Store a published table as the dataset `name`, and say what was understood.

        Each of `files` is a path, or a pandas, Arrow or ibis table. Give a make or supply table and its
        use table together or one after the other.

        Choosing the table:
            year: the year to take from a file of several, or that the file describes.
            sheet, table: a sheet's name; a table's number, or words of its title, if a sheet has several.
            where: the lines to keep of a long file, as {"geo": "DE"}.
        Correcting the reading:
            layout: a TOML file, or a dict with its keys. `dry_run` gives the detected one and stores nothing.
            kinds: kinds by code, as {"wages": "factor/labour"} or a file.
            labels: names by code, as a dict or a file.
            omit: accounts to leave out, with their rows and columns.
            unknown_as_zero: read marks such as (D) and .. as zero, where they mean that nothing applies.
            decimal, encoding: for text that leaves them open.
        """
        from warehouse.intake.cells import files as opening
        from warehouse.intake.records.ledgers.recognising import refuse_ledger
        from warehouse.intake.tables import importing, storing, summary, supply_use
        from warehouse.intake.tables import layout as layouts
        from warehouse.intake.tables.parsed import Options

        options = Options(
            year=_year(year),
            sheets=_texts(sheet),
            tables=_texts(table),
            where={str(heading).strip(): str(value).strip() for heading, value in (where or {}).items()},
            unit=unit,
            layouts=() if layout is None else layouts.load(layout),
            kinds={} if kinds is None else importing.read_kinds(kinds),
            omit=_texts(omit),
            unknown_as_zero=unknown_as_zero,
            stored=partial(supply_use.stored, self._db, name),
        )
        for file in files if layout is None else ():
            refuse_ledger(file, encoding)
        workbooks = [opening.read(file, encoding=encoding, decimal=decimal) for file in files]
        if labels is not None and not isinstance(labels, Mapping):
            labels = opening.read(labels, encoding=encoding)
        found = importing.read(workbooks, options, labels)
        for parsed in found:
            storing.attach_imports(self._db, name, parsed)
        if dry_run:
            return summary.summarise(name, found, None)
        given = {
            "sheet": options.sheets,
            "table": options.tables,
            "where": options.where,
            "kinds": options.kinds,
            "omit": options.omit,
            "unknown_as_zero": unknown_as_zero,
        }
        parameters = {key: value for key, value in given.items() if value}
        with self._db.transaction():
            stored = {
                parsed.year: storing.store(self._db, name, parsed, parameters, note) for parsed in found
            }
        return summary.summarise(name, found, stored)
