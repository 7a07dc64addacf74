"""Pairing the lines of two sides by their codes and labels, never by their order."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from warehouse.errors import SamError, listing
from warehouse.intake import vocabulary
from warehouse.intake.tables.panels import Line
from warehouse.text import plain


def bare(code: str) -> str:
    """A code without case, punctuation, leading zeros or a prefix such as CPA_."""
    text = plain(code)
    prefix = vocabulary.pattern("others", "prefix").match(text)
    rest = text[prefix.end() :] if prefix else text
    return rest.lstrip("0") or rest


def _squashed(line: Line) -> set[str]:
    return {plain(text).replace(" ", "") for text in (line.code, line.label or "", *line.others)}


#: Spellings of a line, from the strictest to the loosest.
_SPELLINGS: tuple[Callable[[Line], Iterable[str]], ...] = (
    lambda line: [line.code],
    lambda line: [line.code.casefold()],
    lambda line: [bare(line.code)],
    lambda line: [plain(line.label or line.code)],
    lambda line: [text for text in _squashed(line) if not text.isdigit()],
    lambda line: re.findall(r"^[a-z]{0,3}\d[\w.-]*(?= |$)|(?<=\[)\w+(?=\]$)", line.code.casefold()),
    lambda line: [text for text in (line.code, *line.others) if text.isdigit()],
)


def pair(
    left: Sequence[Line], right: Sequence[Line], lefts: Iterable[int], rights: Iterable[int]
) -> dict[int, int]:
    """For each of the positions `lefts` that has a partner among `rights`, the partner's position.

    A code that occurs equally often on both sides is paired in order. Line numbers count only where
    little else fits.
    """
    pairs: dict[int, int] = {}
    free = [dict.fromkeys(map(int, positions)) for positions in (lefts, rights)]
    for spell in _SPELLINGS:
        if spell is _SPELLINGS[-1] and len(pairs) >= min(map(len, free)):
            break
        index: dict[tuple[str, str], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, lines in enumerate((left, right)):
            for k in free[side]:
                for text in filter(None, spell(lines[k])):
                    index[(lines[k].region or "").casefold(), text][side].append(k)
        for ones, others in index.values():
            for one, other in zip(ones, others, strict=True) if len(ones) == len(others) else ():
                if one in free[0] and other in free[1]:
                    pairs[one] = other
                    del free[0][one], free[1][other]
    return dict(sorted(pairs.items()))


def unmatched(place: str, sides: Iterable[tuple[str, Sequence[str]]], remedy: str) -> SamError:
    """The refusal that lists, for each named side, the codes that the other lacks."""
    lists = [f"Only in {name}: {listing(dict.fromkeys(codes), 12)}." for name, codes in sides if codes]
    return SamError(f"{place}: some codes have no partner. {' '.join(lists)} {remedy}")
