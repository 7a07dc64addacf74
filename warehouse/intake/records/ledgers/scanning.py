"""A ledger in Parquet as an ibis table, read by the rules for a stored one but left where it is."""

from typing import Any

import ibis
import pyarrow as pa

from warehouse.assembly.engines.engine import Scan, as_amount, as_text
from warehouse.errors import SamError
from warehouse.intake.records.ledgers import amounts, dates, sources
from warehouse.intake.records.side_tables.request import Request
from warehouse.receipts import Receipt


def payments(scan: Scan, request: Request, receipt: Receipt) -> ibis.Table:
    """(date, payer, payee, amount). Only dates and unusual amounts that are text leave the engine."""
    name = scan.files.source.name
    fields = sources.find_fields(scan.headers, request, name)
    places = {field: f'{name}, column "{scan.headers[k]}"' for field, k in fields.items()}
    rows = scan.rows.select(**{field: f"c{k}" for field, k in fields.items()})
    for field in (field for field in fields if rows[field].type().is_nested()):
        raise SamError(f"{places[field]} holds lists or records. Give the {field} a plain column.")
    # Blank rows and footnotes fill one of the four fields at most, and never the amount.
    filled = sum(rows[field].notnull().cast("int32") for field in ("date", "payer", "payee"))
    rows = rows.filter(rows.amount.notnull() | (filled > 1))
    rows = _with_amounts(_with_days(rows, request.dates, places["date"]), request, places["amount"])
    rows = rows.select("date", payer=as_text(rows.payer), payee=as_text(rows.payee), amount=rows.amount)
    [found] = (
        rows.aggregate(
            size=rows.count(),
            dated=rows.date.count(),
            known=rows.amount.count(),
            largest=rows.amount.abs().max(),
        )
        .to_pyarrow()
        .to_pylist()
    )
    if not found["size"]:
        raise SamError(f"{name} has no payments. Give a ledger with at least one.")
    if found["dated"] < found["size"]:
        raise SamError(f"{places['date']}: a date is blank. Correct it.")
    if found["largest"] == float("inf"):
        raise SamError(f"{places['amount']}: an amount is infinite. Correct it.")
    read = "; ".join(f'{field} from "{scan.headers[k]}"' for field, k in fields.items())
    receipt.notes.append(f"{name}: read {read}. Its {found['size']:,} payments are not stored.")
    if missing := found["size"] - found["known"]:
        receipt.warnings.append(f"{name}: amounts that are blank or withheld, and so unknown: {missing:,}.")
    return rows


def _with_days(rows: ibis.Table, order: str | None, place: str) -> ibis.Table:
    if rows.date.type().is_date():
        return rows
    rows = rows.mutate(date=as_text(rows.date).re_replace(dates.TIME, "").fill_null(""))
    days = dates.resolve(_distinct(rows, "date").to_pylist(), order, lambda _: place)
    joined = _with_meanings(rows, "date", pa.array(days, pa.string()), pa.array(days.values(), pa.date32()))
    return joined.mutate(date=joined.meaning).drop("meaning")


def _with_amounts(rows: ibis.Table, request: Request, place: str) -> ibis.Table:
    mark = sources.given_mark(request)
    if rows.amount.type().is_numeric():
        amount = as_amount(rows.amount)
    else:
        rows = rows.mutate(amount=rows.amount.cast("string"))
        plain = r"^-?\d{1,30}$" if mark == "," else r"^-?\d{1,30}(\.\d+)?$"
        texts = _distinct(rows.filter(~rows.amount.re_search(plain)), "amount")
        rows = _with_meanings(rows, "amount", texts, amounts.parse(texts, mark, True, lambda: place))
        amount = rows.amount.re_search(plain).ifelse(rows.amount.try_cast("float64"), rows.meaning)
    scale = ibis.literal(repr(float(request.scale or 1))).cast("float64")
    return rows.select("date", "payer", "payee", amount=amount * scale)


def _distinct(rows: ibis.Table, field: str) -> Any:
    return rows.select(field).distinct().to_pyarrow()[field].combine_chunks().sort()


def _with_meanings(rows: ibis.Table, field: str, texts: pa.Array, meanings: pa.Array) -> ibis.Table:
    lookup = ibis.memtable(pa.table({"spelled": texts, "meaning": meanings}))
    return rows.left_join(lookup, rows[field] == lookup.spelled).select(*rows.columns, "meaning")
