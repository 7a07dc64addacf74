"""Summaries of what a warehouse holds, as headed lists of rows or of sentences."""

from typing import Any

from warehouse.errors import unknown
from warehouse.store import datasets, runs
from warehouse.store.database import Database

Sections = dict[str, list[dict[str, Any]] | list[str]]
_PREVIEW = 10


def views(db: Database) -> list[str]:
    return db.column("SELECT view_name FROM duckdb_views() WHERE schema_name = 'history' ORDER BY ALL")


def contents(db: Database) -> Sections:
    return {
        "Datasets": db.rows(
            "SELECT dataset, first_year, last_year, years, unit, title FROM main.datasets ORDER BY dataset"
        ),
        "Side tables": db.rows(
            """SELECT kind, name, dataset, min(year) AS first_year, max(year) AS last_year
               FROM main.side_tables GROUP BY ALL ORDER BY ALL"""
        ),
        "Studies": db.rows(
            "SELECT study, analysis, dataset, run_id, created_at FROM main.runs ORDER BY study"
        ),
    }


def describe(db: Database, name: str, year: int | None) -> Sections:
    """Everything that has this name: a dataset, a study and a view can share one."""
    named_datasets, studies, named_views = (
        datasets.names(db),
        db.column("SELECT study FROM main.runs"),
        views(db),
    )
    sections: Sections = {}
    if name in named_datasets:
        sections |= _dataset(db, name, year)
    if name in studies:
        sections |= of_run(runs.load(db, name))
    if name in named_views:
        sections |= _view(db, name)
    if not sections:
        raise unknown("dataset, study or view", name, [*named_datasets, *studies, *named_views])
    return sections


def _dataset(db: Database, name: str, year: int | None) -> Sections:
    year = datasets.settle_year(db, name, year)
    which = "dataset = $1 AND year IS NOT DISTINCT FROM $2 AND is_latest"
    return {
        f"Dataset {name}": db.rows(
            "SELECT title, unit, price_basis, price_year FROM main.datasets WHERE dataset = ?", name
        ),
        "Years": db.rows(
            """SELECT year, version, operation, cells, unknown_cells, note FROM main.versions
               WHERE dataset = ? ORDER BY year""",
            name,
        ),
        "Accounts" + ("" if year is None else f" in {year}"): db.rows(
            f"""SELECT kind, count(*) AS accounts, count(DISTINCT region) AS regions,
                       array_to_string(list(code ORDER BY position)[:6], ', ')
                           || if(count(*) > 6, ', ...', '') AS codes
                FROM store.version_accounts JOIN store.accounts USING (account_id)
                WHERE version_id IN (SELECT version_id FROM history.versions WHERE {which})
                GROUP BY kind ORDER BY min(position)""",
            *(name, year),
        ),
        "Side tables": db.rows(
            f"SELECT kind, name, version FROM history.side_tables WHERE {which}", name, year
        ),
    }


def of_run(run: runs.StoredRun) -> Sections:
    db, name = run.db, run.study
    about = (
        "SELECT analysis, dataset, run_id, solver, residual, created_at FROM history.runs WHERE run_id = $1"
    )
    sections: Sections = {f"Study {name}": run.query(about)}
    for table in run.filled():
        if table != "notes":
            own = f"FROM facts.{table} WHERE run_id = $1"
            count = db.value(f"SELECT count(*) {own}", run.run_id)
            rows = run.query(f"SELECT * EXCLUDE (run_id) {own} ORDER BY rowid LIMIT {_PREVIEW}")
            used = [key for key in rows[0] if any(row[key] is not None for row in rows)]
            sections[f"{table}: {len(rows)} of {count:,} rows"] = [
                {key: row[key] for key in used} for row in rows
            ]
    sections["Assumptions and notes"] = list(dict.fromkeys(note["text"] for note in run.rows("notes")))
    return sections


def _view(db: Database, name: str) -> Sections:
    about = db.value("SELECT comment FROM duckdb_views() WHERE schema_name = 'main' AND view_name = ?", name)
    return {
        f"View {name}. {about}": db.rows(
            """SELECT column_name AS "column", data_type AS type, comment FROM duckdb_columns()
               WHERE schema_name = 'main' AND table_name = ? ORDER BY column_index""",
            name,
        )
    }
