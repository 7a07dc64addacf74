"""Rolling ledgers up into cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from sam.api.base import Connected, StrPath
from warehouse.intake.records.side_tables.request import Request, choices
from warehouse.receipts import Receipt


class Ledgers(Connected):
    def roll_up(
        self,
        ledgers: StrPath | Sequence[StrPath],
        *,
        name: str,
        mapping: Any = None,
        engine: str = "duckdb",
        columns: Mapping[str, Any] | None = None,
        scale: float | None = None,
        unit: str | None = None,
        dates: str | None = None,
        decimal: str | None = None,
        note: str | None = None,
    ) -> Receipt:
        """Add up ledgers into the yearly cells of the dataset `name`.

        A ledger is the name of a stored one, or a Parquet file or folder, whose payments are not stored.
        `columns`, `scale`, `unit`, `dates` and `decimal` describe the Parquet, as for `add`.
        `mapping` is a file or table with the columns party, account and kind, and perhaps region, label
        and role. Without one, each party is its own account. `engine` is "duckdb" or "spark".
        """
        from warehouse.intake.records.ledgers.rolling import roll_up

        request = Request(
            "ledger",
            name,
            columns=choices(columns),
            scale=scale,
            unit=unit,
            dates=dates,
            decimal=decimal,
            note=note,
        )
        given = [ledgers] if isinstance(ledgers, str | PathLike) else ledgers
        return roll_up(self._db, given, mapping, request, engine)
