"""The key-sector plot, the shaded matrix and the interval plot."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from sam.report import words
from sam.report.drawing import COLOURS, GAIN, INK, MUTED, NARROW, RULE, Chart, draw

Row = Mapping[str, Any]
CATEGORIES = {
    "key": "Key sector",
    "backward": "Pulls on suppliers",
    "forward": "Feeds others",
    "weak": "Weak ties",
}
_SHAPES = ("diamond", "square", "triangle-up", "circle")
_HEIGHT = 380
#: The most points that get a name, the longest name, and the room that a letter takes in pixels.
_NAMED, _LETTER = 14, 6.2


def key_sectors(rows: Sequence[Row]) -> Chart:
    """Backward against forward linkage, with lines at the averages. The outer points are named."""
    points = [
        {
            "x": row["backward_index"],
            "y": row["forward_index"],
            "category": CATEGORIES[row["category"]],
            "name": words.account(row),
        }
        for row in sorted(rows, key=lambda row: (row["category"] != "key", -_distance(row)))
    ]
    domains = {axis: _padded([1, *(point[axis] for point in points)]) for axis in "xy"}
    names = list(CATEGORIES.values())

    def build(width: int) -> Any:
        x, y = (
            channel(f"{axis}:Q", title=title, scale=alt.Scale(domain=domains[axis], nice=False, zero=False))
            for channel, axis, title in (
                (alt.X, "x", "Backward linkage (average = 1)"),
                (alt.Y, "y", "Forward linkage (average = 1)"),
            )
        )
        x, y = x.axis(grid=False, tickCount=5), y.axis(grid=False, tickCount=5)
        legend = alt.Legend(columns=2 if width == NARROW else 4)
        colours = alt.Scale(domain=names, range=[COLOURS[k] for k in (5, 0, 2, 6)])
        average = alt.Chart({"values": [{"x": 1, "y": 1}]}).mark_rule(color=MUTED, strokeDash=[4, 3])
        labels = _placed(points, domains, width - 60)
        return alt.layer(
            average.encode(x=x),
            average.encode(y=y),
            alt.Chart({"values": points})
            .mark_point(filled=True, size=70 if len(points) < 150 else 25, opacity=0.85)
            .encode(
                x=x,
                y=y,
                color=alt.Color("category:N", scale=colours, legend=legend),
                shape=alt.Shape("category:N", scale=alt.Scale(domain=names, range=list(_SHAPES))),
            ),
            *(
                alt.Chart({"values": [label for label in labels if label["align"] == align]})
                .mark_text(align=align, dx=shift, fontSize=11)
                .encode(x=x, y=y, text="name:N")
                for align, shift in (("left", 8), ("right", -8))
            ),
        ).properties(height=_HEIGHT)

    return draw(build)


def _distance(row: Row) -> float:
    return float(abs(row["backward_index"] - 1) + abs(row["forward_index"] - 1))


def _padded(values: list[float]) -> list[float]:
    margin = 0.06 * (max(values) - min(values)) or 0.1
    return [min(values) - margin, max(values) + margin]


def _placed(points: Sequence[Row], domains: Mapping[str, list[float]], width: int) -> list[Row]:
    """Names for the first points that have room beside them, clear of other names and of other points."""
    (left, right), (low, high) = domains["x"], domains["y"]
    spots = [
        (width * (p["x"] - left) / (right - left), _HEIGHT * (p["y"] - low) / (high - low)) for p in points
    ]
    taken: list[tuple[float, float, float]] = []
    labels: list[Row] = []
    for point, (x, y) in zip(points, spots, strict=True):
        name = point["name"]
        room = 8 + _LETTER * len(name)
        for align, start, end in (("left", x + 6, x + room), ("right", x - room, x - 6)):
            crowded = any(start < e and s < end and abs(y - level) < 13 for s, e, level in taken)
            if (
                start > 0
                and end < width
                and not crowded
                and not any(start < u < end and abs(y - v) < 7 for u, v in spots)
            ):
                taken.append((start, end, y))
                labels.append({**point, "name": name, "align": align})
                break
        if len(labels) == _NAMED:
            break
    return labels


def shaded(names: Sequence[str], values: Sequence[Sequence[float]], x_title: str, y_title: str) -> Chart:
    """A square matrix of a few groups, darker where larger, with the figures where they fit."""
    cells = [
        {"row": names[i], "col": names[j], "value": value, "text": words.number(value, 2)}
        for i, row in enumerate(values)
        for j, value in enumerate(row)
    ]
    dark = 0.6 * max(max(row) for row in values)

    def build(width: int) -> Any:
        room = (width - 110) / len(names)
        across = alt.Axis(
            orient="top", labelAngle=0 if room > 70 else -90, labelLimit=room - 6 if room > 70 else 130
        )
        base = alt.Chart({"values": cells}).encode(
            x=alt.X("col:O", sort=list(names), title=x_title, axis=across),
            y=alt.Y("row:O", sort=list(names), title=y_title, axis=alt.Axis(labelLimit=width // 3)),
        )
        scale = alt.Scale(range=["#f2f6f9", GAIN], zero=True, interpolate="rgb")
        legend = None if room > 30 else alt.Legend(orient="bottom", gradientLength=180)
        layers = [
            base.mark_rect(stroke="white").encode(color=alt.Color("value:Q", scale=scale, legend=legend))
        ]
        if room > 30:
            ink = alt.condition(alt.datum.value > dark, alt.value("white"), alt.value(INK))
            layers.append(base.mark_text(fontSize=11).encode(text="text:N", color=ink))
        return alt.layer(*layers).properties(height=min(40, max(18, room * 0.7)) * len(names))

    return draw(build)


def intervals(labels: Sequence[str], rows: Sequence[Row], axis: str) -> Chart:
    """A dot at each row's `estimate` on a line from `lower` to `upper`. Labels stand above the lines."""
    digits = words.decimals(max(abs(row["upper"]) for row in rows))
    data = [
        {key: row[key] for key in ("estimate", "lower", "upper")}
        | {
            "row": k,
            "label": label,
            "text": " to ".join(words.number(row[end], digits) for end in ("lower", "upper")),
        }
        for k, (label, row) in enumerate(zip(labels, rows, strict=True))
    ]

    def build(width: int) -> Any:
        base = alt.Chart({"values": data}).encode(y=alt.Y("row:O", axis=None))
        ticks = alt.Axis(tickCount=width // 110, labelFlush=True, grid=False, domain=True, domainColor=MUTED)
        x = alt.X("lower:Q", title=axis, scale=alt.Scale(zero=False), axis=ticks)
        return alt.layer(
            base.mark_rule(yOffset=9, color=RULE),
            base.mark_bar(size=7, yOffset=9, color=COLOURS[4]).encode(x=x, x2="upper:Q"),
            base.mark_point(filled=True, size=55, yOffset=9, color=INK, opacity=1).encode(x="estimate:Q"),
            base.mark_text(align="left", dy=-7, limit=width - 130).encode(x=alt.value(0), text="label:N"),
            base.mark_text(align="right", dy=-7, fontWeight="bold").encode(
                x=alt.value("width"), text="text:N"
            ),
        ).properties(height=38 * len(data))

    return draw(build)
