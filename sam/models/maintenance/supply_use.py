"""From supply and use to symmetric tables: models A to D of Eurostat's manual of 2008."""

import numpy as np

from sam.errors import ModelError
from sam.models.arrays import column_shares
from sam.solver import Array

#: Shares whose smallest singular value is below this cannot be inverted with any accuracy.
SINGULAR = 1e-10


def transformation(make: Array, model: str) -> Array:
    """The matrix T, industries by products, that turns a use table U into a symmetric one.

    `make` is V, industries by products, with row totals g and column totals q, none of them zero.

        A  product technology            U T,  T = (Vᵀ)⁻¹ q̂
        B  industry technology           U T,  T = ĝ⁻¹ V
        C  fixed industry sales shares   T U,  T = ĝ (Vᵀ)⁻¹
        D  fixed product sales shares    T U,  T = V q̂⁻¹

    In A and B each row of T adds to 1, and in C and D each column, so totals are kept. A and C need
    a square V and can give negative cells.
    """
    market_shares, product_mix = column_shares(make), column_shares(make.T)
    if model in "BD":
        return product_mix.T if model == "B" else market_shares
    shares = market_shares.T if model == "A" else product_mix
    _, sizes, directions = np.linalg.svd(shares)
    if (flat := sizes < SINGULAR).any():
        raise ModelError(
            f"model {model} cannot tell {{accounts}} apart by what they make. Merge them, or use model "
            f"{'B' if model == 'A' else 'D'}.",
            np.flatnonzero(abs(directions[flat]).max(axis=0) > 1e-6),
        )
    return np.asarray(np.linalg.inv(shares), dtype=float)


def to_products(amounts: Array, shares: Array) -> Array:
    """`amounts` by industry times T of model A or B. Unknown (NaN) reaches only its own products."""
    unknown = np.isnan(amounts)
    result: Array = np.where(unknown, 0, amounts) @ shares
    result[unknown @ (shares != 0)] = np.nan
    return result
