"""Settling a table by its closing totals.

Names cannot tell a part from an account, nor always a sign. The closing total can: where the lines do
not add up to it, and leaving out, taking in or turning a few of them makes them, that is done and said.
"""

from dataclasses import dataclass

import numpy as np

from warehouse.intake import vocabulary
from warehouse.intake.tables import shapes, sums, totals
from warehouse.intake.tables.panels import Mask, Matrix, Panel, Side, kind_of
from warehouse.intake.tables.sums import Sums
from warehouse.intake.vocabulary import Reading

#: A change must remove all but this share of the gap, or bring it within rounding.
LEFT_OVER = 0.05


@dataclass(frozen=True)
class Move:
    """New treatments for some lines, and what that adds to the sum of all lines."""

    treatments: dict[int, str | None]
    change: Matrix


def by_name(panel: Panel, side: Side, k: int) -> Reading | None:
    """What the vocabulary makes of a line, whatever a layout says."""
    return vocabulary.read(side.lines[k].code, side.lines[k].label, shapes.context(panel, side))


def means(panel: Panel, side: Side, k: int) -> str:
    """Which total a line is called: output, supply, whole (of some lines) or just total."""
    reading = by_name(panel, side, k)
    if side.treatments[k] == "output" or reading is None:
        return str(side.treatments[k])
    return "whole" if reading.whole else reading.means


def closer(panel: Panel, arithmetic: Sums) -> int | None:
    """The printed line that all accounts of the side should add up to."""
    side = arithmetic.side
    printed = [k for k in np.flatnonzero(side.of("total", "output")).tolist() if arithmetic.size(k)]
    meant = {k: means(panel, side, k) for k in printed}
    whole, inner = (
        {k: arithmetic.miss(k, weights) for k in printed} for weights in (side.signs, side.signs * side.inner)
    )
    possible = [k for k in printed if meant[k] != "whole" and not inner[k] < LEFT_OVER * whole[k]]
    if panel.shape == "supply" and panel.layout.form == "wide":
        # Supply at purchasers' prices follows the margins and taxes, or as in Brazil opens the table.
        met = [k for k in possible if whole[k] <= sums.CLOSE * arithmetic.size(k)]
        possible = [k for k in possible if k in met or not side.of("margin", "tax")[k:].any()]
    named = [k for k in possible if meant[k] in ("output", "supply")]
    plain = [k for k in possible if whole[k] <= sums.CLOSE * arithmetic.size(k) or _closes(panel, side, k)]
    return min(
        named or plain,
        key=lambda k: (
            round(whole[k] / arithmetic.size(k), 3) > 0,
            meant[k] != "supply",
            -arithmetic.size(k),
            whole[k],
        ),
        default=None,
    )


def _closes(panel: Panel, side: Side, k: int) -> bool:
    return panel.layout.form != "long" and not side.kept[k:].any() and not side.of("total")[k + 1 :].any()


def _moves(panel: Panel, arithmetic: Sums, total: int | None) -> tuple[list[Move], list[Move]]:
    """The changes that may be combined, and those that are tried only alone."""
    side, values, signs = arithmetic.side, np.nan_to_num(arithmetic.values), arithmetic.side.signs
    free = [k for k in range(len(side)) if not side.given[k] and k != total and values[k].any()]
    free.sort(key=lambda k: -len(side.lines[k].code))
    outer = [k for k in free if signs[k] and not side.inner[k]]
    moves = [Move({k: "part"}, -signs[k] * values[k]) for k in outer]
    if total is None:
        return moves, []
    turnable = (k for k in outer if kind_of(side.treatments[k]) in ("tax", "world"))
    moves += [Move({k: _turned(str(side.treatments[k]))}, -2 * signs[k] * values[k]) for k in turnable]
    moves += [
        Move({k: _as_account(panel, side, k)}, values[k])
        for k in free
        if side.treatments[k] == "part" or _is_doubtful(panel, side, k)
    ]
    if (after := [k for k in outer if k > total]) and panel.layout.form != "long":
        moves.insert(0, Move(dict.fromkeys(after, "memo"), -signs[after] @ values[after]))
    sectors = [Move({k: "part"}, -values[k]) for k in free if signs[k] and side.inner[k]]
    return (moves + sectors, []) if len(sectors) <= 100 else (moves, sectors)


def _is_doubtful(panel: Panel, side: Side, k: int) -> bool:
    """A total that was found by arithmetic alone may be a coincidence, and a whole may have no parts here."""
    reading = side.reading(k, shapes.context(panel, side))
    return side.treatments[k] == "total" and (reading is None or reading.whole or not reading.is_total)


def _turned(treatment: str) -> str:
    return treatment[1:] if treatment.startswith("-") else f"-{treatment}"


def _as_account(panel: Panel, side: Side, k: int) -> str | None:
    if side.inner[k]:
        return totals.sector_treatment(panel, side, k)
    reading = totals.outer_reading(panel, side, k)
    return reading.means if reading and reading.means != "part" else None


def _best(moves: list[Move], most: int, gap: Matrix, compared: Mask, allowed: Matrix) -> list[Move]:
    """The fewest moves that close the gap."""
    before, best, least = np.abs(gap).sum(), list[Move](), np.inf
    scalars = np.array([move.change[compared].sum() for move in moves])
    tolerance = max(LEFT_OVER * before, min(allowed[compared].sum(), before / 4))
    for chosen in sums.subsets(scalars, gap.sum(), tolerance, range(1, most + 1)):
        trial = [moves[k] for k in chosen]
        lines = [k for move in trial for k in move.treatments]
        rest = np.abs(gap - sum(move.change for move in trial) * compared)
        closed = (rest <= allowed).all() and rest.sum() <= (
            before / 4 if (np.abs(gap) > allowed).any() else LEFT_OVER * before
        )
        closed = closed or rest.sum() <= sums.CLOSE * before
        if closed and len(set(lines)) == len(lines) and rest.sum() < least * 0.5 - 1e-9 * before:
            best, least = trial, rest.sum()
    return best


def close(panel: Panel, side: Side) -> list[int]:
    """Make the side add up to its closing total if a few changes do that. Returns the lines left out."""
    arithmetic = Sums(panel, side)
    total = closer(panel, arithmetic)
    if total is not None:
        target, compared = np.nan_to_num(arithmetic.values[total]), arithmetic.compared(total)
    elif panel.shape == "symmetric":
        target = np.nan_to_num(partner_sums(panel, side)[arithmetic.across])
        compared = arithmetic.inner
    else:
        return []
    gap = (target - side.signs @ np.nan_to_num(arithmetic.values)) * compared
    if np.abs(gap).sum() <= sums.NOISE * np.abs(target).sum():
        return []
    allowed = sums.slack(arithmetic.step, int(side.kept.sum()), target)
    moves, lone = _moves(panel, arithmetic, total)
    chosen = _best(moves, 3, gap, compared, allowed) or _best(lone, 1, gap, compared, allowed)
    changed = {k: treatment for move in chosen for k, treatment in move.treatments.items()}
    factors = np.flatnonzero(side.of("factor")).tolist()
    if (
        len(factors)
        and all(changed.get(k) in ("part", "memo") for k in factors)
        and not any(kind_of(f) == "factor" for f in changed.values())
    ):
        return []
    for k, treatment in changed.items():
        side.treatments[k] = treatment
    for row, col in panel.partners.items():
        mine, other = (row, col) if side is panel.rows else (col, row)
        if mine in changed:
            arithmetic.other.treatments[other] = changed[mine]
    return [k for k, treatment in changed.items() if treatment in ("part", "memo")]


def partner_sums(panel: Panel, side: Side) -> Matrix:
    """For each sector of the other side, what its partner on this side adds up to. Zero for the rest."""
    rows, cols = list(panel.partners), list(panel.partners.values())
    mine, theirs = (rows, cols) if side is panel.rows else (cols, rows)
    found = np.zeros(len(panel.facing(side)[0]))
    found[theirs] = panel.sums(side)[mine]
    return found


def imbalances(panel: Panel) -> Matrix:
    """Each column's partner row less the column itself, for the sectors of a square table."""
    return np.nan_to_num(partner_sums(panel, panel.rows) - panel.sums(panel.cols)) * panel.cols.sectors
