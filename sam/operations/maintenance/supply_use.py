"""Making a new dataset from a supply and use table: at basic prices, domestic, or symmetric."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sam.economy.foreign import import_matrix
from sam.economy.positions import located
from sam.models.maintenance.supply_use import to_products
from sam.operations.maintenance import supply_use_steps as steps
from sam.solver import Array
from warehouse import columns
from warehouse.accounts import Axis
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.columns import KEY
from warehouse.errors import SamError, listing, unknown
from warehouse.flows import Flows
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables, versions
from warehouse.store.database import Database
from warehouse.store.provenance import Origin
from warehouse.store.side_tables import SideTable

TARGETS = ("basic-prices", "domestic", "symmetric")
MODELS = {
    "A": "product by product, with product technology",
    "B": "product by product, with industry technology",
    "C": "industry by industry, with fixed industry sales shares",
    "D": "industry by industry, with fixed product sales shares",
}


def transform(
    db: Database,
    dataset: str,
    name: str,
    targets: Sequence[str],
    model: str | None,
    year: int | None,
    note: str | None,
) -> Receipt:
    """Store one year of `dataset`, or all, transformed, with its satellites and import matrix."""
    for target in targets or [""]:
        if target not in TARGETS:
            raise unknown("transformation", target, TARGETS)
    if model is not None and model.upper() not in MODELS:
        raise unknown("model", model, MODELS)
    if model is not None and "symmetric" not in targets:
        raise SamError("A model is a way to make a symmetric table. Add --to symmetric, or leave it out.")
    if name == dataset:
        raise SamError(f'The result is another kind of table than "{dataset}". Give it its own name.')
    parameters = {"to": sorted(set(targets), key=TARGETS.index), "dataset": dataset}
    model = (model or "D").upper() if "symmetric" in targets else None
    receipt = Receipt()
    with db.transaction():
        for each in datasets.years(db, dataset) if year is None else [year]:
            inputs = Inputs(db)
            origin = Origin("transform", parameters | {"model": model}, note, lineage=inputs.lineage)
            _transform_year(inputs, inputs.table(dataset, each), name, targets, model, origin, receipt)
    return receipt


def _transform_year(
    inputs: Inputs,
    table: Table,
    name: str,
    targets: Sequence[str],
    model: str | None,
    origin: Origin,
    receipt: Receipt,
) -> None:
    matrices, satellites = inputs.attached("import_matrices", table), inputs.attached("satellites", table)
    imported = import_matrix(matrices[-1], table, table.accounts, table.accounts) if matrices else None
    draft = steps.Draft(
        table.place, table.accounts, table.matrix(table.accounts, table.accounts), imported, receipt
    )
    dataset = replace(table.dataset, name=name, title=None)
    if steps.basic_prices(draft):
        dataset = replace(dataset, price_basis="basic")
    elif "basic-prices" in targets and dataset.price_basis != "basic":
        raise SamError(
            f"{table.place} gives no taxes or margins by product, so its prices cannot be changed. "
            "Import a supply table that has them."
        )
    if "domestic" in targets:
        steps.domestic(draft)
    conversion = None
    if model:
        conversion = steps.symmetric(draft, model)
        receipt.notes.append(f"Model {model}: {MODELS[model]}.")
        columns_of_imports = draft.cells[np.ix_(draft.at("activity"), draft.at("world", role="imports"))]
        if draft.imported is None and columns_of_imports.any():
            receipt.notes.append(
                "The flows include imports, so multipliers of this table rest on its own import shares, and "
                "differ from those of the original. Add --to domestic to take imports out first."
            )
    stored = versions.write(
        inputs.db, dataset, table.year, Flows.of_square(draft.accounts, draft.cells), origin
    )

    def keep(kind: str, called: str, rows: pa.Table) -> None:
        side_tables.write(inputs.db, kind, called, rows, origin, dataset=name, year=table.year)

    if draft.imported is not None:
        products = draft.accounts.of("commodity") or draft.accounts.of("activity")
        cells = columns.cells(
            products, draft.accounts, draft.imported[draft.accounts.locate(products)], fields=KEY
        )
        keep("import_matrices", matrices[-1].name if matrices else "imports", columns.arrow(cells))
    for side in satellites:
        by_product = conversion is not None and model in ("A", "B")
        rows = (
            _by_product(side, table, conversion, receipt)
            if conversion and by_product
            else side.rows.to_pyarrow()
        )
        keep("satellites", side.name, rows)
    receipt.versions[stored.year] = stored.version
    carried = f", with {listing(side.name for side in satellites)}" if satellites else ""
    receipt.notes.append(
        f"{stored.place}: stored version {stored.version}, of {len(stored.accounts):,} accounts{carried}."
    )


def _by_product(
    side: SideTable, table: Table, conversion: tuple[Axis, Axis, Array], receipt: Receipt
) -> pa.Table:
    """A satellite's amounts shared among products as the industries' inputs were."""
    industries, products, shares = conversion
    described = ["measure", "item", "item_label", "unit"]
    rows = located(side.rows, industries).to_pyarrow()
    rows = rows.append_column("row", pa.array(np.arange(len(rows))))
    lines = rows.group_by(described, use_threads=False).aggregate([("row", "list")])
    members = lines["row_list"].combine_chunks()
    order, line = members.flatten().to_numpy(), members.value_parent_indices().to_numpy()
    amounts = np.zeros((len(lines), len(industries)))
    np.add.at(amounts, (line, rows["i"].to_numpy()[order]), rows["value"].to_numpy()[order])
    measures = np.array(lines["measure"].to_pylist())
    for measure in set(measures):
        covered = rows["i"].to_numpy()[order][measures[line] == measure]
        amounts[np.ix_(measures == measure, ~np.isin(np.arange(len(industries)), covered))] = np.nan
    shared = to_products(amounts, shares)
    if (shared < 0).any() and not (amounts < 0).any():
        receipt.warnings.append(f'{table.place}: some amounts of "{side.name}" became negative.')
    k, j = np.indices(shared.shape).reshape(2, -1)
    result = {name: lines[name].take(k) for name in described} | columns.describe(products, j, fields=KEY[1:])
    others = side.rows.filter(side.rows.kind != "activity").to_pyarrow()
    made = columns.arrow(result | {"kind": "activity", "value": shared.ravel()})
    return pa.concat_tables([made.select(others.column_names).cast(others.schema), others])
