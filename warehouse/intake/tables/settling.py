"""Deciding the treatment of every line of a year's panels, and checking the panels against each other."""

import numpy as np

from warehouse.errors import SamError, listing
from warehouse.intake.tables import closing, reconciling, sectors, social, sums, totals
from warehouse.intake.tables.panels import Mask, Matrix, Panel, Side


def square(panel: Panel) -> None:
    """Settle a SAM or a symmetric table."""
    sectors.of_square(panel)
    _by_name_and_sum(panel)
    if panel.shape == "sam":
        _after_the_total(panel)
        sectors.refuse_unpartnered(panel)
        social.assign_kinds(panel)
    else:
        _close(panel)
        sectors.refuse_unpartnered(panel)
    _finish(panel)
    gaps, sizes = closing.imbalances(panel), panel.sums(panel.cols)
    if panel.shape == "symmetric" and not (panel.rows.kept & ~panel.rows.inner).any():
        panel.warn(
            "The table has flows between sectors only. Each sector's output is then its purchases, and no "
            "multiplier exists. Add a row of output or of value added."
        )
    elif off := _offenders(panel, panel.cols, gaps, sizes):
        panel.warn(f"Rows and columns do not balance. Row less column is {off}.")
    elif panel.shape == "sam":
        panel.note(f"Each account's row and column agree to {np.abs(gaps).max():,.2g}.")


def lone(panel: Panel) -> None:
    """Settle a supply, use or import table by itself."""
    sectors.of_lone(panel)
    _by_name_and_sum(panel)
    _close(panel)
    _finish(panel)


def pair(supply: Panel, use: Panel) -> dict[tuple[Side, int], int]:
    """Settle a supply and a use table. Returns for each sector of the first its line in the second."""
    products, industries = sectors.of_pair(supply, use)
    # A row of output that both tables print must be known as a total before either can be closed by it.
    for step in (_by_name_and_sum, _close):
        step(supply)
        step(use)
        for pairs, one, other in ((products, use.rows, supply.rows), (industries, use.cols, supply.cols)):
            _agree_on_totals(pairs, one, other)
    sectors.refuse_unpaired(supply, use, products, industries)
    _finish(supply)
    _finish(use)
    _compare(supply, use, products, industries)
    return {(supply.rows, there): here for here, there in products.items()} | {
        (supply.cols, there): here for here, there in industries.items()
    }


def _agree_on_totals(pairs: dict[int, int], one: Side, other: Side) -> None:
    """A sector that is a sum in only one of the tables is so by chance, unless its name says total."""
    for here, there in pairs.items():
        treatments = {one.treatments[here], other.treatments[there]}
        reading = one.reading(here, "product")
        if len(treatments) > 1 and not (reading and reading.is_total):
            treatments.discard("total")
        left_out = treatments & {"total", "part", "memo"}
        if len(treatments) == 1 or left_out:
            one.treatments[here] = other.treatments[there] = (left_out or treatments).pop()


def _by_name_and_sum(panel: Panel) -> None:
    totals.name(panel)
    _clear_unused_corner(panel)
    totals.find(panel)


def _clear_unused_corner(panel: Panel) -> None:
    """Marks such as NA that fill a value-added row under final demand mean that nothing belongs there."""
    finals = np.flatnonzero(~panel.cols.inner & panel.cols.kept)
    if panel.shape in ("symmetric", "use") and len(finals):
        rows = np.flatnonzero(panel.rows.of("factor", "tax/production"))
        rows = rows[np.isnan(panel.values[np.ix_(rows, finals)]).all(axis=1)]
        if len(rows):
            panel.values[np.ix_(rows, finals)] = 0.0
            panel.note("The marks where value added meets final demand are read as not applicable.")


def _after_the_total(panel: Panel) -> None:
    """What follows the total of a SAM and has no partner is a check or a remark."""
    for side in (panel.rows, panel.cols):
        last = max(np.flatnonzero(side.sectors), default=len(side))
        for total in (k for k in np.flatnonzero(side.of("total")) if k > last):
            side.treatments[total:] = [treatment or "memo" for treatment in side.treatments[total:]]


def _close(panel: Panel) -> None:
    imports = {
        side: {k: side.treatments[k] for k in np.flatnonzero(side.of("world/imports")).tolist()}
        for side in (panel.rows, panel.cols)
    }
    left_out = {side: closing.close(panel, side) for side in (panel.cols, panel.rows)}
    for side, lines in left_out.items():
        # Imports by product stand outside output, and are needed all the same to balance supply and use.
        needed = {k: imports[side][k] for k in lines if k in imports[side]}
        before, treatments = np.abs(closing.imbalances(panel)).sum(), list(side.treatments)
        side.treatments = [needed.get(k, treatment) for k, treatment in enumerate(treatments)]
        if panel.shape == "use" and side is panel.cols and any(treatments[k] == "memo" for k in needed):
            continue
        if not needed or np.abs(closing.imbalances(panel)).sum() >= before / 10:
            side.treatments = treatments
        elif side is panel.rows:
            panel.layout = panel.layout.with_(competitive_imports=True)
    if panel.shape == "symmetric" and _import_rows(panel).any():
        _place_imports(panel)


def _place_imports(panel: Panel) -> None:
    """Imports under the sectors alone are by product if supply is printed, or an output that lacks them."""
    rows, arithmetic = panel.rows, sums.Sums(panel, panel.rows)
    printed = {k: closing.means(panel, rows, k) for k in np.flatnonzero(rows.of("total", "output")).tolist()}
    outputs = [k for k, means in printed.items() if means == "output"]
    without = rows.signs * ~_import_rows(panel)
    if "supply" in printed.values() or any(
        arithmetic.miss(k, without) < closing.LEFT_OVER * arithmetic.miss(k, rows.signs) for k in outputs
    ):
        panel.layout = panel.layout.with_(competitive_imports=True)
    elif not outputs and panel.layout.competitive_imports is None:
        panel.note(
            f"{listing(rows.names(_import_rows(panel)))}: read as inputs that each sector imports. If "
            "these are "
            "imports of each sector's product, set competitive_imports = true in a layout."
        )


def _import_rows(panel: Panel) -> Mask:
    """The rows of imports that have figures under the sectors only."""
    finals = panel.cols.kept & ~panel.cols.inner
    return np.asarray(panel.rows.of("world/imports") & ~np.nan_to_num(panel.values[:, finals]).any(axis=1))


def competitive(panel: Panel) -> Mask:
    """The rows that give the imports of each column's product, and not the imports that the column buys."""
    return _import_rows(panel) & bool(panel.layout.competitive_imports and panel.shape == "symmetric")


def _finish(panel: Panel) -> None:
    totals.guess_the_rest(panel)
    for side in (panel.rows, panel.cols):
        if not side.sectors.any():
            raise SamError(
                f"{panel.place}: no {side.noun} could be taken for a sector. Describe the table with "
                "--layout."
            )
    if panel.shape in ("symmetric", "use"):
        reconciling.fill_shortfall(panel, panel.rows, competitive(panel))
    if panel.shape == "symmetric":
        reconciling.fill_shortfall(panel, panel.cols, np.zeros(len(panel.cols), dtype=bool))
    reconciling.reconcile(panel, panel.rows, competitive(panel))
    reconciling.reconcile(panel, panel.cols, np.zeros(len(panel.cols), dtype=bool))
    if competitive(panel).any():
        names = listing(panel.rows.names(competitive(panel)))
        panel.note(f"{names}: imports by product, no part of output. Stored as a negative column.")


def _offenders(panel: Panel, side: Side, gaps: Matrix, sizes: Matrix) -> str:
    """The sectors whose gap is more than rounding explains, worst first, or ""."""
    allowed = sums.slack(
        sums.rounding_step(panel.values), len(panel.rows) + len(panel.cols), 100 * np.nan_to_num(sizes)
    )
    off = np.flatnonzero(np.abs(gaps) > allowed)
    return listing(
        (f"{gaps[k]:,.6g} for {side.lines[k].name}" for k in off[np.argsort(-np.abs(gaps[off]))]), 3
    )


def _compare(supply: Panel, use: Panel, products: dict[int, int], industries: dict[int, int]) -> None:
    def gaps(side: Side, other: Side, pairs: dict[int, int], over: Mask | None = None) -> Matrix:
        found = -use.sums(side)
        found[list(pairs)] += supply.sums(other, over)[list(pairs.values())]
        return np.nan_to_num(found) * side.sectors

    made, spent = (
        np.nansum(supply.sums(supply.cols)[supply.cols.sectors]),
        np.nansum(use.sums(use.cols)[use.cols.sectors]),
    )
    if (
        use.rows.of("factor").any()
        and not np.isnan(use.values).any()
        and not np.isnan(supply.values).any()
        and not spent / 3 <= made <= 3 * spent
    ):
        raise SamError(
            f"{supply.place} and {use.place} do not belong together: industries make {made:,.10g} in the "
            "one and "
            f"spend {spent:,.10g} in the other. Put both in one unit, such as millions."
        )
    valuation = supply.cols.of("margin", "tax")
    with_it, without = (
        np.abs(gaps(use.rows, supply.rows, products, over)).sum() for over in (None, ~valuation)
    )
    if valuation.any():
        basis = "basic" if without < with_it / 2 else "purchasers"
        use.layout = use.layout.with_(price_basis=basis)
        for k in np.flatnonzero(valuation) if basis == "basic" else ():
            supply.cols.treatments[k] = "memo"
    for noun, side, other, pairs in (
        ("Output less costs", use.cols, supply.cols, industries),
        ("Supply less use", use.rows, supply.rows, products),
    ):
        if off := _offenders(use, side, gaps(side, other, pairs), use.sums(side)):
            use.warn(
                f"The two tables do not agree. {noun} is {off}. Check that they are of one year and release."
            )
