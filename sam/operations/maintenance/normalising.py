"""Each cell over its column's total, for tables too large to put through a study."""

from collections.abc import Iterator
from os import PathLike

import ibis
import numpy as np
import pyarrow as pa

from warehouse import columns
from warehouse.accounts import Axis
from warehouse.assembly import matrices
from warehouse.assembly.concordances import known_sum
from warehouse.assembly.engines import choosing, yearly_tables
from warehouse.columns import KEY
from warehouse.errors import SamError, listing
from warehouse.receipts import Receipt
from warehouse.store import side_tables
from warehouse.store.database import Database
from warehouse.store.provenance import Origin

_KIND = "column_coefficients"
#: A total this small beside its cells is what rounding left of zero, and differs with the order of adding.
_CANCELLED = 1e-12


def normalise(
    db: Database,
    dataset: str | PathLike[str],
    name: str,
    year: int | None,
    version: int | str | None,
    engine: str,
    note: str | None,
) -> Receipt:
    if not name.strip():
        raise SamError("The name of the coefficients is empty. Give them one.")
    receipt = Receipt()
    with db.transaction(), choosing.running(db, engine) as runner:
        for table, inputs in yearly_tables.yearly(runner, dataset, year, version):
            cells = matrices.block(runner.take(table.cells), table.account_ids, table.account_ids)
            cells = cells.filter((cells.value != 0).fill_null(True))
            sums = cells.group_by("j").aggregate(total=known_sum(cells.value), size=cells.value.abs().sum())
            found = sums.order_by("j").to_pyarrow()
            j, total, size = (column.to_numpy() for column in found.columns)
            total = np.where(abs(total) <= _CANCELLED * size, 0, total)
            totals = ibis.memtable(columns.arrow({"j": j, "total": total}))
            shares = matrices.triplets(matrices.column_shares(cells, totals))
            settings = {"dataset": table.dataset.name} | runner.parameters
            origin = Origin("normalise", settings, note, yearly_tables.sources(table), inputs.lineage)
            stored = side_tables.write(
                db, _KIND, name, _named(table.accounts, *shares), origin, year=table.year
            )
            receipt.versions[table.year] = stored.version
            receipt.notes.append(
                f"{table.place}: stored {len(shares[0]):,} coefficients as version {stored.version} "
                f'of "{name}".'
            )
            for chosen, text in (
                (total == 0, "add to zero, so they have no coefficients"),
                (np.isnan(total), "have unknown cells, so all their coefficients are unknown"),
            ):
                if chosen.any():
                    names = listing(table.accounts.take(j[chosen]).names)
                    receipt.warnings.append(f"{table.place}: the columns of {names} {text}.")
    return receipt


def _named(accounts: Axis, rows: np.ndarray, cols: np.ndarray, values: np.ndarray) -> pa.RecordBatchReader:
    """The cells with their accounts in words, a batch at a time."""
    described = pa.table(columns.describe(accounts, fields=KEY))
    names = [f"{side}_{field}" for side in ("row", "col") for field in KEY]
    schema = pa.schema([*((name, pa.string()) for name in names), ("value", pa.float64())])

    def batches() -> Iterator[pa.RecordBatch]:
        for start in range(0, len(values), matrices.BATCH_ROWS):
            part = slice(start, start + matrices.BATCH_ROWS)
            sides = [*described.take(rows[part]).columns, *described.take(cols[part]).columns]
            yield from pa.table(
                [*sides, pa.array(values[part], from_pandas=True)], schema=schema
            ).to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())
