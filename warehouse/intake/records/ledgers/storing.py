"""Storing a ledger's rows, in one pass through DuckDB's own readers."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from typing import Any

import duckdb
import pyarrow as pa

from warehouse.errors import SamError, listing
from warehouse.intake.records.ledgers import amounts, dates, sources
from warehouse.intake.records.ledgers.sources import Relation
from warehouse.intake.records.side_tables.request import Request
from warehouse.receipts import Receipt
from warehouse.store import side_tables
from warehouse.store.database import Database
from warehouse.store.provenance import Origin
from warehouse.store.views import literal

_SAMPLE_ROWS = 2000
_functions = count()


def add(db: Database, source: Any, request: Request) -> Receipt:
    """Store the ledger that `source` holds as the next version of its name, whole or not at all."""
    request.allow_only("sheet", "columns", "scale", "unit", "dates", "decimal", "encoding")
    if isinstance(request.scale, str):
        raise SamError("A ledger's --scale is a number, such as 0.01 for amounts in cents.")
    receipt = Receipt()
    with db.transaction(), sources.opened(db, source, request, receipt) as relation:
        origin = Origin("add", request.parameters(), request.note, [relation.source])
        if version := _stored_already(db, request.name, origin):
            return Receipt([f'Nothing added: version {version} of ledger "{request.name}" is this file.'])
        empty = pa.table({"payer": pa.array([], pa.string())})
        stored = side_tables.write(db, "transactions", request.name, empty, origin)
        _insert(db, relation, request, stored.table_id)
        _describe(db, relation, stored, receipt)
    receipt.versions[None] = stored.version
    return receipt


def _stored_already(db: Database, name: str, origin: Origin) -> int | None:
    query = "SELECT * FROM main.side_tables WHERE kind = 'transactions' AND name = ?"
    for row in db.rows(query, name):
        same_bytes = json.loads(row["sources"])[0]["sha256"] == origin.sources[0].sha256
        if same_bytes and row["parameters"] == origin.columns()["parameters"]:
            return int(row["version"])
    return None


def _insert(db: Database, relation: Relation, request: Request, table_id: int) -> None:
    with _reading(relation) as refusals, ExitStack() as stack:
        types = db.column(f"SELECT column_type FROM (DESCRIBE FROM {relation.sql})")
        date, payer, payee, amount = (f"c{k}" for k in relation.fields.values())
        kinds = {f"c{k}": kind for k, kind in enumerate(types)}
        # Blank rows and footnotes fill one of the four fields at most, and never the amount.
        rows = f"""(FROM {relation.sql} WHERE {amount} IS NOT NULL
            OR ({date} IS NOT NULL)::INT + ({payer} IS NOT NULL)::INT + ({payee} IS NOT NULL)::INT > 1)"""
        day, lookup = _day(db, relation, rows, kinds[date], request.dates, stack)
        value = _amount(db, relation, kinds[amount], refusals)
        extras = [
            f"{literal(header)}, {_text(f'c{k}', types[k], tidy=False)}"
            for k, header in _extras(relation).items()
        ]
        details = f"json_object({', '.join(extras)})" if extras else "NULL"
        db.execute(
            f"""INSERT INTO facts.transactions (table_id, date, payer, payee, amount, details)
                SELECT {table_id}, {day}, {_text(payer, kinds[payer])}, {_text(payee, kinds[payee])},
                    {value} * {request.scale or 1.0!r}::DOUBLE, {details}
                FROM {rows} {lookup}"""
        )


def _extras(relation: Relation) -> dict[int, str]:
    """The other columns, under headings that differ."""
    names = relation.headers
    return {
        k: name if name not in names[:k] else f"{name} {k + 1}"
        for k, name in enumerate(names)
        if name and k not in relation.fields.values()
    }


def _text(column: str, kind: str, *, tidy: bool = True) -> str:
    """A column as text: the number 111.0 as 111, and a name with plain single spaces."""
    if kind in ("DOUBLE", "FLOAT"):
        return rf"regexp_replace({column}::VARCHAR, '\.0$', '')"
    if kind != "VARCHAR" or not tidy:
        return f"{column}::VARCHAR"
    # Few names need it, and the test costs less than the replacing.
    clean = f"regexp_full_match({column}, '[!-~]+( [!-~]+)*')"
    tidied = rf"nullif(trim(regexp_replace({column}, '[\pZ\s\x{{200B}}\x{{FEFF}}]+', ' ', 'g')), '')"
    return f"CASE WHEN {clean} THEN {column} ELSE {tidied} END"


def _day(
    db: Database, relation: Relation, rows: str, kind: str, order: str | None, stack: ExitStack
) -> tuple[str, str]:
    """The expression for the date, and the join that it needs, if any."""
    column = f"c{relation.fields['date']}"
    if kind.startswith(("DATE", "TIMESTAMP")):
        moment = f"make_timestamp(epoch_us({column}))" if "ZONE" in kind else column
        return f"coalesce({moment}::DATE, error('date:'))", ""
    text = _text(column, kind, tidy=False)
    if order is None and relation.records is None:
        sample = db.column(f"SELECT {text} FROM {rows} LIMIT {_SAMPLE_ROWS}")
        if all(re.fullmatch(f"{dates.ISO}({dates.TIME})?", day or "") for day in sample):
            day = f"TRY_CAST({text} AS DATE)"
            plausible = f"{day} BETWEEN DATE '1800-01-01' AND DATE '2199-12-31'"
            return f"CASE WHEN {plausible} THEN {day} ELSE error(concat('date:', {text})) END", ""
    # Other spellings cost a first pass: a ledger has few distinct days, and all of them settle the order.
    spelled = f"coalesce(regexp_replace({text}, {literal(dates.TIME)}, ''), '')"
    texts = db.column(f"SELECT DISTINCT {spelled} FROM {rows} ORDER BY 1")
    days = dates.resolve(texts, order, lambda text: relation.place("date", text), relation.serials)
    lookup = pa.table({"spelled": pa.array(days, pa.string()), "day": pa.array(days.values(), pa.date32())})
    return "day", f"LEFT JOIN {stack.enter_context(db.staged(lookup))} ON spelled = {spelled}"


def _amount(db: Database, relation: Relation, kind: str, refusals: list[SamError]) -> str:
    """The expression for the amount. Only texts in an unusual style leave DuckDB to be parsed."""
    column, mark = f"c{relation.fields['amount']}", relation.decimal
    if kind != "VARCHAR":
        number = f"{column}::DOUBLE"
        return f"CASE WHEN isinf({number}) THEN error('amount:') WHEN NOT isnan({number}) THEN {number} END"

    def parse(given: pa.ChunkedArray) -> pa.Array:
        try:
            place = partial(relation.place, "amount", "")
            return amounts.parse(given.combine_chunks(), mark, relation.point_is_usual, place)
        except SamError as refusal:
            refusals.append(refusal)
            raise

    name = f"ledger_amount_{next(_functions)}"
    db.connection.create_function(name, parse, ["VARCHAR"], "DOUBLE", type="arrow", null_handling="special")  # type: ignore[call-overload]
    plain = column
    if mark == "," or (mark is None and not relation.point_is_usual):
        plain = f"replace({column}, '.', '!')"
    if mark == ",":
        plain = f"replace({plain}, ',', '.')"
    number = f"TRY_CAST({plain} AS DOUBLE)"
    grouped = ""
    if mark is not None:
        group = "," if mark == "." else "."
        pattern = rf"-?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{mark}]\d*)?"
        bare = f"replace(replace({column}, '{group}', ''), ',', '.')"
        grouped = f"WHEN regexp_full_match({column}, '{pattern}') THEN {bare}::DOUBLE"
    return f"CASE WHEN isfinite({number}) THEN {number} {grouped} ELSE {name}({column}) END"


@contextmanager
def _reading(relation: Relation) -> Iterator[list[SamError]]:
    """Word DuckDB's complaints about the file. A refusal inside the query is handed over in the list."""
    refusals: list[SamError] = []
    try:
        yield refusals
    except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException) as error:
        message = str(error).partition("Error: ")[2]
        if refusals:
            raise refusals[0] from None
        if message.startswith("date:"):
            found = f'"{message[5:]}" is not a date like those above it' if message[5:] else "a date is blank"
            remedy = "Correct it or, if the file mixes spellings, give --dates dmy or mdy"
            raise SamError(f"{relation.place('date', '')}: {found}. {remedy}.") from None
        if message.startswith("amount:"):
            raise SamError(f"{relation.place('amount', '')}: an amount is infinite. Correct it.") from None
        cause = " ".join(message.split("Possible")[0].split())[:300]
        remedy = "Give its --encoding" if "unicode" in cause else "Correct the file and add it again"
        raise SamError(f"{relation.source.name} cannot be read. {cause} {remedy}.") from None


def _describe(db: Database, relation: Relation, stored: side_tables.SideTable, receipt: Receipt) -> None:
    [found] = db.rows(
        """SELECT count(*) AS size, count(amount) AS known, sum(amount) AS total, min(date) AS first,
           max(date) AS last FROM facts.transactions WHERE table_id = ?""",
        stored.table_id,
    )
    if not found["size"]:
        raise SamError(f"{relation.source.name} has no payments. Give a ledger with at least one.")
    read = "; ".join(f'{field} from "{relation.headers[k]}"' for field, k in relation.fields.items())
    kept = f" Kept as details: {listing(extras.values())}." if (extras := _extras(relation)) else ""
    receipt.notes += [
        f"Read {read}.{kept}",
        f'Stored ledger "{stored.name}" as version {stored.version}: {found["size"]:,} payments from '
        f"{found['first']} to {found['last']}, total {found['total'] or 0:,.2f}.",
    ]
    if stored.version > 1:
        receipt.notes.append("It replaces the version before it. Further payments need a name of their own.")
    if missing := found["size"] - found["known"]:
        receipt.warnings.append(f"Amounts that are blank or withheld, and stored as unknown: {missing:,}.")
