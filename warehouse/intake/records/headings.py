"""Which column of a file holds what, judged by its heading and its contents."""

import re
from collections.abc import Mapping, Sequence, Set

from warehouse.errors import SamError, unknown
from warehouse.intake.records.rows import YEAR, Records, words

#: What each field is called, likeliest first, as patterns on `words(header)`. Its own name always counts.
HEADINGS: dict[str, tuple[str, ...]] = {
    "year": ("time|period|time period|yr",),
    "unit": ("units|unit of measure",),
    "region": (
        "region code|geo|state|country|county|province|prefecture|area|location|nuts ?\\d?|stabbr",
        "(geo|st|state|region|country|county|area) ?name",
        "(geo|state|county) ?(fips|fp)|fips|(state|country|county|area) code",
    ),
    "measure": ("flowable|gas|pollutant|stressor|substance|indicator|variable",),
    "item": ("(soc|occ|isco|occupation|item|asset) ?code|soc|isco", "occupation|asset"),
    "item_label": ("occupation|asset|(occ|occupation|item|asset) (name|title|label)",),
    "code": (
        "(commodity|industry|sector|product|activity) ?code",
        "line ?code|line|naics|nace|isic|sic|cpa|sector|industry|commodity|product|activity|account",
        "series|variable|indicator|.* code",
    ),
    "category": ("(category|nipa|pce|coicop) ?(code|line)|coicop|line",),
    "category_label": (".*category( name| description)?",),
    "source": ("from|source code|old( code)?",),
    "target": ("to|target code|new( code)?",),
    "target_label": ("target name",),
    "weight": ("weights|share|proportion",),
    "value": ("values|obs value", "(flow )?amount|quantity"),
    "date": (
        "(payment|transaction|posting|booking|value|invoice) date|date paid|paid on|day",
        ".*date.*|time.*",
    ),
    "payer": ("from|from account|paid by|sender|source|buyer|debtor|payer (code|id|account)", "payer.*"),
    "payee": (
        "to|to account|paid to|receiver|recipient|target|seller|creditor|payee (code|id|account)",
        "payee.*|supplier|vendor|beneficiary",
    ),
    "party": ("source|from|counterparty|entity|payer or payee|id",),
    "account": ("code|account code|target|to|sector|group",),
    "label": ("account (name|label)|target label",),
    "amount": ("value|sum|payment", ".*amount.*"),
}
LABEL = re.compile(r".*(name|description|desc|label|title)")


def by_heading(headers: Sequence[str], field: str, taken: Set[int] = frozenset()) -> list[int]:
    """The free columns that have the likeliest heading for this field."""
    for pattern in (field.replace("_", " "), *HEADINGS.get(field, ())):
        # Letter case decides where `words` parts a heading, so the spaces must not matter.
        squeezed = pattern.replace(" ?", "").replace(" ", "")
        found = [
            k
            for k, header in enumerate(headers)
            if k not in taken and re.fullmatch(squeezed, words(header).replace(" ", ""))
        ]
        if found:
            return found
    return []


def locate(
    records: Records, fields: Sequence[str], given: Mapping[str, list[str]], known: Mapping[str, Set[str]]
) -> dict[str, int]:
    """The column of each field that has one: as `given`, else by holding `known` codes, else by heading."""
    found: dict[str, int] = {}
    for field, names in given.items():
        if field not in (*fields, "value"):
            raise unknown("field", field, (*fields, "value"), "--columns")
        if field != "value" and len(names) > 1:
            raise SamError(f"Name one column for {field}, not {len(names)}.")
        if field != "value" and names[0]:
            found[field] = records.find(names[0])
    values = {records.find(name) for name in given.get("value", ())}
    wanted = [field for field in fields if field not in given]
    # A heading that is a field's own name is never taken for another field.
    for field in wanted:
        if field.replace("_", " ") in (spelled := [words(header) for header in records.headers]):
            col = records.find(records.headers[spelled.index(field.replace("_", " "))])
            if col not in {*found.values(), *values}:
                found[field] = col
    for field in sorted(wanted, key=lambda field: field not in known):
        if field not in found:
            taken = {*found.values(), *values}
            headed = by_heading(records.headers, field, taken)
            for col in (_holding(records, known.get(field), taken, headed) or headed)[:1]:
                found[field] = col
    return found


def _holding(records: Records, codes: Set[str] | None, taken: Set[int], headed: list[int]) -> list[int]:
    """The column that holds the most of these codes. Amounts can look like codes, but do not stand first."""
    if not codes:
        return []
    free = [
        k for k, header in enumerate(records.headers) if k not in taken and not re.fullmatch(YEAR, header)
    ]
    named = [k for k in free if k in headed or k == free[0] or not records.is_numeric(k)]
    named += [k for k in free if re.search("code|fips|fp$", words(records.headers[k]))]
    hits = {k: len(records.distinct(k) & codes) for k in named}
    best = max(hits, key=lambda k: (hits[k], k in headed), default=None)
    return [] if best is None or not hits[best] else [best]
