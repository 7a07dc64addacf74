"""The steps from a supply and use table towards a symmetric domestic one. Each keeps every balance."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sam.errors import naming
from sam.models.arrays import column_shares, divide
from sam.models.imports import import_shares
from sam.models.maintenance.supply_use import transformation
from sam.models.valuation import to_basic_prices
from sam.solver import Array
from warehouse.accounts import FINAL_USERS, Account, Axis
from warehouse.errors import SamError, listing
from warehouse.receipts import Receipt

_PRODUCT_TAXES = Account("tax", "product-taxes", label="Taxes less subsidies on products", role="products")
_IMPORTS = Account("world", "imports", label="Imports", role="imports")


@dataclass
class Draft:
    """A table being changed in place. `cells` and `imported`, its import matrix, are accounts by accounts."""

    place: str
    accounts: Axis
    cells: Array
    imported: Array | None
    receipt: Receipt

    def at(self, *kinds: str, role: str | None = None) -> list[int]:
        return self.accounts.locate(self.accounts.of(*kinds, role=role))

    def names(self, positions: list[int], chosen: ArrayLike) -> str:
        return listing(self.accounts.take(np.array(positions, dtype=int)[np.asarray(chosen)]).names)

    @property
    def users(self) -> list[int]:
        """Industries and final users. A column of imports is supply, entered with a minus sign."""
        return [k for k in self.at("activity", *FINAL_USERS) if self.accounts[k].role != "imports"]

    def position(self, account: Account) -> int:
        """The account's position, after adding it if need be."""
        if account not in self.accounts:
            self.accounts += Axis([account])
            self.cells = np.pad(self.cells, (0, 1))
            self.imported = None if self.imported is None else np.pad(self.imported, (0, 1))
        return self.accounts.positions[account.key]

    def remove(self, positions: list[int]) -> None:
        kept = np.delete(np.arange(len(self.accounts)), positions)
        self.accounts, self.cells = self.accounts.take(kept), self.cells[np.ix_(kept, kept)]
        self.imported = None if self.imported is None else self.imported[np.ix_(kept, kept)]

    def rekind(self, positions: list[int], kind: str) -> None:
        self.accounts = Axis(
            replace(a, kind=kind, role=None) if k in positions else a for k, a in enumerate(self.accounts)
        )


def basic_prices(draft: Draft) -> bool:
    """Take taxes and margins out of purchases, and say whether there were any."""
    commodities, margins, users = draft.at("commodity"), draft.at("margin"), draft.users
    products, collectors = draft.at("commodity", "activity"), draft.at("tax", "government")
    carried = np.isin(products, commodities)
    taxes, paid = (draft.cells[np.ix_(rows, products)] * carried for rows in (collectors, margins))
    if not taxes.any() and not paid.any():
        return False
    use = draft.cells[np.ix_(products, users)]
    total = use.sum(axis=1)
    if (idle := (total == 0) & (taxes.any(axis=0) | (paid > 0).any(axis=0))).any():
        raise SamError(
            f"{draft.place}: {draft.names(products, idle)} carry taxes or margins, but nobody buys them, "
            "so there is no purchase to take these from. Correct the table."
        )
    supplied = draft.cells[np.ix_(products, margins)]
    draft.cells[np.ix_(products, users)] = to_basic_prices(use, taxes.sum(axis=0), paid.T, supplied).use
    draft.cells[np.ix_(collectors + margins, commodities)] = 0
    draft.cells[np.ix_(products, margins)] = 0
    for collector, by_user in zip(collectors, divide(taxes, total) @ use, strict=True):
        if draft.accounts[collector].role in ("products", "duties"):
            draft.cells[collector, users] += by_user
        elif by_user.any():
            # In any other account the industries' part would be counted as value added.
            own = draft.position(_PRODUCT_TAXES)
            draft.cells[own, users] += by_user
            draft.cells[collector, own] += by_user.sum()
    draft.remove([k for k in margins if not draft.cells[k].any() and not draft.cells[:, k].any()])
    draft.receipt.notes.append(
        "Taxes and margins were taken out of each product at one rate for all its users. Margins became "
        "purchases of trade and transport, and taxes a row."
    )
    return True


def domestic(draft: Draft) -> None:
    """Take imports out of purchases, into a row of the table and an import matrix beside it."""
    products, world = draft.at("commodity") or draft.at("activity"), draft.at("world")
    columns, users = draft.at("world", role="imports"), draft.users
    by_source = np.zeros((len(draft.accounts), len(products)))
    by_source[columns] -= draft.cells[np.ix_(products, columns)].T
    draft.cells[np.ix_(products, columns)] = 0
    if draft.at("commodity"):
        by_source[world] += draft.cells[np.ix_(world, products)]
        draft.cells[np.ix_(world, products)] = 0
    if not by_source.any():
        raise SamError(f"{draft.place} has no imports by product to take out. It may be domestic already.")
    imports, at_home = by_source.sum(axis=0), [k for k in users if k not in world]
    imported = np.zeros((len(products), len(draft.accounts)))
    if draft.imported is None:
        use = draft.cells[np.ix_(products, at_home)]
        shares, held = import_shares(imports, use.sum(axis=1))
        imported[:, at_home] = shares[:, None] * use
        draft.receipt.notes.append("All users at home were taken to import the same share of each product.")
        if held.any():
            draft.receipt.notes.append(
                f"The import share of {draft.names(products, held)} lies outside 0 to 1, and was held at the "
                "nearer limit. The difference was taken from exports."
            )
    else:
        imported[:, users] = draft.imported[np.ix_(products, users)]
        draft.receipt.notes.append(
            "Imports were taken out cell by cell, with the import matrix. Any difference between its totals "
            "and the table's imports was taken from exports."
        )
    abroad = (draft.at("world", role="exports") or [k for k in world if k in users] or world)[0]
    imported[:, abroad] += imports - imported.sum(axis=1)
    sources = column_shares(abs(by_source))
    sources[abs(by_source).sum(axis=1).argmax(), ~by_source.any(axis=0)] = 1
    rows = sources @ imported
    rows[:, abroad] += by_source.sum(axis=1) - rows.sum(axis=1)
    draft.cells[products] -= imported
    draft.cells += np.where(abs(rows) > 1e-12 * abs(imports).sum(), rows, 0)
    draft.imported = np.zeros_like(draft.cells)
    draft.imported[products] = imported


def symmetric(draft: Draft, model: str) -> tuple[Axis, Axis, Array]:
    """Merge industries and products into one set of activities. Returns the industries, products and T."""
    if not draft.cells[np.ix_(draft.at("activity"), draft.at("commodity"))].any():
        raise SamError(f"{draft.place} has no make or supply table. It may be symmetric already.")
    _imports_as_a_column(draft)
    industries, products = _makers_and_made(draft, model)
    make = draft.cells[np.ix_(industries, products)]
    axes = draft.accounts.take(industries), draft.accounts.take(products)
    with naming(axes[0].names, draft.place):
        shares = transformation(make, model)
    draft.cells[np.ix_(industries, products)] = 0
    negative = (draft.cells[np.ix_(products, industries)] < 0).sum()
    for matrix in (draft.cells, draft.imported):
        if matrix is not None and model in "AB":
            matrix[:, products] = matrix[:, industries] @ shares
        elif matrix is not None:
            matrix[industries] += shares @ matrix[products]
    kept = products if model in "AB" else industries
    if (flows := draft.cells[np.ix_(kept, kept)]).min() < 0:
        draft.receipt.warnings.append(
            f"{draft.place}: {(flows < 0).sum():,} intermediate flows are negative, and add to "
            f"{flows[flows < 0].sum() / flows.sum():.2%} of all. The use table had {negative:,}."
        )
    draft.remove(draft.at("activity") if model in "AB" else products)
    draft.rekind(draft.at("commodity"), "activity")
    return *axes, shares


def _imports_as_a_column(draft: Draft) -> None:
    """A symmetric table's column totals are output, so imports by product become negative final demand."""
    commodities = draft.at("commodity")
    for source in draft.at("world"):
        if (imports := draft.cells[source, commodities]).any():
            column = source if draft.accounts[source].role == "imports" else draft.position(_IMPORTS)
            draft.cells[source, commodities] = 0
            draft.cells[commodities, column] -= imports
            draft.cells[source, column] += imports.sum() if column != source else 0
    others = draft.accounts.locate(draft.accounts.without(draft.accounts.of("activity")))
    if (stray := draft.cells[np.ix_(others, commodities)].any(axis=1)).any():
        raise SamError(
            f"{draft.place}: commodities pay {draft.names(others, stray)}, which is no output, import, "
            "tax or margin. Correct the kinds of those accounts, or move the payments."
        )


def _makers_and_made(draft: Draft, model: str) -> tuple[list[int], list[int]]:
    industries, commodities = draft.at("activity"), draft.at("commodity")
    make = draft.cells[np.ix_(industries, commodities)]
    if (unmade := make.sum(axis=0) == 0).any():
        draft.receipt.notes.append(
            f"No industry makes {draft.names(commodities, unmade)}, so each became a row of imports."
        )
        draft.rekind([commodities[k] for k in np.flatnonzero(unmade)], "world")
    idle = make.sum(axis=1) == 0
    elsewhere = np.delete(draft.cells[industries], commodities, axis=1).any(axis=1)
    if model in "AB" and (odd := elsewhere | (idle & draft.cells[:, industries].any(axis=0))).any():
        raise SamError(
            f"{draft.place}: the output of {draft.names(industries, odd)} is not all in the make table, so "
            "their inputs cannot be shared among products. Use model D."
        )
    makers, made = [industries[k] for k in np.flatnonzero(~idle)], draft.at("commodity")
    if model in "AC" and len(makers) != len(made):
        raise SamError(
            f"{draft.place}: model {model} needs as many products as industries, but {len(makers)} "
            f"industries make {len(made)} products. Merge some, or use model {'B' if model == 'A' else 'D'}."
        )
    return makers, made
