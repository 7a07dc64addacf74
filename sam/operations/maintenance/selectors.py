"""How users name accounts and cells: by code, or several at once with `*`."""

import re
from functools import cached_property

import numpy as np

from sam.models.arrays import Mask, Positions
from sam.operations.maintenance.accounting import Accounting
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing


def matching(accounts: Axis, text: str) -> list[int]:
    """The accounts that `text` names exactly, or else fits as a pattern such as `hhd-*` or `activity:*`."""
    if (exact := accounts.matching(text)) or "*" not in text:
        return list(exact)
    pattern = re.compile(re.sub(r"(\\\*)+", ".*", re.escape(text)), re.DOTALL)
    parts = min(text.count(":"), 2)
    return [k for k, a in enumerate(accounts) if any(map(pattern.fullmatch, _spellings(a)[parts]))]


def _spellings(a: Account) -> tuple[list[str], ...]:
    return [a.code], [f"{a.kind}:{a.code}", *([a.name] if a.region else [])], [f"{a.kind}:{a.name}"]


class Selector:
    """Finds accounts and cells of one table, and refuses a name that is unknown or ambiguous."""

    def __init__(self, accounting: Accounting) -> None:
        self.accounting = accounting
        self.accounts = accounting.accounts

    def is_pattern(self, text: str) -> bool:
        return "*" in text and not self.accounts.matching(text)

    def candidates(self, text: str, place: str) -> list[int]:
        found = matching(self.accounts, text)
        if not found and "*" in text:
            raise SamError(f'{place}: no account fits "{text}". Patterns look like hhd-* or activity:*.')
        return found or [self.accounts.find(text, place=place)]

    def account(self, text: str, place: str, among: Mask) -> int:
        """One account. Of several with the same code, the only one `among` these is meant."""
        likely = [k for k in self.accounts.matching(text) if among[k]]
        return likely[0] if len(likely) == 1 else self.accounts.find(text, place=place)

    def sides(self, row: str, col: str, place: str) -> tuple[list[int], list[int]]:
        """The accounts on each side. A code that two kinds share means the kind that has such cells."""
        rows, cols = self.candidates(row, place), self.candidates(col, place)
        if len(rows) > 1 or len(cols) > 1:
            kinds = [{self.accounts[k].kind for k in side} for side in (rows, cols)]
            pairs = [pair for pair in self._blocks if pair[0] in kinds[0] and pair[1] in kinds[1]]
            rows = self._narrowed(row, rows, {pair[0] for pair in pairs}, place)
            cols = self._narrowed(col, cols, {pair[1] for pair in pairs}, place)
        return rows, cols

    def cell(self, row: str, col: str, place: str) -> tuple[int, int]:
        rows, cols = self.sides(row, col, place)
        if self.is_pattern(row) or self.is_pattern(col):
            raise SamError(f"{place}: a value belongs to one cell. Name its row and column without *.")
        return rows[0], cols[0]

    def cells(self, row: str, col: str, place: str) -> Positions:
        """The positions of the table's cells between the two sides."""
        rows, cols = self.sides(row, col, place)
        starts, order = self._by_row
        inside = np.concatenate([order[starts[r] : starts[r + 1]] for r in rows])
        return np.asarray(inside[np.isin(self.accounting.flows.cols[inside], cols)])

    def _narrowed(self, text: str, found: list[int], kinds: set[str], place: str) -> list[int]:
        if self.is_pattern(text):
            return found
        likely = [k for k in found if self.accounts[k].kind in kinds] or found
        if len(likely) > 1:
            options = listing(self.accounting.names[k] for k in likely)
            raise SamError(f'{place}: "{text}" names several accounts. Write one of {options}.')
        return likely

    @cached_property
    def _by_row(self) -> tuple[Positions, Positions]:
        order = np.argsort(self.accounting.flows.rows, kind="stable")
        return np.searchsorted(self.accounting.flows.rows[order], np.arange(len(self.accounts) + 1)), order

    @cached_property
    def _blocks(self) -> set[tuple[str, str]]:
        kinds, kind = np.unique([account.kind for account in self.accounts], return_inverse=True)
        pairs = np.unique(kind[self.accounting.flows.rows] * len(kinds) + kind[self.accounting.flows.cols])
        return {(str(kinds[pair // len(kinds)]), str(kinds[pair % len(kinds)])) for pair in pairs}
