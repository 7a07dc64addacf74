"""Finding the sectors by pairing lines: rows with columns in one table, or a supply with a use table."""

from collections.abc import Iterable
from difflib import SequenceMatcher

import numpy as np

from warehouse.errors import SamError, listing
from warehouse.intake.tables import matching, shapes
from warehouse.intake.tables.panels import SECTORS, Mask, Panel, Side, kind_of
from warehouse.intake.vocabulary import Context
from warehouse.text import plain

_NAME_THEM = "Spell them alike, or say what they are with --kinds."


def _mask(side: Side, positions: Iterable[int]) -> Mask:
    return np.isin(np.arange(len(side)), list(positions))


def of_square(panel: Panel) -> None:
    """Mark the lines of a SAM or symmetric table that are both a row and a column."""
    if panel.shape != "sam":
        _drop_line_numbers(panel)
        paying = _paying_factors(panel)
        doubtful = [row for row, col in panel.partners.items() if _seems_outer(panel, row, col, paying)]
        last = max(set(panel.partners) - set(doubtful), default=-1)
        for row in doubtful:
            if _is_sector_all_the_same(panel, row, last):
                name, last = panel.rows.lines[row].name, max(last, row)
                panel.warn(
                    f"{name} pays no value added, but is taken for a sector: it stands with the sectors, and "
                    f'its row adds up to its column. If it is none, give --kinds "{name}=government", or the '
                    "kind that it is."
                )
            elif (
                row > last
                or _is_named(panel.rows, row, "input")
                or _is_named(panel.cols, panel.partners[row], "final")
            ):
                del panel.partners[row]
                if not panel.rows.given[row]:
                    panel.note(
                        f"{panel.rows.lines[row].name} is both a row and a column, but is taken for no "
                        "sector."
                    )
    if panel.layout.match != "code":
        _pair_by_position(panel)
    panel.rows.inner = _mask(panel.rows, panel.partners)
    panel.cols.inner = _mask(panel.cols, panel.partners.values())


def _is_sector_all_the_same(panel: Panel, row: int, last: int) -> bool:
    """Whether a line that is named like a final user has the place and the balance of a sector."""
    col = panel.partners[row]
    across = panel.cols.reading(col, "final")
    return (
        not (panel.rows.given[row] or panel.cols.given[col])
        and (across is None or across.kind not in ("household", "world"))
        and (row <= last + 1 if row > last else _is_named(panel.cols, col, "final"))
        and shapes.balances(panel, [row], [col])
    )


def _drop_line_numbers(panel: Panel) -> None:
    """Where both sides count their lines, the count runs on into value added and final demand.

    Such pairs come last, differ in their labels, and have labels that are known or follow a total.
    """
    numbered = {
        row: col for row, col in panel.partners.items() if panel.rows.lines[row].code.strip("().").isdigit()
    }
    labels = {
        row: (panel.rows.lines[row].label, panel.cols.lines[col].label) for row, col in numbered.items()
    }
    differ = {row for row, (one, other) in labels.items() if one and other and not _alike(one, other, 0.6)}
    worded_alike = len(numbered) - len(differ) > 1 and 4 * len(differ) < 3 * len(numbered)
    for row in sorted(panel.partners, reverse=True):
        if row not in differ or panel.rows.given[row] in SECTORS:
            return
        known = [panel.rows.reading(row, "input"), panel.cols.reading(numbered[row], "final")]
        closed = any(map(shapes.is_summary, panel.rows.readings("input")[:row]))
        if sum(map(bool, (*known, worded_alike, closed))) < 2:
            return
        del panel.partners[row]


def _alike(one: str, other: str, least: float) -> bool:
    return SequenceMatcher(None, plain(one), plain(other)).ratio() > least


def _is_named(side: Side, k: int, context: Context) -> bool:
    reading = side.reading(k, context)
    return reading is not None and reading.basis == "names"


def _paying_factors(panel: Panel) -> Mask:
    """The columns with value added in them, which only an industry has. All of them if the table has none."""
    readings = enumerate(panel.rows.readings("input"))
    rows = [
        k for k, r in readings if r and r.kind == "factor" and (k not in panel.partners or r.basis == "names")
    ]
    paying: Mask = np.any(np.nan_to_num(panel.values[rows]) != 0, axis=0)
    return paying if paying.any() else ~paying


def _seems_outer(panel: Panel, row: int, col: int, paying: Mask) -> bool:
    """Whether a row and a column that share a name are no sector: households, say, or two line numbers."""
    if given := panel.rows.given[row] or panel.cols.given[col]:
        return kind_of(given) not in SECTORS
    down, across = panel.rows.reading(row, "input"), panel.cols.reading(col, "final")
    if across and across.basis == "names" and across.kind in ("household", "world"):
        return True
    return bool(down or across) and not paying[col] and bool(panel.values[:, col].any())


def _pair_by_position(panel: Panel) -> None:
    """Where the two sides are coded differently, pair them in order if that makes each sector balance."""
    rows, cols = (
        np.flatnonzero(shapes.by_position(panel, side, shapes.context(panel, side))).tolist()
        if panel.shape != "sam"
        else shapes.candidates(side, "sam")
        for side in (panel.rows, panel.cols)
    )
    asked = panel.layout.match == "position"
    if not asked and (2 * len(panel.partners) >= len(rows) or panel.rows.lines[0].region):
        return
    if rows and cols and panel.shape != "sam":
        _extend(panel, rows, cols)
    if len(rows) != len(cols):
        if asked:
            raise SamError(
                f"{panel.place} has {len(rows)} sector rows and {len(cols)} sector columns, which cannot be "
                "paired by position. Give the kinds of the other lines in the layout."
            )
        return
    if asked or (len(rows) > 1 and shapes.balances(panel, rows, cols)):
        panel.partners = dict(zip(rows, cols, strict=True))
        panel.layout = panel.layout.with_(match="position")
        panel.note(
            "Rows and columns have different codes. They are paired by position"
            + ("." if asked else ", which makes each row add up to its column.")
        )


def _extend(panel: Panel, rows: list[int], cols: list[int]) -> None:
    """Take in last sectors that are named like final users, but pay value added and balance."""
    paying = _paying_factors(panel)
    while (row := rows[-1] + 1) < len(panel.rows) and (col := cols[-1] + 1) < len(panel.cols):
        reading = panel.cols.reading(col, "final")
        if panel.cols.given[col] or not (reading and reading.kind == "government" and paying[col]):
            return
        if not shapes.balances(panel, [row], [col]):
            return
        rows.append(row)
        cols.append(col)


def of_lone(panel: Panel) -> None:
    """Mark the sectors of a supply, use or import table that has no partner to be compared with."""
    for side in (panel.rows, panel.cols):
        side.inner = shapes.by_position(panel, side, shapes.context(panel, side))
    panel.partners = {}


def _pairs(supply: Panel, use: Panel) -> tuple[dict[int, int], dict[int, int]]:
    """For each product of the use table its row in the supply table, and for each industry its column."""
    products, industries = (
        matching.pair(
            one.lines, other.lines, shapes.candidates(one, "product"), shapes.candidates(other, "product")
        )
        for one, other in ((use.rows, supply.rows), (use.cols, supply.cols))
    )
    for row, there in list(products.items()):
        reading = supply.rows.reading(there, "product")
        made = supply.values[there, list(industries.values())].any()
        if (reading and reading.kind == "world" and not made) or kind_of(use.rows.given[row]) not in (
            "",
            *SECTORS,
        ):
            del products[row]
    paying = _paying_factors(use)
    for col, there in list(industries.items()):
        if supply.cols.reading(there, "supply") and use.cols.reading(col, "final") and not paying[col]:
            del industries[col]
    return products, industries


def _agreement(supply: Panel, use: Panel) -> tuple[int, float]:
    """How many lines the two tables share, then how closely each industry's output equals its costs."""
    products, industries = _pairs(supply, use)
    made = np.nansum(supply.values[np.ix_(list(products.values()), list(industries.values()))], axis=0)
    spent = np.nansum(use.values[np.ix_(shapes.candidates(use.rows, "input"), list(industries))], axis=0)
    return len(products) + len(industries), -float(np.abs(made - spent).sum())


def of_pair(supply: Panel, use: Panel) -> tuple[dict[int, int], dict[int, int]]:
    """Turn the supply table to fit the use table, mark the sectors of both, and return `_pairs`."""
    if supply.layout.transposed is None and supply.layout.shape is None:
        before = _agreement(supply, use)
        supply.flip()
        if _agreement(supply, use) <= before:
            supply.flip()
    of_lone(supply)
    of_lone(use)
    products, industries = _pairs(supply, use)
    paying = _paying_factors(use)
    unread = np.array([reading is None for reading in use.cols.readings("final")])
    use.cols.inner &= paying & unread
    supply.cols.inner &= np.array([r is None or r.kind in SECTORS for r in supply.cols.readings("supply")])
    for pairs, one, other in ((products, use.rows, supply.rows), (industries, use.cols, supply.cols)):
        one.inner |= _mask(one, pairs)
        other.inner |= _mask(other, pairs.values())
    # A product that nobody makes is bought by final users or is known by its code. Value added is neither.
    bought = np.any(
        use.values[:, ~use.cols.inner & _mask(use.cols, shapes.candidates(use.cols, "final"))] != 0, axis=1
    )
    known = np.array([r is not None and r.kind == "commodity" for r in use.rows.readings("product")])
    use.rows.inner &= bought | known | (np.arange(len(use.rows)) <= max(products, default=-1))
    return products, industries


def refuse_unpaired(supply: Panel, use: Panel, products: dict[int, int], industries: dict[int, int]) -> None:
    """Refuse sectors with figures in one table only, except products that are used and not made."""
    for pairs, one, other in ((industries, use.cols, supply.cols), (products, use.rows, supply.rows)):
        used = one.sectors & ~_mask(one, pairs) & use.facing(one)[1].any(axis=1)
        made = other.sectors & ~_mask(other, pairs.values()) & supply.facing(other)[1].any(axis=1)
        known = np.array([r is not None and r.kind == "commodity" for r in one.readings("product")])
        sparse = use.layout.form == "long" and not (used & ~known).any()
        if (made.any() and not sparse) or (one is use.cols and used.any()):
            sides = (supply.place, other.names(made)), (use.place, one.names(used & ~known | _unknown(one)))
            raise matching.unmatched(f"{supply.place} and {use.place}", sides, _NAME_THEM)
        if (used & ~known).any():
            use.warn(
                f"{listing(one.names(used & ~known))}: used, but not in {supply.place}. Kept as products "
                "that nobody makes."
            )


def _unknown(side: Side) -> Mask:
    return np.array([treatment is None for treatment in side.treatments])


def refuse_unpartnered(panel: Panel) -> None:
    """Refuse lines of a square table that seem to be sectors, or a SAM's accounts, but have no partner."""
    rows, cols = (_unknown(side) for side in (panel.rows, panel.cols))
    listed = panel.layout.form == "long"
    inside = any(
        lost[: max(np.flatnonzero(side.sectors), default=len(side))].any()
        for side, lost in ((panel.rows, rows), (panel.cols, cols))
    )
    strict = (panel.shape == "sam" or inside) and (
        rows.any() and cols.any() if listed else rows.any() or cols.any()
    )
    if strict or not panel.partners or _look_alike(panel, rows, cols):
        hint = "" if panel.shape == "sam" else " A use table needs its make or supply table beside it."
        if not panel.partners:
            hint += " For another arrangement give --layout, and for jobs or a series use `samw add`."
        sides = ("the rows", panel.rows.names(rows)), ("the columns", panel.cols.names(cols))
        raise matching.unmatched(panel.place, sides[::-1] if panel.flipped else sides, _NAME_THEM + hint)


def _look_alike(panel: Panel, rows: Mask, cols: Mask) -> bool:
    """Whether an unknown row and column are one sector under two names: alike in spelling, or in total."""
    sales, costs = panel.sums(panel.rows), panel.sums(panel.cols)
    several = rows.sum() + (~panel.rows.inner & ~rows & panel.rows.kept).sum() > 1
    return any(
        _alike(panel.rows.lines[r].name, panel.cols.lines[c].name, 0.75)
        or (
            several
            and panel.values[r, ~panel.cols.inner & panel.cols.kept].any()
            and abs(sales[r] - costs[c]) < 1e-3 * abs(sales[r])
        )
        for r in np.flatnonzero(rows)[:50]
        for c in np.flatnonzero(cols)[:50]
    )
