"""Flows between regions as a shaded matrix."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import altair as alt

from sam.report import words
from sam.report.drawing import GAIN, INK, LOSS, NARROW, Chart, draw

OTHERS = "Others"
Pairs = Mapping[tuple[str, str], float]


def flow_matrix(flows: Pairs, rows: str, columns: str) -> Chart | None:
    """Flows by (origin, destination), for the parties with the most and for all others together.

    Shades follow the square root of a flow, because those within a region dwarf the rest.
    """
    if not any(flows.values()):
        return None

    def build(width: int) -> Any:
        order, cells = _largest(flows, 4 if width == NARROW else 10)
        top = max(map(abs, cells.values())) or 1.0
        digits = min(words.decimals(top, 3), 4)
        size, suffix = next(
            ((10**k, s) for k, s in ((9, "bn"), (6, "m"), (3, "k")) if top >= 10 ** (k + 2)), (1, "")
        )
        data = [
            {
                "origin": origin,
                "destination": destination,
                "shade": (shade := (abs(value) / top) ** 0.5) * (1 if value > 0 else -1),
                "text": words.number(value / size, digits) + suffix,
                "ink": "white" if shade > 0.7 else INK,
            }
            for (origin, destination), value in cells.items()
        ]
        across, down = ([name for name in order if any(pair[k] == name for pair in cells)] for k in (1, 0))
        top_axis = alt.Axis(orient="top", labelAngle=0, labelLimit=max(30, (width - 110) // len(across)))
        grid = alt.Chart({"values": data}).encode(
            x=alt.X("destination:N", sort=across, title=columns, axis=top_axis),
            y=alt.Y("origin:N", sort=down, title=rows, axis=alt.Axis(labelLimit=70)),
        )
        shades = alt.Scale(domain=[-1, 0, 1], range=[LOSS, "#f4f4f2", GAIN], interpolate="lab")
        return alt.layer(
            grid.mark_rect(stroke="white", strokeWidth=2).encode(
                fill=alt.Fill("shade:Q", scale=shades, legend=None)
            ),
            grid.mark_text(fontSize=10 if width == NARROW else 12).encode(
                text="text:N", color=alt.Color("ink:N", scale=None)
            ),
        ).properties(height=36 * len(down))

    return draw(build)


def _largest(flows: Pairs, count: int) -> tuple[list[str], Pairs]:
    sizes: dict[str, float] = defaultdict(float)
    for pair, value in flows.items():
        for party in pair:
            sizes[party] += abs(value)
    ranked = sorted((party for party in sizes if party != OTHERS), key=lambda party: -sizes[party])
    named = ranked if len(sizes) <= count + 1 else ranked[:count]
    cells: dict[tuple[str, str], float] = defaultdict(float)
    for (origin, destination), value in flows.items():
        cells[origin if origin in named else OTHERS, destination if destination in named else OTHERS] += value
    return [*named, OTHERS], cells
