"""Reading concordances, and taking other side tables through them."""

import re

import ibis
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.assembly.concordances import Concordance, known_sum
from warehouse.assembly.inputs import Inputs
from warehouse.errors import SamError, listing, unknown
from warehouse.intake.records import headings
from warehouse.intake.records.rows import Records, words
from warehouse.intake.records.side_tables import cleaning, satellites
from warehouse.intake.records.side_tables.kinds import KINDS
from warehouse.intake.records.side_tables.request import Request, figure
from warehouse.receipts import Receipt
from warehouse.store import datasets, side_tables

_FIELDS = ("source", "target", "target_label", "weight")


def read_concordance(records: Records, request: Request, receipt: Receipt) -> pa.Table:
    """The distinct pairs of a file, in its order."""
    found = _pair_columns(records, request)
    receipt.notes.append(records.describe(found) + ".")
    size = len(records.rows)
    columns = {f: records.texts(found[f]) if f in found else pa.nulls(size, pa.string()) for f in _FIELDS[:3]}
    weights = records.numbers([found["weight"]])[:, 0] if "weight" in found else np.full(size, np.nan)
    for row in records.rows[weights < 0][:1]:
        raise SamError(f"{records.sheet.address(row, found['weight'])}: a weight cannot be negative.")
    table = ibis.memtable(
        pa.table(columns | {"weight": pa.array(weights, from_pandas=True), "line": records.rows})
    )
    whole = table.source.notnull() & table.target.notnull()
    if blank := table.filter(~whole).line.to_pyarrow().to_pylist():
        receipt.warnings.append(
            f"Left out rows that lack a source or a target: {listing(r + 1 for r in blank)}."
        )
    table = table.filter(whole)
    pairs = table.group_by("source", "target").aggregate(
        target_label=table.target_label.max(),
        weight=known_sum(table.weight),
        line=table.line.min(),
        repeated=table.weight.count() > 1,
    )
    twice = pairs.filter(pairs.repeated).order_by("line").limit(1).to_pyarrow().to_pylist()
    if twice and not request.sum_repeats:
        raise SamError(
            f"{records.sheet.place}: {twice[0]['source']} to {twice[0]['target']} has several weights. "
            "Keep one, or add them with --sum-repeats."
        )
    _describe_splits(pairs, receipt)
    return pairs.order_by("line").select(*_FIELDS).to_pyarrow()


def _pair_columns(records: Records, request: Request) -> dict[str, int]:
    found = headings.locate(records, _FIELDS, request.columns, {})
    free = [k for k in range(len(records.headers)) if k not in found.values() and not records.is_empty(k)]
    labels = [k for k in free if headings.LABEL.fullmatch(words(records.headers[k]))]
    missing = [field for field in _FIELDS[:2] if field not in found]
    codes = free if len(free) == len(missing) else [k for k in free if k not in labels and records.headers[k]]
    if missing and len(codes) != len(missing):
        raise SamError(
            f"{records.sheet.place} has the columns {listing(filter(None, records.headers))}. Say which to "
            "map from and to, with --columns source=HEADING --columns target=HEADING."
        )
    found |= zip(missing, codes, strict=False)
    after = found["target"] + 1
    if after in labels and after not in found.values() and "target_label" not in (*found, *request.columns):
        found["target_label"] = after
    return {field: found[field] for field in _FIELDS if field in found}


def _describe_splits(pairs: ibis.Table, receipt: Receipt) -> None:
    sources = pairs.group_by("source").aggregate(
        targets=pairs.count(), total=known_sum(pairs.weight), largest=pairs.weight.max()
    )
    listed = sources.order_by("source").to_pyarrow().to_pylist()
    if split := [row["source"] for row in listed if row["targets"] > 1 and row["total"] is None]:
        receipt.notes.append(
            f"Codes with several targets, which will need weights when used: {listing(split)}."
        )
    weighted = [row for row in listed if row["total"] is not None]
    short = [row["source"] for row in weighted if abs(row["total"] - 1) > 0.005]
    if short and all(row["largest"] <= 1 for row in weighted):
        receipt.warnings.append(
            f"The weights of {listing(short)} do not add to 1. They will be scaled so that they do."
        )


def through(rows: pa.Table, inputs: Inputs, request: Request, place: str, receipt: Receipt) -> pa.Table:
    """The rows with their regions, then their other fields, mapped as the request asks."""
    for field in sorted(request.through, key=lambda field: field != "region"):
        concordance = Concordance.stored(inputs, request.through[field])
        if rows[field].null_count == len(rows):
            raise SamError(f"{place} has no {field} to map. Name its column with --columns {field}=HEADING.")
        label = f"{field}_label"
        table = ibis.memtable(rows.drop_columns([label] if label in rows.column_names else []))
        weights = _weights(rows, inputs, request, receipt) if field == "code" else None
        method = concordance.average if request.rates else concordance.apply
        try:
            mapped = method(table, field, weights=weights, drop_unmapped=request.drop_unmapped, place=place)
        except SamError as error:
            option = "--drop-unmapped" if "does not map" in str(error) else "--weights"
            raise SamError(f"{str(error).removesuffix('.')} ({option}).") from None
        if mapped.dropped:
            lost = pc.sum(rows.filter(pc.is_in(rows[field], pa.array(mapped.dropped)))["value"]).as_py()
            receipt.warnings.append(
                f'Dropped {listing(mapped.dropped)}, which "{concordance.name}" does not map.'
                + (f" Their figures add to {figure(lost)}." if _alike(rows) else "")
            )
        if request.kind != "bridge":
            _flag_gaps(concordance, table, field, receipt)
        result = mapped.rows.order_by(*(c for c in mapped.rows.columns if c != "value")).to_pyarrow()
        if label in rows.column_names:
            labels = concordance.labels()
            named = pa.array(list(labels.values()), pa.string())
            result = result.append_column(
                label, named.take(pc.index_in(result[field], pa.array(list(labels))))
            )
        rows = result.select(rows.column_names)
        cleaning.one_unit(rows, KINDS[request.kind], place)
    return rows


def _alike(rows: pa.Table) -> bool:
    """Whether all the figures can be added."""
    return all(len(rows[f].unique()) == 1 for f in ("measure", "year", "unit") if f in rows.column_names)


def _flag_gaps(concordance: Concordance, rows: ibis.Table, field: str, receipt: Receipt) -> None:
    """Say which targets get only some of their sources. Codes of other lengths are other levels."""
    held = rows.select(source=rows[field]).distinct()
    reached = concordance.pairs.semi_join(held, "source")
    reached = reached.select("target", size=reached.source.length())
    absent = concordance.pairs.anti_join(held, "source")
    gaps = absent.mutate(size=absent.source.length()).semi_join(reached, ["target", "size"]).to_pyarrow()
    if len(gaps):
        sources, targets = (listing(sorted(set(gaps[side].to_pylist()))) for side in ("source", "target"))
        receipt.warnings.append(
            f"The file has no rows for {sources}, so the figures for {targets} omit them."
        )


def _weights(rows: pa.Table, inputs: Inputs, request: Request, receipt: Receipt) -> ibis.Table | None:
    """The named weights as (code, value), by region and year as well where both tables have them."""
    if request.weights is None:
        return None
    stored = {s.name: s.kind for k in ("series", "distributions") for s in side_tables.newest(inputs.db, k)}
    if request.weights in stored:
        receipt.notes.append(f'Weights: "{request.weights}", from the stored {stored[request.weights]}.')
        sizes = inputs.named(stored[request.weights], request.weights).rows.to_pyarrow()
    elif request.dataset is None:
        problem = unknown("distribution or series", request.weights, stored, "--weights")
        raise SamError(f"{problem} To weight by a dataset's output or satellite, add --dataset.")
    else:
        held = datasets.years(inputs.db, request.dataset)
        wanted = [year for year in rows["year"].unique().to_pylist() if year in held]
        table = inputs.table(request.dataset, wanted[0] if len(wanted) == 1 else None)
        receipt.notes.append(
            f'Weights: {request.weights} in dataset "{table.dataset.name}", {table.year or "undated"}.'
        )
        sizes = satellites.sizes(inputs, table, request.weights, list(stored))
    by = [f for f in ("year", "region") if f in sizes.column_names and len(sizes[f].unique()) > 1]
    if "year" in by and rows["year"].null_count:
        raise SamError(f'The weights "{request.weights}" cover several years. Choose one with --year.')
    by = [field for field in by if field in rows.column_names and rows[field].null_count == 0]
    return ibis.memtable(sizes.select([*by, "code", "value"]))


def refuse_adding_indexes(request: Request, rows: pa.Table, file: str) -> None:
    """Indexes and coefficients look like amounts, but adding or splitting them gives nonsense."""
    texts = " ".join([request.name, file, *map(str, rows["unit"].unique().to_pylist())])
    looks = re.search(
        r"\b(index|indexes|indices|deflators?|cpi|coefficients?|intensity|intensities)\b", words(texts)
    )
    converted = request.through or request.kind == "satellite"
    if looks and converted and not request.rates and request.scale is None:
        raise SamError(
            f'{file}: "{looks[0]}" suggests figures that cannot be added. If they are indexes or amounts per '
            "unit of output, give --rates. If they are plain amounts, give --scale 1."
        )
