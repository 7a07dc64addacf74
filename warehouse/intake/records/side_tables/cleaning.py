"""Checks on tidy rows: totals among the parts, repeated keys and mixed units."""

from collections.abc import Sequence

import ibis
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.assembly.concordances import known_sum
from warehouse.errors import SamError, listing
from warehouse.intake.records.side_tables.kinds import Kind
from warehouse.receipts import Receipt

TOTAL = r"(?i)^((grand |sub-?)?totals?|sum|all (industries|sectors|regions|products)|.* total)$"
#: Printed totals may differ from their parts by this share, through rounding.
ROUNDING = 0.005


def complete(rows: pa.Table, fields: Sequence[str], place: str, receipt: Receipt) -> pa.Table:
    """Refuse figures that lack a key. Rows with neither key nor figure are headings."""
    for field in fields:
        blank = rows.filter(rows[field].is_null())
        if len(figures := blank.filter(blank["value"].is_valid())):
            raise SamError(
                f"{place}, row {figures['line'][0]}: there is a figure but no {field}. "
                "Fill it in, or remove the row if it is a total."
            )
        if len(blank):
            receipt.notes.append(
                f"Left out rows with no {field} and no figure: {listing(_distinct(blank['line']))}."
            )
            rows = rows.filter(rows[field].is_valid())
    return rows


def without_totals(rows: pa.Table, kind: Kind, receipt: Receipt) -> pa.Table:
    """Leave out the rows that are named as totals, after comparing them with their parts."""
    for field in (f for f in ("code", "region", "item", "category", "component") if f in kind.fields):
        pattern = "^purchaser$" if field == "component" else TOTAL
        named = pc.match_substring_regex(rows[field], pattern).fill_null(False)
        if not pc.any(named).as_py() or pc.all(named).as_py():
            continue
        table = ibis.memtable(rows.append_column("whole", named))
        sums = table.group_by(*(key for key in kind.keys if key != field)).aggregate(
            printed=table.value.max(where=table.whole),
            parts=table.value.sum(where=~table.whole),
            count=table.count(),
            line=table.line.min(where=table.whole),
        )
        gap = (sums.printed - sums.parts).abs()
        rounded = ibis.ifelse(sums.printed == sums.printed.round(), sums["count"] / 2, 0)
        wrong = sums.filter(gap > ibis.greatest(ROUNDING * sums.printed.abs(), rounded)).order_by("line")
        names = "purchasers' value" if field == "component" else listing(_distinct(rows.filter(named)[field]))
        if gaps := wrong.to_pyarrow().to_pylist():
            receipt.warnings.append(
                f"Left out as a total that disagrees with its parts: {names}. Row {gaps[0]['line']} has "
                f"{gaps[0]['printed']:,.10g} where they add to {gaps[0]['parts']:,.10g}."
            )
        else:
            receipt.notes.append(f"Left out as a total that agrees with its parts: {names}.")
        rows = rows.filter(pc.invert(named))
    return rows


def distinct(rows: pa.Table, kind: Kind, place: str, add: bool) -> pa.Table:
    """The rows without `line`, each key once, in the file's order."""
    table = ibis.memtable(rows)
    labels = {field: table[field].max() for field in kind.fields if field not in kind.keys}
    grouped = table.group_by(*kind.keys).aggregate(
        **labels,
        value=known_sum(table.value),
        line=table.line.min(),
        last=table.line.max(),
        times=table.count(),
    )
    result = grouped.order_by("line", *kind.keys).to_pyarrow()
    if len(result) < len(rows) and not add:
        first = result.filter(pc.greater(result["times"], 1)).slice(0, 1).to_pylist()[0]
        key = ", ".join(f"{field} {first[field]}" for field in kind.keys if first[field] is not None)
        raise SamError(
            f"{place}: rows {first['line']} and {first['last']} are both for {key}. Keep some rows with "
            "--where, name the column that tells them apart with --columns, or add them with --sum-repeats."
        )
    return result.select([*kind.fields, "value"])


def one_unit(rows: pa.Table, kind: Kind, place: str) -> None:
    """Figures that may be added must share a unit. Only measures and series may differ."""
    by = [field for field in ("measure",) if field in kind.fields] or ["code"] * (kind.view != "bridges")
    table = ibis.memtable(rows)
    units = table.filter(table.unit.notnull()).select(*by, "unit").distinct()
    mixed = units.filter(units.unit.count().over(group_by=by) > 1).order_by(*by, "unit").to_pyarrow()
    if len(mixed):
        raise SamError(
            f"{place}: figures that belong together are in {listing(_distinct(mixed['unit']))}. "
            "Convert them to one unit, or keep one with --where."
        )


def flag_wholes(rows: pa.Table, receipt: Receipt) -> None:
    """Warn of a region as large as half of all: usually the nation, listed beside its parts."""
    table = ibis.memtable(rows)
    sizes = table.group_by("region").aggregate(size=table.value.abs().sum().fill_null(0))
    sizes = sizes.order_by(ibis.desc("size")).to_pyarrow().to_pydict()
    largest, rest = sizes["size"][0], sum(sizes["size"][1:])
    # Against the rest it is about 1, or 1/2 where groups of regions are listed too.
    if len(sizes["size"]) > 3 and any(abs(times * largest - rest) < 0.03 * rest for times in (1, 2)):
        receipt.warnings.append(
            f'"{sizes["region"][0]}" looks like the total of the other regions. If it is, leave it out '
            f'with --exclude "region={sizes["region"][0]}", or shares will be too small.'
        )


def _distinct(column: pa.ChunkedArray) -> list[object]:
    return list(column.unique().to_pylist())
