"""Reading a file of any kind of side table, and storing it as the table's next version."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.assembly.concordances import Concordance
from warehouse.assembly.inputs import Inputs
from warehouse.errors import SamError, listing, unknown
from warehouse.intake.cells import files
from warehouse.intake.records.rows import YEAR, Records, among
from warehouse.intake.records.side_tables import cleaning, mapping, satellites, tidying
from warehouse.intake.records.side_tables.kinds import KINDS, Kind
from warehouse.intake.records.side_tables.request import Request, figure
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables
from warehouse.store.database import Database
from warehouse.store.provenance import Origin


def add(db: Database, source: Any, request: Request) -> Receipt:
    """Store the side table that `source` holds, whole or not at all."""
    _check(request)
    book = files.read(source, encoding=request.encoding, decimal=request.decimal)
    receipt, place = book.told, book.source.name

    def store(view: str, rows: pa.Table, inputs: Inputs, year: int | None = None) -> None:
        origin = Origin("add", request.parameters(), request.note, [book.source], inputs.lineage)
        _store(db, view, rows, origin, request, year, receipt)

    with db.transaction():
        if request.kind == "concordance":
            records = Records.of_sheet(book.sheet(request.sheet)).filtered(request.where, request.exclude)
            store("concordances", mapping.read_concordance(records, request, receipt), Inputs(db))
            return receipt
        kind = KINDS[request.kind]
        rows = _read(book, kind, request, _known_codes(db, request), receipt)
        mapping.refuse_adding_indexes(request, rows, place)
        if request.kind != "satellite":
            inputs = Inputs(db)
            rows = mapping.through(_dated(rows, kind, request, place), inputs, request, place, receipt)
            store(kind.view, _finished(rows, request, receipt), inputs)
            return receipt
        for year, part in _yearly(db, rows, request, place, receipt).items():
            inputs = Inputs(db)
            table = inputs.table(str(request.dataset), year)
            part = mapping.through(part, inputs, request, place, receipt)
            store(kind.view, satellites.attach(part, table, request, place, receipt), inputs, year)
    return receipt


def _check(request: Request) -> None:
    if request.kind not in (*KINDS, "concordance"):
        raise unknown("kind of side table", request.kind, (*KINDS, "concordance", "ledger"))
    if request.kind == "satellite" and request.dataset is None:
        raise SamError("A satellite belongs to a dataset. Name it with --dataset.")
    if isinstance(request.scale, float) and not (math.isfinite(request.scale) and request.scale):
        raise SamError(f"The scale is {request.scale}. Give a number to multiply by, such as 1000.")
    if request.kind == "concordance":
        request.allow_only("sheet", "columns", "where", "exclude", "sum_repeats", "decimal", "encoding")
        return
    mappable = [key for key in KINDS[request.kind].keys if key in ("code", "region", "item", "category")]
    for field in request.through:
        if field not in mappable:
            raise unknown("field", field, mappable, "--through")
    if request.weights and "code" not in request.through:
        raise SamError("Weights split codes that have several targets. Name the concordance with --through.")


def _known_codes(db: Database, request: Request) -> dict[str, set[str]]:
    """The codes that a field is expected to hold, by which its column can be recognised."""
    known = {}
    if request.kind == "satellite":
        datasets.identify(db, str(request.dataset))
        known["code"] = set(db.column("SELECT code FROM main.accounts WHERE dataset = ?", request.dataset))
    for field, name in request.through.items():
        known[field] = set(Concordance.stored(Inputs(db), name).pairs.source.to_pyarrow().to_pylist())
    return known


def _read(
    book: files.Book, kind: Kind, request: Request, known: Mapping[str, set[str]], receipt: Receipt
) -> pa.Table:
    """Tidy rows, each key once, from one sheet or from all that are named after a year."""
    yearly = {int(named[1]): s for s in book.sheets if (named := re.fullmatch(YEAR, (s.name or "").strip()))}
    sheets = list(yearly.values()) if yearly and not request.sheet else [book.sheet(request.sheet)]
    if request.year in yearly and not request.sheet:
        sheets = [yearly[request.year]]
    # A condition on a field, such as measure, is applied once the rows are tidy.
    own = [
        {k: v for k, v in given.items() if k not in kind.keys} for given in (request.where, request.exclude)
    ]
    parts = []
    for sheet in sheets:
        rows = tidying.tidy(Records.of_sheet(sheet).filtered(*own), kind, request, known, receipt)
        for year in (year for year, own_sheet in yearly.items() if own_sheet is sheet):
            rows = _with(rows, "year", rows["year"].fill_null(year))
        parts.append(rows)
    rows, place = pa.concat_tables(parts), sheets[0].place if len(sheets) == 1 else book.source.name
    for given, wanted in ((request.where, True), (request.exclude, False)):
        for field in (field for field in given if field in kind.keys):
            rows = rows.filter(among(rows[field], given[field], field, place) == wanted)
    if request.kind == "bridge":
        rows = _with(rows, "component", rows["component"].fill_null("producer"))
    if request.kind != "series":
        rows = cleaning.without_totals(rows, kind, receipt)
    partly = [f for f in ("measure", "code") if f in kind.fields and rows[f].null_count < len(rows)]
    rows = cleaning.complete(rows, [f for f in (*kind.needs, *partly) if f != "year"], place, receipt)
    cleaning.one_unit(rows, kind, place)
    # Before any adding, so that the known parts of a sum are kept.
    if (blank := rows["value"].null_count) and request.unknown_as_zero:
        receipt.notes.append(f"Blank or withheld figures taken as zero: {blank:,}.")
        rows = _with(rows, "value", rows["value"].fill_null(0.0))
    return cleaning.distinct(rows, kind, place, request.sum_repeats)


def _dated(rows: pa.Table, kind: Kind, request: Request, place: str) -> pa.Table:
    """The rows of the year asked for. An undated file is given that year."""
    if request.year is not None:
        rows = _with(rows, "year", rows["year"].fill_null(request.year))
        return rows.filter(among(rows["year"], [str(request.year)], "year", place))
    if "year" in kind.needs and rows["year"].null_count:
        raise SamError(f"{place} has no years. Name them with --columns year=HEADING, or give --year.")
    return rows


def _yearly(
    db: Database, rows: pa.Table, request: Request, place: str, receipt: Receipt
) -> dict[int | None, pa.Table]:
    """A satellite's rows for each year of the dataset that they are to belong to."""
    held, given = datasets.years(db, str(request.dataset)), rows["year"].unique().to_pylist()
    wanted = held if request.year is None else [request.year]
    if shared := [year for year in wanted if year is not None and year in given]:
        if request.year is None and (spare := sorted(set(given) - set(shared))):
            receipt.notes.append(f"Left out years that the dataset lacks: {listing(spare)}.")
        return {year: rows.filter(pc.equal(rows["year"], year)) for year in shared}
    if len(given) > 1:
        lacking = listing(year or "an undated table" for year in wanted)
        raise SamError(
            f"{place} covers {listing(sorted(given), 4)}, but not {lacking}. "
            "Choose the figures with --where year=YEAR and the dataset's year with --year."
        )
    if len(wanted) > 1 or (given != [None] and request.year is None and wanted != [None]):
        raise SamError(
            f'Dataset "{request.dataset}" has {listing(held)}. Give --year to say which {place} is for.'
        )
    if given != [None] and wanted != [None]:
        receipt.warnings.append(f"The figures are for {given[0]}, and are attached to {wanted[0]} unchanged.")
    return {wanted[0]: _with(rows, "year", pa.repeat(pa.scalar(wanted[0], pa.int32()), len(rows)))}


def _finished(rows: pa.Table, request: Request, receipt: Receipt) -> pa.Table:
    if request.kind == "distribution" and len(rows):
        cleaning.flag_wholes(rows, receipt)
    if blank := rows["value"].null_count:
        receipt.warnings.append(
            f"Blank or withheld, and stored as unknown: {blank:,} of {len(rows):,} figures."
        )
    return rows


def _store(
    db: Database,
    view: str,
    rows: pa.Table,
    origin: Origin,
    request: Request,
    year: int | None,
    receipt: Receipt,
) -> None:
    if not len(rows):
        raise SamError(f"{origin.sources[0].name}: no rows are left to store. Check the options.")
    dataset = request.dataset if view == "satellites" else None
    subject = f'{request.kind} "{request.name}"' + (f' of dataset "{dataset}"' if dataset else "")
    subject += f", {year}" if year is not None else ""
    for stored in (s for s in side_tables.newest(db, view, dataset, year) if s.name == request.name):
        if _same(before := stored.rows.to_pyarrow(), rows):
            receipt.notes.append(f"Nothing added: version {stored.version} of {subject} holds these rows.")
            return
        for field in {"year", "measure"} & set(before.column_names):
            if gone := set(before[field].unique().to_pylist()) - {None, *rows[field].unique().to_pylist()}:
                receipt.warnings.append(
                    f"This replaces version {stored.version}, which also had {listing(sorted(gone))}. "
                    "To keep both in use, give them different names."
                )
    stored = side_tables.write(db, view, request.name, rows, origin, dataset=dataset, year=year)
    receipt.versions[year] = stored.version
    receipt.notes.append(f"Stored {subject} as version {stored.version}: {_contents(rows, request)}.")


def _contents(rows: pa.Table, request: Request) -> str:
    fields = ("measure", "item", "region", "category", "code", "source", "target", "year")
    counts = {f: len(rows[f].drop_null().unique()) for f in fields if f in rows.column_names}
    parts = [f"{len(rows):,} rows"]
    parts += [f"{count:,} {field.replace('ory', 'orie')}s" for field, count in counts.items() if count > 1]
    if "value" in rows.column_names:
        units = rows["unit"].drop_null().unique().to_pylist()
        if request.kind != "series" and max(counts.get("measure", 0), counts.get("year", 0), len(units)) <= 1:
            parts.append(f"total {figure(pc.sum(rows['value']).as_py())}")
        parts.append(f"in {listing(units, 4)}" if units else "no unit stated")
    return ", ".join(parts)


def _same(stored: pa.Table, rows: pa.Table) -> bool:
    """Whether two tables have the same rows. The order of adding may move a sum's last digit."""
    number = "value" if "value" in stored.column_names else "weight"
    keys = [name for name in stored.column_names if name != number]
    old, new = (
        t.select(stored.column_names).cast(stored.schema).sort_by([(k, "ascending") for k in keys])
        for t in (stored, rows)
    )
    return old.select(keys).equals(new.select(keys)) and bool(
        np.allclose(old[number].to_numpy(), new[number].to_numpy(), rtol=1e-13, atol=0, equal_nan=True)
    )


def _with(rows: pa.Table, name: str, column: Any) -> pa.Table:
    return rows.set_column(rows.column_names.index(name), name, column)
