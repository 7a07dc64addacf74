"""Correcting cells, going back to an earlier version, and naming versions."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.revision import store
from sam.operations.maintenance.selectors import Selector
from warehouse.assembly.table import Table, load_table
from warehouse.errors import SamError, figure
from warehouse.flows import Flows
from warehouse.intake.records.entries import Entry, Form
from warehouse.receipts import Receipt
from warehouse.store import datasets
from warehouse.store.database import Database, now
from warehouse.store.provenance import Origin, Source

Cells = Mapping[tuple[int, int], float]
CORRECTIONS = Form("corrections", ("row", "col"), ("value", "change"))
_MOST_NOTES = 20


def positions_of(flows: Flows, cells: Cells) -> np.ndarray:
    """Where each of the cells is among the flows, or -1."""
    size = len(flows.accounts)
    keys = np.append(flows.rows.astype(np.int64) * size + flows.cols, size * size)
    wanted = np.array([row * size + col for row, col in cells], dtype=np.int64)
    order = np.argsort(keys)
    found = order[np.searchsorted(keys, wanted, sorter=order)]
    return np.where(keys[found] == wanted, found, -1)


def values_of(flows: Flows, cells: Cells) -> np.ndarray:
    return np.asarray(np.append(flows.values, 0)[positions_of(flows, cells)])


def with_cells(flows: Flows, cells: Cells) -> Flows:
    """The flows with these values by (row, column). New cells come last, so the others keep their places."""
    found, given = positions_of(flows, cells), np.array(list(cells.values()), dtype=float)
    rows, cols = np.array(list(cells), dtype=np.int32).reshape(-1, 2)[found < 0].T
    values = np.append(flows.values, given[found < 0])
    values[found[found >= 0]] = given[found >= 0]
    return Flows(flows.accounts, np.append(flows.rows, rows), np.append(flows.cols, cols), values)


def by_cell(entries: list[Entry], selector: Selector) -> dict[tuple[int, int], Entry]:
    """Each entry under the one cell that it names. A cell named twice is refused."""
    found: dict[tuple[int, int], Entry] = {}
    for entry in entries:
        if (cell := selector.cell(*entry.sides)) in found:
            raise SamError(f"{entry.place} names the same cell as {found[cell].place}. Keep one of them.")
        found[cell] = entry
    return found


def edit(db: Database, dataset: str, corrections: Any, year: int | None, note: str | None) -> Receipt:
    sources: list[Source] = []
    read = (
        CORRECTIONS.read(corrections, sources)
        if year is None
        else CORRECTIONS.read_for(year, corrections, sources)
    )
    by_year = defaultdict(list)
    for entry in read:
        own = int(entry.number("year")) if "year" in entry.numbers else year
        by_year[datasets.settle_year(db, dataset, own)].append(entry)
    receipt = Receipt()
    with db.transaction():
        for each, entries in by_year.items():
            table = load_table(db, dataset, each)
            flows, notes = _corrected(Accounting(table.flows()), entries)
            if notes:
                origin = Origin("edit", {"cells": len(notes)}, note, sources)
                more = (
                    [f"{len(notes) - _MOST_NOTES:,} more cells changed."] if len(notes) > _MOST_NOTES else []
                )
                store(receipt, table, flows, origin, notes[:_MOST_NOTES] + more)
    if not receipt.versions:
        receipt.notes.append("The cells have these values already. Nothing was stored.")
    return receipt


def _corrected(accounting: Accounting, entries: list[Entry]) -> tuple[Flows, list[str]]:
    named = by_cell(entries, Selector(accounting))
    cells, notes = {}, []
    for (cell, entry), old in zip(
        named.items(), values_of(accounting.flows, dict.fromkeys(named, 0)), strict=True
    ):
        if ("value" in entry.numbers) == ("change" in entry.numbers):
            raise SamError(
                f"{entry.place}: give a value or a change. Write 0 to clear a cell, or (D) if unknown."
            )
        if "change" in entry.numbers and np.isnan(old):
            raise SamError(
                f"{entry.place}: the cell is unknown, so nothing can be added to it. Give a value."
            )
        new = cells[cell] = (
            entry.numbers["value"] if "value" in entry.numbers else old + entry.number("change")
        )
        if not np.array_equal(old, new, equal_nan=True):
            before, after = ("unknown" if np.isnan(value) else figure(value) for value in (old, new))
            notes.append(
                f"({accounting.names[cell[0]]}, {accounting.names[cell[1]]}) was {before} and is now {after}."
            )
    return with_cells(accounting.flows, cells), notes


def revert(
    db: Database, dataset: str, year: int | None, version: int | str | None, note: str | None
) -> Receipt:
    newest, receipt = load_table(db, dataset, year), Receipt()
    if newest.version == 1 and version is None:
        raise SamError(f"{newest.place} has only one version, so there is nothing to go back to.")
    earlier = load_table(db, dataset, year, newest.version - 1 if version is None else version)
    if earlier.version == newest.version:
        receipt.notes.append(f"Version {newest.version} is the newest already. Nothing was stored.")
        return receipt
    with db.transaction():
        origin = Origin("revert", {"version": earlier.version}, note)
        store(receipt, earlier, earlier.flows(), origin, [f"Every cell is as in version {earlier.version}."])
    return receipt


def tag(table: Table, name: str) -> None:
    if not name.strip() or name != name.strip() or name.isdigit():
        raise SamError(f'"{name}" cannot be a tag. Give a word, such as published, that is not a number.')
    db = table.db
    with db.transaction():
        row = {"tag_id": db.next_id("store.tags", "tag_id"), "version_id": table.version_id}
        db.insert_row("store.tags", row | {"tag": name, "created_at": now()})
