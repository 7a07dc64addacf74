"""From purchasers' to basic prices, when only each product's total taxes and margins are known."""

from typing import NamedTuple

import numpy as np

from sam.models.arrays import column_shares, divide
from sam.solver import Array


class BasicPrices(NamedTuple):
    use: Array
    #: The taxes on products that each user paid.
    taxes: Array


def to_basic_prices(use: Array, taxes: Array, margins_paid: Array, margins_supplied: Array) -> BasicPrices:
    """Strip taxes and margins from each purchase, at one rate for all users of a product.

    `use` is products by users and `taxes` has one entry a product. `margins_paid` and
    `margins_supplied` are products by kinds of margin. A negative margin paid is a margin supplied,
    as in a supply table. Margins become purchases from the products that supply them, so each
    user's column plus its taxes keeps its total.
    """
    supplied = margins_supplied + np.maximum(-margins_paid, 0)
    total = use.sum(axis=1)
    tax_rates = divide(taxes, total)
    margin_rates = divide(np.maximum(margins_paid, 0), total[:, None])
    kept = 1 - tax_rates - margin_rates.sum(axis=1)
    return BasicPrices(
        kept[:, None] * use + column_shares(supplied) @ (margin_rates.T @ use), tax_rates @ use
    )
