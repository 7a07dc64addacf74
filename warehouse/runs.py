"""Writing runs, and reading them back."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from warehouse import datasets
from warehouse.database import Database, now
from warehouse.errors import unknown
from warehouse.provenance import Lineage
from warehouse.release import VERSION

if TYPE_CHECKING:
    import ibis
    import pyarrow as pa


@dataclass(frozen=True)
class Outcome:
    """All that a study produced: rows for tables in `facts`, and how they were reached."""

    tables: Mapping[str, Sequence[pa.Table]]
    lineage: Lineage
    solver: str | None
    residual: float | None


@dataclass(frozen=True, eq=False)
class StoredRun:
    """A run as the warehouse holds it."""

    db: Database
    run_id: int
    study: str
    analysis: str
    dataset: datasets.Dataset
    definition: dict[str, Any]
    solver: str | None
    residual: float | None
    product_version: str
    created_at: datetime

    def table(self, name: str) -> ibis.Table:
        """The run's rows of a result view."""
        if name not in (known := result_tables(self.db)):
            raise unknown("result table", name, known)
        view = self.db.table(f"history.{name}")
        return view.filter(view.run_id == self.run_id).drop("is_latest")

    def rows(self, name: str) -> list[dict[str, Any]]:
        """The run's rows of a result table, in the order in which they were written."""
        return self.query(f"SELECT * EXCLUDE (run_id) FROM facts.{name} WHERE run_id = $1 ORDER BY rowid")

    def query(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        """Rows of a query in which `$1` is this run's key and `$2` onwards are the `parameters`."""
        return self.db.rows(sql, self.run_id, *parameters)

    def filled(self) -> list[str]:
        """The result tables in which this run has rows."""
        probe = "SELECT 1 FROM facts.{} WHERE run_id = $1 LIMIT 1"
        return [name for name in result_tables(self.db) if self.query(probe.format(name))]


def result_tables(db: Database) -> list[str]:
    return db.column(
        """SELECT table_name FROM duckdb_columns()
           WHERE schema_name = 'facts' AND column_index = 1 AND column_name = 'run_id' ORDER BY ALL"""
    )


def write(db: Database, definition: Mapping[str, Any], outcome: Outcome) -> StoredRun:
    """Store a run of the study with these keys, whole or not at all."""
    with db.transaction():
        run_id = db.next_id("store.runs", "run_id")
        row = {
            "run_id": run_id,
            "study": definition["name"],
            "analysis": definition["analysis"],
            "dataset_id": datasets.identify(db, definition["dataset"]),
            "definition": json.dumps(definition),
            "solver": outcome.solver,
            "residual": outcome.residual,
            "product_version": VERSION,
            "created_at": now(),
        }
        db.insert_row("store.runs", row)
        outcome.lineage.record(db, "run", run_id)
        for name, parts in outcome.tables.items():
            for part in parts:
                db.insert(f"facts.{name}", part, run_id=run_id)
    return load(db, definition["name"], run_id)


def load(db: Database, study: str, run_id: int | None = None) -> StoredRun:
    """A run of the study, by default its newest."""
    query = "SELECT * EXCLUDE (is_latest) FROM history.runs WHERE study = ? ORDER BY run_id"
    runs = {row["run_id"]: row for row in db.rows(query, study)}
    if not runs:
        raise unknown("study", study, db.column("SELECT study FROM main.runs ORDER BY study"))
    if run_id is not None and run_id not in runs:
        raise unknown("run", run_id, runs, f'Study "{study}"')
    row = runs[max(runs) if run_id is None else run_id]
    row |= {"dataset": datasets.load(db, row["dataset"]), "definition": json.loads(row["definition"])}
    return StoredRun(db, **row)
