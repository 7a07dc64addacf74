"""Tables at constant prices, by double deflation."""

from dataclasses import replace

import ibis
import numpy as np

from sam.economy.positions import located
from sam.models.arrays import divide
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.aggregating import attached
from sam.operations.maintenance.revision import Doubt, require_new_name, store
from sam.solver import Array
from warehouse.accounts import PRODUCTION, Axis
from warehouse.assembly.inputs import Inputs
from warehouse.errors import SamError, listing
from warehouse.flows import Flows
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables
from warehouse.store.database import Database
from warehouse.store.provenance import Origin
from warehouse.store.side_tables import SideTable


def deflate(
    db: Database, dataset: str, name: str, prices: str, price_year: int, year: int | None, note: str | None
) -> Receipt:
    require_new_name(dataset, name)
    receipt, described = Receipt(), datasets.load(db, dataset)
    if described.price_year is not None:
        raise SamError(
            f'Dataset "{dataset}" is at {described.price_year} prices already. Start from current prices.'
        )
    settings = {"dataset": dataset, "prices": prices, "price_year": price_year}
    with db.transaction():
        for each in datasets.years(db, dataset) if year is None else [year]:
            inputs = Inputs(db)
            table = inputs.table(dataset, each)
            accounting = Accounting(table.flows())
            accounting.require_known(table.place)
            if table.year is None or accounting.lacks:
                raise SamError(f"{table.place} is undated or incomplete. Import it whole, with --year.")
            given = _indexes(inputs.named("series", prices), table.accounts, table.year, price_year)
            price, notes = _prices(accounting, given, f'{table.place}: the series "{prices}"')
            flows, more = _deflated(accounting, price, table.place)
            sides = attached(inputs, table)
            origin = Origin("deflate", settings, note, lineage=inputs.lineage)
            store(
                receipt,
                table,
                flows,
                origin,
                notes + more,
                name=name,
                dataset=replace(described, price_year=price_year),
            )
            for side in sides:
                rows = side.rows if side.kind == "satellites" else _imports(side.rows, table.accounts, price)
                side_tables.write(
                    db, side.kind, side.name, rows.to_pyarrow(), origin, dataset=name, year=each
                )
    return receipt


def _indexes(series: SideTable, accounts: Axis, year: int, price_year: int) -> Array:
    """Each account's price over that of the price year, or NaN if the series has none."""
    rows = series.rows.filter(ibis._.year.isin([year, price_year])).to_pyarrow().to_pylist()
    index = {(row["year"], row["region"], row["code"]): row["value"] for row in rows}
    listed = {key[1:] for key in index}
    found = np.full(len(accounts), np.nan)
    for k, account in enumerate(accounts):
        keys = [(account.region, account.code), (None, account.code), (account.region, None), (None, None)]
        if key := next((key for key in keys if key in listed), None):
            for needed in (year, price_year):
                if not (index.get((needed, *key)) or 0) > 0:
                    raise SamError(
                        f'The series "{series.name}" has no price for {account.name} in {needed}. Add one.'
                    )
            found[k] = index[year, *key] / index[price_year, *key]
    return found


def _implied(accounting: Accounting, cells: np.ndarray, owners: np.ndarray, prices: Array) -> Array:
    """Each owner's price index: its cells at current prices over the same cells deflated by `prices`."""
    sizes = abs(accounting.flows.values[cells])
    return divide(
        accounting.added(owners[cells], sizes), accounting.added(owners[cells], sizes / prices[cells]), np.nan
    )


def _prices(accounting: Accounting, given: Array, source: str) -> tuple[Array, list[str]]:
    """A price for every account. A commodity without one takes its makers', and an activity its products'."""
    flows, activities, commodities = accounting.flows, accounting.of("activity"), accounting.of("commodity")
    make, price, notes = accounting.between(activities, commodities), given.copy(), []
    made = _implied(accounting, make, flows.cols, given[flows.rows])
    if (derived := np.isnan(price) & ~np.isnan(made)).any():
        price[derived] = made[derived]
        notes.append(
            f"The prices of {_names(accounting, derived)} are those of the activities that make them."
        )
    price = np.where(np.isnan(price), _implied(accounting, make, flows.rows, price[flows.cols]), price)
    producing = activities & (accounting.sizes > 0)
    if (missing := producing & np.isnan(price)).any() or not producing.any():
        raise SamError(
            f"{source} has no price for {_names(accounting, missing) or 'any activity'}. Add them to it."
        )
    if (unpriced := np.isnan(price) & accounting.has_row & accounting.of("commodity", "world")).any():
        notes.append(
            f"The series has no price for {_names(accounting, unpriced)}, so that of all output was used."
        )
    general = accounting.sizes[producing].sum() / (accounting.sizes / price)[producing].sum()
    return np.where(np.isnan(price), general, price), notes


def _deflated(accounting: Accounting, price: Array, place: str) -> tuple[Flows, list[str]]:
    """Products at their own prices, and value added as what is left of each activity's output."""
    flows, notes = accounting.flows, []
    rows, cols, values = flows.rows, flows.cols, flows.values
    commodities, activities, margins = (
        accounting.of("commodity"),
        accounting.of("activity"),
        accounting.of("margin"),
    )
    real = values / np.where(commodities[cols], price[cols], price[rows])
    if margins.any():
        # Margins cost what their suppliers charge, and what buyers pay for a product includes them.
        supplied = margins[cols] | (margins[rows] & (values < 0))
        rate = _implied(accounting, supplied, np.where(margins[cols], cols, rows), divide(values, real, 1.0))
        carried = margins[rows] & ~supplied & ~np.isnan(rate[rows])
        extra = accounting.added(cols[carried], values[carried] / rate[rows[carried]] - real[carried])
        real[carried] = values[carried] / rate[rows[carried]]
        real += _shared(accounting, commodities[rows] & ~supplied, rows, extra)

    earners = ~accounting.of(*PRODUCTION, "world", "tax/products", "tax/duties")
    earned = accounting.between(earners, activities)
    # Whatever gap an activity had keeps its proportion, so the price year's own table is unchanged.
    wanted = accounting.payments * divide(accounting.added(rows, real), accounting.receipts, 1.0)
    left = (wanted - accounting.added(cols, real)) * activities
    if (
        stuck := (abs(left) > 1e-9 * accounting.sizes) & (accounting.added(cols, earned.astype(float)) == 0)
    ).any():
        raise SamError(
            f"{place}: {_names(accounting, stuck)} has no value added to take the residual. Add it."
        )
    real += _shared(accounting, earned, cols, left)
    notes.append("Value added is real output less real inputs, shared among its parts by their size.")
    if (
        flipped := (accounting.added(cols, real * earned) < 0) & (accounting.added(cols, values * earned) > 0)
    ).any():
        text = f"Real value added is negative for {_names(accounting, flipped)}. Try a nearer price year."
        notes.append(Doubt(text))
    if accounting.is_sam:
        production = accounting.of(*PRODUCTION)
        real[accounting.between(~production, ~production)] = 0
        notes.append("Incomes, transfers and saving have no prices of their own, and were left out.")
    return replace(flows, values=real), notes


def _shared(accounting: Accounting, cells: np.ndarray, owners: np.ndarray, amounts: Array) -> Array:
    """Each account's amount spread over its `cells` in proportion to their size."""
    sizes = abs(accounting.flows.values) * cells
    return np.asarray(sizes * divide(amounts, accounting.added(owners, sizes))[owners])


def _imports(rows: ibis.Table, accounts: Axis, price: Array) -> ibis.Table:
    prices = ibis.memtable({"i": np.arange(len(price)), "price": price})
    joined = located(rows, accounts, "row_").join(prices, "i")
    return joined.mutate(value=joined.value / joined.price).select(*rows.columns)


def _names(accounting: Accounting, accounts: np.ndarray) -> str:
    return listing(accounting.names[k] for k in np.flatnonzero(accounts))
