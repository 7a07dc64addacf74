"""Comparing a settled table's cells with its printed totals, and making up for lines that it lacks.

`apart` marks the lines that some totals include and others do not: imports by product.
"""

import numpy as np

from warehouse.errors import listing
from warehouse.intake.tables import closing, sums
from warehouse.intake.tables.panels import Line, Mask, Matrix, Panel, Side
from warehouse.intake.tables.sums import Sums

#: A printed subtotal that is further than this from every sum of lines is taken to be something else.
FARTHEST = 0.1
#: A sector's lines fall short if they miss its output by more than this share, and by more than rounding.
SHORT = 0.005
_VALUE_ADDED = ("factor", "tax/production")


def _all_lines(arithmetic: Sums, total: int, apart: Mask) -> Matrix:
    signs = arithmetic.side.signs
    return min((signs, signs * ~apart), key=lambda weights: arithmetic.miss(total, weights))


def fill_shortfall(panel: Panel, side: Side, apart: Mask) -> None:
    """Add an account for what the printed output holds and the lines lack, if they lack it throughout."""
    arithmetic, (other, values) = Sums(panel, side), panel.facing(side)
    total, primary = closing.closer(panel, arithmetic), side is panel.rows
    missing = not (side.of("factor") if primary else side.kept & ~side.inner).any()
    weights = side.signs if total is None else _all_lines(arithmetic, total, apart)
    if total is not None:
        output = values[total]
    elif missing and panel.shape == "symmetric" and (other.kept & ~other.inner).any():
        output = closing.partner_sums(panel, side)
    elif primary and (whole := _value_added(panel)) is not None:
        output = values[whole] + (weights * ~side.of(*_VALUE_ADDED)) @ np.nan_to_num(values)
    else:
        return
    gap = np.where(other.sectors, output - weights[weights != 0] @ values[weights != 0], 0.0)
    rounding = sums.slack(arithmetic.step, int(side.kept.sum()), output)
    short = gap > np.maximum(rounding, SHORT * np.abs(output))
    if short.any() and (missing or (primary and short.sum() > max(1, other.sectors.sum() / 2))):
        what, treatment = (
            ("primary inputs", "factor/residual") if primary else ("final demand", "world/residual")
        )
        panel.append(side, Line("residual", f"Other {what}, not in the table"), treatment, gap)
        panel.warn(
            f'The table lacks {"its" if missing else "some"} {what}. The account "residual" ({treatment}) '
            f"holds the rest of each sector's output, {np.nansum(gap):,.10g} in all."
        )


def _value_added(panel: Panel) -> int | None:
    """The printed total of value added, unless there are taxes that may or may not be in it."""
    side = panel.rows
    for k in np.flatnonzero(side.of("total")).tolist() if not side.of("tax").any() else ():
        reading = closing.by_name(panel, side, k)
        if reading and reading.whole and reading.kind == "factor":
            return int(k)
    return None


def reconcile(panel: Panel, side: Side, apart: Mask) -> None:
    """Compare each printed total with the lines that it seems to add up, and record the difference."""
    arithmetic = Sums(panel, side)
    last = closing.closer(panel, arithmetic)
    for total in filter(arithmetic.size, np.flatnonzero(side.of("total", "output")).tolist()):
        weights = (_all_lines if total == last else _likeliest_lines)(arithmetic, total, apart)
        gap = arithmetic.gap(total, weights)
        off = arithmetic.beyond_rounding(total, gap, int(np.count_nonzero(weights)))
        near = np.abs(gap).sum() <= FARTHEST * arithmetic.size(total) and 2 * off.sum() <= len(off)
        if total == last or near:
            _record(panel, arithmetic, total, gap, off)
        elif not side.given[total]:
            _doubt(panel, side, total)


def _doubt(panel: Panel, side: Side, total: int) -> None:
    """A line that is called a total and is no sum may be a sector, if the other side has it too."""
    line = side.lines[total]
    text = f'The {side.noun} "{line.code}" is called a total, but is no sum of other lines.'
    if any(other.name == line.name for other in panel.facing(side)[0].lines) and line.code.lower() != "total":
        panel.warn(f'{text} If it is a sector, give --kinds "{line.code}=activity".')
    else:
        panel.note(text)


def _likeliest_lines(arithmetic: Sums, total: int, apart: Mask) -> Matrix:
    """Of the usual groups of lines and the stretches beside a subtotal, the one whose sum is nearest."""
    side = arithmetic.side
    kept, signs = np.flatnonzero(side.kept), side.signs
    families = (_VALUE_ADDED, ("household", "government"), ("capital", "stock"), ("world",))
    groups = [side.inner, ~side.inner, side.kept, ~apart, ~apart & ~side.of(*_VALUE_ADDED)]
    options = [signs * group for group in (*groups, *(side.of(*family) for family in families))]
    scalars = arithmetic.scalars * np.where(signs, signs, 1.0)
    for lines in (kept[kept < total][::-1], kept[kept > total]):
        options += [signs * arithmetic.weights(run) for run in arithmetic.runs(total, lines, scalars, np.inf)]
    return np.asarray(min(options, key=lambda weights: arithmetic.miss(total, weights)))


def _record(panel: Panel, arithmetic: Sums, total: int, gap: Matrix, off: Mask) -> None:
    side, names = arithmetic.side, arithmetic.other.names(arithmetic.across.tolist())
    worst, printed = np.argsort(-np.abs(gap)), arithmetic.values[total]
    line = f'{side.noun} "{side.lines[total].name}"'
    panel.found.checks.append((abs(gap[worst[0]]), f"{line} at {names[worst[0]]}"))
    if off.any():
        cases = (
            f"{names[k]} (printed {printed[k]:,.10g}, cells {printed[k] - gap[k]:,.10g})"
            for k in worst[off[worst]]
        )
        panel.warn(
            f"The {line} differs from the sum of its cells for {listing(cases, 3)}. "
            "The cells are stored as they are."
        )
