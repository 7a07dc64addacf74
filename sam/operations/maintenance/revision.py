"""Storing the result of an operation, and telling the user about it."""

from dataclasses import replace

import numpy as np

from warehouse import columns
from warehouse.assembly.engines.yearly_tables import ParquetTable
from warehouse.assembly.table import Table
from warehouse.errors import SamError
from warehouse.flows import Flows
from warehouse.receipts import Receipt
from warehouse.store import versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin


class Doubt(str):
    """A note that gives reason to distrust the result, and so is told as a warning."""


def store(
    receipt: Receipt,
    parent: Table | ParquetTable,
    flows: Flows,
    origin: Origin,
    notes: list[str],
    *,
    name: str | None = None,
    year: int | None = None,
    dataset: Dataset | None = None,
) -> Table:
    """Write `flows` as a child of `parent`, by default in its dataset and year, with its notes."""
    dataset = dataset or parent.dataset
    if name not in (None, dataset.name):
        dataset = replace(dataset, name=str(name), title=None)
    if stored := parent if isinstance(parent, Table) else None:
        origin.lineage.version_ids.add(stored.version_id)
    table = versions.write(parent.db, dataset, parent.year if year is None else year, flows, origin, stored)
    if notes:
        kinds = ["warning" if isinstance(note, Doubt) else "note" for note in notes]
        rows = columns.arrow({"position": np.arange(1, len(notes) + 1), "kind": kinds, "text": notes})
        parent.db.insert("facts.version_notes", rows, version_id=table.version_id)
    receipt.versions[table.year] = table.version
    when = "" if table.year is None else f" for {table.year}"
    receipt.notes.append(f'Stored version {table.version} of "{dataset.name}"{when}.')
    for note in notes:
        if note not in (told := receipt.warnings if isinstance(note, Doubt) else receipt.notes):
            told.append(str(note))
    return Table.of(table)


def require_new_name(dataset: str, name: str) -> None:
    """For results that cannot be a version of the dataset that they come from."""
    if name == dataset:
        raise SamError(f'The result cannot be a version of "{dataset}" itself. Give it a name of its own.')
