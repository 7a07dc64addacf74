"""Storing the result of an operation, and telling the user about it."""

from dataclasses import dataclass, field, replace

import numpy as np

from warehouse import columns, versions
from warehouse.datasets import Dataset
from warehouse.engines.tables import ParquetTable
from warehouse.errors import SamError
from warehouse.flows import Flows
from warehouse.provenance import Origin
from warehouse.table import Table


@dataclass(repr=False)
class Revision:
    """The versions that an operation stored, by year. There are none if nothing needed to change."""

    dataset: str
    versions: dict[int | None, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def version(self) -> int | None:
        """The number of the last version stored."""
        return next(reversed(self.versions.values()), None)

    def __repr__(self) -> str:
        stored = [
            f'Stored version {version} of "{self.dataset}"' + ("." if year is None else f" for {year}.")
            for year, version in self.versions.items()
        ]
        return "\n".join([*(stored or ["Nothing was stored."]), *(f"- {note}" for note in self.notes)])


def store(
    revision: Revision,
    parent: Table | ParquetTable,
    flows: Flows,
    origin: Origin,
    notes: list[str],
    *,
    year: int | None = None,
    dataset: Dataset | None = None,
) -> Table:
    """Write `flows` as a child of `parent`, by default in its year, and keep the notes with it."""
    dataset = dataset or parent.dataset
    if dataset.name != revision.dataset:
        dataset = replace(dataset, name=revision.dataset, title=None)
    if stored := parent if isinstance(parent, Table) else None:
        origin.lineage.version_ids.add(stored.version_id)
    table = versions.write(parent.db, dataset, parent.year if year is None else year, flows, origin, stored)
    if notes:
        rows = columns.arrow({"position": np.arange(1, len(notes) + 1), "kind": "note", "text": notes})
        parent.db.insert("facts.version_notes", rows, version_id=table.version_id)
    revision.versions[table.year] = table.version
    revision.notes += [note for note in notes if note not in revision.notes]
    return table


def under_new_name(dataset: str, name: str) -> Revision:
    """A revision for results that cannot be a version of the dataset that they come from."""
    if name == dataset:
        raise SamError(f'The result cannot be a version of "{dataset}" itself. Give it a name of its own.')
    return Revision(name)
