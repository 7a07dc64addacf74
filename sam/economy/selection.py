"""How a study names groups of accounts: by kind, code, role or pattern."""

from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import TypeVar

import numpy as np

from sam.models.arrays import Mask
from sam.solver import Array
from warehouse.accounts import KINDS, Axis
from warehouse.errors import SamError, listing, unknown

T = TypeVar("T")


def matches(axis: Axis, text: str) -> Mask:
    """The accounts of a kind, else with a code, else with a role, else that fit a pattern with `*`."""
    if text in KINDS:
        return np.array([account.kind == text for account in axis], dtype=bool)
    if found := axis.matching(text):
        return np.isin(np.arange(len(axis)), found)
    return np.array(
        [
            a.role == text or any(fnmatchcase(name, text) for name in (a.code, a.name, f"{a.kind}:{a.name}"))
            for a in axis
        ],
        dtype=bool,
    )


def named(axis: Axis, text: str, place: str, allowed: Mask | None = None, otherwise: str = "") -> Mask:
    """The `allowed` accounts that `text` names. `otherwise` says what is wrong with the others."""
    found = matches(axis, text)
    if not found.any() and text not in KINDS:
        axis.find(text, "account", place)
    if not (chosen := found if allowed is None else found & allowed).any():
        problem = f'"{text}" {otherwise}' if found.any() else f'there is no account of kind "{text}".'
        raise SamError(f"{place}: {problem} {namesakes(axis, text)}".strip())
    return chosen


def any_named(
    axis: Axis, texts: str | Iterable[str], place: str, allowed: Mask | None = None, otherwise: str = ""
) -> Mask:
    chosen = np.zeros(len(axis), dtype=bool)
    for text in [texts] if isinstance(texts, str) else texts:
        chosen |= named(axis, text, place, allowed, otherwise)
    return chosen


def narrowest_last(
    axis: Axis, given: Mapping[str, T], place: str, allowed: Mask | None = None, otherwise: str = ""
) -> list[tuple[Mask, T]]:
    """Each entry's accounts and value, in an order that lets a narrow entry override a broad one."""
    entries = [(named(axis, text, place, allowed, otherwise), value) for text, value in given.items()]
    return sorted(entries, key=lambda entry: -entry[0].sum())


def rates(
    axis: Axis,
    given: Mapping[str, float],
    place: str,
    allowed: Mask | None = None,
    otherwise: str = "",
    default: float = 0.0,
) -> Array:
    """A figure for each account, which every member of a named group gets in full."""
    for text in given.keys() - KINDS:
        meant = axis.take(k for k in axis.matching(text) if allowed is None or allowed[k])
        if len({account.kind for account in meant}) > 1:
            # An industry and its product often share a code, and would both get the figure.
            options = dict.fromkeys(f"{account.kind}:{account.name}" for account in meant)
            raise SamError(
                f'{place}: "{text}" names accounts of several kinds. Write one of {listing(options)}.'
            )
    values = np.full(len(axis), default)
    for chosen, value in narrowest_last(axis, given, place, allowed, otherwise):
        values[chosen] = value
    return values


def namesakes(axis: Axis, text: str) -> str:
    """A sentence on accounts whose code is the name of another kind, if there are any."""
    others = [f"{a.kind}:{a.name}" for a in axis if text in KINDS and a.code == text and a.kind != text]
    return f'"{text}" means the kind of account. For the code, write {listing(others)}.' if others else ""


def by_industry(industries: Axis, given: Mapping[str, float], place: str, absent: float = 0.0) -> Array:
    """Figures by code as a vector. A code holds in every region, unless `region:code` is given too.

    "*" stands for the industries that are not named.
    """
    values = np.full(len(industries), given.get("*", absent), dtype=float)
    for code in sorted(given.keys() - {"*"}, key=lambda code: (":" in code, code)):
        values[list(industries.matching(code)) or industries.find(code, "industry", place)] = given[code]
    return values


def split_region(text: str, regions: Sequence[str]) -> tuple[str | None, str]:
    """The one of `regions` that stands before a colon, if any does, and the rest of the text."""
    cut = next((k for k, character in enumerate(text) if character == ":" and text[:k] in regions), None)
    return (None, text) if cut is None else (text[:cut], text[cut + 1 :])


def in_region(text: str, regions: Sequence[str], place: str) -> tuple[str, str]:
    """The region and the code in `region:code`."""
    region, code = split_region(text, regions)
    if region is not None:
        return region, code
    if ":" in text:
        raise unknown("region", text.partition(":")[0], regions, place)
    raise SamError(f'{place}: "{text}" names no region. Write it as "{regions[0]}:{text}".')


def split_name(text: str, regions: list[str], axis: Axis, what: str, place: str) -> tuple[int, int]:
    """The positions that `region:code` names, on an axis without regions."""
    region, code = in_region(text, regions, place)
    return regions.index(region), axis.find(code, what, place)
