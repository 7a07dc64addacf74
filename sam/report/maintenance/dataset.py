"""The page of one table: its macro SAM, a heat map, its checks and its history."""

import math
from collections import Counter
from typing import Any

import altair as alt
import ibis
import numpy as np

from sam.report import words
from sam.report.drawing import INK, MUTED, Chart, draw
from sam.report.grids import Column, Grid
from warehouse.accounts import KINDS
from warehouse.assembly import matrices
from warehouse.assembly.concordances import known_sum
from warehouse.assembly.table import Table

#: The heat map has about this many rows at most. In a larger table, neighbouring accounts share one.
MOST_BANDS = 64
#: Its colours span this many powers of ten.
_DECADES = 4
#: Long headings can break, so that all the kinds fit across the page.
_HEADINGS = {
    "commodity": "commo\N{SOFT HYPHEN}dity",
    "household": "house\N{SOFT HYPHEN}hold",
    "enterprise": "enter\N{SOFT HYPHEN}prise",
    "government": "govern\N{SOFT HYPHEN}ment",
}


def context(table: Table, findings: list[dict[str, Any]]) -> dict[str, Any]:
    counts = Counter(account.kind for account in table.accounts)
    kinds = [kind for kind in KINDS if kind in counts]
    columns = [
        Column("check", "Check", "code"),
        Column("finding", "Finding", "text"),
        Column("remedy", "Remedy", "text"),
    ]
    severities = {
        f"{s}s": [row for row in findings if row["severity"] == s] for s in ("error", "warning", "note")
    }
    return {
        "macro": _macro(table, kinds),
        "heat": _heat_map(table, kinds, counts),
        "banded": len(table.accounts) > MOST_BANDS,
        "counts": [f"{counts[kind]:,} {kind}" for kind in kinds],
        "findings": {
            f"{name} ({len(rows):,})": Grid(columns, rows) for name, rows in severities.items() if rows
        },
    }


def _summed(table: Table, groups: list[int], size: int, *, absolute: bool = False) -> np.ndarray:
    """The cells added up by the group of each account. NaN is unknown."""
    cells = table.cells
    for key, position in (("row_id", "i"), ("col_id", "j")):
        cells = cells.join(ibis.memtable({key: table.account_ids, position: groups}), key)
    value = cells.value.abs().sum() if absolute else known_sum(cells.value)
    return matrices.dense(cells.group_by("i", "j").aggregate(value=value), size, size)


def _macro(table: Table, kinds: list[str]) -> Grid:
    sums = _summed(table, [kinds.index(account.kind) for account in table.accounts], len(kinds))
    largest = np.nanmax(abs(sums), initial=0)
    power = 3 * max(0, math.ceil((math.log10(largest or 1) - 5) / 3))
    sums, payers = sums / 10**power, np.flatnonzero(sums.any(axis=0))
    rows = [
        {"name": kinds[i].capitalize(), "total": sums[i].sum()}
        | {kinds[j]: sums[i, j] for j in np.flatnonzero(sums[i])}
        for i in np.flatnonzero(sums.any(axis=1))
    ]
    columns = [Column(kinds[j], _HEADINGS.get(kinds[j], kinds[j]).capitalize()) for j in payers]
    unit = words.amount(10**power, table.dataset.unit).removeprefix("1 ") if power else table.dataset.unit
    return Grid(
        [Column("name", "Receives", "text"), *columns, Column("total", "Total", strong=True)],
        rows,
        "Payments from each kind of account (columns) to each kind (rows)" + (f", in {unit}" if unit else ""),
        alike=True,
        total={"name": "Total"} | {kinds[j]: sums[:, j].sum() for j in payers},
    )


def _heat_map(table: Table, kinds: list[str], counts: Counter[str]) -> Chart | None:
    per_band = math.ceil(len(table.accounts) / MOST_BANDS)
    widths = [math.ceil(counts[kind] / per_band) for kind in kinds]
    starts, size = dict(zip(kinds, np.cumsum([0, *widths]).tolist(), strict=False)), sum(widths)
    seen: Counter[str] = Counter()
    bands = []
    for account in table.accounts:
        bands.append(starts[account.kind] + seen[account.kind] // per_band)
        seen[account.kind] += 1
    sums = np.nan_to_num(_summed(table, bands, size, absolute=True))
    if not sums.any():
        return None
    top = 10.0 ** math.ceil(math.log10(sums.max()))
    low = top / 10**_DECADES
    i, j = np.nonzero(sums)
    data = [
        {"y": y, "x": x, "y2": y + 1, "x2": x + 1, "value": value}
        for y, x, value in zip(i.tolist(), j.tolist(), np.maximum(sums[i, j], low).tolist(), strict=True)
    ]

    def build(width: int) -> Any:
        side = width - 80
        names, last = [], -math.inf
        for kind, count in zip(kinds, widths, strict=True):
            if ((middle := starts[kind] + count / 2) - last) * side / size >= 10:
                names.append({"at": middle, "name": kind})
                last = middle
        across, down = (alt.Scale(domain=[0, size], nice=False, reverse=reverse) for reverse in (False, True))
        legend = alt.Legend(
            orient="bottom", format=",~r", gradientLength=side - 30, values=[low, low * 100, top]
        )
        colour = alt.Color(
            "value:Q", scale=alt.Scale(type="log", domain=[low, top], scheme="blues"), legend=legend
        )
        x, y = alt.X("at:Q", scale=across, axis=None), alt.Y("at:Q", scale=down, axis=None)
        edges = alt.Chart({"values": [{"at": at} for at in (*starts.values(), size)]})
        labels = alt.Chart({"values": names}).encode(text="name:N")
        return alt.layer(
            alt.Chart({"values": data})
            .mark_rect()
            .encode(
                x=alt.X("x:Q", scale=across, axis=None),
                y=alt.Y("y:Q", scale=down, axis=None),
                x2="x2:Q",
                y2="y2:Q",
                color=colour,
            ),
            *(edges.mark_rule(color=MUTED, strokeWidth=0.4).encode(channel) for channel in (x, y)),
            labels.mark_text(align="right", dx=-5, fontSize=11, color=INK).encode(y=y, x=alt.value(0)),
            labels.mark_text(align="left", angle=270, dx=5, fontSize=11, color=INK).encode(
                x=x, y=alt.value(0)
            ),
        ).properties(height=side)

    return draw(build)
