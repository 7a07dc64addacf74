"""Taking imports out of intermediate and final use, by an import matrix or by import shares."""

from typing import NamedTuple

import numpy as np

from sam.economy.notes import Notes
from sam.economy.positions import located
from sam.economy.structure import Structure
from sam.models.arrays import divide
from sam.models.imports import import_shares, re_exports
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.assembly import matrices
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing
from warehouse.store.side_tables import SideTable

#: Kinds of account that supply a commodity, and produce nothing for it, when the commodity pays them.
_SELLERS = ("household", "enterprise", "capital", "stock")


class Imported(NamedTuple):
    #: Each product's imported share of use at home.
    shares: Array
    #: Imported inputs per unit of each industry's output.
    per_output: Array
    #: Each final user's imports.
    final: Array


def take_imports(s: Structure, final: Array) -> Array:
    """Each product's imports, with other supply that calls forth no output, such as sales from stock.

    A negative column of imports in `final` is counted and set to zero.
    """
    columns = s.final_users.locate(s.final_users.of("world", role="imports"))
    imports: Array = -final[:, columns].sum(axis=1)
    final[:, columns] = 0
    commodities = s.products.of("commodity")
    imports[: len(commodities)] += s.table.col_totals(commodities, s.table.accounts.of("world", *_SELLERS))
    return imports


def remove_imports(
    inputs: Inputs, s: Structure, direct: Array, final: Array, imports: Array, notes: Notes
) -> Imported:
    """Leave only domestic products in `direct` and `final`, which are changed in place.

    Imports that no user is found for go to the column of the world, so base-year output still follows.
    """
    world = s.final_users.of("world")
    at_home = np.array([user not in world for user in s.final_users], dtype=bool)
    home_use = direct @ s.output + final[:, at_home].sum(axis=1)
    matrices = inputs.attached("import_matrices", s.table) if imports.any() else []
    if matrices:
        matrix = import_matrix(matrices[-1], s.table, s.products, s.industries + s.final_users)
        by_industry, by_user = np.hsplit(matrix, [len(s.industries)])
        direct -= (coefficients := divide(by_industry, s.output))
        per_output, allocated = coefficients.sum(axis=0), by_industry.sum(axis=1) + by_user.sum(axis=1)
        shares = np.clip(divide(allocated - by_user[:, ~at_home].sum(axis=1), home_use), 0, 1)
        _note_import_matrix(s, direct, coefficients, notes)
    else:
        shares = _shares(s, imports, home_use, notes)
        per_output, allocated = _weighted_sum(shares, direct), shares * home_use
        by_user = shares[:, None] * final * at_home
        if shares.any():
            direct *= (1 - shares)[:, None]
    by_user = by_user + (visitors := _visitors(s, direct, final - by_user, at_home))
    allocated = allocated + visitors.sum(axis=1)
    final -= by_user
    if imports.any() or visitors.any():
        made = direct @ s.output + final.sum(axis=1) + allocated - imports
        passing = re_exports(final * ~at_home, made, imports - allocated)
        final -= passing
        by_user, allocated = by_user + passing, allocated + passing.sum(axis=1)
        column = (s.final_users.of("world", role="imports") or world or s.final_users)[0]
        final[:, s.final_users.positions[column.key]] += allocated - imports

    unmade = (~s.made).astype(float)
    if unmade.any():
        notes.note(
            f"No industry makes {listing(s.products.take(np.flatnonzero(unmade)).names)}, "
            "so spending on them leaks away as imports do."
        )
    industries_abroad, users_abroad = _bought_abroad(s, at_home)
    per_output += _weighted_sum(unmade, direct) + divide(industries_abroad, s.output)
    by_final_user = by_user.sum(axis=0) + (unmade @ final + users_abroad) * at_home
    direct[unmade > 0], final[unmade > 0] = 0, 0
    return Imported(np.maximum(shares, unmade), per_output, by_final_user)


def _bought_abroad(s: Structure, at_home: Array) -> tuple[Array, Array]:
    """What each industry, and each final user, pays straight to the world for goods and services."""
    world = s.final_users.of("world")
    industries, users = np.split(s.table.col_totals(s.industries + s.final_users, world), [len(s.industries)])
    # In a SAM, where institutions have incomes, what they pay to the world is a transfer and not a purchase.
    if not s.symmetric and (earning := s.table.row_totals(s.final_users) != 0)[at_home].any():
        users[earning] = s.table.col_totals(s.final_users, world.of("world", role="imports"))[earning]
    return industries, users


def _visitors(s: Structure, direct: Array, final: Array, at_home: Array) -> Array:
    """Households' negative purchases of a product whose whole use at home is negative.

    They only move visitors' spending from consumption to exports, as BEA's rest of the world adjustment does.
    """
    unused = direct @ s.output + final @ at_home < 0
    return np.minimum(final, 0) * np.outer(unused, [user.kind == "household" for user in s.final_users])


def _weighted_sum(weights: Array, matrix: Array) -> Array:
    return weights @ matrix if weights.any() else np.zeros(matrix.shape[1])


def _shares(s: Structure, imports: Array, home_use: Array, notes: Notes) -> Array:
    shares, held = import_shares(imports, home_use)
    if not imports.any():
        notes.assume("The table gives no imports by product, so its flows are taken to be domestic.")
        return shares
    notes.assume(
        "There is no import matrix, so all users of a product are taken to import the same share of it: "
        "its imports over its use at home. Exports are made at home, up to the product's whole output."
    )
    sellers = s.table.accounts.of(*_SELLERS)
    if sellers := sellers.take(np.flatnonzero(s.table.row_totals(sellers, s.products.of("commodity")))):
        notes.assume(f"Products sold by {listing(sellers.names)} call forth no output, and count as imports.")
    if held.any():
        notes.assume(
            f"The import share of {listing(s.products.take(np.flatnonzero(held)).names, 30)} lies outside "
            "0 to 1. It was held at the nearer limit, and the difference was counted with net exports."
        )
    return shares


def import_matrix(side: SideTable, table: Table, products: Axis, users: Axis) -> Array:
    """The table's imports of each product by each user. An incomplete or mismatched matrix is refused."""
    cells = located(located(side.rows, products, "row_", "i"), users, "col_", "j")
    if cells.count().execute() < side.rows.count().execute():
        raise SamError(
            f"{table.place}: its import matrix has accounts that version {table.version} of the table "
            "lacks. Import a matrix that matches the table."
        )
    matrix = matrices.dense(cells.select("i", "j", "value"), len(products), len(users))
    if (unknown := np.isnan(matrix).any(axis=1)).any():
        raise SamError(
            f"{table.place}: the import matrix has unknown cells for "
            f"{listing(products.take(np.flatnonzero(unknown)).names)}. Import one with estimates for them."
        )
    matrix[:, users.locate(users.of("world", role="imports"))] = 0
    return matrix


def _note_import_matrix(s: Structure, domestic: Array, imported: Array, notes: Notes) -> None:
    notes.assume("Imported inputs were taken out cell by cell, with the dataset's import matrix.")
    excess = np.where(imported > 0, np.clip(-domestic, 0, imported), 0) * s.output
    if (share := excess.sum() / max((imported @ s.output).sum(), np.finfo(float).tiny)) > 1e-3:
        products = s.products.take(np.argsort(-excess.sum(axis=1))[: min(3, excess.any(axis=1).sum())])
        notes.warn(
            f"The import matrix exceeds the use table in {np.count_nonzero(excess):,} cells, by {share:.1%} "
            f"of imported inputs, most for {listing(products.names)}. Those domestic inputs are negative. "
            "Check that both tables have the same release and the same treatment of redefinitions."
        )
