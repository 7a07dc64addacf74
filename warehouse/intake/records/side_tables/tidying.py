"""From a file's rows, long or with something across the top, to one row for each figure."""

import re
from collections.abc import Mapping, Set

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SamError, listing, unknown
from warehouse.intake.records import headings
from warehouse.intake.records.rows import YEAR, Records, words
from warehouse.intake.records.side_tables.cleaning import TOTAL
from warehouse.intake.records.side_tables.kinds import COMPONENTS, Kind
from warehouse.intake.records.side_tables.request import Request
from warehouse.receipts import Receipt

_WITH_UNIT = re.compile(r"(?P<name>.+?) ?(?:\[(?P<square>[^\]]+)\]|\((?P<round>[^)]+)\))")
_TITLE_UNIT = re.compile(r"(?i)[\[(]((?:in )?(?:thousands|millions|billions)\b[^\])]*)[\])]")


def tidy(
    records: Records, kind: Kind, request: Request, known: Mapping[str, Set[str]], receipt: Receipt
) -> pa.Table:
    """The kind's fields, `value`, and `line`, the row of the sheet. A field that the file lacks is NULL."""
    heads = {header for header in records.headers if header}
    codes_across = request.across == "code" or len(heads & known.get("code", set())) > max(1, len(heads) / 2)
    fields = [f for f in kind.fields if f != request.across and not (f == "code" and codes_across)]
    found = headings.locate(records, fields, request.columns, known)
    factor = [records.find(request.scale)] if isinstance(request.scale, str) else []
    cols = _value_columns(records, request, {*found.values(), *factor})
    across = "code" if codes_across else request.across or _across(records, kind, found, cols)
    if across not in (None, *kind.keys):
        raise unknown("field", across, kind.keys, "--across")
    _fill_in(records, kind, request, found, cols, across)
    _describe(records, found, cols, across, factor, receipt)

    values = records.numbers(cols) * (records.numbers(factor) if factor else float(request.scale or 1))
    i, j = np.indices(values.shape).reshape(2, -1)
    columns = {field: pa.nulls(len(i), pa.string()) for field in kind.fields}
    columns |= {field: _field(records, field, col).take(i) for field, col in found.items()}
    if "code" in found:
        # The name of a total often stands in the first column, wherever the codes are.
        first = records.texts(0).take(i)
        total = pc.if_else(pc.match_substring_regex(first, TOTAL), first, None)
        columns["code"] = pc.coalesce(columns["code"], total)
    names, units = zip(*(_name_and_unit(records.headers[col], across) for col in cols), strict=True)
    if across:
        columns[across] = pa.array(names, pa.string()).take(j)
    titled = next((unit[1] for unit in map(_TITLE_UNIT.search, records.titles) if unit), None)
    headed = pa.array(units, pa.string()).take(j)
    columns["unit"] = _units(pc.coalesce(columns["unit"], headed, pa.scalar(titled, pa.string())), request)
    columns["year"] = columns["year"].cast(pa.int32())
    return pa.table(
        columns | {"value": pa.array(values.ravel(), from_pandas=True), "line": records.rows[i] + 1}
    )


def _value_columns(records: Records, request: Request, taken: Set[int]) -> list[int]:
    if "value" in request.columns:
        return [records.find(name) for name in request.columns["value"]]
    free = [k for k, header in enumerate(records.headers) if header and k not in taken]
    years = [k for k in free if re.fullmatch(YEAR, records.headers[k])]
    numeric = [k for k in free if records.is_numeric(k) and not records.is_empty(k)]
    if len(years) > len(numeric) / 2 and request.across in (None, "year"):
        return years
    cols = headings.by_heading(records.headers, "value", taken) or numeric
    if not cols:
        raise SamError(
            f"{records.sheet.place}: none of {listing(filter(None, records.headers))} holds numbers. "
            "Name the one to read with --columns value=HEADING."
        )
    if len(cols) == 1 and re.fullmatch(r"[-\d.,]+", records.headers[cols[0]]):
        raise SamError(f"{records.sheet.place} starts with figures. Put a row of headings above them.")
    return cols


def _across(records: Records, kind: Kind, found: Mapping[str, int], cols: list[int]) -> str | None:
    """The field that the headings of the value columns stand for."""
    heads = [records.headers[col] for col in cols]
    if "year" not in found and all(re.fullmatch(YEAR, head) for head in heads):
        return "year"
    if len(cols) == 1:
        return None
    for field in kind.across:
        if field not in found and (field != "component" or any(map(_component, heads))):
            return field
    raise SamError(
        f"{records.sheet.place}: {listing(heads)} all hold numbers. Choose one with --columns value=HEADING."
    )


def _fill_in(
    records: Records, kind: Kind, request: Request, found: dict[str, int], cols: list[int], across: str | None
) -> None:
    """Give the fields that are still missing the first free columns of words."""
    if "category" not in found and "category_label" in found:
        found["category"] = found["category_label"]
    free = [
        k
        for k in range(len(records.headers))
        if k not in (*found.values(), *cols) and not records.is_numeric(k)
    ]
    missing = [field for field in kind.needs if field not in (*found, across, "year")]
    if across == "code" and "item" in kind.fields and not {"item", "measure", "region"} & set(found):
        missing += ["item", "item_label"][: len(free)]
    elif "code" not in (*found, *missing, across, *request.columns):
        lines = [
            k
            for k in free
            if len(records.distinct(k)) > 1 and not headings.LABEL.match(words(records.name(k)))
        ]
        missing += ["code"] * (len(lines) > len(missing))
    for field in missing:
        if not free:
            raise SamError(
                f"{records.sheet.place}: none of {listing(filter(None, records.headers))} was recognised as "
                f"the {field}. Name it with --columns {field}=HEADING."
            )
        found[field] = free.pop(0)


def _field(records: Records, field: str, col: int) -> pa.Array:
    texts = records.texts(col)
    if field not in ("year", "component"):
        return texts
    distinct = texts.unique()
    meant = [(_year if field == "year" else _component)(text or "") for text in distinct.to_pylist()]
    if None in meant:
        text = distinct[meant.index(None)].as_py() or ""
        row = records.rows[pc.index(texts.fill_null(""), text).as_py()]
        wanted = "a year such as 2017" if field == "year" else f"one of {listing(COMPONENTS)}"
        raise SamError(f'{records.sheet.address(row, col)}: found "{text}" where {wanted} belongs.')
    return pa.array(meant, pa.string()).take(pc.index_in(texts, distinct))


def _year(text: str) -> str | None:
    return year[1] if (year := re.fullmatch(YEAR, text)) else None


def _component(text: str) -> str | None:
    return next((name for name, pattern in COMPONENTS.items() if re.search(pattern, text.casefold())), None)


def _name_and_unit(header: str, across: str | None) -> tuple[str, str | None]:
    if across in ("year", "component"):
        if name := (_year if across == "year" else _component)(header):
            return name, None
        raise SamError(
            f'The column "{header}" is no {across}. Name those to read with --columns value=HEADING.'
        )
    if across in (None, "measure") and (parts := _WITH_UNIT.fullmatch(header)):
        return parts["name"], parts["square"] or parts["round"]
    return header, "jobs" if header.casefold() == "jobs" else None


def _units(stated: pa.Array, request: Request) -> pa.Array:
    if request.unit and len(units := stated.drop_null().unique().to_pylist()) > 1:
        raise SamError(
            f"The file has the units {listing(units)}, so one --unit cannot be right. Leave it out."
        )
    if request.unit:
        return pa.repeat(request.unit, len(stated))
    if isinstance(request.scale, float) and request.scale != 1:
        return pc.binary_join_element_wise(f"{1 / request.scale:.12g}", stated, " ")
    return stated


def _describe(
    records: Records,
    found: Mapping[str, int],
    cols: list[int],
    across: str | None,
    factor: list[int],
    receipt: Receipt,
) -> None:
    parts = [f'{field} from "{records.name(col)}"' for field, col in found.items()]
    heads = listing((f'"{records.name(col)}"' for col in cols), 4)
    parts.append(f"a column for each {across}: {heads}" if across else f"value from {heads}")
    receipt.notes.append(f"Read {'; '.join(parts)}.")
    used = {*found.values(), *cols, *factor}
    if rest := [
        records.name(k) for k in range(len(records.headers)) if k not in used and not records.is_empty(k)
    ]:
        receipt.notes.append(f"Columns not used: {listing(rest)}.")
    if records.footnotes:
        receipt.notes.append(
            f"Left out as footnotes: {listing((f'{text[:40]!r}' for text in records.footnotes), 3)}."
        )
