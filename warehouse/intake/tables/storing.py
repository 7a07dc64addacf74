"""Writing what was read into the warehouse, unless it is there already."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from warehouse.assembly.table import load_table
from warehouse.errors import SamError, listing
from warehouse.flows import Flows
from warehouse.intake.tables import building
from warehouse.intake.tables.parsed import Parsed
from warehouse.store import datasets, side_tables, versions
from warehouse.store.database import Database
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

OPERATION = "import"


class Stored(NamedTuple):
    #: The year's new version, if its cells were new.
    version: int | None
    #: What to call each thing that was new.
    parts: list[str]


def attach_imports(db: Database, name: str, parsed: Parsed) -> None:
    """Put an import matrix on the accounts of its table, which came with it or is stored already."""
    panel = parsed.imports
    if panel is None:
        return
    flows, place = parsed.flows, "its table"
    if flows is None:
        if name not in datasets.names(db):
            raise SamError(
                f'{panel.place} is an import matrix, and there is no dataset "{name}" for it to belong to. '
                "Import it in one command with its make and use tables, or after them."
            )
        years = datasets.years(db, name)
        if parsed.year is None and len(years) > 1:
            raise SamError(
                f"{panel.place} does not state its year. Give --year, one of {listing(years, 30)}."
            )
        table = load_table(db, name, parsed.year)
        flows, place, parsed.year = table.flows(), table.place, table.year
    imported = np.isin(flows.rows, flows.accounts.locate(flows.accounts.of("world", role="imports")))
    if (imported & np.isin(flows.cols, flows.accounts.locate(flows.accounts.of("activity")))).any():
        raise SamError(
            f"{panel.place} is an import matrix, but in {place} imported inputs are a row of their own "
            "already. "
            "An import matrix goes with a table whose flows include imports."
        )
    parsed.sides["import_matrices", "imports"] = building.import_rows(panel, flows.accounts, place)


def store(
    db: Database, name: str, parsed: Parsed, parameters: Mapping[str, object], note: str | None
) -> Stored:
    """Write the year's version and side tables, where they are new."""
    dataset = Dataset(name, parsed.unit, parsed.price_basis, parsed.price_year)
    datasets.declare(db, _as_stored(db, dataset))
    parsed.unit = datasets.load(db, name).unit
    if parsed.half:
        parameters = {**parameters, "half": parsed.half}
    origin, stored = Origin(OPERATION, parameters, note, parsed.sources), []
    version = None
    if parsed.flows is not None:
        marked = _marked(origin, _flows_digest(parsed.flows))
        if not _is_stored(db, "history.versions WHERE", marked, name, parsed.year):
            version = versions.write(db, _as_stored(db, dataset), parsed.year, parsed.flows, marked).version
            stored.append(f"version {version}")
    for (kind, side), rows in parsed.sides.items():
        marked = _marked(origin, _rows_digest(rows))
        if not _is_stored(
            db, "history.side_tables WHERE kind = ? AND name = ? AND", marked, kind, side, name, parsed.year
        ):
            side_tables.write(db, kind, side, rows, marked, dataset=name, year=parsed.year)
            stored.append("the import matrix" if kind == "import_matrices" else f"the satellite {side}")
    return Stored(version, stored)


def _as_stored(db: Database, dataset: Dataset) -> Dataset:
    """A file that says only "million" agrees with a dataset in million dollars."""
    unit = datasets.load(db, dataset.name).unit if dataset.name in datasets.names(db) else None
    return replace(dataset, unit=unit) if unit and unit.split()[0] == dataset.unit else dataset


def _marked(origin: Origin, digest: str) -> Origin:
    return replace(origin, parameters={**origin.parameters, "digest": digest[:16]})


def _flows_digest(flows: Flows) -> str:
    digest = hashlib.sha256(repr(flows.accounts.accounts).encode())
    for array in (flows.rows, flows.cols, flows.values):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _rows_digest(rows: pa.Table) -> str:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as writer:
        writer.write_table(rows)
    return hashlib.sha256(sink.getvalue()).hexdigest()


def _is_stored(db: Database, source: str, origin: Origin, *keys: object) -> bool:
    """Whether the year's last import gave the same result from the same bytes, whatever came after it."""
    last: Sequence[Mapping[str, str]] = db.rows(
        f"""SELECT parameters, sources FROM {source} dataset = ? AND year IS NOT DISTINCT FROM ?
            AND operation = '{OPERATION}' ORDER BY version DESC LIMIT 1""",
        *keys,
    )
    return any(
        json.loads(row["parameters"]).get("digest") == origin.parameters["digest"]
        and {s["sha256"] for s in json.loads(row["sources"])} & {s.sha256 for s in origin.sources}
        for row in last
    )
