"""Writing runs, and reading them back."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from warehouse.errors import SamError, unknown
from warehouse.release import VERSION
from warehouse.store import datasets
from warehouse.store.database import Database, Horizon, now
from warehouse.store.provenance import Lineage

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
    #: The files that the study named, by the names that it used.
    files: Mapping[str, Path]
    #: False if the study held something that cannot be stored, such as a Python function.
    repeatable: bool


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
    repeatable: bool
    horizon: Horizon

    @contextmanager
    def files(self) -> Iterator[dict[str, Path]]:
        """Temporary copies of the files that the study named, as they were when it ran."""
        with TemporaryDirectory() as scratch:
            paths = {}
            for k, file in enumerate(self.query("FROM store.run_files WHERE run_id = $1")):
                paths[file["name"]] = path = Path(scratch, str(k), Path(file["name"]).name)
                path.parent.mkdir()
                path.write_bytes(file["content"])
            yield paths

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
            "repeatable": outcome.repeatable,
            "last_version_id": db.next_id("store.versions", "version_id") - 1,
            "last_table_id": db.next_id("store.side_tables", "table_id") - 1,
            "last_tag_id": db.next_id("store.tags", "tag_id") - 1,
            "product_version": VERSION,
            "created_at": now(),
        }
        db.insert_row("store.runs", row)
        outcome.lineage.record(db, "run", run_id)
        for name, path in outcome.files.items():
            db.insert_row("store.run_files", {"run_id": run_id, "name": name, "content": path.read_bytes()})
        for name, parts in outcome.tables.items():
            for part in parts:
                db.insert(f"facts.{name}", part, run_id=run_id)
    return load(db, definition["name"], run_id)


def load(db: Database, study: str, run_id: int | None = None) -> StoredRun:
    """A run of the study, by default its newest."""
    query = """SELECT r.* EXCLUDE (dataset_id), d.name AS dataset
               FROM store.runs r JOIN store.datasets d USING (dataset_id) WHERE study = ? ORDER BY run_id"""
    runs = {row["run_id"]: row for row in db.rows(query, study)}
    if not runs:
        raise unknown("study", study, db.column("SELECT study FROM main.runs ORDER BY study"))
    if run_id is not None and run_id not in runs:
        raise unknown("run", run_id, runs, f'Study "{study}"')
    row = runs[max(runs) if run_id is None else run_id]
    row |= {"dataset": datasets.load(db, row["dataset"]), "definition": json.loads(row["definition"])}
    horizon = Horizon(*(row.pop(f"last_{key}") for key in Horizon._fields))
    return StoredRun(db, horizon=horizon, **row)


def prune(db: Database, study: str | None, keep: int) -> int:
    """Delete all but the newest `keep` runs of one study, or of each, and return how many went."""
    if keep < 1:
        raise SamError(f"Pruning cannot keep {keep} runs: a study's newest run always stays. Give 1 or more.")
    if study is not None:
        load(db, study)
    with db.transaction():
        old = db.column(
            """SELECT run_id FROM store.runs WHERE study = coalesce(?, study)
               QUALIFY row_number() OVER (PARTITION BY study ORDER BY run_id DESC) > ?""",
            *(study, keep),
        )
        for table in (*(f"facts.{name}" for name in result_tables(db)), "store.run_files", "store.runs"):
            db.execute(f"DELETE FROM {table} WHERE run_id IN ?", old)
        db.execute("DELETE FROM store.inputs WHERE owner = 'run' AND owner_id IN ?", old)
    return len(old)
