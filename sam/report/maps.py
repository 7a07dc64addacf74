"""A value by region: on the outlines stored with the run, on tiles for US states, or else as ranked bars."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import altair as alt

from sam.report import charts, words
from sam.report.drawing import GAIN, INK, LOSS, NARROW, Chart, draw
from warehouse.store.runs import StoredRun

#: Bars for more regions than this show only the highest and the lowest.
MOST_BARS = 24
#: With fewer states than this the tiles are mostly empty, and the codes may well be those of countries.
FEWEST_STATES = 10

_STATES = """
    AK .  .  .  .  .  .  .  .  .  ME
    .  .  .  .  .  WI .  .  .  VT NH
    WA ID MT ND MN IL MI .  NY MA .
    OR NV WY SD IA IN OH PA NJ CT RI
    CA UT CO NE MO KY WV VA MD DE .
    .  AZ NM KS AR TN NC SC DC .  .
    .  .  .  OK LA MS AL GA .  .  .
    HI .  .  TX .  .  .  .  FL .  PR"""
_TILES = {
    code: (across, down)
    for down, line in enumerate(_STATES.strip().splitlines())
    for across, code in enumerate(line.split())
    if code != "."
}
_NEUTRAL, _GREY = "#f4f4f2", "#bdbdbd"
Values = Mapping[str, float | None]


def by_region(run: StoredRun, values: Values, axis: str, labels: Mapping[str, str] | None = None) -> Chart:
    """The best picture there is of `values` by region code, for the `figure` macro.

    Gains are blue, losses orange and unknown values grey. `axis` says what the values are, with their
    unit. `labels` names the regions on bars.
    """
    outlines = run.rows("outlines")
    if any(row["region"] in values for row in outlines):
        return _outlines(outlines, values, axis)
    if _are_states(values):
        return _tiles(values, axis)
    ranked = sorted(values, key=lambda region: (values[region] is None, -(values[region] or 0)))
    if len(ranked) > MOST_BARS:
        known = [region for region in ranked if values[region] is not None]
        ranked = list(dict.fromkeys(known[: MOST_BARS // 2] + known[-MOST_BARS // 2 :]))
        axis = f"{axis}: {len(ranked)} highest and lowest of {len(values)}"
    names = [(labels or {}).get(region) or region for region in ranked]
    return charts.bars(names, {axis: [values[region] for region in ranked]}, axis)


def _are_states(regions: Iterable[str]) -> bool:
    codes = set(regions)
    return len(codes) >= FEWEST_STATES and codes <= set(_TILES)


def _reach(values: Values) -> float:
    """Where the colours end. A few extreme regions would otherwise leave all the others pale."""
    sizes = sorted(abs(value) for value in values.values() if value) or [1.0]
    return min(sizes[-1], 1.5 * sizes[-1 - len(sizes) // 15])


def _fill(values: Values, axis: str, width: int) -> Any:
    reach = _reach(values)
    known = [value for value in values.values() if value is not None]
    stops = [(-reach, LOSS)] * (min(known, default=0) < 0) + [(0.0, _NEUTRAL)]
    stops += [(reach, GAIN)] * (max(known, default=0) > 0 or len(stops) == 1)
    domain, colours = map(list, zip(*stops, strict=True))
    beyond = any(abs(value) > reach for value in known)
    legend = alt.Legend(
        title=[axis, "Values beyond the scale take its last colour"] if beyond else axis,
        titleFontWeight="normal",
        titleLimit=width - 10,
        orient="bottom",
        gradientLength=min(300, width - 40),
        gradientThickness=10,
        tickCount=4,
    )
    scale = alt.Scale(domain=domain, range=colours, clamp=True, interpolate="lab")
    return alt.Fill("value:Q", scale=scale, legend=legend)


def _tiles(values: Values, axis: str) -> Chart:
    reach = _reach(values)
    largest = max((abs(value) for value in values.values() if value), default=0)
    size, suffix = next(
        ((10**k, s) for k, s in ((9, "bn"), (6, "m"), (3, "k")) if largest >= 10 ** (k + 1)), (1, "")
    )
    digits = min(words.decimals(reach / size / 2, 2), words.decimals(largest / size, 3))
    data = [
        {
            "across": across,
            "down": down,
            "code": code,
            "value": (value := values.get(code)),
            "text": ""
            if code not in values
            else words.UNKNOWN
            if value is None
            else words.number(value / size, digits) + suffix,
            "ink": "white" if value is not None and abs(value) > 0.7 * reach else INK,
        }
        for code, (across, down) in _TILES.items()
        if code in values or code != "PR"
    ]

    def build(width: int) -> Any:
        small = width == NARROW
        place = {"x": alt.X("across:O", axis=None), "y": alt.Y("down:O", axis=None)}
        tiles = alt.Chart({"values": data}).encode(**place)
        text = tiles.encode(color=alt.Color("ink:N", scale=None))
        edge = {"stroke": "white", "strokeWidth": 2 if small else 4}
        return alt.layer(
            tiles.mark_rect(fill=_GREY, **edge),
            tiles.mark_rect(**edge).encode(fill=_fill(values, axis, width)),
            text.mark_text(dy=-6 if small else -9, fontSize=10 if small else 14, fontWeight="bold").encode(
                text="code:N"
            ),
            text.mark_text(dy=6 if small else 10, fontSize=9 if small else 13).encode(text="text:N"),
        ).properties(height=width * 8 // (10 if small else 13))

    return draw(build)


def _outlines(outlines: list[dict[str, Any]], values: Values, axis: str) -> Chart:
    shapes = [json.loads(row["polygons"]) for row in outlines]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "MultiPolygon", "coordinates": shape},
            "value": values.get(row["region"]),
        }
        for row, shape in zip(outlines, shapes, strict=True)
    ]
    across, up = (max(p[k] for shape in shapes for polygon in shape for p in polygon[0]) for k in (0, 1))

    def build(width: int) -> Any:
        def layer(known: bool) -> Any:
            return alt.Chart({"values": [f for f in features if (f["value"] is not None) == known]})

        return (
            alt.layer(
                layer(False).mark_geoshape(fill=_GREY, stroke="white", strokeWidth=0.6),
                layer(True)
                .mark_geoshape(stroke=_GREY, strokeWidth=0.6)
                .encode(fill=_fill(values, axis, width)),
            )
            .project("identity", reflectY=True)
            .properties(height=max(40, min(520, width * up // max(across, 1))))
        )

    return draw(build)
