"""Arrays with accounts along their sides, laid out as the rows of a fact table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse.accounts import Axis

FIELDS = ("region", "code", "label")
#: What tells one account from another.
KEY = ("kind", "region", "code")


def describe(
    axis: Axis, positions: NDArray[Any] | None = None, prefix: str = "", fields: Sequence[str] = FIELDS
) -> dict[str, pa.Array]:
    """Columns that name the accounts at `positions`, by default each account once."""
    columns = {prefix + f: pa.array([getattr(account, f) for account in axis], pa.string()) for f in fields}
    if positions is None:
        return columns
    return {name: column.take(positions) for name, column in columns.items()}


def cells(
    rows: Axis, cols: Axis, matrix: NDArray[Any], *, zeros: bool = False, fields: Sequence[str] = FIELDS
) -> dict[str, Any]:
    """A matrix as `row_*`, `col_*` and `value` columns."""
    i, j = np.indices(matrix.shape).reshape(2, -1) if zeros else np.nonzero(matrix)
    return describe(rows, i, "row_", fields) | describe(cols, j, "col_", fields) | {"value": matrix[i, j]}


def arrow(columns: Mapping[str, Any]) -> pa.Table:
    """An Arrow table from arrays, lists and single values, which are repeated. NaN becomes NULL."""
    arrays = {
        name: value if isinstance(value, pa.Array | pa.ChunkedArray) else pa.array(value, from_pandas=True)
        for name, value in columns.items()
        if isinstance(value, np.ndarray | list | pa.Array | pa.ChunkedArray)
    }
    size = len(next(iter(arrays.values()))) if arrays else 1
    return pa.table(
        {
            name: arrays[name] if name in arrays else pa.repeat(pa.scalar(value, from_pandas=True), size)
            for name, value in columns.items()
        }
    )
