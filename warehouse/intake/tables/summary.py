"""What an import tells the user."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from warehouse.accounts import KINDS
from warehouse.errors import listing
from warehouse.flows import Flows
from warehouse.intake.tables import layout
from warehouse.intake.tables.parsed import Parsed
from warehouse.intake.tables.storing import Stored
from warehouse.receipts import Receipt


def summarise(name: str, found: Sequence[Parsed], stored: Mapping[int | None, Stored] | None) -> Receipt:
    """`stored` has what was written for each year, and is None for a dry run."""
    last, years = found[-1], tuple(parsed.year for parsed in found)
    sources = dict.fromkeys(source.name for parsed in found for source in parsed.sources)
    notes = [f"Read {last.what} from {listing(sources, 4)}.", _description(last, years)]
    if last.flows:
        notes += _accounts(last.flows, "" if len(found) == 1 else f" in {last.year}")
    notes += _merged(found, lambda parsed: parsed.found.notes)
    if last.layouts:
        notes.append(_reconciliation(found))
    if stored is None:
        notes.append("This was a dry run. Nothing was stored.")
    else:
        notes += _merged(found, lambda parsed: [_outcome(name, stored[parsed.year].parts)])
    warnings = _merged(found, lambda parsed: [*parsed.found.warnings, *_unknown(parsed.flows)])
    layouts = [described for parsed in found for described in parsed.layouts]
    versions = {year: new.version for year, new in (stored or {}).items() if new.version is not None}
    return Receipt(notes, warnings, versions, layout.as_toml(layouts) if layouts else "")


def _span(years: Iterable[int | None]) -> str:
    known = sorted(year for year in years if year is not None)
    if len(known) > 2 and known[-1] - known[0] == len(known) - 1:
        return f"{known[0]} to {known[-1]}"
    return listing(known, 30)


def _merged(found: Sequence[Parsed], texts: Callable[[Parsed], Iterable[str]]) -> list[str]:
    """Each text once, with its years in front unless it holds for all."""
    years = defaultdict(set)
    for parsed in found:
        for text in texts(parsed):
            years[text].add(parsed.year)
    return [text if len(own) == len(found) else f"{_span(own)}: {text}" for text, own in years.items()]


def _description(parsed: Parsed, years: Sequence[int | None]) -> str:
    dates = f"Year{'s' * (len(years) > 1)}: {_span(years) or 'not stated (give it with --year)'}."
    prices = [parsed.price_basis, parsed.price_year and f"constant, of {parsed.price_year}"]
    priced = f" Prices: {', '.join(map(str, filter(None, prices)))}." if any(prices) else ""
    return f"{dates} Unit: {parsed.unit or 'not stated (give it with --unit)'}.{priced}"


def _accounts(flows: Flows, when: str) -> list[str]:
    accounts, counts = flows.accounts, Counter(account.kind for account in flows.accounts)
    regions = [region for region in accounts.regions if region]
    lines = [
        f"{len(accounts):,} accounts and {np.count_nonzero(flows.values):,} cells{when}, "
        f"which add up to {np.nansum(flows.values):,.12g}."
    ]
    for kind in (kind for kind in KINDS if counts[kind]):
        codes = dict.fromkeys(
            a.code + (f" ({a.role})" if a.role and a.role != a.code else "") for a in accounts.of(kind)
        )
        lines.append(f"  {kind:<10} {counts[kind]:>5,}  {listing(codes, 4 if len(codes) > 8 else 8)}")
    return lines + [f"  in {len(regions)} regions: {listing(regions)}"] * bool(regions)


def _reconciliation(found: Sequence[Parsed]) -> str:
    checks = [
        (gap, f"{at}" + (f", {p.year}" if len(found) > 1 else ""))
        for p in found
        for gap, at in p.found.checks
    ]
    if not checks:
        return "The table prints no totals to check the cells against."
    gap, where = max(checks)
    opening = f"Checked the cells against {len(checks):,} printed total{'s' * (len(checks) > 1)}"
    return (
        f"{opening}: the largest difference is {gap:,.3g}, in {where}." if gap else f"{opening}: all agree."
    )


def _unknown(flows: Flows | None) -> list[str]:
    cells = np.flatnonzero(np.isnan(flows.values)) if flows else np.empty(0, dtype=int)
    if flows is None or not len(cells):
        return []
    named = ", ".join(
        f"({flows.accounts[flows.rows[k]].name}, {flows.accounts[flows.cols[k]].name})" for k in cells[:3]
    )
    count = "1 cell is" if len(cells) == 1 else f"{len(cells):,} cells are"
    return [f"{count} withheld, and stored as unknown, not as zero: {named}{' and more' * (len(cells) > 3)}."]


def _outcome(name: str, stored: Sequence[str]) -> str:
    if not stored:
        return f'Dataset "{name}" has this already. Nothing was added.'
    return f'Stored {listing(stored)} of dataset "{name}".'
