"""What sort of table a panel is, which way round it stands, and which of its lines are sectors.

Afterwards the column pays the row in a SAM, and products are rows in every other shape: a make table
is kept as the supply table that it is the transpose of.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from warehouse.intake import vocabulary
from warehouse.intake.tables import matching
from warehouse.intake.tables.panels import SECTORS, Mask, Panel, Side, kind_of
from warehouse.intake.vocabulary import Context, Reading
from warehouse.text import plain

_FINAL = ("household", "government", "capital", "stock")


def context(panel: Panel, side: Side) -> Context:
    """The vocabulary for one side of a panel."""
    if panel.shape == "sam":
        return "sam"
    if panel.shape == "supply":
        return "product" if side is panel.rows else "supply"
    return "input" if side is panel.rows else "final"


def is_summary(reading: Reading | None) -> bool:
    return reading is not None and (reading.is_total or reading.means in ("part", "memo"))


def candidates(side: Side, context: Context) -> list[int]:
    """The lines that are not plainly called a total or a part, and so may have a partner."""
    readings = (side.reading(k, context, trust_code=False) for k in range(len(side)))
    return [k for k, reading in enumerate(readings) if not is_summary(reading) and not side.lines[k].nameless]


def square_part(panel: Panel) -> dict[int, int]:
    rows, cols = candidates(panel.rows, "product"), candidates(panel.cols, "product")
    return matching.pair(panel.rows.lines, panel.cols.lines, rows, cols)


def by_position(panel: Panel, side: Side, context: Context) -> Mask:
    """The sectors, going by their own side alone: the unknown lines, and those that stand among them."""
    readings = [None if r and r.kind in SECTORS else r for r in side.readings(context)]
    products = [r.means if r else None for r in side.readings("product")]
    if "commodity/scrap" in products:
        readings = [None if kind_of(p) == "commodity" else r for p, r in zip(products, readings, strict=True)]
    unread = np.array([r is None and not line.blank for r, line in zip(readings, side.lines, strict=True)])
    closing = [k for k, r in enumerate(readings) if is_summary(r) and 2 * unread[k:].sum() < unread[:k].sum()]
    stop = closing[0] if closing and panel.layout.form != "long" else len(side)
    end = max(np.flatnonzero(unread[:stop]), default=-1)
    weak = [
        r is None
        or (r.basis == "words" and not is_summary(r))
        or (r.basis == "codes" and len(line.code) == 1)
        for r, line in zip(readings, side.lines, strict=True)
    ]
    given = np.array([treatment in SECTORS for treatment in side.given])
    return np.asarray(np.array(weak) & (np.arange(len(side)) <= end) | given)


def _outer(panel: Panel, side: Side, context: Context, paired: set[int]) -> list[Reading]:
    sectors = by_position(panel, side, context)
    return [r for k, r in enumerate(side.readings(context)) if r and not sectors[k] and k not in paired]


def use_signs(panel: Panel) -> tuple[int, int]:
    """How many rows are value added and how many columns are final demand, outside the square part."""
    inputs = _outer(panel, panel.rows, "input", set(panel.partners))
    finals = _outer(panel, panel.cols, "final", set(panel.partners.values()))
    return sum(r.kind == "factor" for r in inputs), sum(
        r.kind in _FINAL or r.means == "world/exports" or (r.whole and r.means == "world/residual")
        for r in finals
    )


def _supply_signs(panel: Panel) -> int:
    """Evidence that the rows are products and the columns their sources."""
    columns = _outer(panel, panel.cols, "supply", set(panel.partners.values()))
    products = [r for r in panel.rows.readings("product") if r and r.means == "commodity/scrap"]
    labels = " ".join(plain(line.label or line.code) for line in panel.cols.lines[-3:])
    return sum(not is_summary(r) for r in columns) + len(products) + ("commodity output" in labels)


def _flip_if_better(panel: Panel, score: Callable[[Panel], int]) -> int:
    """Turn the panel if `score` prefers that and the layout allows it. Returns the score."""
    before = score(panel)
    if panel.layout.transposed is not None:
        return before
    panel.flip()
    after = score(panel)
    if after <= before:
        panel.flip()
    return max(before, after)


def diagonal_share(panel: Panel) -> float:
    rows, cols = list(panel.partners), list(panel.partners.values())
    square = np.abs(np.nan_to_num(panel.values[np.ix_(rows, cols)]))
    return float(np.trace(square) / square.sum()) if square.any() else 0.0


def _is_sam(panel: Panel) -> bool:
    rows, cols = list(panel.partners), list(panel.partners.values())
    lines = [k for k in candidates(panel.rows, "product") if not panel.rows.lines[k].blank]
    if len(rows) < max(2, 0.7 * len(lines)) or diagonal_share(panel) > 0.6:
        return False
    readings = [r for k in rows if (r := panel.rows.reading(k, "sam"))]
    named = {r.kind for r in readings if r.basis == "names" or len(rows) >= len(lines)}
    if any(use_signs(panel)) or any(use_signs(_turned(panel))):
        return {"factor", "household"} <= named or "commodity" in named
    square = np.nan_to_num(panel.values[np.ix_(rows, cols)])
    gap = np.abs(square.sum(axis=0) - square.sum(axis=1)).sum()
    balanced = len(rows) >= len(lines) and len(rows) > 2 and gap < 0.02 * np.abs(square).sum()
    return balanced or bool(named & {"factor", "household", "commodity"})


def _turned(panel: Panel) -> Panel:
    partners = {col: row for row, col in panel.partners.items()}
    return Panel(panel.place, panel.layout, panel.cols, panel.rows, panel.values.T, partners=partners)


def _is_imports(panel: Panel) -> bool:
    """An import matrix says so, or has a negative column of imports that cancels each row."""
    if vocabulary.title_says("imports", panel.heading):
        return True
    rows, cols = candidates(panel.rows, "input"), candidates(panel.cols, "final")
    cells = np.nan_to_num(panel.values[np.ix_(rows, cols)])
    return bool(np.abs(cells.sum(axis=1)).sum() < 0.02 * np.abs(cells).sum())


def _is_use(panel: Panel) -> bool:
    if vocabulary.title_says("symmetric", panel.heading):
        return False
    readings = enumerate(panel.rows.readings("product"))
    scrap = any(r and r.means == "commodity/scrap" and k not in panel.partners for k, r in readings)
    return scrap or vocabulary.title_says("use", panel.heading)


def _is_supply(panel: Panel) -> bool:
    titled = any(vocabulary.title_says(key, panel.heading) for key in ("make", "supply"))
    signs = max(_supply_signs(panel), _supply_signs(_turned(panel)))
    return titled or signs > 1 or (signs > 0 and diagonal_share(panel) > 0.5)


def _is_titled_supply(panel: Panel) -> bool:
    """The title decides where the only sign of a use table is an industry with a name like Government."""
    said = {key for key in ("make", "supply", "use", "imports") if vocabulary.title_says(key, panel.heading)}
    signs = use_signs(panel), use_signs(_turned(panel))
    return bool(said) and said <= {"make", "supply"} and all(not va and final < 2 for va, final in signs)


def mark_imported_block(rows: Side) -> None:
    """Products that are listed a second time, under a heading that says imports, are imported inputs."""
    seen = set()
    for k, line in enumerate(rows.lines):
        heads = (
            vocabulary.read(text, None, "input", False) for text in (line.group, *line.others[:-1]) if text
        )
        if line.name in seen and any(reading and reading.means == "world/imports" for reading in heads):
            rows.lines[k] = replace(line, code=f"imported {line.code}", others=())
            if not is_summary(rows.reading(k, "input", trust_code=False)):
                rows.given[k] = rows.given[k] or "world/imports"
        seen.add(line.name)


def recognise(panel: Panel) -> None:
    """Set the panel's shape as far as it can be told without the other files, and turn it the usual way."""
    shape = panel.layout.shape
    panel.partners = square_part(panel)
    if bool(panel.layout.transposed) != (shape == "make"):
        panel.flip()
    if shape in ("make", "supply"):
        panel.shape = "supply"
    elif shape == "sam" or (shape is None and _is_sam(panel)):
        panel.shape = "sam"
    elif shape is None and _is_titled_supply(panel):
        as_supply(panel, make=not vocabulary.title_says("supply", panel.heading))
    elif _flip_if_better(panel, lambda p: sum(use_signs(p))) or shape:
        imports = not use_signs(panel)[0] and _is_imports(panel)
        panel.shape = shape or ("imports" if imports else "use" if _is_use(panel) else "symmetric")
    elif _is_supply(panel):
        as_supply(panel, make=not vocabulary.title_says("supply", panel.heading))
    else:
        panel.shape = "symmetric"


def as_supply(panel: Panel, *, make: bool = True) -> None:
    """Take the panel as a make or supply table. With no other evidence its rows are industries if `make`."""
    if panel.layout.transposed is None and panel.flipped != make:
        panel.flip()
    panel.shape = "supply"
    _flip_if_better(panel, _supply_signs)


def is_square(panel: Panel) -> bool:
    """Whether the title or the balance of rows and columns shows a table to be symmetric."""
    rows, cols = list(panel.partners), list(panel.partners.values())
    return vocabulary.title_says("symmetric", panel.heading) or balances(panel, rows, cols)


def balances(panel: Panel, rows: list[int], cols: list[int]) -> bool:
    """Whether the rows add up to the columns, going by the cells or by any printed totals."""
    sums = []
    for side, lines in ((panel.rows, rows), (panel.cols, cols)):
        other, values = panel.facing(side)
        totals = np.array([is_summary(r) for r in other.readings(context(panel, other))])
        cells = np.nan_to_num(values[lines])
        sums.append([cells[:, ~totals].sum(axis=1), *cells[:, totals].T])
    return any(np.abs(a - b).sum() < 2e-3 * np.abs(a).sum() for a in sums[0] for b in sums[1])


def is_complete(panel: Panel) -> bool:
    """Whether the panel is plainly a table of flows, which matters when it is one of many in a workbook."""
    if vocabulary.title_says("coefficients", panel.heading):
        return False
    sectors = (by_position(panel, side, context(panel, side)).sum() for side in (panel.rows, panel.cols))
    if panel.shape == "sam":
        return len(panel.partners) > 2
    return min(sectors) > 1 and (panel.shape in ("supply", "imports") or all(use_signs(panel)))
