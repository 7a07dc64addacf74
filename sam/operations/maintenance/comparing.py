"""The history of a dataset, and the differences between two of its tables."""

from dataclasses import dataclass

import ibis
import numpy as np

from sam.operations.maintenance.previews import summary_and_rows
from warehouse import columns
from warehouse.accounts import Axis
from warehouse.assembly import matrices
from warehouse.assembly.table import Table, load_table, table_by_id
from warehouse.columns import KEY
from warehouse.errors import SamError, figure, listing
from warehouse.store import datasets
from warehouse.store.database import Database

_SCALES = {"thousand": 3, "million": 6, "billion": 9, "trillion": 12}


@dataclass(frozen=True, repr=False)
class Comparison:
    """`cells` has each cell that differs, the largest change first. The accounts are as users write them."""

    cells: ibis.Table
    added: list[str]
    dropped: list[str]
    summary: str

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return summary_and_rows(self.summary, self.cells)


def history(db: Database, dataset: str, year: int | None) -> ibis.Table:
    datasets.settle_year(db, dataset, year)
    rows = db.connection.execute(
        """SELECT v.year, v.version, v.operation,
                  (SELECT string_agg(tag, ', ' ORDER BY tag) FROM main.tags t WHERE t.dataset = v.dataset
                   AND t.year IS NOT DISTINCT FROM v.year AND t.version = v.version) AS tags,
                  nullif(concat_ws(' ', p.dataset, p.year, 'version ' || p.version), '') AS parent,
                  v.created_at, v.note
           FROM history.versions v LEFT JOIN history.versions p ON p.version_id = v.parent_id
           WHERE v.dataset = $1 AND ($2 IS NULL OR v.year = $2) ORDER BY v.year, v.version""",
        (dataset, year),
    )
    return ibis.memtable(rows.to_arrow_table())


def base_of(table: Table, dataset: str | None, year: int | None, version: int | str | None) -> Table:
    """The table to compare with: by default the version before, or else the table that it was made from."""
    db = table.db
    if (dataset, year, version) != (None, None, None):
        return load_table(db, dataset or table.dataset.name, table.year if year is None else year, version)
    if table.version > 1:
        return load_table(db, table.dataset.name, table.year, table.version - 1)
    parent = db.value("SELECT parent_id FROM store.versions WHERE version_id = ?", table.version_id)
    if parent is None:
        raise SamError(f"{table.place} has no earlier version. Name a year to compare with --base-year.")
    return table_by_id(db, parent)


def unit_factor(source: Table, target: Table) -> float:
    """What turns the source's figures into the target's unit. Only a change of scale is converted."""
    if source.dataset.unit is None or target.dataset.unit is None:
        return 1.0
    units = [unit.casefold().split() for unit in (source.dataset.unit, target.dataset.unit)]
    if len({tuple(word for word in unit if word not in _SCALES) for unit in units}) > 1:
        raise SamError(
            f"{source.place} is in {source.dataset.unit}, and {target.place} in {target.dataset.unit}. "
            "Import both in one currency, with --unit."
        )
    own, wanted = (sum(_SCALES.get(word, 0) for word in unit) for unit in units)
    return 10.0 ** (own - wanted)


def aligned(first: Table, second: Table) -> tuple[Axis, ibis.Table]:
    """The accounts of both tables, and (i, j, before, after) for each cell of either. NULL is unknown."""
    accounts = second.accounts + first.accounts.without(second.accounts)

    def placed(table: Table) -> ibis.Table:
        keys = np.full(len(accounts), -1, dtype=np.int32)
        keys[accounts.locate(table.accounts)] = table.account_ids
        return matrices.block(table.cells, keys, keys)

    old, new = placed(first), placed(second).rename(k="i", m="j", other="value")
    both = old.outer_join(new, [old.i == new.k, old.j == new.m])
    return accounts, both.select(
        i=both.i.coalesce(both.k),
        j=both.j.coalesce(both.m),
        before=both.i.isnull().ifelse(0.0, both.value),
        after=both.k.isnull().ifelse(0.0, both.other),
    )


def diff(base: Table, table: Table) -> Comparison:
    accounts, cells = aligned(base, table)
    cells = cells.mutate(before=cells.before * unit_factor(base, table))
    cells = cells.filter(~cells.before.identical_to(cells.after)).mutate(change=cells.after - cells.before)
    found = cells.order_by(cells.change.abs().desc(nulls_first=True), "i", "j").to_pyarrow()
    i, j, before, after, change = (column.to_numpy() for column in found.columns)
    added, dropped = table.accounts.without(base.accounts), base.accounts.without(table.accounts)
    touches = [np.isin(i, own) | np.isin(j, own) for own in map(accounts.locate, (added, dropped))]
    status = np.select(
        [*touches, before == 0, after == 0], ["new account", "dropped account", "new", "cleared"], "changed"
    )
    named = columns.describe(accounts, i, "row_", KEY) | columns.describe(accounts, j, "col_", KEY)
    rows = columns.arrow(named | {"before": before, "after": after, "change": change, "status": status})
    prices = {each.dataset.price_year or each.year for each in (base, table)}
    repriced = len(prices) > 1 and base.dataset.price_year != table.dataset.price_year
    sentences = [
        f"{table.place}, version {table.version}, against {base.place.removeprefix('Dataset ')}, "
        f"version {base.version}: {len(i):,} {'cell differs' if len(i) == 1 else 'cells differ'}"
        + (f", by {figure(np.nansum(abs(change)))} in all." if len(i) else "."),
        *(["The two are not at the same year's prices."] if repriced else []),
        *([f"New accounts: {listing(added.names, 30)}."] if added else []),
        *([f"Dropped accounts: {listing(dropped.names, 30)}."] if dropped else []),
    ]
    return Comparison(ibis.memtable(rows), added.names, dropped.names, "\n".join(sentences))
