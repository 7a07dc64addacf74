"""Which account each payer and payee belongs to."""

from collections.abc import Iterable
from typing import Any

import ibis

from warehouse.accounts import KINDS, Account
from warehouse.errors import SamError, listing
from warehouse.intake import vocabulary
from warehouse.intake.cells import files
from warehouse.intake.records import headings
from warehouse.intake.records.ledgers import expressions
from warehouse.intake.records.rows import Records
from warehouse.receipts import Receipt
from warehouse.store.provenance import Source

_FIELDS = ("party", "kind", "role", "region", "label", "account")
Line = dict[str, Any]


def accounts_of(
    mapping: Any, transactions: ibis.Table, receipt: Receipt
) -> tuple[dict[str, Account], list[Source]]:
    """Each party's account, and the file that says so. Without a mapping each party is its own account."""
    if mapping is None:
        names = expressions.party_totals(transactions).party.to_pyarrow().drop_null().to_pylist()
        return _accounts(({"party": name} for name in sorted(names)), "The ledger", receipt), []
    book = files.read(mapping)
    records = Records.of_sheet(book.sheet())
    found = headings.locate(records, _FIELDS, {}, {})
    free = [k for k in range(len(records.headers)) if k not in found.values() and not records.is_empty(k)]
    missing = [field for field in ("party", "account") if field not in found]
    if len(free) > len(missing) > 0:
        raise SamError(
            f"{records.sheet.place} has the columns {listing(records.headers)}. "
            'Head the payers and payees "party", and their accounts "account".'
        )
    found |= zip(missing, free, strict=False)
    receipt.notes.append(records.describe(found) + ".")
    texts = {field: records.texts(col).to_pylist() for field, col in found.items()}
    lines = [dict(zip(texts, values, strict=True)) for values in zip(*texts.values(), strict=True)]
    if "party" not in found:
        lines = [line | {"party": line.get("account")} for line in lines]
    return _accounts(lines, records.sheet.place, receipt), [book.source]


def _accounts(lines: Iterable[Line], place: str, receipt: Receipt) -> dict[str, Account]:
    mapped: dict[str, Account] = {}
    described: dict[Account, Account] = {}
    inferred, undecided = dict[str, str](), list[str]()
    for line in lines:
        party, code = line["party"], line.get("account", line["party"])
        if party is None or code is None:
            continue
        kind, _, role = (line.get("kind") or "").casefold().partition("/")
        if not kind:
            kind, _, role = _meaning(code, line.get("label")).partition("/")
            inferred[code] = kind
        if not kind:
            undecided.append(code)
            continue
        account = Account(kind, code, line.get("region"), line.get("label"), line.get("role") or role or None)
        if mapped.setdefault(party, described.setdefault(account, account)) != account:
            raise SamError(
                f"{place}: {party} belongs to both {mapped[party].name} and {account.name}. Keep one."
            )
    if undecided:
        raise SamError(
            f"{place} does not say what kind of account {listing(dict.fromkeys(undecided))} is. Give a "
            f"mapping with the columns party, account and kind. The kinds are {listing(KINDS, 12)}."
        )
    if not mapped:
        raise SamError(f"{place} maps no party. Give a mapping with the columns party, account and kind.")
    if inferred:
        receipt.notes.append(
            f"Kinds taken from names: {listing((f'{c} ({k})' for c, k in inferred.items()), 20)}."
        )
    return mapped


def _meaning(code: str, label: str | None) -> str:
    """The kind and role that an account's name suggests, as "factor/labour", or nothing."""
    reading = vocabulary.read(code, label, "sam")
    return reading.means if reading and reading.kind in KINDS else ""
