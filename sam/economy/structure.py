"""Which of a table's accounts produce, what they produce, and who finally uses it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from sam.economy.notes import Notes
from sam.models.arrays import Mask
from sam.solver import Array
from warehouse.accounts import FINAL_USERS, Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing


@dataclass(frozen=True)
class Structure:
    """The supply side of a table. In a symmetric table each industry is its own product."""

    table: Table
    industries: Axis
    #: The commodities, then any industries that sell to users directly.
    products: Axis
    final_users: Axis
    #: g: the make table's row totals, or in a symmetric table the column totals.
    output: Array
    #: D, industries by products and sparse: each industry's share of each product's domestic output.
    shares: Any

    @property
    def symmetric(self) -> bool:
        return not self.products.of("commodity")

    @property
    def product_word(self) -> str:
        """What messages call a product."""
        return "industry" if self.symmetric else "commodity"

    @cached_property
    def made(self) -> Mask:
        """Which products some industry makes."""
        return np.asarray(self.shares.sum(axis=0) != 0)


def structure_of(table: Table, notes: Notes) -> Structure:
    accounts = table.accounts
    industries, commodities = accounts.of("activity"), accounts.of("commodity")
    final_users = accounts.of(*FINAL_USERS)
    if not industries:
        raise SamError(
            f"{table.place} has no industries (accounts of kind activity). "
            "If the import took them for another kind, import the table again with --kinds."
        )
    own = sparse.eye_array(len(industries), format="csr")
    if commodities:
        made = table.col_totals(commodities, industries)
        if not made.any():
            raise SamError(f"{table.place} has no make or supply table. Import it along with the use table.")
        output = table.row_totals(industries)
        sellers = np.flatnonzero(table.row_totals(industries, accounts.without(commodities)))
        products = commodities + industries.take(sellers)
        shares = sparse.hstack([table.sparse(industries, commodities, per=made), own[:, sellers]], "csr")
    else:
        output, products, shares = table.col_totals(industries), industries, own
    if idle := industries.take(np.flatnonzero(output == 0)):
        notes.note(
            f"No output is recorded for {listing(idle.names)}. "
            "Such an industry is given no inputs, so its output multiplier is 1."
        )
    if negative := industries.take(np.flatnonzero(output < 0)):
        notes.warn(f"The output of {listing(negative.names)} is negative, so its coefficients mean little.")
    return Structure(table, industries, products, final_users, output, shares)
