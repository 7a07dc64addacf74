"""From concordances to new accounts, and each old account's share in them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sam.operations.maintenance.selectors import matching
from warehouse.accounts import KINDS, Account, Axis, Key
from warehouse.errors import SamError, listing

#: Accounts of several kinds that merge take the first of their kinds in this list.
_PRECEDENCE = ("commodity", "government", "household", "capital", "enterprise", "factor", "world", "tax")


class Link(NamedTuple):
    """One row of a concordance."""

    source: str
    target: str
    target_label: str | None = None
    weight: float | None = None


@dataclass(frozen=True)
class Reclassification:
    """Old account `sources[k]` gives the share `shares[k]` to `accounts[targets[k]]`."""

    accounts: Axis
    sources: np.ndarray
    targets: np.ndarray
    shares: np.ndarray
    notes: list[str]


def reclassify(
    old: Axis, through: Mapping[str, list[Link]], sizes: Mapping[str, float], keep_unmapped: bool, place: str
) -> Reclassification:
    """`through` has links for "code", "region" or one kind. `sizes` splits what has no weights."""
    codes = _code_links(old, through, keep_unmapped, place)
    regions = _region_links(old, through.get("region"), keep_unmapped, place)
    kinds = _merged_kinds(old, codes)
    members: dict[Key, list[tuple[int, float, Link]]] = defaultdict(list)
    for k, account in enumerate(old):
        own = [Link(account.code, account.code, account.label)]
        homes = regions.get(account.region or "") or [Link("", account.region or "")]
        for link, share in _shares(codes.get(k, own), account.kind, sizes, place):
            kind, code = _target(link.target) if k in codes else (account.kind, account.code)
            kind = kind or (account.kind if account.kind == "activity" else kinds[code])
            for home, part in _shares(homes, "", {}, place):
                members[kind, home.target or None, code].append((k, share * part, link))
    accounts = Axis(_account(key, parts, old) for key, parts in members.items())
    triples = [(k, j, share) for j, parts in enumerate(members.values()) for k, share, _ in parts if share]
    sources, targets, shares = (np.array(column) for column in zip(*triples, strict=True))
    notes = [
        f"{new.name} merges {listing(sorted(found))} accounts, and is of the kind {new.kind}."
        for new, parts in zip(accounts, members.values(), strict=True)
        if len(found := {old[k].kind for k, _, _ in parts}) > 1
    ]
    if split := old.take(np.unique(sources[shares < 1])):
        notes.append(
            f"{listing(dict.fromkeys(split.names))}: each row and column was split in the same proportions, "
            "so the parts have the same structure until their cells are edited."
        )
    return Reclassification(accounts, sources, targets, shares, notes)


def _target(text: str) -> tuple[str | None, str]:
    """The kind, if one is written, and the code."""
    kind, _, code = text.partition(":")
    return (kind, code) if code and kind in KINDS else (None, text)


def _code_links(
    old: Axis, through: Mapping[str, list[Link]], keep_unmapped: bool, place: str
) -> dict[int, list[Link]]:
    """Each mapped account's links. A name wins over a pattern, and a long source over a short one."""
    best: dict[int, tuple[tuple[bool, bool, int], list[Link]]] = {}
    unused = []
    for field, links in through.items():
        by_source = _by_source(links if field != "region" else [])
        for source, group in by_source.items():
            found = [k for k in matching(old, source) if field in ("code", old[k].kind)]
            unused += [] if found else [source]
            rank = (field != "code", "*" not in source, len(source))
            best |= {k: (rank, group) for k in found if k not in best or best[k][0] < rank}
    if not set(through) - {"region"}:
        return {}
    touched = {old[k].kind for k in best} or set(KINDS)
    missed = [a.code for k, a in enumerate(old) if a.kind in touched and k not in best]
    if missed and not (keep_unmapped and best):
        raise _unmapped(list(dict.fromkeys(missed)), unused, place)
    return {k: group for k, (_, group) in best.items()}


def _region_links(
    old: Axis, links: list[Link] | None, keep_unmapped: bool, place: str
) -> dict[str, list[Link]]:
    if links is None:
        return {}
    regions, by_source = [region for region in old.regions if region], _by_source(links)
    if not regions:
        raise SamError(f"{place} has no regions. Leave out the concordance for them.")
    found = {r: group for r in regions if (group := by_source.get(r) or by_source.get("*"))}
    if (missed := [r for r in regions if r not in found]) and not (keep_unmapped and found):
        raise _unmapped(missed, [source for source in by_source if source not in regions], place)
    return found


def _by_source(links: list[Link]) -> dict[str, list[Link]]:
    groups = defaultdict(list)
    for link in links:
        groups[link.source].append(link)
    return groups


def _unmapped(missed: list[str], unused: list[str], place: str) -> SamError:
    theirs = f" Its own codes that found no partner are {listing(unused)}." if unused else ""
    return SamError(
        f"{place}: the concordance does not map {listing(missed)}.{theirs} "
        "Add the missing codes to it, or keep them as they are with --keep-unmapped."
    )


def _merged_kinds(old: Axis, codes: dict[int, list[Link]]) -> dict[str, str]:
    """The kind of each target that names none. Activities stay apart from commodities of the same code."""
    found: dict[str, set[str]] = defaultdict(set)
    for k, links in codes.items():
        for link in links:
            found[link.target] |= {old[k].kind} - {"activity"}
    for k, account in enumerate(old):
        if k not in codes and account.code in found and account.kind != "activity":
            found[account.code].add(account.kind)
    return {code: min(kinds, key=(_PRECEDENCE + KINDS).index) for code, kinds in found.items() if kinds}


def _shares(links: list[Link], kind: str, sizes: Mapping[str, float], place: str) -> list[tuple[Link, float]]:
    if len(links) == 1:
        return [(links[0], 1.0)]
    given = [link.weight for link in links]
    if all(weight is None for weight in given):
        given = [sizes.get(f"{kind}:{link.target}", sizes.get(link.target)) for link in links]
    weights = np.array(given, dtype=float)
    if not (weights >= 0).all() or not 0 < weights.sum() < np.inf:
        raise SamError(
            f"{place}: the concordance splits {links[0].source} among {listing(k.target for k in links)}, "
            "whose weights are missing, negative or all zero. Give it a weight column, or name a dataset "
            "that has these accounts with --weights."
        )
    return list(zip(links, weights / weights.sum(), strict=True))


def _account(key: Key, parts: list[tuple[int, float, Link]], old: Axis) -> Account:
    kind, region, code = key
    sources = [old[k] for k, _, _ in parts]
    roles = {source.role for source in sources if source.kind == kind}
    role = (
        "residual" if "residual" in roles and kind == "factor" else roles.pop() if len(roles) == 1 else None
    )
    labels = [link.target_label for _, _, link in parts if link.target_label]
    same = {source.code for source in sources} == {code}
    return Account(kind, code, region, labels[0] if labels else sources[0].label if same else None, role)
