"""The year, unit and prices that a table's title states."""

import re
from collections.abc import Sequence

from warehouse.intake import vocabulary
from warehouse.text import plain

YEAR = r"(?:19|20)\d\d"
_SIGNS = {"$": " dollars ", "£": " pounds ", "€": " euros ", "¥": " yen "}
_PRICE_YEAR = re.compile(
    rf"(?:constant|chained|constantes)\D{{0,16}}({YEAR})|({YEAR})\)? (?:constant )?prices|prices of ({YEAR})",
    re.I,
)
_NOT_THE_YEAR = re.compile(
    rf"{YEAR} ?(?:[-–]|to) ?{YEAR}|{YEAR} ?= ?100|\d\d?[/.]\d\d?[/.]{YEAR}|{YEAR}-\d\d-\d\d"
    rf"|\b(?:sic|cpa|nace|naics|isic|esa|sna|sec|wz|anzsic|cnae|base|book|payments|revision|edition|rev)"
    rf"\W*{YEAR}"
    rf"|(?:released?|published|revised|updated|stand|©|copyright|source)\b.*|{YEAR} "
    r"(?:edition|release|revision)",
    re.I,
)


def as_year(text: str) -> int | None:
    """The year that a cell or a sheet's name is: 2019, 2019-01-01 or 2019/20."""
    found = re.fullmatch(rf"({YEAR})(?:-\d\d-\d\d(?: 00:00:00\S*)?|[-/]\d\d)?", text.strip())
    return int(found[1]) if found else None


def year(texts: Sequence[str]) -> int | None:
    """The year of the first text that names exactly one, other than as a classification or a price base."""
    for text in texts:
        rest = _NOT_THE_YEAR.sub(" ", _PRICE_YEAR.sub(" ", text))
        if len(years := set(re.findall(rf"(?<!\d){YEAR}(?!\d)", rest))) == 1:
            return int(years.pop())
    return None


def price_year(texts: Sequence[str]) -> int | None:
    found = _PRICE_YEAR.search(" | ".join(texts))
    return int(next(filter(None, found.groups()))) if found else None


def _first(section: str, text: str) -> str | None:
    """The entry of a vocabulary that comes first in the text, or of two that start together the longer."""
    words = plain("".join(_SIGNS.get(letter, letter) for letter in text))
    found = {key: vocabulary.pattern(section, key).search(words) for key in vocabulary.section(section)}
    spans = [(match.start(), -match.end(), key) for key, match in found.items() if match]
    return min(spans)[2] if spans else None


def unit(texts: Sequence[str]) -> str | None:
    """A unit such as "million dollars", from the first text that has a scale, else a currency."""
    scale = next(filter(None, (_first("scales", text) for text in texts)), None)
    scaled_first = sorted(texts, key=lambda text: _first("scales", text) is None)
    currency = next(filter(None, (_first("currencies", text) for text in scaled_first)), None)
    return " ".join(filter(None, (scale, currency))) or None


def price_basis(texts: Sequence[str]) -> str | None:
    return _first("prices", " ".join(texts))
