"""A national table arranged for splitting: domestic products, and the rows that fill each column."""

from dataclasses import dataclass

import numpy as np

from sam.economy import Economy, Notes
from sam.models.arrays import divide
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing

COMPARABLE = Account("world", "comparable_imports", label="Comparable imports", role="imports")
NONCOMPARABLE = Account("world", "noncomparable_imports", label="Noncomparable imports", role="imports")
PRODUCT_TAXES = Account("tax", "product_taxes", label="Taxes less subsidies on products", role="products")
UNALLOCATED = Account("world", "unallocated", label="Unallocated sales and rounding", role="residual")


@dataclass(frozen=True)
class Nation:
    """An exactly balanced table at basic or producers' prices."""

    economy: Economy
    #: The industries, then the final users at home. Each region gets a part of them.
    users: Axis
    #: Exports and stocks, which belong with the region that makes the product.
    outlets: Axis
    #: Value added, taxes and imports.
    primary: Axis
    #: Industries by products.
    make: Array
    #: Products by users, and products by outlets.
    use: Array
    outflow: Array
    #: Primary rows by the users and then the outlets.
    payments: Array


def arrange(economy: Economy, notes: Notes) -> Nation:
    table, industries, products = economy.table, economy.industries, economy.products
    if any(account.region for account in industries):
        raise SamError(f"{table.place} already has regions. Start from the table of a single economy.")
    finals = economy.final_users
    totals = table.col_totals(finals)
    buying = finals.take(np.flatnonzero((totals != 0) | economy.final_demand.any(axis=0)))
    outlets = buying.of("world", "stock").without(finals.of("world", role="imports"))
    outlets = outlets.without(Axis([UNALLOCATED]))
    home = buying.without(buying.of("world", "stock"))
    columns, at = industries + home + outlets, finals.locate(home + outlets)

    sold = table.col_totals(products.of("commodity"), industries)
    direct = table.row_totals(products.of("activity"), table.accounts.without(products.of("commodity")))
    made = economy.output if economy.symmetric else np.append(sold, direct)
    bought = np.hstack([economy.inputs * economy.output, economy.final_demand[:, at]])

    primary = table.accounts.without(table.accounts.of("activity", "commodity", "margin"))
    rows = dict(zip(primary, table.matrix(primary, columns), strict=True))
    foreign = products.take(np.flatnonzero((made == 0) | [p.role == "noncomparable" for p in products]))
    added = {
        PRODUCT_TAXES: np.append(economy.input_taxes * economy.output, economy.final_taxes[at]),
        NONCOMPARABLE: (table.matrix(foreign, columns) - bought[products.locate(foreign)]).sum(axis=0),
    }
    spent = np.append(economy.output, totals[at])
    rest = spent - bought.sum(axis=0) - sum(rows.values()) - sum(added.values())
    added[COMPARABLE] = np.where(abs(rest) > 1e-12 * abs(spent), rest, 0)
    for account, row in added.items():
        rows[account] = rows.get(account, 0) + row
    rows = {account: row for account, row in rows.items() if row.any() or account == COMPARABLE}
    _note_gaps(economy, notes)

    count = len(industries) + len(home)
    left = made - bought.sum(axis=1)
    return Nation(
        economy,
        users=industries + home,
        outlets=outlets + Axis([UNALLOCATED]),
        primary=Axis(rows),
        make=economy.shares.toarray() * made,
        use=bought[:, :count],
        outflow=np.column_stack([bought[:, count:], np.where(abs(left) > 1e-12 * abs(made), left, 0)]),
        payments=np.column_stack([np.array(list(rows.values())), np.zeros(len(rows))]),
    )


def _note_gaps(economy: Economy, notes: Notes) -> None:
    gaps = abs(divide(economy.table.col_totals(economy.industries) - economy.output, economy.output))
    if off := economy.industries.take(np.flatnonzero(gaps > 0.01)):
        notes.warn(
            f"The national inputs of {listing(off.names)} differ from their output by up to "
            f"{gaps.max():.1%}. The difference was put in the row of comparable imports."
        )
