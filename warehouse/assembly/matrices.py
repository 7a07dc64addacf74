"""From ibis expressions to arrays.

The expressions take any ibis table of (row_id, col_id, value) and use nothing peculiar to DuckDB.
Results cross to numpy as Arrow batches, scattered by integer position.
"""

from collections.abc import Iterator
from typing import Any

import ibis
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse import progress

Array = NDArray[np.float64]
BATCH_ROWS = 1 << 16


def block(cells: ibis.Table, row_ids: NDArray[np.int32], col_ids: NDArray[np.int32]) -> ibis.Table:
    """The cells between these accounts, as (i, j, value) with positions in place of keys.

    Keys in an unbroken run, as those of one kind usually are, need no join and stream three times as fast.
    """
    sides = {"i": ("row_id", row_ids), "j": ("col_id", col_ids)}
    spans = {key: (int(ids.min()), int(ids.max())) if len(ids) else (0, -1) for key, ids in sides.values()}
    within = cells.filter(*(cells[key].between(*span) for key, span in spans.items()))
    offsets = {name: (within[key] - spans[key][0]).cast("int32") for name, (key, _) in sides.items()}
    placed = within.select(**offsets, value="value")
    for name, (key, ids) in sides.items():
        if (np.diff(ids) != 1).any():
            positions = {"offset": ids - spans[key][0], "position": np.arange(len(ids), dtype=np.int32)}
            lookup = ibis.memtable(pa.table(positions))
            joined = placed.join(lookup, placed[name] == lookup.offset)
            placed = joined.select(
                **{column: "position" if column == name else column for column in placed.columns}
            )
    return placed


def column_shares(cells: ibis.Table, totals: ibis.Table) -> ibis.Table:
    """Each (i, j, value) over its column's (j, total). A total of zero leaves its column empty.

    An unknown total makes its column unknown.
    """
    joined = cells.join(totals.filter((totals.total != 0).fill_null(True)), "j")
    return joined.select("i", "j", value=joined.value / joined.total)


def batches(expression: ibis.Table) -> Iterator[list[NDArray[Any]]]:
    """The expression's columns as arrays, a batch at a time. NULL becomes NaN."""
    with expression.to_pyarrow_batches(chunk_size=BATCH_ROWS) as reader:
        for batch in reader:
            yield [column.to_numpy(zero_copy_only=False) for column in batch.columns]


def dense(expression: ibis.Table, *shape: int, expected: int | None = None) -> Array:
    """An array from rows of (position, ..., value), no position twice. At most `expected` rows come."""
    array = np.zeros(shape)
    with progress.step("Reading cells", expected) as advance:
        for *positions, values in batches(expression):
            flat = positions[0].astype(np.intp)
            for size, position in zip(shape[1:], positions[1:], strict=True):
                flat *= size
                flat += position
            array.ravel()[flat] = values
            advance(len(values))
    return array


def triplets(expression: ibis.Table) -> tuple[NDArray[np.int32], NDArray[np.int32], Array]:
    """Rows of (i, j, value) as three arrays."""
    empty = [np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)]
    rows, cols, values = (np.concatenate(parts) for parts in zip(empty, *batches(expression), strict=True))
    return rows, cols, values
