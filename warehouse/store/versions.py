"""Writing and finding the immutable versions of a dataset's yearly tables."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse import limits
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing, unknown
from warehouse.flows import Flows
from warehouse.store import datasets
from warehouse.store.database import Database
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

#: A version is stored as a patch on an earlier one when it differs in less than this share of cells.
PATCH_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Version:
    """One year's table as it was stored once: its accounts and totals, without its cells."""

    db: Database
    dataset: Dataset
    year: int | None
    version: int
    version_id: int
    base_id: int
    #: The number of cells that are not zero.
    size: int
    unknown_cells: int
    accounts: Axis
    account_ids: NDArray[np.int32]
    #: The row totals and the column totals of all accounts.
    totals: NDArray[np.float64]

    @property
    def place(self) -> str:
        """How messages name this table."""
        return f'Dataset "{self.dataset.name}"' + ("" if self.year is None else f", {self.year}")


def find(db: Database, dataset: str, year: int | None = None, version: int | str | None = None) -> Version:
    """By default the newest version of the latest year. A text `version` is a tag."""
    year = datasets.settle_year(db, dataset, year)
    keys = _version_ids(db, dataset, year)
    if version is None:
        return by_id(db, keys[-1])
    place = f'Dataset "{dataset}"' + ("" if year is None else f", {year}")
    if isinstance(version, str):
        query = "SELECT tag, version_id FROM store.tags WHERE version_id IN ? AND tag_id <= ? ORDER BY tag_id"
        tags = {row["tag"]: row["version_id"] for row in db.rows(query, keys, db.horizon.tag_id)}
        if version not in tags:
            raise unknown("tag", version, tags, place)
        return by_id(db, tags[version])
    if not 1 <= version <= len(keys):
        raise SamError(f"{place}: there is no version {version}. The newest is {len(keys)}.")
    return by_id(db, keys[version - 1])


def by_id(db: Database, version_id: int) -> Version:
    [row] = db.rows(
        """SELECT name, year, version, base_id, cells AS size, unknown_cells
           FROM store.versions JOIN store.datasets USING (dataset_id) WHERE version_id = ?""",
        version_id,
    )
    accounts = db.connection.execute(
        """SELECT account_id, kind, code, region, label, role, row_total, col_total
           FROM store.version_accounts JOIN store.accounts USING (account_id)
           WHERE version_id = ? ORDER BY position""",
        (version_id,),
    ).fetchall()
    return Version(
        db=db,
        dataset=datasets.load(db, row.pop("name")),
        version_id=version_id,
        accounts=Axis(Account(*account[1:-2]) for account in accounts),
        account_ids=np.array([account[0] for account in accounts], dtype=np.int32),
        totals=np.array([account[-2:] for account in accounts], dtype=float).reshape(-1, 2).T,
        **row,
    )


def write(
    db: Database,
    dataset: Dataset,
    year: int | None,
    flows: Flows,
    origin: Origin,
    parent: Version | None = None,
) -> Version:
    """Store `flows` as the year's next version. Its parent is by default the version before it."""
    _validate(flows)
    with db.transaction():
        dataset_id = datasets.declare(db, dataset)
        earlier = _version_ids(db, dataset.name, year)
        if parent is None and earlier:
            parent = by_id(db, earlier[-1])
        version_id = db.next_id("store.versions", "version_id")
        cells = _cells(flows, _write_accounts(db, dataset_id, version_id, flows))
        base_id = version_id
        if parent and parent.dataset.name == dataset.name and _patch(db, version_id, parent.base_id, cells):
            base_id = parent.base_id
        else:
            db.insert("store.cells", cells, version_id=version_id)
        row = {
            "version_id": version_id,
            "dataset_id": dataset_id,
            "year": year,
            "version": len(earlier) + 1,
            "parent_id": parent.version_id if parent else None,
            "base_id": base_id,
            "cells": len(cells),
            "unknown_cells": cells["value"].null_count,
        }
        db.insert_row("store.versions", row | origin.columns())
        origin.lineage.record(db, "version", version_id)
        return by_id(db, version_id)


def _version_ids(db: Database, dataset: str, year: int | None) -> list[int]:
    return db.column(
        """SELECT version_id FROM store.versions JOIN store.datasets USING (dataset_id)
           WHERE name = ? AND year IS NOT DISTINCT FROM ? AND version_id <= ? ORDER BY version""",
        *(dataset, year, db.horizon.version_id),
    )


def _validate(flows: Flows) -> None:
    accounts = flows.accounts
    limits.require(len(accounts), limits.ACCOUNTS, "The table", "accounts", "Aggregate it first.")
    if len(accounts.positions) < len(accounts):
        repeated = [account.name for account, times in Counter(accounts).items() if times > 1]
        raise SamError(f"The table lists {listing(repeated)} more than once. Give each account its own code.")
    for cell in np.flatnonzero(np.isinf(flows.values))[:1]:
        row, col = accounts[flows.rows[cell]], accounts[flows.cols[cell]]
        raise SamError(f"The payment from {col.name} to {row.name} is infinite. Give it a finite value.")


def _write_accounts(db: Database, dataset_id: int, version_id: int, flows: Flows) -> NDArray[np.int32]:
    """Describe the version's accounts, adding new ones to the dataset, and return their keys."""
    accounts = flows.accounts
    query = "SELECT kind, region, code, account_id FROM store.accounts WHERE dataset_id = ?"
    known = {row[:3]: row[3] for row in db.connection.execute(query, (dataset_id,)).fetchall()}
    # Numbered kind by kind, so that a block's keys form an unbroken run.
    if new := sorted((a.key for a in accounts if a.key not in known), key=lambda key: key[0]):
        first = db.next_id("store.accounts", "account_id")
        added = range(first, first + len(new))
        known.update(zip(new, added, strict=True))
        columns = [pa.array(column, pa.string()) for column in zip(*new, strict=True)]
        rows = pa.table([*columns, pa.array(added)], names=["kind", "region", "code", "account_id"])
        db.insert("store.accounts", rows, dataset_id=dataset_id)
    keys = np.array([known[account.key] for account in accounts], dtype=np.int32)
    described = {
        "account_id": keys,
        "position": np.arange(len(accounts)),
        "label": pa.array([account.label for account in accounts], pa.string()),
        "role": pa.array([account.role for account in accounts], pa.string()),
        "row_total": pa.array(np.bincount(flows.rows, flows.values, len(accounts)), from_pandas=True),
        "col_total": pa.array(np.bincount(flows.cols, flows.values, len(accounts)), from_pandas=True),
    }
    db.insert("store.version_accounts", pa.table(described), version_id=version_id)
    return keys


def _cells(flows: Flows, keys: NDArray[np.int32]) -> pa.Table:
    kept = slice(None) if flows.values.all() else flows.values != 0
    return pa.table(
        {
            "row_id": keys[flows.rows[kept]],
            "col_id": keys[flows.cols[kept]],
            "value": pa.array(flows.values[kept], pa.float64(), from_pandas=True),
        }
    )


def _patch(db: Database, version_id: int, base_id: int, cells: pa.Table) -> bool:
    """Store only the differences from the base if they are few, and say whether they were."""
    most = int(PATCH_SHARE * len(cells))
    with db.staged(cells) as new:
        changes = db.connection.execute(
            f"""SELECT row_id, col_id, CASE WHEN n.row_id IS NULL THEN 0 ELSE n.value END AS value
                FROM {new} n FULL JOIN (FROM store.cells WHERE version_id = ?) o USING (row_id, col_id)
                WHERE n.row_id IS NULL OR o.row_id IS NULL OR n.value IS DISTINCT FROM o.value
                LIMIT ?""",
            (base_id, most + 1),
        ).to_arrow_table()
    if len(changes) > most:
        return False
    db.insert("store.patches", changes, version_id=version_id)
    return True
