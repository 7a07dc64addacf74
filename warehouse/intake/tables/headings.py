"""Telling codes, labels, regions and years apart among the several headings of a row or column.

A tier is one row of a table's header or one column of its stub: a text for each line.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import fmean

from warehouse.errors import SamError
from warehouse.intake import vocabulary
from warehouse.intake.tables import titles
from warehouse.intake.tables.blocks import counts_up
from warehouse.intake.tables.panels import Line

Tiers = Mapping[int, Sequence[str]]
SEPARATORS = ("_", ":", ".", "|", "-", " ")


@dataclass(frozen=True)
class Roles:
    """The position of the tier that holds each thing."""

    codes: int
    labels: int | None = None
    regions: int | None = None


def carried(texts: Sequence[str]) -> list[str]:
    """Each blank filled with the text before it, as for merged cells."""
    filled: list[str] = []
    for text in texts:
        filled.append(text or (filled[-1] if filled else ""))
    return filled


def _is_words(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]{2} [^\W\d_]|^[^\W\d_a-z][a-zß-ÿ]{3}", text)) and not text.isupper()


def _wordy(texts: Sequence[str]) -> bool:
    return fmean(_is_words(text) or len(text) > 24 for text in texts if text) > 0.5


def _is_total(text: str) -> bool:
    reading = vocabulary.read(text, None, "product", False)
    return reading is not None and reading.is_total


def year_tier(tiers: Tiers, captions: Tiers) -> int | None:
    for position, texts in tiers.items():
        years = {titles.as_year(text) for text in set(texts) - {""}}
        named = any(vocabulary.is_heading("year", text) for text in captions.get(position, ()))
        if years and None not in years and len(tiers) > 1 and (named or len(years) <= len(texts) / 2):
            return position
    return None


def region_tier(tiers: Tiers, captions: Tiers) -> int | None:
    """The tier that is called so, or else that runs in stretches and tells repeated codes apart."""
    for position, texts in tiers.items():
        names, regions = set(texts) - {""}, carried(texts)
        if len(names) < 2 or len(tiers) < 2 or sum(vocabulary.is_heading("group", n) for n in names) > 1:
            continue
        if any(vocabulary.is_heading("region", text) for text in captions.get(position, ())):
            return position
        for codes in (other for at, other in tiers.items() if at != position):
            pairs = [
                (r, code) for r, code in zip(regions, codes, strict=True) if code and not _is_total(code)
            ]
            repeats = len(pairs) - len({code for _, code in pairs})
            if repeats and len(pairs) - len(set(pairs)) <= repeats / 10 and _runs(texts) < _runs(codes):
                return position
    return None


def _runs(texts: Sequence[str]) -> int:
    return sum(1 for _ in groupby(carried(texts)))


def _counts_lines(texts: Sequence[str]) -> bool:
    """Whether these are line numbers: 1, 2, 3, or r1, r2, r3."""
    return counts_up([re.sub(r"^[rc](?=\d)", "", text) for text in texts]) >= min(len(texts), 3)


def roles(tiers: Tiers, regions: int | None, codes: int | None = None) -> Roles:
    """Codes are the shortest texts that tell lines apart, and labels the longest."""
    rest = {at: [text for text in texts if text] for at, texts in tiers.items() if at != regions}
    if not rest:
        raise SamError(
            "The layout gives the only headings of a side as its regions. Say where its codes are."
        )
    fullest, finest = (max(map(measure, rest.values())) for measure in (len, lambda t: len(set(t))))
    detailed = [
        at
        for at, texts in rest.items()
        if texts and len(texts) >= fullest / 3 and len(set(texts)) >= min(finest / 2, 12)
    ]
    detailed = sorted(detailed or list(rest)[-1:], key=lambda at: fmean(map(len, rest[at] or [""])))
    counting = [at for at in detailed if _counts_lines(rest[at])]
    coded = [at for at in detailed if at not in counting and not _wordy(rest[at])]
    if codes is None:
        codes = (coded or detailed)[0]
    named = [at for at in detailed if at != codes and at not in counting]
    longer = [at for at in named if _wordy(rest[at])] or [at for at in named if at != detailed[0]]
    return Roles(codes, longer[-1] if longer else None, regions)


def lines(tiers: Tiers, chosen: Roles, blank: Sequence[bool], places: Sequence[str]) -> list[Line]:
    """One line for each position. Without a code it goes by its label, and without either by its place."""
    nothing = [""] * len(blank)
    codes, labels, regions = (
        list(tiers.get(-1 if at is None else at, nothing)) for at in vars(chosen).values()
    )
    spare = [texts for at, texts in tiers.items() if at not in vars(chosen).values()]
    over = [carried(texts) for texts in spare if _runs(texts) <= len(texts) / 2]
    if places[0].startswith("column"):
        over.append(_lift_groups(codes, labels))
    else:
        sections = [code or label for code, label in zip(codes, labels, strict=True)]
        over.insert(0, carried([text if empty else "" for text, empty in zip(sections, blank, strict=True)]))
    found = []
    for k, region in enumerate(carried(regions)):
        others = [texts[k] for texts in spare if texts[k]]
        words = [text for text in others if not text.isdigit()]
        label = labels[k] or (words[-1] if words and not codes[k] else "")
        code = codes[k] or label or regions[k] or next(iter(others), "")
        wrapped = "".join(texts[k].removesuffix("-") for at, texts in tiers.items() if at != chosen.regions)
        line = Line(code or places[k], label if label != code else None, region or None, (*others, wrapped))
        group = next((texts[k] for texts in reversed(over) if texts[k]), None)
        found.append(
            replace(
                line,
                label=line.label or None,
                group=group,
                blank=blank[k],
                nameless=not code,
                carried=bool(region and not regions[k]),
            )
        )
    return found


def _lift_groups(codes: list[str], labels: Sequence[str]) -> list[str]:
    """Take headings that span several labelled columns out of the row of codes, and return them."""
    groups, current = [], ""
    for k, code in enumerate(codes):
        if code:
            spans = k + 1 < len(codes) and not codes[k + 1] and labels[k + 1] and not _is_total(labels[k + 1])
            current = code if spans and labels[k] and _is_words(code) else ""
            codes[k] = "" if current else code
        groups.append(current)
    return groups


def separator(rows: Sequence[Line], cols: Sequence[Line]) -> str:
    """What stands between region and sector in codes such as AUS_A01, or "" if the codes have no region."""
    for mark in SEPARATORS:
        if all(_splits(side, mark) for side in (rows, cols)):
            return mark
    return ""


def _splits(side: Sequence[Line], mark: str) -> bool:
    pattern = r"[A-Z]{2}[A-Z0-9]?" if mark in "- " else r"[^\W\d_]{2}[\w ]*|[Rr]\d+"
    parts = {(head, tail) for head, _, tail in (line.code.partition(mark) for line in side) if tail}
    parts = {p for p in parts if re.fullmatch(pattern, p[0]) and not vocabulary.is_heading("group", p[0])}
    tails = Counter(tail for _, tail in parts)
    return len(parts) >= max(3, 0.4 * len(side)) and sum(n for n in tails.values() if n > 1) >= len(parts) / 3


def split_regions(side: Sequence[Line], mark: str) -> list[Line]:
    """The lines with the region taken off the front of each code that has one."""
    parts = [line.code.partition(mark) for line in side]
    tails = Counter(tail for _, _, tail in parts if tail)
    heads = {head for head, _, tail in parts if tails[tail] > 1}
    sizes = Counter(head for head, _, tail in parts if tail)
    heads |= {head for head, size in sizes.items() if size > 1 and len(head) in map(len, heads)}
    heads |= {head for head in sizes if vocabulary.is_heading("no_region", head)}
    return [
        replace(line, region=head, code=tail.strip(), others=()) if tail and head in heads else line
        for line, (head, _, tail) in zip(side, parts, strict=True)
    ]
