"""The yearly tables that an operation reads: those of a stored dataset, or a list of cells in Parquet.

The list has the columns that `samw export` writes. Only its accounts leave the engine.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any

import ibis
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse import columns
from warehouse.accounts import Account, Axis
from warehouse.assembly.engines import parquet
from warehouse.assembly.engines.engine import Engine, Scan, as_amount, as_text
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.columns import KEY
from warehouse.errors import SamError, listing
from warehouse.store import datasets
from warehouse.store.database import Database
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Source
from warehouse.text import plain

_NEEDED = ("row_kind", "row_code", "col_kind", "col_code", "value")
_DESCRIBED = (*KEY, "label", "role", "position")
_SHARED = ("dataset", "version", "unit", "price_basis", "price_year")
_SIDES = ("row", "col")
Line = dict[str, Any]


@dataclass(frozen=True, eq=False)
class ParquetTable:
    """One year of the list, with the parts of a `Table` that do not need it stored."""

    db: Database
    source: Source
    dataset: Dataset
    year: int | None
    place: str
    accounts: Axis
    #: (row_id, col_id, value), where an account's key is its position.
    cells: ibis.Table

    @property
    def account_ids(self) -> NDArray[np.int32]:
        return np.arange(len(self.accounts), dtype=np.int32)


def yearly(
    engine: Engine, given: str | PathLike[str], year: int | None, version: int | str | None
) -> Iterator[tuple[Table | ParquetTable, Inputs]]:
    """One year or all, each with a record of its own of what was read."""
    db = engine.db
    if not parquet.is_meant(given, datasets.names(db)):
        for each in datasets.years(db, str(given)) if year is None else [year]:
            inputs = Inputs(db)
            yield inputs.table(str(given), each, version), inputs
        return
    if version is not None:
        raise SamError(f"{given} is not a stored dataset, so it has no versions. Leave out --version.")
    for table in _tables(db, engine.scan(given), year):
        yield table, Inputs(db)


def sources(table: Table | ParquetTable) -> list[Source]:
    return [table.source] if isinstance(table, ParquetTable) else []


def _tables(db: Database, scan: Scan, wanted: int | None) -> Iterator[ParquetTable]:
    source, rows = scan.files.source, _named(scan)
    spellings = _years(rows, wanted, source.name)
    for year in sorted(spellings, key=lambda year: year or 0):
        place = source.name + ("" if year is None else f", {year}")
        # Compared as the file has them, so that the engine can pass over other years' files.
        own = rows.filter(ibis.or_(*(_is(rows.year, spelling) for spelling in spellings[year])))
        lines = _accounts_as_written(own)
        unit, basis, price_year = [_single(lines, name, place) for name in _SHARED][2:]
        if price_year and not price_year.isdecimal():
            raise SamError(f'{place}: the price year "{price_year}" is not a year. Write four digits.')
        dataset = Dataset(source.name, unit, basis, int(price_year) if price_year else None)
        accounts, lookup = _accounts(lines, place)
        cells = _keyed(own, lookup)
        _validate(cells, accounts, place)
        yield ParquetTable(db, source, dataset, year, place, accounts, cells)


def _is(column: Any, value: object) -> Any:
    return column.isnull() if value is None else column == value


def _named(scan: Scan) -> ibis.Table:
    """The columns under their own names, with NULL for those that are left out."""
    place = scan.files.source.name
    found = {plain(text).replace(" ", "_"): scan.rows[f"c{k}"] for k, text in enumerate(scan.headers)}
    if missing := [name for name in _NEEDED if name not in found]:
        raise SamError(
            f"{place} has no column {listing(missing)}. A list of cells needs {listing(_NEEDED)}, as "
            "`samw export` writes them. Store a table of another layout with `samw import`."
        )
    if not found["value"].type().is_numeric():
        raise SamError(
            f'{place}: the column "value" does not hold numbers. Convert it, or store the table with '
            "`samw import`, which reads numbers in text."
        )
    texts = (*_SHARED, *(f"{side}_{field}" for side in _SIDES for field in _DESCRIBED))
    blank = ibis.null("string")
    return scan.rows.select(
        **{name: _plain(found.get(name, blank)) for name in texts},
        year=found.get("year", blank),
        value=as_amount(found["value"]),
    )


def _plain(column: Any) -> Any:
    """Text is left untidy here: tidying each account is cheaper than tidying each cell."""
    return column if column.type().is_string() else as_text(column)


def _years(rows: ibis.Table, wanted: int | None, place: str) -> dict[int | None, list[Any]]:
    """The ways in which each year is written."""
    found: dict[int | None, list[Any]] = defaultdict(list)
    for line in rows.select("year", text=as_text(rows.year)).distinct().to_pyarrow().to_pylist():
        if line["text"] and not re.fullmatch(r"\d{4}", line["text"]):
            raise SamError(f'{place}: "{line["text"]}" is not a year. Write four digits.')
        found[int(line["text"]) if line["text"] else None].append(line["year"])
    if not found:
        raise SamError(f"{place} has headings and no cells. Give a table with flows in it.")
    if None in found and len(found) > 1:
        raise SamError(f"{place}: some cells have no year, and others have one. Fill it in.")
    if wanted is None:
        return found
    if wanted not in found and None not in found:
        raise SamError(f"{place} has no table for {wanted}. It has {listing(sorted(map(str, found)), 30)}.")
    return {wanted: found.get(wanted) or found[None]}


def _accounts_as_written(rows: ibis.Table) -> list[Line]:
    """Each distinct description of an account, tidied, with its key as written in `raw_` fields."""
    sides = [rows.select(*_SHARED, **{f: f"{side}_{f}" for f in _DESCRIBED}) for side in _SIDES]
    both = ibis.union(*sides, distinct=True)
    tidied = both.select(**{c: as_text(both[c]) for c in both.columns}, **{f"raw_{f}": f for f in KEY})
    return list(tidied.to_pyarrow().to_pylist())


def _single(lines: list[Line], name: str, place: str) -> str | None:
    found = sorted({line[name] for line in lines} - {None})
    if len(found) > 1:
        raise SamError(f"{place} has more than one {name}: {listing(found)}. Keep one, or convert them.")
    return next(iter(found), None)


def _accounts(lines: list[Line], place: str) -> tuple[Axis, pa.Table]:
    """The accounts, by position or else by name, and the position of each way of writing one."""

    def rank(line: Line) -> tuple[Any, ...]:
        position = int(line["position"]) if (line["position"] or "").isdecimal() else np.inf
        return position, *(line[f] or "" for f in KEY), *((not line[f], line[f]) for f in ("role", "label"))

    written: dict[tuple[str, ...], Account] = {}
    for line in sorted(lines, key=rank):
        for field in (field for field in ("kind", "code") if not line[field]):
            raise SamError(f"{place}: the {field} of an account is missing. Fill it in, or delete its lines.")
        account = Account(line["kind"].lower(), line["code"], line["region"], line["label"], line["role"])
        written.setdefault(tuple(line[f"raw_{f}"] or "" for f in KEY), account)
    accounts = Axis(dict.fromkeys(written.values()))
    keys = {field: list(texts) for field, texts in zip(KEY, zip(*written, strict=True), strict=True)}
    return accounts, columns.arrow(keys | {"id": np.array(accounts.locate(written.values()), np.int32)})


def _keyed(rows: ibis.Table, lookup: pa.Table) -> ibis.Table:
    for side in _SIDES:
        keys = ibis.memtable(lookup).rename({f"{side}_id": "id"})
        same = [rows[f"{side}_{field}"].fill_null("") == keys[field] for field in KEY]
        rows = rows.join(keys, same).select(*rows.columns, f"{side}_id")
    return rows.select("row_id", "col_id", "value")


def _validate(cells: ibis.Table, accounts: Axis, place: str) -> None:
    infinite = cells.value.isinf().fill_null(False).cast("int32").sum()
    counted = cells.group_by("row_id", "col_id").aggregate(times=cells.count(), infinite=infinite)
    faulty = counted.filter((counted.times > 1) | (counted.infinite > 0)).order_by("row_id", "col_id")
    for fault in faulty.limit(1).to_pyarrow().to_pylist():
        cell = f"({accounts[fault['row_id']].name}, {accounts[fault['col_id']].name})"
        if fault["times"] > 1:
            raise SamError(f"{place} gives the cell {cell} twice. Keep one, or add them up.")
        raise SamError(f"{place}: the cell {cell} is infinite. Give it a finite value.")
