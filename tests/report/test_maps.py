import json
import re
from types import SimpleNamespace

import pytest

from sam.analyses.outlines import MapKeys, store_outlines
from sam.economy import Notes
from sam.report import maps
from warehouse.errors import SamError

NO_OUTLINES = SimpleNamespace(rows=lambda _: [])


def texts(chart):
    return re.findall(r">([^<>]+)</text>", chart.wide)


def box(west, east, **properties):
    ring = [[west, 59], [east, 59], [east, 61], [west, 61], [west, 59]]
    return {"properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}


def stored(tmp_path, content, regions=("a", "b")):
    (tmp_path / "map.json").write_text(
        content if isinstance(content, str) else json.dumps({"features": content})
    )
    added = {}
    work = SimpleNamespace(
        file=tmp_path.joinpath, notes=Notes(), add=lambda _, **columns: added.update(columns)
    )
    store_outlines(MapKeys(map="map.json"), work, regions)
    return added, work.notes


def test_states_get_tiles_with_their_figures():
    values = dict.fromkeys(["AL", "AK", "AZ", "AR", "CA", "CO", "CT", "DE"], 0.5) | {"DC": -0.75, "FL": None}
    shown = texts(maps.by_region(NO_OUTLINES, values, "Jobs"))
    assert len([text for text in shown if re.fullmatch("[A-Z]{2}", text)]) == 51
    assert {"−0.75", "n/a"} <= set(shown)


def test_countries_whose_codes_are_also_states_get_ranked_bars():
    shown = texts(maps.by_region(NO_OUTLINES, {"DE": 1.0, "CA": 3.0, "IN": -2.0}, "Jobs", {"DE": "Germany"}))
    assert [text for text in shown if text in ("Germany", "CA", "IN", "TX")] == ["CA", "Germany", "IN"]


def test_many_regions_show_both_ends_and_say_so():
    shown = texts(maps.by_region(NO_OUTLINES, {f"r{k}": float(k) for k in range(100)}, "Jobs"))
    assert {"r0", "r99", "Jobs: 24 highest and lowest of 100"} <= set(shown)
    assert "r50" not in shown


def test_outlines_are_matched_by_any_property_and_cross_the_date_line(tmp_path):
    features = [box(176, 180, name="West", key="A"), box(-180, -176, name="East", key="z")]
    added, notes = stored(tmp_path, features)
    assert added["region"] == ["a", None]
    assert "no outline for b" in notes.entries[0][2]
    # At 60 degrees north, 8 degrees across are twice as long as 2 degrees up.
    assert max(json.loads(added["polygons"][1])[0][0]) == [1500, 750]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<kml>", "not a GeoJSON"),
        ([{"geometry": {"type": "Polygon", "coordinates": [[[0, "x"]]]}}], "not a GeoJSON"),
        ([{"geometry": {"type": "Point", "coordinates": [0, 0]}}, {"geometry": None}], "has no polygons"),
        ([box(0, 1, name="x")], "none of its properties"),
        ([box(0, 1, one="a", two="b"), box(1, 2, one="b", two="a")], "one and two all hold region codes"),
    ],
)
def test_a_file_that_cannot_be_drawn_is_refused(tmp_path, content, message):
    with pytest.raises(SamError, match=message):
        stored(tmp_path, content)
