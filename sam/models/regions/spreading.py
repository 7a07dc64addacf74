"""A nation's production and purchases, spread over its regions (DiPietre, Walker and Martella, 1980)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sam.models.arrays import divide
from sam.solver import Array


@dataclass(frozen=True)
class Spread:
    """Every region has the nation's technology, product mix and pattern of final spending.

    Users are the n industries, then the final users at home. All flows are of domestic products.
    """

    #: V, industries by products.
    make: Array
    #: Products by users.
    use: Array
    #: Regions by users: each region's part of each user.
    shares: Array

    @property
    def industries(self) -> int:
        return len(self.make)

    @cached_property
    def output(self) -> Array:
        """g, regions by industries."""
        return np.asarray(self.shares[:, : self.industries] * self.make.sum(axis=1))

    @cached_property
    def size(self) -> Array:
        """Each region's share of national output."""
        return np.asarray(self.output.sum(axis=1) / self.make.sum())

    @cached_property
    def products(self) -> Array:
        """q, regions by products: the column totals of the regional make tables v_ij = V_ij g_i / G_i."""
        return self.shares[:, : self.industries] @ self.make

    @cached_property
    def product_shares(self) -> Array:
        """Regions by products: each region's part of the nation's output, and so of its exports."""
        return divide(self.products, self.make.sum(axis=0))

    @cached_property
    def supply(self) -> Array:
        """Regions by products: output that stays in the nation."""
        return np.asarray(self.product_shares * self.use.sum(axis=1))

    @cached_property
    def demand(self) -> Array:
        """Regions by products: use of what is made anywhere in the nation."""
        return self.shares @ self.use.T

    @cached_property
    def regular(self) -> NDArray[np.bool_]:
        """The products that are bought, and of which no region has a negative supply or demand."""
        positive = (self.supply >= 0).all(axis=0) & (self.demand >= 0).all(axis=0)
        return np.asarray(positive & (self.supply.sum(axis=0) > 0))

    def market_shares(self, region: int) -> Array:
        """The region's D, industries by products."""
        return divide(self.shares[region, : self.industries, None] * self.make, self.products[region])


def within_output(products: Array, intermediate: Array, final: Array) -> tuple[Array, Array]:
    """Final sales cut, row by row, to what intermediate sales leave of output, and what is then left.

    Only positive entries of `final` are cut. The remainder is negative where intermediate sales alone
    pass output.
    """
    wanted = np.maximum(final, 0)
    room = products - intermediate - (final - wanted).sum(axis=1)
    kept = np.clip(divide(room, wanted.sum(axis=1), otherwise=1.0), 0, 1)
    return final - wanted * (1 - kept)[:, None], room - kept * wanted.sum(axis=1)
