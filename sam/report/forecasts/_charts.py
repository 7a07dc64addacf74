"""The past and several futures on one chart."""

from collections.abc import Mapping
from typing import Any

import altair as alt

from sam.report.drawing import COLOURS, INK, MUTED, WIDE, Chart, draw

OBSERVED = "Observed"
_PATTERNS = ([7, 3], [2, 2], [10, 3, 2, 3], [4, 5])


def futures(
    scenarios: Mapping[str, Mapping[int, float | None]], axis: str, past: Mapping[int, float] | None = None
) -> Chart:
    """A solid line for the past and a broken one for each scenario, with a rule where the scenarios start.

    A scenario's colour follows from its position, so one with no figures keeps its place and is not drawn.
    """
    styles = {
        name: (COLOURS[k % len(COLOURS)], _PATTERNS[k % len(_PATTERNS)])
        for k, name in enumerate(scenarios)
        if scenarios[name]
    }
    start = min(year for path in scenarios.values() for year in path)
    if past and len(past) > 1:
        # A year that is missing breaks the line.
        observed = {year: past.get(year) for year in range(min(past), max(past) + 1)}
        styles, scenarios = {OBSERVED: (INK, [1, 0])} | styles, {OBSERVED: observed, **scenarios}
    points = [
        {"path": name, "year": y, "value": v} for name, path in scenarios.items() for y, v in path.items()
    ]
    colours, patterns = ([style[k] for style in styles.values()] for k in (0, 1))

    def build(width: int) -> Any:
        years = alt.Axis(format="d", tickMinStep=1, tickCount=width // 90, grid=False, title=None)
        x = alt.X("year:Q", axis=years, scale=alt.Scale(zero=False, nice=False))
        legend = alt.Legend(columns=3 if width == WIDE else 1, symbolType="stroke", symbolSize=400)
        lines = alt.Chart({"values": points}).mark_line(strokeWidth=2.5, invalid="break-paths-filter-domains")
        return alt.layer(
            alt.Chart({"values": [{"year": start}]}).mark_rule(color=MUTED, opacity=0.4).encode(x=x),
            lines.encode(
                x=x,
                y=alt.Y("value:Q", title=axis, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=5)),
                color=alt.Color("path:N", scale=alt.Scale(domain=list(styles), range=colours), legend=legend),
                strokeDash=alt.StrokeDash("path:N", scale=alt.Scale(domain=list(styles), range=patterns)),
            ),
        ).properties(height=260)

    return draw(build)
