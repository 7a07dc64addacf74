"""One stored version of a year's table, and the matrices that can be drawn from it."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import ibis
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse.accounts import Axis
from warehouse.assembly import matrices
from warehouse.assembly.matrices import Array
from warehouse.errors import SamError, listing
from warehouse.flows import Flows
from warehouse.store import versions
from warehouse.store.database import Database
from warehouse.store.versions import Version

#: From this many cells on, a table is read with an eye to speed and memory.
LARGE = 2_000_000


@dataclass(frozen=True, eq=False)
class Table(Version):
    """A version with its cells as ibis expressions and arrays.

    The column pays the row. Every method but `flows` refuses a block that holds unknown cells.
    """

    @classmethod
    def of(cls, version: Version) -> "Table":
        return cls(**{field.name: getattr(version, field.name) for field in fields(Version)})

    @cached_property
    def cells(self) -> ibis.Table:
        """The version's (row_id, col_id, value)."""
        stored = self.db.table("store.cells")
        cells = stored.filter(stored.version_id == self.base_id).drop("version_id")
        if self.base_id == self.version_id:
            return cells
        patches = self.db.table("store.patches")
        patches = patches.filter(patches.version_id == self.version_id).drop("version_id")
        kept = cells.filter(~((patches.row_id == cells.row_id) & (patches.col_id == cells.col_id)).any())
        return kept.union(patches.filter(patches.value.isnull() | (patches.value != 0)))

    def block(self, rows: Axis, cols: Axis) -> ibis.Table:
        """The cells between these accounts as (i, j, value), by position on the two axes."""
        block = matrices.block(self.cells, self._ids(rows), self._ids(cols))
        if self.unknown_cells:
            i, j, _ = matrices.triplets(block.filter(block.value.isnull()).order_by("i", "j"))
            if len(i):
                cells = (f"({rows[r].name}, {cols[c].name})" for r, c in zip(i, j, strict=True))
                raise SamError(
                    f"{self.place}: the value of {listing(cells, 5)} is unknown, and unknown is not zero. "
                    "Supply estimates in a new version."
                )
        return block

    def matrix(self, rows: Axis, cols: Axis, *, per: Array | None = None) -> Array:
        """Payments from `cols` to `rows`. With `per`, each column is divided by its entry there."""
        if not len(rows) or not len(cols):
            return np.zeros((len(rows), len(cols)))
        what = f"{self.place}: a matrix of {len(rows):,} by {len(cols):,} accounts"
        self.db.resources.require(8 * len(rows) * len(cols), what)
        with self._scanning():
            if per is None or len(rows) * len(cols) < LARGE:
                return matrices.dense(self._divided(rows, cols, per), len(rows), len(cols))
            # At this size, joining the totals would take three times as long as reading the cells.
            matrix = matrices.dense(self.block(rows, cols), len(rows), len(cols), expected=self.size)
        matrix /= np.where(per == 0, np.inf, per)
        return matrix

    def sparse(self, rows: Axis, cols: Axis, *, per: Array | None = None) -> Any:
        """The same as `matrix`, as a scipy CSR array."""
        from scipy.sparse import csr_array

        with self._scanning():
            i, j, values = matrices.triplets(self._divided(rows, cols, per))
        return csr_array((values, (i, j)), shape=(len(rows), len(cols)))

    def row_totals(self, rows: Axis, cols: Axis | None = None) -> Array:
        """What each of `rows` receives from `cols`, by default from all accounts."""
        return self._totals(rows, cols, 0)

    def col_totals(self, cols: Axis, rows: Axis | None = None) -> Array:
        """What each of `cols` pays to `rows`, by default to all accounts."""
        return self._totals(cols, rows, 1)

    def flows(self) -> Flows:
        """The whole table in memory, with NaN for unknown cells."""
        whole = matrices.block(self.cells, self.account_ids, self.account_ids)
        return Flows(self.accounts, *matrices.triplets(whole.order_by("i", "j")))

    def _ids(self, axis: Axis) -> NDArray[np.int32]:
        return self.account_ids[self.accounts.locate(axis)]

    def _divided(self, rows: Axis, cols: Axis, per: Array | None) -> ibis.Table:
        block = self.block(rows, cols)
        if per is None:
            return block
        totals = pa.table({"j": np.arange(len(cols), dtype=np.int32), "total": per})
        return matrices.column_shares(block, ibis.memtable(totals))

    def _totals(self, own: Axis, others: Axis | None, side: int) -> Array:
        if others is None and not self.unknown_cells:
            return np.asarray(self.totals[side, self.accounts.locate(own)])
        others = self.accounts if others is None else others
        if not len(own) or not len(others):
            return np.zeros(len(own))
        block = self.block(others, own) if side else self.block(own, others)
        with self._scanning():
            return matrices.dense(block.group_by("ij"[side]).aggregate(value=block.value.sum()), len(own))

    def _scanning(self) -> AbstractContextManager[None]:
        return self.db.resources.streaming() if self.size >= LARGE else nullcontext()


def load_table(
    db: Database, dataset: str, year: int | None = None, version: int | str | None = None
) -> Table:
    """A stored table: by default the newest version of the latest year. A text `version` is a tag."""
    return Table.of(versions.find(db, dataset, year, version))


def table_by_id(db: Database, version_id: int) -> Table:
    return Table.of(versions.by_id(db, version_id))
