"""One year's table in memory: what readers and operations hand to the warehouse."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from warehouse.accounts import Axis


@dataclass(frozen=True)
class Flows:
    """Payments from `accounts[cols[k]]` to `accounts[rows[k]]` of `values[k]`.

    Each pair appears once at most. A pair that is absent is zero; NaN is unknown.
    """

    accounts: Axis
    rows: NDArray[np.integer]
    cols: NDArray[np.integer]
    values: NDArray[np.float64]

    @classmethod
    def of_blocks(cls, accounts: Axis, *blocks: tuple[Axis, Axis, NDArray[np.float64]]) -> "Flows":
        """Flows from dense (row accounts, column accounts, matrix) blocks that do not overlap."""
        rows, cols, values = [], [], []
        for row_axis, col_axis, matrix in blocks:
            matrix = np.asarray(matrix, dtype=float).reshape(len(row_axis), len(col_axis))
            i, j = np.nonzero(matrix)
            rows.append(np.array(accounts.locate(row_axis), dtype=np.int32)[i])
            cols.append(np.array(accounts.locate(col_axis), dtype=np.int32)[j])
            values.append(matrix[i, j])
        return cls(accounts, np.concatenate(rows), np.concatenate(cols), np.concatenate(values))

    @classmethod
    def of_square(cls, accounts: Axis, matrix: NDArray[np.float64]) -> "Flows":
        return cls.of_blocks(accounts, (accounts, accounts, matrix))

    def square(self) -> NDArray[np.float64]:
        """The whole table as a dense accounts-by-accounts matrix."""
        matrix = np.zeros((len(self.accounts), len(self.accounts)))
        matrix[self.rows, self.cols] = self.values
        return matrix
