"""Giving each line its first treatment from its name, and finding the totals that are not called so."""

import numpy as np

from warehouse.errors import SamError, listing
from warehouse.intake import vocabulary
from warehouse.intake.tables import shapes, sums
from warehouse.intake.tables.panels import HEADING, SECTORS, Panel, Side, kind_of
from warehouse.intake.tables.sums import Sums
from warehouse.intake.vocabulary import Reading
from warehouse.text import plain

#: With no more sectors than this, every set of up to four of them is tried.
SMALL = 16
#: A line of one kind can be the total only of lines in the same family.
_FAMILIES = (("factor", "tax"), ("household", "government"), ("capital", "stock"))


def sector_treatment(panel: Panel, side: Side, k: int) -> str:
    if panel.shape in ("sam", "symmetric") or side is panel.cols:
        return "activity"
    reading = side.reading(k, "product")
    return reading.means if reading and reading.kind == "commodity" else "commodity"


def outer_reading(panel: Panel, side: Side, k: int) -> Reading | None:
    """What a line outside the sectors is: by its own name, else by the other headings over it."""
    context, line = shapes.context(panel, side), side.lines[k]
    own = side.reading(k, context)
    if own is None and not line.nameless:
        for text in (f"{line.label or line.code} {text}" for text in (*line.others[:-1], line.group) if text):
            if (reading := vocabulary.read(text, None, context, False)) and not shapes.is_summary(reading):
                return Reading(reading.means, "words")
        if (
            (reading := vocabulary.read(line.group or "", None, context, False))
            and reading.whole
            and reading.kind == "factor"
        ):
            return Reading(reading.means, "words")
    return own


def _first_treatment(panel: Panel, side: Side, k: int) -> str | None:
    line = side.lines[k]
    if given := side.given[k]:
        return given
    if side.inner[k]:
        return sector_treatment(panel, side, k)
    reading = outer_reading(panel, side, k)
    if line.blank and (reading is None or reading.is_total or side.noun == "row"):
        return HEADING
    if reading is None or (panel.shape == "sam" and not shapes.is_summary(reading)):
        return None
    if reading.is_total:
        return "total"
    if panel.shape == "imports" and side is panel.rows:
        return "commodity" if reading.basis == "words" and not shapes.is_summary(reading) else "memo"
    return _signed(panel, side, k, reading.means)


def _signed(panel: Panel, side: Side, k: int, treatment: str) -> str:
    """The treatment, with a minus if the line is printed positive and is to be subtracted."""
    line, positive = side.lines[k], np.nansum(panel.facing(side)[1][k]) > 0
    negative = vocabulary.pattern("others", "negative")
    less = any(negative.search(plain(text)) for text in (line.code, line.label or ""))
    imports = treatment == "world/imports" and side is panel.cols and panel.shape != "supply"
    imports = (
        imports
        and vocabulary.pattern("others", "imports").search(plain(f"{line.code} {line.label}")) is not None
    )
    return (
        f"-{treatment}"
        if positive and (less or imports) and kind_of(treatment) in ("tax", "world")
        else treatment
    )


def name(panel: Panel) -> None:
    """Treatments from names alone. A whole such as value added is an account if its parts are absent."""
    for side in (panel.rows, panel.cols):
        side.treatments = [_first_treatment(panel, side, k) for k in range(len(side))]
        for k in np.flatnonzero(side.of("total")).tolist() if panel.shape != "imports" else ():
            reading = side.reading(k, shapes.context(panel, side))
            if reading and reading.whole and not _has_parts(side, k, reading):
                side.treatments[k] = _signed(panel, side, k, reading.means)


def _has_parts(side: Side, k: int, whole: Reading) -> bool:
    if whole.means == "world/residual":
        parts = side.of("household", "government", "capital", "world/residual") | side.of("")
    else:
        parts = side.of(whole.means if whole.kind == "world" else whole.kind)
        parts |= side.of("") if whole.kind == "factor" else False
    region = side.lines[k].region
    return any(region in (None, side.lines[part].region) for part in np.flatnonzero(parts))


def find(panel: Panel) -> None:
    """Mark the lines that are sums of other lines. A sector must be one both as a row and as a column."""
    before = list(panel.rows.treatments), list(panel.cols.treatments)
    for side in (panel.rows, panel.cols):
        arithmetic = Sums(panel, side)
        if panel.shape != "sam":
            _among_outer_lines(arithmetic)
        _in_runs(arithmetic, forward=True)
        _in_runs(arithmetic, forward=False)
        _among_sectors(arithmetic)
        _of_everything(panel, arithmetic)
    for row, col in panel.partners.items():
        if (panel.rows.treatments[row] == "total") != (panel.cols.treatments[col] == "total"):
            panel.rows.treatments[row], panel.cols.treatments[col] = before[0][row], before[1][col]


def _may_total(side: Side, total: int, member: int) -> bool:
    kind, other = kind_of(side.treatments[total]), kind_of(side.treatments[member])
    if kind in ("", *SECTORS):
        return True
    return other in ("", *next((family for family in _FAMILIES if kind in family), (kind,)))


def _among_outer_lines(arithmetic: Sums) -> None:
    """Final demand and primary inputs are few, so every small set of them can be tried, in any order."""
    side, scalars = arithmetic.side, arithmetic.scalars
    outer = np.flatnonzero(side.kept & ~side.inner & (scalars != 0)).tolist()
    for total in sorted(outer, key=arithmetic.size, reverse=True):
        region = side.lines[total].region
        others = np.array(
            [
                k
                for k in outer
                if side.lines[k].region == region
                and k != total
                and side.treatments[k] != "total"
                and _may_total(side, total, k)
            ],
            dtype=np.intp,
        )
        sets = sums.subsets(scalars[others], scalars[total], sums.CLOSE * arithmetic.size(total), range(2, 5))
        if not side.given[total] and any(arithmetic.adds_up(total, others[list(s)]) for s in sets):
            side.treatments[total] = "total"


def _in_runs(arithmetic: Sums, *, forward: bool) -> None:
    """Totals that stand right before their parts, or right after them."""
    side, scalars = arithmetic.side, arithmetic.scalars
    kept = np.flatnonzero(side.kept)[:: -1 if forward else 1]
    passed = np.empty(0, dtype=np.intp)
    for total in kept.tolist():
        runs = (
            ()
            if side.given[total] or not scalars[total]
            else arithmetic.runs(total, passed, scalars, sums.CLOSE * arithmetic.size(total))
        )
        if any(
            all(_may_total(side, total, k) for k in run) and arithmetic.adds_up(total, run) for run in runs
        ):
            side.treatments[total] = "total"
        else:
            passed = np.insert(passed, 0, total)


def _among_sectors(arithmetic: Sums) -> None:
    """Subtotals away from their parts: of the codes that extend their own, or of any few lines."""
    side, scalars = arithmetic.side, arithmetic.scalars
    sectors = np.flatnonzero(side.sectors & (scalars != 0))
    names = np.array([side.lines[k].name for k in sectors], dtype=str)
    standing = np.ones(len(sectors), dtype=bool)
    for at in np.argsort(-np.char.str_len(names), kind="stable"):
        total, own = int(sectors[at]), names[at]
        rest = standing & (sectors != total)
        sets = [sectors[rest & np.char.startswith(names, own)]]
        if len(sectors) <= SMALL:
            near = sums.subsets(
                scalars[sectors[rest]], scalars[total], sums.CLOSE * arithmetic.size(total), range(2, 5)
            )
            sets += [sectors[rest][list(chosen)] for chosen in near]
        if not side.given[total] and any(len(s) > 1 and arithmetic.adds_up(total, s) for s in sets):
            side.treatments[total], standing[at] = "total", False


def _of_everything(panel: Panel, arithmetic: Sums) -> None:
    """The largest line, wherever it stands, if it is the sum of all the others or of all the sectors."""
    side = arithmetic.side
    for _ in range(2):
        kept = np.flatnonzero(side.kept)
        largest = int(kept[np.argmax(arithmetic.scalars[kept])]) if len(kept) > 2 else None
        if largest is None or side.given[largest] or kind_of(side.treatments[largest]) not in ("", *SECTORS):
            return
        rest = kept[kept != largest]
        if not any(len(s) and arithmetic.adds_up(largest, s) for s in (rest, rest[side.inner[rest]])):
            return
        side.treatments[largest] = "total"


def guess_the_rest(panel: Panel) -> None:
    """Give a kind to the lines outside the sectors that nothing explains, and say that it is a guess."""
    for side in (panel.rows, panel.cols):
        unknown = [k for k, treatment in enumerate(side.treatments) if treatment is None]
        for k in (k for k in unknown if side.lines[k].nameless):
            raise SamError(
                f"{panel.place}: {side.lines[k].code} has figures but no heading. Name it, or delete it."
            )
        other, values = panel.facing(side)
        for k in unknown:
            primary = (
                side is panel.rows
                and panel.shape != "supply"
                and not values[k, other.kept & ~other.inner].any()
            )
            side.treatments[k] = "factor" if primary else "world/residual"
        for treatment in sorted({str(side.treatments[k]) for k in unknown}):
            names = list(
                dict.fromkeys(side.lines[k].code for k in unknown if side.treatments[k] == treatment)
            )
            panel.warn(
                f"Could not decide the kind of {side.noun} {listing(names, 12)}: stored as {treatment}. "
                "Correct this with --kinds, as in --kinds "
                f'"{names[0]}={"factor/labour" if side is panel.rows else "household"}".'
            )
