"""Rolling ledgers up into a dataset's yearly cells."""

import json
from collections import Counter
from collections.abc import Sequence
from os import PathLike
from typing import Any

import ibis
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse import columns
from warehouse.accounts import Account, Axis
from warehouse.assembly.engines import choosing, parquet
from warehouse.assembly.engines.engine import Engine, Scan
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import load_table
from warehouse.errors import SamError, listing, unknown
from warehouse.flows import Flows
from warehouse.intake.records.ledgers import expressions, parties, scanning
from warehouse.intake.records.side_tables.request import Request
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables, versions
from warehouse.store.database import Database
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin, Source
from warehouse.store.side_tables import SideTable

OPERATION = "roll-up"
_PAYMENT = {"date": "date", "payer": "string", "payee": "string", "amount": "float64"}


def roll_up(
    db: Database, names: Sequence[str | PathLike[str]], mapping: Any, request: Request, engine: str
) -> Receipt:
    """Store a version of the dataset for each year in which the ledgers, stored or in Parquet, have payments.

    `request` has the dataset's name, and says how to read the Parquet.
    """
    receipt, inputs, name = Receipt(), Inputs(db), request.name
    ledgers, paths = _sorted_out(inputs, names, request)
    dataset = Dataset(name, _unit(db, ledgers, request.unit))
    with choosing.running(db, engine) as runner:
        scans = _scans(runner, paths)
        parts = [runner.take(ledger.rows.select(*_PAYMENT)) for ledger in ledgers]
        parts += [scanning.payments(scan, request, receipt) for scan in scans]
        transactions = ibis.union(*(part.cast(_PAYMENT) for part in parts))
        mapped, sources = parties.accounts_of(mapping, transactions, receipt)
        accounts = Axis(dict.fromkeys(mapped.values()))
        positions = np.array(accounts.locate(mapped.values()), dtype=np.int32)
        lookup = ibis.memtable(pa.table({"party": list(mapped), "position": positions}))
        cells = expressions.yearly_cells(transactions, lookup).order_by("year", "i", "j").to_pyarrow()
        found = pc.and_(pc.greater_equal(cells["i"], 0), pc.greater_equal(cells["j"], 0))
        if len(strays := cells.filter(pc.invert(found))):
            lacking = _unmapped(strays, len(strays) == len(cells), transactions, lookup, list(mapped))
            kept = " The view cell_transactions has them, with no row_code or col_code."
            receipt.warnings.append(lacking if scans else lacking + kept)
    files = [scan.files.source for scan in scans]
    settings: dict[str, Any] = {"ledgers": [ledger.name for ledger in ledgers], **runner.parameters}
    if files:
        read = [*(file.sha256 for file in files), json.dumps(request.parameters(), sort_keys=True)]
        settings |= request.parameters() | {"digest": parquet.fingerprint(name, read).sha256[:16]}
    origin = Origin(OPERATION, settings, request.note, [*files, *sources], inputs.lineage)
    years = cells["year"].unique().to_pylist()
    with db.transaction():
        datasets.declare(db, dataset)
        inputs.lineage.table_ids.add(_store_parties(db, name, mapped, sources))
        for year in years:
            _store_year(
                db,
                dataset,
                year,
                accounts,
                cells.filter(pc.and_(found, pc.equal(cells["year"], year))),
                origin,
                receipt,
            )
        if others := [year for year in datasets.years(db, name) if year not in years]:
            receipt.notes.append(
                f"These ledgers have no payments in {listing(others)}, which stay as they were."
            )
    return receipt


def _sorted_out(
    inputs: Inputs, names: Sequence[str | PathLike[str]], request: Request
) -> tuple[list[SideTable], list[str | PathLike[str]]]:
    """The stored ledgers and the paths among the names."""
    if not names:
        raise SamError("Name at least one ledger to roll up.")
    stored = [ledger.name for ledger in side_tables.newest(inputs.db, "transactions")]
    paths = [given for given in dict.fromkeys(names) if parquet.is_meant(given, stored)]
    others = [str(given) for given in dict.fromkeys(names) if given not in paths]
    for missing in (ledger for ledger in others if ledger not in stored):
        raise unknown("ledger", missing, stored)
    if not paths and (idle := [f"--{key.replace('columns', 'column')}" for key in request.parameters()]):
        raise SamError(
            f"Stored ledgers have been read already, and only Parquet takes {listing(idle)}. "
            "Give that to `samw add ledger`."
        )
    return [inputs.named("transactions", ledger) for ledger in others], paths


def _scans(engine: Engine, paths: Sequence[str | PathLike[str]]) -> list[Scan]:
    scans = [engine.scan(path) for path in paths]
    times = Counter(path for scan in scans for path in scan.files.paths)
    if twice := [path for path, count in times.items() if count > 1]:
        raise SamError(f"The payments in {listing(twice, 3)} would count twice. Name each file only once.")
    return scans


def _unit(db: Database, ledgers: Sequence[SideTable], given: str | None) -> str | None:
    query = "SELECT parameters FROM store.side_tables WHERE table_id IN ?"
    stored = db.column(query, [ledger.table_id for ledger in ledgers]) if ledgers else []
    units = {unit for unit in (given, *(json.loads(text).get("unit") for text in stored)) if unit}
    if len(units) > 1:
        raise SamError(
            f"The ledgers are in {listing(sorted(units))}. Add them again in one unit, with --scale."
        )
    return next(iter(units), None)


def _unmapped(
    strays: pa.Table, all_of_them: bool, transactions: ibis.Table, lookup: ibis.Table, known: list[str]
) -> str:
    unmapped = expressions.unmapped_parties(transactions, lookup).order_by(ibis.desc("turnover"), "party")
    names = listing(party or "a blank" for party in unmapped.to_pyarrow()["party"].to_pylist())
    if all_of_them:
        raise SamError(
            f"No payment has both parties in the mapping. It lacks {names}, and has {listing(known)}. "
            "Write the parties in it as the ledger does."
        )
    total = "an unknown amount" if strays["value"].null_count else f"{pc.sum(strays['value']).as_py():,.2f}"
    return (
        f"The mapping lacks {names}. Their payments ({pc.sum(strays['transactions']).as_py():,}, for {total})"
        " are in no cell."
    )


def _store_parties(db: Database, name: str, mapped: dict[str, Account], sources: list[Source]) -> int:
    rows = pa.table(
        {"party": list(mapped)} | columns.describe(Axis(mapped.values()), fields=("kind", "region", "code"))
    )
    for stored in side_tables.newest(db, "parties", name):
        if stored.rows.to_pyarrow().cast(rows.schema).equals(rows):
            return stored.table_id
    return side_tables.write(
        db, "parties", name, rows, Origin(OPERATION, sources=sources), dataset=name
    ).table_id


def _store_year(
    db: Database,
    dataset: Dataset,
    year: int,
    accounts: Axis,
    cells: pa.Table,
    origin: Origin,
    receipt: Receipt,
) -> None:
    if year in db.column("SELECT year FROM main.versions WHERE dataset = ?", dataset.name):
        newest = load_table(db, dataset.name, year)
        read = db.column(
            "SELECT table_id FROM store.inputs WHERE owner = 'version' AND owner_id = ?", newest.version_id
        )
        alike = [vars(a) for a in newest.accounts] == [vars(a) for a in accounts]
        before = db.value("SELECT parameters FROM store.versions WHERE version_id = ?", newest.version_id)
        same_files = json.loads(before).get("digest") == origin.parameters.get("digest")
        if alike and same_files and set(read) == origin.lineage.table_ids:
            receipt.notes.append(
                f"{newest.place}: nothing added, as version {newest.version} is this roll-up."
            )
            return
    flows = Flows(accounts, *(cells[column].to_numpy() for column in ("i", "j", "value")))
    table = versions.write(db, dataset, year, flows, origin)
    receipt.versions[year] = table.version
    receipt.notes.append(
        f"{table.place}: stored version {table.version}. "
        f"{pc.sum(cells['transactions']).as_py() or 0:,} payments "
        f"in {len(cells):,} cells, total {np.nansum(flows.values):,.2f}."
    )
    if table.unknown_cells:
        receipt.warnings.append(
            f"{table.place}: cells left unknown by an unknown amount: {table.unknown_cells:,}."
        )
