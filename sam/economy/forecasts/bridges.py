"""Final demand in its own classifications, and the bridges from them to products (Grassini's equation 3)."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sam.economy.context import Context
from sam.economy.forecasts.observations import Tables
from sam.economy.forecasts.specification import Bridge, Forecast
from sam.economy.forecasts.variables import Items
from sam.models.arrays import column_shares, divide
from sam.solver import Array
from warehouse.errors import SamError, listing

#: The category of whatever the table has and the bridge lacks.
UNBRIDGED = "unbridged"


@dataclass(frozen=True)
class Spending:
    """One kind of final demand: products by categories for each year. A row adds to the table's figure."""

    items: Items
    flows: dict[int, Array]
    source: str


def load_spending(part: str, tables: Tables, products: Items, study: Forecast, context: Context) -> Spending:
    buyers = tables.buyers(part)
    columns = {year: observed.final[:, buyers] for year, observed in tables.observed.items()}
    totals = {year: matrix.sum(axis=1) for year, matrix in columns.items()}
    if given := {str(key): value for key, value in study.bridges.items()}.get(part):
        bridge = Bridge(name=given, margins={}) if isinstance(given, str) else given
        return _bridged(bridge, totals, tables.year, products, f"{context.place}, bridges.{part}", context)
    if part == "consumption":
        return Spending(products, {year: np.diag(total) for year, total in totals.items()}, "the tables")
    return Spending(Items.of("final user", tables.structure.final_users.take(buyers)), columns, "the tables")


def _bridged(
    bridge: Bridge, totals: dict[int, Array], base: int, products: Items, place: str, context: Context
) -> Spending:
    """Each product's figure in the table is shared among categories as the bridge shares it.

    So the two need not agree in prices or release, and the base year is reproduced all the same.
    """
    rows = context.inputs.named("bridges", bridge.name).rows.to_pyarrow()
    rows = rows.set_column(rows.column_names.index("year"), "year", rows["year"].fill_null(base))
    stored = sorted(rows["year"].unique().to_pylist())
    chosen = {year: max((y for y in stored if y <= year), default=stored[0]) for year in totals}
    if chosen[base] != base:
        tell = context.notes.warn if chosen[base] > base else context.notes.assume
        tell(f'Bridge "{bridge.name}" has no {base}, so that of {chosen[base]} stands in.')
    own = rows.filter(pc.equal(rows["year"], chosen[base])).to_pydict()
    labels = dict(zip(own["category"], own["category_label"], strict=True))
    matrices = {
        year: _matrix(rows.filter(pc.equal(rows["year"], year)), bridge, list(labels), products, place)
        for year in set(chosen.values())
    }
    flows = {}
    for year, total in totals.items():
        weights = _with_margins(matrices[chosen[year]], bridge, total, products, place)
        sums = weights.sum(axis=1)
        flows[year] = np.column_stack([weights * divide(total, sums)[:, None], np.where(sums == 0, total, 0)])
    if lacking := products.where(flows[base][:, -1] != 0):
        share = abs(flows[base][:, -1]).sum() / abs(totals[base]).sum()
        tell = context.notes.warn if share > 0.01 else context.notes.note
        tell(
            f'Bridge "{bridge.name}" lacks {lacking}, {share:.2%} of the whole. '
            f'They are category "{UNBRIDGED}".'
        )
    labels[UNBRIDGED] = "Not in the bridge"
    kept = np.flatnonzero(flows[base].any(axis=0))
    codes = tuple(list(labels)[k] for k in kept)
    items = Items("category", codes, tuple(labels[code] for code in codes))
    return Spending(
        items, {y: m[:, kept] for y, m in flows.items()}, f'the tables and bridge "{bridge.name}"'
    )


def _matrix(
    rows: pa.Table, bridge: Bridge, categories: list[str], products: Items, place: str
) -> dict[str, Array]:
    """Products by categories, for each component."""
    where = f'{place}: bridge "{bridge.name}" of {rows["year"][0]}'
    positions = []
    for column, known, whose in (("code", products.codes, "table"), ("category", categories, "base year")):
        positions.append(pc.index_in(rows[column], pa.array(known, pa.string())))
        if strays := rows[column].filter(positions[-1].is_null()).unique().to_pylist():
            raise SamError(
                f"{where} has the {column} {listing(strays)}, which the {whose} lacks. "
                "Add the bridge again through a concordance."
            )
    if blank := rows["category"].filter(rows["value"].is_null()).unique().to_pylist():
        raise SamError(f"{where} has unknown figures for {listing(blank)}. Add it again with estimates.")
    i, j, values = (column.to_numpy() for column in (*positions, rows["value"]))
    matrices = {}
    for component in {"producer", *rows["component"].unique().to_pylist()}:
        own = pc.equal(rows["component"], component).to_numpy()
        matrices[component] = np.zeros((len(products), len(categories)))
        np.add.at(matrices[component], (i[own], j[own]), values[own])
    return matrices


def _with_margins(
    parts: dict[str, Array], bridge: Bridge, total: Array, products: Items, place: str
) -> Array:
    """Each margin goes to its suppliers, in proportion to the sales that producers' values leave over."""
    weights = parts["producer"].copy()
    level = divide(total.sum(), np.sum(list(parts.values())))
    unexplained = np.maximum(total - level * weights.sum(axis=1), 0)
    suppliers = {str(margin): codes for margin, codes in bridge.margins.items()}
    for margin in sorted(name for name in parts if name != "producer" and parts[name].any()):
        if not suppliers.get(margin):
            raise SamError(
                f'{place}: bridge "{bridge.name}" has {margin} margins. Say which products supply them, '
                f'as in margins.{margin} = ["code"].'
            )
        rows = [products.find(code, f"{place}.margins.{margin}") for code in dict.fromkeys(suppliers[margin])]
        sizes = unexplained[rows] if unexplained[rows].any() else np.ones(len(rows))
        weights[rows] += column_shares(sizes[:, None]) * parts[margin].sum(axis=0)
    return weights
