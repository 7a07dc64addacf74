"""Each stored year as the arrays that a forecast reads, on the base year's accounts."""

from collections.abc import Mapping
from dataclasses import dataclass

import ibis
import numpy as np

from sam.economy import Notes, Structure, foreign, itemised, structure_of
from sam.economy.context import Context
from sam.economy.estimates import estimated_by
from sam.economy.forecasts.specification import Forecast
from sam.economy.measures import labour_accounts, value_added_accounts
from sam.economy.production import at_basic_prices
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing

#: The kinds of account behind each part of final demand.
BUYERS = {
    "consumption": ("household",),
    "investment": ("capital", "enterprise"),
    "public_spending": ("government",),
    "inventories": ("stock",),
    "exports": ("world",),
}


@dataclass(frozen=True)
class Observed:
    """One year. Purchases include imported products."""

    output: Array
    #: B, products by industries.
    inputs: Array
    #: Products by final users.
    final: Array
    imports: Array
    value_added: Array
    #: NaN without a satellite.
    employment: Array


@dataclass(frozen=True)
class Tables:
    structure: Structure
    year: int
    #: By year. In a backtest it goes on after the base year.
    observed: dict[int, Observed]

    @property
    def base(self) -> Observed:
        return self.observed[self.year]

    def buyers(self, part: str) -> list[int]:
        """The positions of the final users behind one part of final demand that buy in the base year."""
        users = self.structure.final_users
        found = users.locate(users.of(*BUYERS[part]))
        return [k for k in found if self.base.final[:, k].any() or part in ("inventories", "exports")]


def load_tables(tables: Mapping[int, Table], base: int, study: Forecast, context: Context) -> Tables:
    structure = structure_of(tables[base], context.notes)
    if len(structure.industries.regions) > 1:
        raise SamError(
            f"{tables[base].place} has several regions. Forecast the nation's table, and name this one "
            "under [regions]."
        )
    _note_prices(tables[base], len(tables), study, context)
    if estimates := [year for year, table in tables.items() if estimated_by(table)]:
        context.notes.warn(
            f"The estimates for {listing(estimates, 30)} were made by interpolating or updating, but count "
            "here as observed. That flatters the equations' fit, and can let later years into a backtest. "
            "List the observed ones in `years`."
        )
    observed = {
        year: _observed(structure if year == base else structure_of(table, Notes()), structure, context)
        for year, table in tables.items()
    }
    return Tables(structure, base, observed)


def _note_prices(table: Table, count: int, study: Forecast, context: Context) -> None:
    price_year = table.dataset.price_year
    if price_year is None and count > 1:
        context.notes.warn(
            f'Dataset "{table.dataset.name}" is in current prices, '
            "so the estimates and the history take inflation "
            f"for growth. Deflate it first with `samw deflate`, or use one year with years = [{table.year}]."
        )
    elif price_year is not None and table.year is not None and price_year != table.year:
        if study.backtest and price_year > table.year:
            context.notes.warn(
                f"The tables are at {price_year} prices, which were not known in {table.year}."
            )
        if study.sides != "real":
            context.notes.assume(f"Costs are weighted at {price_year} prices, not at those of {table.year}.")


def _observed(s: Structure, base: Structure, context: Context) -> Observed:
    table = s.table
    industries, products = (
        _aligned(getattr(s, side), getattr(base, side), table) for side in ("industries", "products")
    )
    inputs = table.matrix(s.products, s.industries, per=s.output)
    final = table.matrix(s.products, s.final_users)
    if not s.symmetric and not inputs.any():
        raise SamError(f"{table.place} has no use table. Import it along with the make table.")
    imports = foreign.take_imports(s, final)
    inputs, final, _, _ = at_basic_prices(s, inputs, final, context.notes)
    value_added = s.output * (1 - inputs.sum(axis=0))
    if earners := value_added_accounts(s):
        value_added = table.col_totals(s.industries, earners)
    else:
        value_added -= table.col_totals(s.industries, table.accounts.of("world"))
    return Observed(
        s.output[industries],
        inputs[np.ix_(products, industries)],
        final[np.ix_(products, _aligned(s.final_users, base.final_users, table))],
        imports[products],
        value_added[industries],
        satellite(s, "employment", context)[industries],
    )


def _aligned(own: Axis, base: Axis, table: Table) -> list[int]:
    if odd := own.without(base) + base.without(own):
        raise SamError(
            f"{table.place} and the base year do not share {listing(odd.names)}. Bring the years to one "
            "classification, or list those that agree in `years`."
        )
    return own.locate(base)


def satellite(s: Structure, measure: str, context: Context) -> Array:
    """Each industry's amount of a measure, or NaN where no satellite gives it."""
    for side in context.inputs.attached("satellites", s.table):
        if side.rows.filter(ibis._.measure == measure).count().execute():
            return np.asarray(itemised(context.inputs, s, measure)[2].sum(axis=0) * s.output)
    return np.full(len(s.industries), np.nan)


def production(s: Structure) -> Array:
    """Each product's domestic output."""
    if s.symmetric:
        return s.output
    commodities = s.products.of("commodity")
    sold = s.table.row_totals(s.products.without(commodities), s.table.accounts.without(commodities))
    return np.append(s.table.col_totals(commodities, s.industries), sold)


def labour_income(s: Structure) -> Array:
    return s.table.col_totals(s.industries, labour_accounts(s))
