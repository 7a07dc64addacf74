"""Rolling ledgers up into cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sam.api.base import Connected
from warehouse.sidefiles.request import Receipt


class Ledgers(Connected):
    def roll_up(
        self, ledgers: str | Sequence[str], *, name: str, mapping: Any = None, note: str | None = None
    ) -> Receipt:
        """Add up stored ledgers into the yearly cells of the dataset `name`.

        `mapping` is a file or table with the columns party, account and kind, and perhaps region, label
        and role. Without one, each party is its own account.
        """
        from warehouse.ledgers.rolling import roll_up

        return roll_up(self._db, [ledgers] if isinstance(ledgers, str) else ledgers, mapping, name, note)
