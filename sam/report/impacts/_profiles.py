"""A chart of figures year by year, in parts."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from sam.report.drawing import COLOURS, Chart, draw


def stacked_years(years: Sequence[int], parts: Mapping[str, Sequence[float | None]], axis: str) -> Chart:
    """An upright bar for each year, with the `parts` stacked. Years in between are left empty."""
    data = [
        {"year": year, "part": part, "order": order, "value": value}
        for order, (part, values) in enumerate(parts.items())
        for year, value in zip(years, values, strict=True)
    ]
    span = list(range(min(years), max(years) + 1))

    def build(width: int) -> Any:
        ticks = alt.Axis(labelAngle=0, values=span[:: 1 + len(span) * 45 // width])
        return (
            alt.Chart({"values": data}, height=240)
            .mark_bar()
            .encode(
                x=alt.X("year:O", title=None, scale=alt.Scale(domain=span), axis=ticks),
                y=alt.Y("value:Q", title=axis, axis=alt.Axis(tickCount=5)),
                color=alt.Color("part:N", scale=alt.Scale(domain=list(parts), range=list(COLOURS))),
                order="order:Q",
            )
        )

    return draw(build)
