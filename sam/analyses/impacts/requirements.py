"""Market shares, direct requirements and the total requirements tables."""

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Structure, structure_of
from sam.economy.foreign import take_imports
from sam.economy.production import PRODUCT_TAXES, at_basic_prices
from sam.errors import naming
from sam.models import make_use
from sam.models.arrays import divide
from sam.solver import Array, System
from warehouse import columns
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing


class Study(BaseStudy):
    scrap: str | None = Field(None, description="The code of the scrap commodity, to adjust for it.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        s = structure_of(table, work.notes)
        work.expect(
            len(s.industries) ** 2 + (0 if s.symmetric else 3 * len(s.products) ** 2),
            "Aggregate the table first, or run `multipliers`, which needs no full inverse.",
        )
        direct, taxes = _direct(s, work)
        with naming(s.industries.names, table.place):
            if s.symmetric:
                _symmetric(study, work, s, direct)
            else:
                _make_and_use(study, work, s, direct)
        primary = table.accounts.without(s.products)
        requirements = np.vstack([direct, table.matrix(primary, s.industries, per=s.output), taxes])
        cells = columns.cells(s.products + primary + Axis([PRODUCT_TAXES]), s.industries, requirements)
        work.add("coefficients", year=table.year, matrix="direct-requirements", **cells)


def _direct(s: Structure, work: Work) -> tuple[Array, Array]:
    """B valued as output is, and the taxes per unit of output that were taken out of it."""
    table = s.table
    direct = table.matrix(s.products, s.industries, per=s.output)
    if not table.col_totals(s.products.of("commodity"), table.accounts.without(s.industries)).any():
        # Final demand is then not read, so it may be unknown.
        return direct, np.zeros(len(s.industries))
    final = table.matrix(s.products, s.final_users)
    take_imports(s, final)
    direct, _, taxes, _ = at_basic_prices(s, direct, final, work.notes)
    return direct, taxes


def _symmetric(study: Study, work: Work, s: Structure, direct: Array) -> None:
    if study.scrap is not None:
        raise SamError(
            f"{s.table.place} has no make table, so there is no scrap to adjust for. Remove `scrap`."
        )
    work.notes.assume(
        "The table is symmetric, so it has one total requirements table. Imported inputs count as made at "
        "home if the table includes them in its flows, and not if it gives them their own row."
    )
    cells = columns.cells(s.industries, s.industries, System(direct).inverse(), zeros=True)
    work.add("requirements", year=s.table.year, basis="industry-by-industry", **cells)


def _make_and_use(study: Study, work: Work, s: Structure, direct: Array) -> None:
    table, shares = s.table, s.shares.toarray()
    if not direct.any():
        raise SamError(f"{table.place} has no use table. Import it along with the make table.")
    work.add(
        "coefficients",
        year=table.year,
        matrix="market-shares",
        **columns.cells(s.industries, s.products, shares),
    )
    work.notes.assume(
        "Each industry has one mix of inputs for all that it makes, "
        "and a fixed share of each commodity's market."
    )
    work.notes.assume(
        "Total requirements count imported inputs as if they were made at home, so they overstate effects on "
        "the domestic economy. Use a multipliers or impact study for those."
    )
    if unmade := s.products.take(np.flatnonzero(~shares.any(axis=0))):
        work.notes.note(
            f"No industry makes {listing(unmade.names)}. Like all noncomparable imports, "
            "they are required as inputs but call forth no output."
        )
    if study.scrap is None:
        work.notes.assume("No scrap adjustment was made: scrap, if any, is an ordinary commodity.")
    else:
        scrap = list(
            s.products.matching(study.scrap) or [s.products.find(study.scrap, "commodity", work.place)]
        )
        made = table.row_totals(s.industries, s.products.take(scrap))
        shares = make_use.scrap_adjusted(shares, scrap, divide(made, s.output))
        work.notes.assume(
            f"Scrap ({study.scrap}) arises in fixed proportion to each industry's output, "
            "and demand for it calls forth none."
        )
    total = make_use.total_requirements(direct, shares)
    for basis, rows, cols, matrix in (
        ("commodity-by-commodity", s.products, s.products, total.commodity_by_commodity),
        ("industry-by-commodity", s.industries, s.products, total.industry_by_commodity),
        ("industry-by-industry", s.industries, s.industries, total.industry_by_industry),
    ):
        work.add(
            "requirements", year=table.year, basis=basis, **columns.cells(rows, cols, matrix, zeros=True)
        )
