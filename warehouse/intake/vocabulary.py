"""What codes and labels mean. The words are data, in the folder `vocabularies`."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib import resources
from typing import Any, Literal

from warehouse.text import plain

Context = Literal["input", "final", "supply", "sam", "product"]
Basis = Literal["names", "codes", "words"]
TOTALS = ("total", "output", "supply")
_CODE = r"(?P<code>[A-Z0-9][A-Z0-9_.-]*(?:(?<=\d)[a-z]\w?)?)"
_CODE_FIRST = re.compile(rf"{_CODE}(?: ?: ?| [-–] )(?P<label>[^\W\d].*)")
_CODE_LAST = re.compile(rf"(?P<label>.+) \[{_CODE}\]")


@dataclass(frozen=True)
class Reading:
    """The meaning of a line. `whole` marks a total that stands as an account if its parts are absent."""

    means: str
    basis: Basis
    whole: bool = False

    @property
    def kind(self) -> str:
        return self.means.partition("/")[0]

    @property
    def is_total(self) -> bool:
        return self.whole or self.means in TOTALS


@cache
def _files() -> list[dict[str, Any]]:
    folder = resources.files("warehouse.intake") / "vocabularies"
    files = sorted((file for file in folder.iterdir() if file.name.endswith(".toml")), key=lambda f: f.name)
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in files]


def _any_of(patterns: Iterable[str]) -> re.Pattern[str]:
    return re.compile("|".join(f"(?:{pattern})" for pattern in patterns) or "(?!)")


def section(name: str) -> dict[str, Any]:
    return {key: value for file in _files() for key, value in file.get(name, {}).items()}


@cache
def pattern(name: str, key: str) -> re.Pattern[str]:
    return _any_of(section(name)[key])


def is_heading(key: str, text: str) -> bool:
    """Whether a column's heading is one of the usual names for `key`, such as "year"."""
    return bool(pattern("headings", key).fullmatch(plain(text)))


def title_says(key: str, title: str) -> bool:
    return bool(pattern("titles", key).search(plain(title)))


def label_lists() -> list[dict[str, str]]:
    return [file["labels"] for file in _files() if "labels" in file]


@cache
def _terms(context: Context, basis: Basis) -> list[tuple[re.Pattern[str], Reading]]:
    return [
        (_any_of(term[basis]), Reading(term["means"], basis, term.get("whole", False)))
        for file in _files()
        for term in file.get("terms", ())
        if basis in term and {context, "any"} & set(term["where"])
    ]


def _fits(text: str, context: Context, basis: Basis) -> list[Reading]:
    if basis == "words":
        sector = pattern("others", "sector").search(text)
        text = pattern("others", "exception").sub("", text).strip()
        found = [reading for regex, reading in _terms(context, basis) if regex.search(text)]
        return [reading for reading in found if reading.means in TOTALS or not sector]
    spellings = {text, re.sub(r"\b([a-z]) (?=\d)", r"\1", text)}  # D.1 is D1
    return [reading for regex, reading in _terms(context, basis) if any(map(regex.fullmatch, spellings))]


def _read_text(text: str, context: Context, bases: Iterable[Basis]) -> Reading | None:
    found = [reading for basis in bases for reading in _fits(plain(text), context, basis)]
    if found and found[0].means == "total":
        # "Total exports" is the account for exports in a table that has no other.
        kinds = [reading for reading in found if reading.means not in TOTALS]
        if kinds and "intermedi" not in plain(text) and context != "sam":
            return replace(kinds[0], whole=True)
    return found[0] if found else None


def code_and_label(text: str) -> tuple[str, str | None]:
    """The two parts of a heading such as "P1:Output", "P.1 - Output" or "Output [P1]"."""
    found = _CODE_FIRST.fullmatch(text) or _CODE_LAST.fullmatch(text)
    return (found["code"], found["label"]) if found else (text, None)


@lru_cache(maxsize=1 << 16)
def read(code: str, label: str | None, context: Context, trust_code: bool = True) -> Reading | None:
    """The meaning of a code and its label. Where they name different kinds, the label is believed."""
    head, words = code_and_label(code)
    if label is None and words:
        parted = _read_both(head, words, context, trust_code and len(head) > 1)
        entire = _read_both(code, None, context, trust_code)
        # In a SAM the front of a heading often tells its kind, as in "C - Households' services".
        return (entire or parted) if context == "sam" else (parted or entire)
    return _read_both(code, label, context, trust_code)


def _read_both(code: str, label: str | None, context: Context, trust_code: bool) -> Reading | None:
    by_code = _read_text(code, context, ("names", "codes", "words") if trust_code else ("names", "words"))
    by_label = _read_text(label, context, ("names", "words")) if label else None
    if by_code is None or by_label is None:
        return by_code or by_label
    if by_code.basis == "words" or by_label.basis == "names":
        return by_label
    if by_code.is_total != by_label.is_total:
        return by_label
    return by_code if by_code.kind == by_label.kind or by_code.is_total or context == "sam" else by_label
