"""Merging, splitting and reclassifying accounts, along with the satellites and the import matrix."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import ibis
import numpy as np
import pyarrow as pa

from sam.economy.positions import located
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.classification import Link, Reclassification, reclassify
from sam.operations.maintenance.revision import require_new_name, store
from warehouse import columns
from warehouse.accounts import KINDS, Axis
from warehouse.assembly import matrices
from warehouse.assembly.concordances import Concordance, known_sum
from warehouse.assembly.engines import choosing, yearly_tables
from warehouse.assembly.engines.yearly_tables import ParquetTable
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.columns import KEY
from warehouse.errors import SamError, figure, listing, unknown
from warehouse.flows import Flows
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables
from warehouse.store.database import Database
from warehouse.store.provenance import Origin
from warehouse.store.side_tables import SideTable


def aggregate(
    db: Database,
    dataset: str | PathLike[str],
    name: str,
    year: int | None,
    version: int | str | None,
    through: Mapping[str, Any],
    weights: str | None,
    keep_unmapped: bool,
    engine: str,
    note: str | None,
) -> Receipt:
    require_new_name(str(dataset), name)
    receipt = Receipt()
    through = through or {"code": {f"{kind}:*": kind for kind in KINDS}}
    for field in through:
        if field not in ("code", "region", *KINDS):
            raise unknown("field", field, ("code", "region", *KINDS), "--through")
    settings = {
        "through": dict(through),
        "weights": weights,
        "keep_unmapped": keep_unmapped,
    }
    with db.transaction(), choosing.running(db, engine) as runner:
        for table, inputs in yearly_tables.yearly(runner, dataset, year, version):
            links = {field: read_links(inputs, given) for field, given in through.items()}
            sizes = _sizes(inputs, weights, table.year) if weights else {}
            mapping = reclassify(table.accounts, links, sizes, keep_unmapped, table.place)
            flows, notes = mapped_flows(table, mapping, runner.take(table.cells))
            given = {"dataset": table.dataset.name} | settings | runner.parameters
            origin = Origin("aggregate", given, note, yearly_tables.sources(table), inputs.lineage)
            sides = attached(inputs, table) if isinstance(table, Table) else []
            new = store(receipt, table, flows, origin, mapping.notes + notes, name=name)
            if isinstance(table, Table):
                carry(sides, table, mapping, new, origin)
    return receipt


def attached(inputs: Inputs, table: Table) -> list[SideTable]:
    """The side tables that follow a table into a new dataset."""
    return inputs.attached("satellites", table) + inputs.attached("import_matrices", table)


def carry(sides: list[SideTable], old: Table, mapping: Reclassification, new: Table, origin: Origin) -> None:
    for side in sides:
        rows = (_satellite if side.kind == "satellites" else _import_matrix)(side.rows, old, mapping)
        side_tables.write(new.db, side.kind, side.name, rows, origin, dataset=new.dataset.name, year=new.year)


def mapped_flows(
    table: Table | ParquetTable, mapping: Reclassification, cells: ibis.Table | None = None
) -> tuple[Flows, list[str]]:
    """The table's cells in the new accounts. A sum with an unknown part is unknown.

    `cells` are the same cells on another engine.
    """
    old, new, notes = table.accounts, mapping.accounts, []
    cells = matrices.block(table.cells if cells is None else cells, table.account_ids, table.account_ids)
    if netted := _netted_imports(old, mapping):
        turned = cells.j.isin(netted)
        cells = cells.select(
            i=turned.ifelse(cells.j, cells.i),
            j=turned.ifelse(cells.i, cells.j),
            value=turned.ifelse(-cells.value, cells.value),
        )
        notes.append("Imports merge with another account, so any negative column of them became a row.")
    rows, cols, values = matrices.triplets(_spread(cells, mapping, ["i", "j"]))
    pairs = [(old[i].kind, new[j].kind, j) for i, j in zip(mapping.sources, mapping.targets, strict=True)]
    if hosts := [j for before, after, j in pairs if (before, after) == ("margin", "commodity")]:
        if len(new.of("commodity")) > 1:
            raise SamError(
                f"{table.place}: margins can merge with commodities only when one commodity is left, because "
                "commodities cannot pay each other. Give the margin accounts a target of their own."
            )
        inside = (rows == hosts[0]) & (cols == hosts[0])
        notes.append(
            f"Margins cancel within {new[hosts[0]].name}: {figure(values[inside].sum())} was left out."
        )
        values[inside] = 0
    return Flows(new, rows, cols, values), notes


def _netted_imports(old: Axis, mapping: Reclassification) -> list[int]:
    """The accounts of imports that lose that role. Left in a column, they would cancel against exports."""
    pairs = zip(mapping.sources, mapping.targets, strict=True)
    return [int(i) for i, j in pairs if old[i].role == "imports" and mapping.accounts[j].role != "imports"]


def _spread(rows: ibis.Table, mapping: Reclassification, positions: list[str]) -> ibis.Table:
    """`rows` with old positions replaced by new ones, and `value` split and added. Other columns are keys."""
    for position in positions:
        links = {"_old": mapping.sources, "_new": mapping.targets.astype(np.int32), "_share": mapping.shares}
        shares = ibis.memtable(pa.table(links))
        joined = rows.join(shares, rows[position] == shares._old)
        changed = {position: joined._new, "value": joined.value * joined._share}
        rows = joined.select(**{name: changed.get(name, joined[name]) for name in rows.columns})
    return rows.group_by([name for name in rows.columns if name != "value"]).aggregate(
        value=known_sum(rows.value)
    )


def _satellite(rows: ibis.Table, table: Table, mapping: Reclassification) -> pa.Table:
    found = located(rows, table.accounts).drop(*KEY)
    _require_all(found, rows, "a satellite", table)
    # An activity that has no row is unknown, and so is any sum of which it is a part.
    accounting = Accounting(table.flows())
    active = ibis.memtable(
        {"i": np.flatnonzero(accounting.of("activity") & (accounting.sizes > 0))}, schema={"i": "int64"}
    )
    wanted = found.drop("i", "value").distinct().cross_join(active)
    gaps = wanted.anti_join(found.select("measure", "i").distinct(), ["measure", "i"])
    whole = found.union(gaps.mutate(value=ibis.null("float64")).select(*found.columns))
    return _named(_spread(whole, mapping, ["i"]), mapping.accounts, {"i": ""})


def _import_matrix(rows: ibis.Table, table: Table, mapping: Reclassification) -> pa.Table:
    old = table.accounts
    found = located(located(rows, old, "row_", "i"), old, "col_", "j").select("i", "j", "value")
    _require_all(found, rows, "the import matrix", table)
    found = found.filter(found.j.notin(_netted_imports(old, mapping) or [-1]))
    return _named(_spread(found, mapping, ["i", "j"]), mapping.accounts, {"i": "row_", "j": "col_"})


def _require_all(found: ibis.Table, rows: ibis.Table, what: str, table: Table) -> None:
    if found.count().execute() < rows.count().execute():
        raise SamError(
            f"{table.place}: {what} has accounts that version {table.version} lacks. "
            "Store one that matches the table, or choose another version."
        )


def _named(rows: ibis.Table, accounts: Axis, prefixes: dict[str, str]) -> pa.Table:
    result = rows.order_by([name for name in rows.columns if name != "value"]).to_pyarrow()
    for position, prefix in prefixes.items():
        for name, column in columns.describe(accounts, result[position].to_numpy(), prefix, KEY).items():
            result = result.append_column(name, column)
    return result.drop_columns(list(prefixes))


def read_links(inputs: Inputs, given: str | Mapping[str, Any]) -> list[Link]:
    """A stored concordance, or a dict from each source to its target or to weights by target."""
    if isinstance(given, str):
        return [Link(**row) for row in Concordance.stored(inputs, given).pairs.to_pyarrow().to_pylist()]
    links = [
        Link(str(source), str(target), None, weight)
        for source, targets in given.items()
        for target, weight in (targets if isinstance(targets, Mapping) else {targets: None}).items()
    ]
    if blank := [link.source for link in links if link.target.strip() in ("", "None")]:
        raise SamError(f"The concordance has no target for {listing(blank)}. Give each a code.")
    return links


def _sizes(inputs: Inputs, dataset: str, year: int | None) -> dict[str, float]:
    """Turnover by `kind:code` in the nearest year of a dataset."""
    nearest = min(datasets.years(inputs.db, dataset), key=lambda y: abs((y or 0) - (year or 0)))
    accounting = Accounting(inputs.table(dataset, nearest).flows())
    sizes: dict[str, float] = {}
    for account, size in zip(accounting.accounts, accounting.sizes, strict=True):
        key = f"{account.kind}:{account.code}"
        sizes[key] = sizes.get(key, 0) + float(size)
    return sizes
