"""The charts that many reports share. Data go in as values, so a label is never run as an expression."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from sam.report import words
from sam.report.drawing import COLOURS, GAIN, LOSS, MUTED, Chart, draw, wrap

_LINE = 14
_DASHES = ([1, 0], [6, 3], [2, 2], [8, 3, 2, 3])


def bars(labels: Sequence[str], parts: Mapping[str, Sequence[float | None]], axis: str) -> Chart:
    """A horizontal bar for each label, in the order given, with its total. Several `parts` are stacked.

    Labels stand above their bars, so long ones fit a phone. One part alone is coloured by its sign.
    """
    pieces: list[dict[str, Any]] = [
        {"row": row, "part": part, "order": order, "value": value}
        for order, (part, values) in enumerate(parts.items())
        for row, value in enumerate(values)
        if value is not None
    ]
    totals = [sum(piece["value"] for piece in pieces if piece["row"] == row) for row in range(len(labels))]
    known = {piece["row"] for piece in pieces}
    digits = words.decimals(max(map(abs, totals), default=0))
    texts = [
        {"row": row, "label": label, "total": words.number(totals[row] if row in known else None, digits)}
        for row, label in enumerate(labels)
    ]

    def build(width: int) -> Any:
        y = alt.Y("row:O", axis=None, scale=alt.Scale(domain=list(range(len(labels)))))
        x = alt.X("value:Q", title=axis, axis=alt.Axis(tickCount=width // 110, labelFlush=True, grid=False))
        colour = alt.condition(alt.datum.value < 0, alt.value(LOSS), alt.value(GAIN))
        if len(parts) > 1:
            colour = _legend("part:N", list(parts), width)
        wrapped = [wrap(label, width - 70) for label in labels]
        extra = _LINE * (max(map(len, wrapped), default=1) - 1)
        rows = [
            t | {"label": w, "dy": extra / 2 - 7 - _LINE * (len(w) - 1)}
            for t, w in zip(texts, wrapped, strict=True)
        ]
        text = alt.Chart({"values": rows}).encode(y=y)
        return alt.layer(
            alt.Chart({"values": pieces})
            .mark_bar(size=13, yOffset=9 + extra / 2)
            .encode(x=x, y=y, color=colour, order="order:Q"),
            text.mark_text(align="left", dy=alt.ExprRef("datum.dy"), lineHeight=_LINE).encode(
                x=alt.value(0), text="label:N"
            ),
            text.mark_text(align="right", dy=extra / 2 - 7, fontWeight="bold").encode(
                x=alt.value("width"), text="total:N"
            ),
        ).properties(height=(38 + extra) * max(1, len(labels)))

    return draw(build)


def columns(labels: Sequence[str], values: Sequence[float | None], x_title: str, axis: str) -> Chart:
    """An upright bar for each of a few short labels, such as years or rounds."""
    data = [{"label": label, "value": value} for label, value in zip(labels, values, strict=True)]
    return draw(
        lambda width: (
            alt.Chart({"values": data}, height=220)
            .mark_bar()
            .encode(
                x=alt.X("label:O", sort=None, title=x_title, axis=alt.Axis(labelAngle=0, labelOverlap=True)),
                y=alt.Y("value:Q", title=axis, axis=alt.Axis(tickCount=5)),
                color=alt.condition(alt.datum.value < 0, alt.value(LOSS), alt.value(GAIN)),
            )
        )
    )


def lines(series: Mapping[str, Mapping[int, float | None]], axis: str, *, zero: bool = False) -> Chart:
    """A line over the years for each series, told apart by colour and by dashes."""
    data = [
        {"series": name, "year": year, "value": value}
        for name, values in series.items()
        for year, value in values.items()
    ]
    names, years = list(series), sorted({year for values in series.values() for year in values})

    def build(width: int) -> Any:
        ticks = years[:: 1 + len(years) * 55 // width]
        dashes = alt.Scale(domain=names, range=[_DASHES[k % len(_DASHES)] for k in range(len(names))])
        return (
            alt.Chart({"values": data}, height=260)
            .mark_line(strokeWidth=2.5, point=len(years) < 3)
            .encode(
                x=alt.X(
                    "year:Q",
                    title=None,
                    scale=alt.Scale(zero=False, nice=False),
                    axis=alt.Axis(format="d", values=ticks, grid=False, domain=True, domainColor=MUTED),
                ),
                y=alt.Y("value:Q", title=axis, scale=alt.Scale(zero=zero), axis=alt.Axis(tickCount=5)),
                color=_legend("series:N", names, width),
                strokeDash=alt.StrokeDash("series:N", scale=dashes),
            )
        )

    return draw(build)


def _legend(field: str, names: list[str], width: int) -> Any:
    across = max(1, (width - 20) // (34 + 7 * max(map(len, names))))
    # Vega draws a list of texts as lines. The names go in as JSON constants, each with a space after it,
    # because its parser takes the text "if" for a keyword.
    wrapped = json.dumps([[f"{line} " for line in wrap(name, width - 80)] for name in names])
    lookup = f"{wrapped}[indexof({json.dumps([f'{name} ' for name in names])}, datum.label + ' ')]"
    legend = alt.Legend(columns=min(across, len(names)), labelExpr=lookup, labelLimit=width)
    return alt.Color(field, scale=alt.Scale(domain=names, range=list(COLOURS)), legend=legend)
