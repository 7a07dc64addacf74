"""Numbers and names as a reader would write them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

UNKNOWN = "n/a"
_SCALES = ("", "thousand", "million", "billion", "trillion")
_HEADLINE_MEASURES = ("employment", "labour_income", "value_added", "output")


def decimals(value: float, significant: int = 3) -> int:
    """How many decimals show this many significant figures of the value."""
    if not value or not math.isfinite(value):
        return 0
    return max(0, significant - 1 - math.floor(math.log10(abs(value))))


def number(value: float | None, digits: int | None = None, signed: bool = False) -> str:
    """With thousands separators and a true minus sign. By default, three significant figures or more."""
    if value is None or math.isnan(value):
        return UNKNOWN
    digits = decimals(value) if digits is None else digits
    text = f"{abs(value):,.{digits}f}" if digits <= 9 else f"{abs(value):.2e}"
    if not text.strip("0.,"):
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


def percent(share: float | None, digits: int = 1, signed: bool = False) -> str:
    return UNKNOWN if share is None or math.isnan(share) else number(100 * share, digits, signed) + "%"


def amount(value: float | None, unit: str | None) -> str:
    """A figure for a sentence, in the scale that reads best: 748293 million dollars is 748 billion."""
    if value is None or math.isnan(value):
        return "an unknown amount"
    scale, _, rest = (unit or "").partition(" ")
    if scale and scale in _SCALES and value:
        start = _SCALES.index(scale)
        step = min(max(math.floor(math.log10(abs(value)) / 3), -start), len(_SCALES) - 1 - start)
        value, unit = value / 1000**step, f"{_SCALES[start + step]} {rest}".strip()
    whole = float(value).is_integer()
    return f"{number(value, 0 if whole else None)} {unit or ''}".strip()


def measure(name: str) -> str:
    """A measure's name for a sentence: `labour_income` is "labour income"."""
    return name.replace("_", " ")


def sentence(text: str) -> str:
    """The text with its first letter in upper case and the rest untouched."""
    return text[:1].upper() + text[1:]


def in_headline_order(measures: Iterable[str]) -> list[str]:
    """Jobs, labour income, value added and output, then the other measures."""
    distinct = list(dict.fromkeys(measures))
    first = [name for name in _HEADLINE_MEASURES if name in distinct]
    return first + [name for name in distinct if name not in first]


def account(row: Mapping[str, Any], prefix: str = "") -> str:
    """The label of the account in a result row, or its code, with its region if it has one."""
    name = row.get(prefix + "label") or row[prefix + "code"]
    return f"{name} ({region})" if (region := row.get(prefix + "region")) else str(name)


def years(values: Iterable[int | None]) -> str:
    """Years with runs of three or more shortened: "2012–2015, 2017"."""
    spans: list[list[int]] = []
    for year in sorted({value for value in values if value is not None}):
        if spans and spans[-1][-1] == year - 1:
            spans[-1].append(year)
        else:
            spans.append([year])
    return ", ".join(f"{s[0]}–{s[-1]}" if len(s) > 2 else ", ".join(map(str, s)) for s in spans)


def titled(name: str, unit: str | None) -> str:
    """A measure as a heading, with its unit: "Labour income (million dollars)"."""
    return sentence(measure(name)) + (f" ({unit})" if unit else "")
