"""Transforming supply and use tables."""

from __future__ import annotations

from collections.abc import Sequence

from sam.api.base import Connected
from warehouse.receipts import Receipt


class SupplyUse(Connected):
    def transform(
        self,
        dataset: str,
        to: str | Sequence[str],
        *,
        name: str,
        model: str | None = None,
        year: int | None = None,
        note: str | None = None,
    ) -> Receipt:
        """Store a supply and use table in another form, as the dataset `name`. By default all years are done.

        `to` is one or more of "basic-prices", "domestic" and "symmetric". `model` is Eurostat's A, B, C
        or D for a symmetric table, by default D.
        """
        from sam.operations.maintenance.supply_use import transform

        return transform(self._db, dataset, name, [to] if isinstance(to, str) else to, model, year, note)
