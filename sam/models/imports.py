"""Telling imported from domestic supply when a table gives only each product's total imports."""

import numpy as np
from numpy.typing import NDArray

from sam.models.arrays import divide
from sam.solver import Array


def import_shares(imports: Array, home_use: Array) -> tuple[Array, NDArray[np.bool_]]:
    """μ = imports / use at home, held within [0, 1], and a mask of the products that had to be held.

    `home_use` is intermediate and final use without exports. Imports beyond it must be re-exported,
    and negative imports are services that residents supply on imported goods. Neither varies with
    demand at home, so the part that μ leaves unexplained belongs with net exports.
    """
    held = (imports < 0) | (imports > np.maximum(home_use, 0))
    shares = np.where(home_use > 0, divide(imports, home_use), imports > 0)
    return np.clip(shares, 0, 1), held


def re_exports(exports: Array, output: Array, unused_imports: Array) -> Array:
    """The imported part of `exports`, which is products by destinations.

    Exports beyond a product's whole domestic output can only be imports that nobody at home uses.
    Left in, a rise in exports would call forth output that was never behind them.
    """
    sold = np.maximum(exports, 0)
    passing = np.minimum(sold.sum(axis=1) - np.maximum(output, 0), unused_imports)
    return sold * divide(np.maximum(passing, 0), sold.sum(axis=1))[:, None]
