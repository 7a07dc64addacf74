"""Versioned tables beside the cells: satellites, import matrices, concordances and the like.

A kind of side table is a table in the schema `facts` whose first column is `table_id`.
"""

from dataclasses import dataclass

import ibis
import pyarrow as pa

from warehouse.store import datasets
from warehouse.store.database import Database
from warehouse.store.provenance import Origin


@dataclass(frozen=True, eq=False)
class SideTable:
    """One version of a side table. It belongs to one year of a dataset, or serves any."""

    db: Database
    kind: str
    name: str
    dataset: str | None
    year: int | None
    version: int
    table_id: int

    @property
    def rows(self) -> ibis.Table:
        facts = self.db.table(f"facts.{self.kind}")
        return facts.filter(facts.table_id == self.table_id).drop("table_id")


def newest(db: Database, kind: str, dataset: str | None = None, year: int | None = None) -> list[SideTable]:
    """The newest version of each table of this kind that belongs to this dataset and year, or to none."""
    found = db.rows(
        """SELECT kind, name, dataset, year, version, table_id FROM history.side_tables
           WHERE kind = ? AND dataset IS NOT DISTINCT FROM ? AND year IS NOT DISTINCT FROM ? AND table_id <= ?
           QUALIFY version = max(version) OVER (PARTITION BY name) ORDER BY table_id""",
        *(kind, dataset, year, db.horizon.table_id),
    )
    return [SideTable(db, **row) for row in found]


def write(
    db: Database,
    kind: str,
    name: str,
    rows: pa.Table | pa.RecordBatchReader,
    origin: Origin,
    *,
    dataset: str | None = None,
    year: int | None = None,
) -> SideTable:
    """Store `rows`, with the columns of `facts.<kind>`, as the table's next version."""
    with db.transaction():
        version = 1 + sum(t.version for t in newest(db, kind, dataset, year) if t.name == name)
        table_id = db.next_id("store.side_tables", "table_id")
        row = {
            "table_id": table_id,
            "kind": kind,
            "name": name,
            "dataset_id": None if dataset is None else datasets.identify(db, dataset),
            "year": year,
            "version": version,
        }
        db.insert_row("store.side_tables", row | origin.columns())
        db.insert(f"facts.{kind}", rows, table_id=table_id)
        origin.lineage.record(db, "table", table_id)
    return SideTable(db, kind, name, dataset, year, version, table_id)
