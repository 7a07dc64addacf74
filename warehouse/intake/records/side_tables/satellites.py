"""Attaching a satellite's rows to the accounts of one year of a dataset."""

from collections.abc import Sequence

import ibis
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse import columns
from warehouse.accounts import FINAL_USERS, Account, Axis
from warehouse.assembly.concordances import join_on
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing, unknown
from warehouse.intake.records.side_tables.request import Request
from warehouse.receipts import Receipt
from warehouse.store import side_tables

#: Measures that the models take from the table itself.
RESERVED = ("output", "labour_income", "value_added")
#: A quantity per unit of output this many times the economy's is taken for a fault.
EXTREME = 1e5
_KEYS = ["kind", "region", "code"]


def producers(table: Table) -> Axis:
    """The activities or, in a table that has none, the commodities."""
    return table.accounts.of("activity") or table.accounts.of("commodity")


def sizes(inputs: Inputs, table: Table, measure: str, others: Sequence[str] = ()) -> pa.Table:
    """Each producer's output, or its amount of a stored measure, as (region, code, value)."""
    axis = producers(table)
    if measure == "output":
        return columns.arrow(columns.describe(axis, fields=_KEYS[1:]) | {"value": table.col_totals(axis)})
    stored = _measures(table)
    if measure not in stored:
        raise unknown("table of weights", measure, ["output", *stored, *others], table.place)
    inputs.lineage.table_ids.add(stored[measure].table_id)
    rows = stored[measure].rows
    return (
        rows.filter(rows.measure == measure, rows.kind == axis[0].kind)
        .select("region", "code", "value")
        .to_pyarrow()
    )


def attach(rows: pa.Table, table: Table, request: Request, place: str, receipt: Receipt) -> pa.Table:
    """The rows of `facts.satellites`, from tidy rows of one year."""
    rows = _placed(_named(rows, table, request, place, receipt), table, request, place, receipt)
    axis = producers(table)
    if request.rates:
        output = ibis.memtable(columns.arrow(_keys(axis) | {"output": table.col_totals(axis)}))
        joined = _matched(ibis.memtable(rows), output)
        rows = joined.mutate(value=joined.value * joined.output).drop("output").to_pyarrow()
        receipt.notes.append(
            f"Multiplied the rates by output in {table.dataset.unit or 'the unit of the table'}."
        )
    rows = _with_gaps(rows, axis, request, receipt)
    if not table.unknown_cells:
        _flag_intensities(rows, table, receipt)
    return rows.select(["measure", "item", "item_label", *_KEYS, "value", "unit"])


def _measures(table: Table) -> dict[str, side_tables.SideTable]:
    stored = side_tables.newest(table.db, "satellites", table.dataset.name, table.year)
    return {
        m: side
        for side in stored
        for m in side.rows.select("measure").distinct().measure.to_pyarrow().to_pylist()
    }


def _named(rows: pa.Table, table: Table, request: Request, place: str, receipt: Receipt) -> pa.Table:
    """Rows with a measure each, under the name by which the models know it."""
    given = rows["measure"].fill_null(request.name)
    jobs = pc.is_in(pc.utf8_lower(given), pa.array(["jobs", "employment"]))
    if len(spellings := given.filter(jobs).unique().to_pylist()) > 1:
        raise SamError(f"{place}: {listing(spellings)} both count jobs. Keep one, or rename the other.")
    if spellings and spellings != ["employment"]:
        receipt.notes.append(f'"{spellings[0]}" is stored as the measure employment, which studies look for.')
    measures = pc.if_else(jobs, "employment", given)
    stored = _measures(table)
    for original, measure in zip(given.unique().to_pylist(), measures.unique().to_pylist(), strict=True):
        remedy = f'Rename it, or leave it out with --exclude "measure={original}".'
        if measure.casefold().replace(" ", "_") in RESERVED:
            raise SamError(f'{place}: the measure "{measure}" is worked out from the table itself. {remedy}')
        if measure in stored and stored[measure].name != request.name:
            raise SamError(
                f'{table.place} has the measure "{measure}" in the satellite "{stored[measure].name}". '
                f"{remedy} To replace that satellite, use its name."
            )
    return rows.set_column(rows.column_names.index("measure"), "measure", measures)


def _placed(rows: pa.Table, table: Table, request: Request, place: str, receipt: Receipt) -> pa.Table:
    """Rows with the kind, region and code of the account that each means."""
    candidates = producers(table) + table.accounts.of(*FINAL_USERS)
    regions = rows["region"].drop_null().unique().to_pylist()
    single = len(candidates.regions) == 1
    if single and len(regions) > 1:
        raise SamError(
            f"{place} covers {listing(regions, 4)}, but {table.place} is one economy. "
            "Keep one region with --where, or store the file as a distribution."
        )
    labelled: dict[str, list[Account]] = {}
    for account in candidates:
        labelled.setdefault((account.label or "").casefold(), []).append(account)
    texts = pc.binary_join_element_wise(*(rows[key].fill_null("") for key in _KEYS), "\x1f")
    meant, strays = {}, []
    for text in texts.unique().to_pylist():
        kind, region, code = text.split("\x1f")
        name = code if single or not region else f"{region}:{code}"
        found = list(candidates.take(candidates.matching(name))) or [
            a for a in labelled.get(code.casefold(), ()) if single or a.region == region
        ]
        found = [account for account in found if kind.casefold() in ("", account.kind)]
        found = [account for account in found if account.kind not in FINAL_USERS] or found
        if len(found) > 1:
            raise SamError(
                f'{place}: "{name}" could be {listing(f"{a.kind} {a.name}" for a in found)}. '
                "Add a column of regions or kinds."
            )
        if found:
            meant[text] = found[0]
        else:
            strays.append(name)
    if strays and not (request.drop_unmapped and meant):
        idle = producers(table).without(Axis(meant.values())).names
        raise SamError(
            f"{place}: {table.place} has no activity or final user {listing(strays)}. "
            + (f"Its activities that found no row are {listing(idle)}. " if idle else "")
            + "Map the codes with --through CONCORDANCE, or leave them out with --drop-unmapped."
        )
    if strays:
        receipt.warnings.append(
            f"Dropped {listing(strays)}: {table.place} has no such activity or final user."
        )
    if len(set(meant.values())) < len(meant):
        raise SamError(f"{place} names some accounts in two ways, such as by code and by label. Use one.")
    at = pc.index_in(texts, pa.array(list(meant), pa.string()))
    for key, column in _keys(Axis(meant.values())).items():
        rows = rows.set_column(rows.column_names.index(key), key, column.take(at))
    return rows.filter(at.is_valid())


def _with_gaps(rows: pa.Table, axis: Axis, request: Request, receipt: Receipt) -> pa.Table:
    """Report the activities whose amount is unknown, or write zeros for them on request."""
    table = ibis.memtable(rows)
    wanted = (
        table.group_by("measure")
        .aggregate(unit=table.unit.max())
        .cross_join(ibis.memtable(pa.table(_keys(axis))))
    )
    held = table.select("measure", *_KEYS).distinct().mutate(held=True)
    absent = _matched(wanted, held, "measure")
    absent = absent.filter(absent.held.isnull()).drop("held").order_by("measure", *_KEYS).to_pyarrow()
    gaps = pa.concat_tables([absent, rows.filter(rows["value"].is_null())], promote_options="default")
    if not len(gaps):
        return rows
    names = dict.fromkeys(
        Account(a["kind"], a["code"], a["region"]).name for a in gaps.select(_KEYS).to_pylist()
    )
    subject = f"{listing(gaps['measure'].unique().to_pylist(), 4)} of {listing(names)}"
    if not request.unknown_as_zero:
        receipt.warnings.append(
            f"Unknown: {subject}. Effects that depend on them will be unknown too. "
            "Supply the figures or, if they are truly zero, give --unknown-as-zero."
        )
        return rows
    receipt.notes.append(f"Wrote zeros for what was unknown: {subject}.")
    rows = pa.concat_tables([rows, absent], promote_options="default")
    return rows.set_column(rows.column_names.index("value"), "value", rows["value"].fill_null(0.0))


def _flag_intensities(rows: pa.Table, table: Table, receipt: Receipt) -> None:
    axis = producers(table)
    output = np.abs(table.col_totals(axis))
    sized = ibis.memtable(columns.arrow(_keys(axis) | {"name": axis.names, "output": output}))
    joined = _matched(ibis.memtable(rows), sized)
    joined = joined.filter(joined.name.notnull())
    amounts = joined.group_by("measure", "name", "output").aggregate(amount=joined.value.abs().sum())
    # The extreme activity is left out of the average that it is compared with.
    rest = amounts.amount.sum().over(group_by="measure") - amounts.amount
    extreme = amounts.amount * float(output.sum()) > EXTREME * rest * amounts.output
    flagged = amounts.filter(extreme & (amounts.output < float(output.sum()) / EXTREME))
    if found := flagged.order_by("name", "measure").to_pyarrow().to_pylist():
        cases = (f"{r['name']} ({r['measure']} {r['amount']:.3g} on output {r['output']:.3g})" for r in found)
        receipt.warnings.append(
            f"Implausibly high per unit of output: {listing(cases, 4)}. Check both figures."
        )


def _keys(axis: Axis) -> dict[str, pa.Array]:
    return columns.describe(axis, fields=_KEYS)


def _matched(rows: ibis.Table, others: ibis.Table, *also: str) -> ibis.Table:
    return join_on(rows, others, [*_KEYS, *also], "left")
