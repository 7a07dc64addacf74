"""The closing sections of every study's report: assumptions, notes and where the figures came from."""

import json
from collections import defaultdict
from typing import Any

from sam.report import words
from sam.report.grids import Column, Grid
from warehouse.store.runs import StoredRun

_INPUT_COLUMNS = (
    Column("input", "Input", "text"),
    Column("year", "Year", "code"),
    Column("version", "Version", "code"),
    Column("operation", "Made by", "text"),
    Column("files", "Source files (SHA-256)", "text"),
)


def provenance(run: StoredRun) -> dict[str, Any]:
    inputs = run.query(
        "FROM history.run_inputs WHERE run_id = $1 ORDER BY kind <> 'cells', kind, name, dataset, year"
    )
    years = {row["year"] for row in inputs if row["kind"] == "cells" and row["dataset"] == run.dataset.name}
    for row in inputs:
        described = f"{row['name']} ({words.measure(row['kind'])})"
        row["input"] = row["dataset"] if row["kind"] == "cells" else described
        row["files"] = ", ".join(f"{s['name']} ({s['sha256'][:12]})" for s in json.loads(row["sources"]))
    return {
        "table_years": words.years(years),
        "notes": _notes(run, years),
        "inputs": Grid(_INPUT_COLUMNS, inputs),
        "superseded": "version" not in run.definition and any(row["superseded"] for row in inputs),
        "definition": json.dumps(run.definition, indent=2, ensure_ascii=False),
    }


def _notes(run: StoredRun, all_years: set[int | None]) -> dict[str, list[str]]:
    """Each distinct note once, by kind, with its years where it does not hold for all.

    Assumptions and notes that do not hold in the last year are set apart as `earlier`.
    """
    years: dict[tuple[str, str], set[int | None]] = defaultdict(set)
    for note in run.rows("notes"):
        years[note["kind"], note["text"]].add(note["year"])
    notes: dict[str, list[str]] = {"assumption": [], "note": [], "warning": [], "earlier": []}
    last = max(filter(None, all_years), default=0)
    for (kind, text), held in years.items():
        general = held >= all_years or None in held
        earlier = not general and kind != "warning" and max(filter(None, held)) < last
        notes["earlier" if earlier else kind].append(text if general else f"{words.years(held)}: {text}")
    return notes
