"""The sums that must hold after balancing, each with a name that a refusal can give."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from sam.models.arrays import Mask
from sam.models.maintenance.balancing.problem import TOLERANCE, totals_matrix
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.selectors import Selector
from sam.solver import Array
from warehouse.errors import SamError, figure
from warehouse.intake.records.entries import Entry


@dataclass
class Constraints:
    accounting: Accounting
    names: list[str] = field(default_factory=list)
    targets: list[float] = field(default_factory=list)
    #: Standard errors of the targets. Zero means that the target must be met exactly.
    errors: list[float] = field(default_factory=list)
    parts: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        flows, count = self.accounting.flows, len(self.accounting.accounts)
        self.sides = {"row": totals_matrix(flows.rows, count), "column": totals_matrix(flows.cols, count)}
        #: The accounts whose row must equal their column, unless both are given.
        self.closed: Mask = self.accounting.closed.copy()
        #: The exact totals that were given, by side and account.
        self.given: dict[str, dict[int, float]] = {"row": {}, "column": {}}

    @property
    def matrix(self) -> Any:
        return sparse.vstack([sparse.csr_array((0, len(self.accounting.flows.values))), *self.parts], "csr")

    def add(self, sums: Any, names: list[str], targets: Any = 0.0, errors: Any = 0.0) -> None:
        """Constraints from a matrix with a row for each name."""
        self.parts.append(sparse.csr_array(sums))
        self.names += names
        self.targets += list(np.broadcast_to(targets, len(names)))
        self.errors += list(np.broadcast_to(errors, len(names)))

    def add_one(self, weights: Array, name: str, target: float, error: float = 0.0) -> None:
        self.add(weights[None, :], [f"{name} ({figure(target)})"], target, error * abs(target))

    def add_sums(self, entries: list[Entry], selector: Selector) -> None:
        """A constraint for each line, or for each group of lines that share a name."""
        groups = defaultdict(list)
        for entry in entries:
            groups[entry.texts.get("name", entry.place)].append(entry)
        for group in groups.values():
            weights = np.zeros(len(self.accounting.flows.values))
            for entry in group:
                weights[selector.cells(*entry.sides)] += entry.number("weight", 1.0)
            stated = [entry for entry in group if "value" in entry.numbers] or group
            if len({entry.number("value") for entry in stated}) > 1:
                raise SamError(
                    f"{stated[-1].place}: this constraint has several values. Give its value once."
                )
            first = stated[0]
            name = first.texts.get("name") or "the sum of ({}, {})".format(*first.sides)
            error = max(entry.number("error", 0.0, least=0) for entry in group)
            self.add_one(weights, name, first.number("value"), error)

    def add_totals(self, entries: list[Entry], selector: Selector, rescale: bool) -> list[str]:
        """Row and column totals. Returns a note if the column totals were rescaled."""
        seen: dict[tuple[str, int], str] = {}
        for entry in entries:
            error = entry.number("error", 0.0, least=0)
            for side, k, value in self._totals(entry, selector, bool(error)):
                if (side, k) in seen:
                    raise SamError(
                        f"{entry.place} gives the same total as {seen[side, k]}. Keep one of them."
                    )
                seen[side, k] = entry.place
                if error:
                    name = f"the {side} total of {self.accounting.names[k]}"
                    self.add_one(self.sides[side][[k]].toarray()[0], name, value, error)
                else:
                    self.given[side][k] = value
        notes = self._reconciled(rescale)
        for side, totals in self.given.items():
            names = [
                f"the {side} total of {self.accounting.names[k]} ({figure(v)})" for k, v in totals.items()
            ]
            self.add(self.sides[side][list(totals)], names, list(totals.values()))
        if len({account.kind for account in self.accounting.accounts}) == 1:
            # A bare block of flows is no closed system: its rows and columns can have any totals.
            self.closed[list(self.given["row"].keys() | self.given["column"].keys())] = False
        return notes

    def add_balances(self) -> None:
        accounts = np.flatnonzero(self.closed)
        names = [f"the balance of {self.accounting.names[k]}" for k in accounts]
        self.add((self.sides["row"] - self.sides["column"])[accounts], names)

    def _totals(self, entry: Entry, selector: Selector, uncertain: bool) -> list[tuple[str, int, float]]:
        accounting, found, text = self.accounting, [], entry.account("code")
        for side, key, among in (
            ("row", "row_total", accounting.has_row),
            ("column", "col_total", accounting.has_col),
        ):
            if key in entry.numbers:
                found.append((side, selector.account(text, entry.place, among), entry.number(key)))
        if "total" in entry.numbers or not found:
            k = selector.account(text, entry.place, accounting.has_row | accounting.has_col)
            if accounting.has_row[k] and accounting.has_col[k] and not accounting.closed[k]:
                raise SamError(
                    f"{entry.place}: {text} need not balance here. Give its row_total or col_total."
                )
            sides = ["row" if accounting.has_row[k] else "column"]
            found += [
                (s, k, entry.number("total"))
                for s in (self.sides if accounting.closed[k] and not uncertain else sides)
            ]
        return found

    def _reconciled(self, rescale: bool) -> list[str]:
        """When every row and column has a total, the two sets must have one sum."""
        rows, cols = self.given["row"], self.given["column"]
        missing = set(np.flatnonzero(self.accounting.has_row)) - set(rows) or set(
            np.flatnonzero(self.accounting.has_col)
        ) - set(cols)
        if missing:
            if rescale:
                raise SamError(
                    "--rescale needs a total for every row and every column. Give them, or drop it."
                )
            return []
        by_row, by_col = sum(rows.values()), sum(cols.values())
        if abs(by_row - by_col) <= TOLERANCE * sum(map(abs, rows.values())):
            return []
        sums = f"The row totals add to {by_row:,.10g} and the column totals to {by_col:,.10g}."
        if not rescale or by_row * by_col <= 0:
            raise SamError(f"{sums} Make them agree, or scale the column totals to fit with --rescale.")
        self.given["column"] = {k: value * by_row / by_col for k, value in cols.items()}
        return [f"{sums} The column totals were scaled to fit."]
