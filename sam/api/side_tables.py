"""Adding the tables that are kept beside the cells."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sam.api.base import Connected
from warehouse.errors import SamError
from warehouse.intake.records.side_tables.request import Request, choices
from warehouse.receipts import Receipt


class SideTables(Connected):
    def add(
        self,
        kind: str,
        file: Any,
        *,
        name: str,
        dataset: str | None = None,
        year: int | None = None,
        sheet: str | None = None,
        columns: Mapping[str, Any] | None = None,
        across: str | None = None,
        where: Mapping[str, Any] | None = None,
        exclude: Mapping[str, Any] | None = None,
        scale: float | str | None = None,
        unit: str | None = None,
        through: str | Mapping[str, str] | None = None,
        weights: str | None = None,
        rates: bool = False,
        sum_repeats: bool = False,
        drop_unmapped: bool = False,
        unknown_as_zero: bool = False,
        dates: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        note: str | None = None,
    ) -> Receipt:
        """Store a satellite, concordance, distribution, bridge, series or ledger, and say what was read.

        `file` is a path, or a pandas, Arrow or ibis table. Most files need only `name` and, for a
        satellite, `dataset` and `year`.

        Finding the figures:
            columns: the heading of each field, as {"code": "LineCode", "value": ["CO", "NOx"]}.
            across: the field that the headings of several columns of numbers stand for.
            where, exclude: the rows to keep or leave out, as {heading or field: value or values}.
            dates: "dmy", "mdy" or "ymd", for a ledger whose dates do not settle it. "excel" or
                "excel1904" for serial dates.
            sum_repeats: add rows that have the same key.
        Converting them:
            scale: a number, or the heading of a column, to multiply by. `unit` is the unit after that.
            through: a concordance for the codes, or one for each field, as {"region": "states"}.
            weights: what splits a code among targets: "output", a measure, a distribution or a series.
            rates: the figures are indexes or amounts per unit of output, and are never added.
            drop_unmapped: leave out codes that find no partner.
            unknown_as_zero: write zero for blank, withheld and missing figures.
        """
        from warehouse.intake.records.ledgers import storing
        from warehouse.intake.records.side_tables import adding

        if not name.strip():
            raise SamError(f"The {kind}'s name is empty. Give it one.")
        request = Request(
            kind=kind,
            name=name,
            dataset=dataset,
            year=year,
            sheet=sheet,
            columns=choices(columns),
            across=across,
            where=choices(where),
            exclude=choices(exclude),
            scale=scale if scale is None or isinstance(scale, str) else float(scale),
            unit=unit,
            through={"code": through} if isinstance(through, str) else dict(through or {}),
            weights=weights,
            rates=rates,
            sum_repeats=sum_repeats,
            drop_unmapped=drop_unmapped,
            unknown_as_zero=unknown_as_zero,
            dates=dates,
            decimal=decimal,
            encoding=encoding,
            note=note,
        )
        return (storing.add if kind == "ledger" else adding.add)(self._db, file, request)
