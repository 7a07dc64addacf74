"""A table's market shares, direct requirements and total requirements, with imports left in."""

from typing import NamedTuple

import numpy as np

from sam.economy.context import Context
from sam.economy.foreign import take_imports
from sam.economy.production import PRODUCT_TAXES, at_basic_prices
from sam.economy.structure import Structure
from sam.errors import naming
from sam.models import make_use
from sam.models.arrays import divide
from sam.solver import Array, System
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing

#: Rows, columns and values.
Labelled = tuple[Axis, Axis, Array]


class Requirements(NamedTuple):
    """Each matrix under its name."""

    coefficients: dict[str, Labelled]
    totals: dict[str, Labelled]


def requirements_of(s: Structure, scrap: str | None, context: Context) -> Requirements:
    """`scrap` is the code of a commodity to adjust for."""
    table, (direct, taxes) = s.table, _direct(s, context)
    with naming(s.industries.names, table.place):
        found = (_symmetric if s.symmetric else _make_and_use)(scrap, context, s, direct)
    primary = table.accounts.without(s.products)
    inputs = np.vstack([direct, table.matrix(primary, s.industries, per=s.output), taxes])
    found.coefficients["direct-requirements"] = (
        s.products + primary + Axis([PRODUCT_TAXES]),
        s.industries,
        inputs,
    )
    return found


def _direct(s: Structure, context: Context) -> tuple[Array, Array]:
    """B valued as output is, and the taxes per unit of output that were taken out of it."""
    table = s.table
    direct = table.matrix(s.products, s.industries, per=s.output)
    if not table.col_totals(s.products.of("commodity"), table.accounts.without(s.industries)).any():
        # Final demand is then not read, so it may be unknown.
        return direct, np.zeros(len(s.industries))
    final = table.matrix(s.products, s.final_users)
    take_imports(s, final)
    direct, _, taxes, _ = at_basic_prices(s, direct, final, context.notes)
    return direct, taxes


def _symmetric(code: str | None, context: Context, s: Structure, direct: Array) -> Requirements:
    if code is not None:
        raise SamError(
            f"{s.table.place} has no make table, so there is no scrap to adjust for. Remove `scrap`."
        )
    context.notes.assume(
        "The table is symmetric, so it has one total requirements table. Imported inputs count as made at "
        "home if the table includes them in its flows, and not if it gives them their own row."
    )
    return Requirements({}, {"industry-by-industry": (s.industries, s.industries, System(direct).inverse())})


def _make_and_use(code: str | None, context: Context, s: Structure, direct: Array) -> Requirements:
    table, shares = s.table, s.shares.toarray()
    if not direct.any():
        raise SamError(f"{table.place} has no use table. Import it along with the make table.")
    context.notes.assume(
        "Each industry has one mix of inputs for all that it makes, "
        "and a fixed share of each commodity's market."
    )
    context.notes.assume(
        "Total requirements count imported inputs as if they were made at home, so they overstate effects on "
        "the domestic economy. Use a multipliers or impact study for those."
    )
    if unmade := s.products.take(np.flatnonzero(~shares.any(axis=0))):
        context.notes.note(
            f"No industry makes {listing(unmade.names)}. Like all noncomparable imports, "
            "they are required as inputs but call forth no output."
        )
    if code is None:
        context.notes.assume("No scrap adjustment was made: scrap, if any, is an ordinary commodity.")
    else:
        scrap = list(s.products.matching(code) or [s.products.find(code, "commodity", context.place)])
        made = table.row_totals(s.industries, s.products.take(scrap))
        shares = make_use.scrap_adjusted(shares, scrap, divide(made, s.output))
        context.notes.assume(
            f"Scrap ({code}) arises in fixed proportion to each industry's output, "
            "and demand for it calls forth none."
        )
    total = make_use.total_requirements(direct, shares)
    return Requirements(
        {"market-shares": (s.industries, s.products, s.shares.toarray())},
        {
            "commodity-by-commodity": (s.products, s.products, total.commodity_by_commodity),
            "industry-by-commodity": (s.industries, s.products, total.industry_by_commodity),
            "industry-by-industry": (s.industries, s.industries, total.industry_by_industry),
        },
    )
