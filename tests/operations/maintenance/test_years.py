"""Updating, interpolating, deflating and building."""

import numpy as np
import pyarrow as pa
import pytest

from sam import SamError
from sam.operations.maintenance.overview import by_year
from tests.operations.maintenance.samples import SAM, SAM_ACCOUNTS, cells
from tests.support import attach, store

FLOWS = [
    ("homes", "wages", 138),
    ("homes", "profit", 45),
    ("enterprise:firms", "profit", 30),
    ("capital:saving", "firms", 30),
    ("saving", "homes", -40),
    ("saving", "world", 10),
]


def prices(warehouse, **indexes):
    rows = [
        {"code": c, "year": y, "value": v}
        for c, index in indexes.items()
        for y, v in ((2015, 100.0), (2020, index))
    ]
    warehouse.add("series", pa.Table.from_pylist(rows), name="prices")


def test_an_update_to_a_new_gdp_alone_scales_every_cell(shapes):
    old = cells(shapes, "sam")
    assert shapes.update("sam", year=2023, gdp=180).versions == {2023: 1}
    assert cells(shapes, "sam", 2023) == pytest.approx({cell: 1.5 * value for cell, value in old.items()})
    assert shapes.update("sam", year=2023, totals={"a": 260, "r": 70}).version == 2
    assert cells(shapes, "sam")["r", "c"] == pytest.approx(70)
    with pytest.raises(SamError, match="no estimate"):
        shapes.update("sam", year=2020, gdp=100)
    with pytest.raises(SamError, match="Nothing is known of 2024"):
        shapes.update("sam", year=2024)


def test_missing_years_lie_on_a_straight_line_and_balance(shapes):
    store(shapes, "sam", (SAM_ACCOUNTS, SAM_ACCOUNTS, 4 * np.array(SAM)), year=2023)
    assert shapes.interpolate("sam").versions == {2021: 1, 2022: 1}
    assert cells(shapes, "sam", 2022)["a", "c"] == pytest.approx(600)
    assert shapes.check("sam", year=2021, tolerance=0)
    assert shapes.interpolate("sam").version is None
    with pytest.raises(SamError, match="not a gap"):
        shapes.interpolate("sam", year=2025)


def test_interpolated_years_follow_a_revision_unless_they_were_corrected(shapes):
    store(shapes, "sam", (SAM_ACCOUNTS, SAM_ACCOUNTS, 4 * np.array(SAM)), year=2023)
    shapes.interpolate("sam")
    shapes.edit("sam", {("a", "c"): 1}, year=2021)
    shapes.edit("sam", {("a", "c"): 1100}, year=2023)
    assert shapes.interpolate("sam").versions == {2022: 2}
    assert cells(shapes, "sam", 2022)["a", "c"] == pytest.approx(800)
    # A real table replaces an estimate, and an estimate stays one when it is aggregated.
    store(shapes, "sam", (SAM_ACCOUNTS, SAM_ACCOUNTS, np.array(SAM)), year=2022)
    shapes.aggregate("sam", name="macro", year=2021)
    found = [row["estimated_by"] for name in ("sam", "macro") for row in by_year(shapes._db, name)]
    assert found == [None, "interpolate", None, None, "interpolate"]


def test_a_target_in_another_unit_is_pointed_out(shapes):
    for receipt in (shapes.update("sam", year=2021, gdp=0.12), shapes.balance("sam", year=2020, gdp=0.12)):
        assert "targets are 0.001 times the table's own" in receipt.warnings[0]


def test_value_added_is_real_output_less_real_inputs(shapes):
    prices(shapes, x=200.0, y=125.0)
    attach(shapes, "pair", "employment", {"x": 3, "y": 4})
    shapes.deflate("pair", name="real", prices="prices", price_year=2015)
    found = cells(shapes, "real")
    # z is made by y alone, and takes its price.
    assert found["wages", "x"] + found["profit", "x"] == pytest.approx(
        90 / 2 + 10 / 1.25 - 11 / 2 - (17 + 2) / 1.25
    )
    assert shapes.check("real", tolerance=0)
    assert "not at the same year's prices" in shapes.diff("real").summary
    assert shapes._db.value("SELECT price_year FROM datasets WHERE dataset = 'real'") == 2015
    assert shapes._db.value("SELECT sum(value) FROM satellites WHERE dataset = 'real'") == 7
    with pytest.raises(SamError, match=r"no price for .* in 2016"):
        shapes.deflate("pair", name="other", prices="prices", price_year=2016)


def test_margins_and_sams_balance_at_constant_prices(shapes):
    prices(shapes, goods=200.0, trade=125.0, c=160.0)
    for name in ("sut", "sam"):
        shapes.deflate(name, name=f"real-{name}", prices="prices", price_year=2015)
        assert shapes.check(f"real-{name}", tolerance=0)
    assert cells(shapes, "real-sut")["margins", "goods"] == pytest.approx(35 / 1.25)
    assert ("g", "h") not in cells(shapes, "real-sam")


def test_a_sam_is_built_from_flows_that_add_up(shapes):
    assert shapes.build("pair", name="built", flows=FLOWS).version == 1
    found = cells(shapes, "built")
    assert (found["world", "c.x"], found["c.x", "world"], found["firms", "profit"]) == (20, 15, 30)
    assert "all 11 accounts balance" in shapes.check("built", tolerance=0).summary


def test_rough_flows_give_way_to_the_published_table(shapes):
    rough = [(row, col, value * (1.1 if col == "profit" else 0.95)) for row, col, value in FLOWS]
    assert shapes.build("pair", name="built", flows=rough).version == 2
    found = cells(shapes, "built")
    assert (found["wages", "x"], found["z", "homes"]) == (41, 43)
    assert found["homes", "wages"] == pytest.approx(138)
    with pytest.raises(SamError, match="leave profit with income and no outlay"):
        shapes.build("pair", name="other", flows=[FLOWS[0], *FLOWS[4:5], ("capital:saving", "world", 10)])


def test_a_macro_sam_controls_the_blocks_and_supplies_missing_flows(shapes):
    names = ["A", "commodity C", "factor F", "household H", "capital S", "world W"]
    macro = np.zeros((6, 6))
    macro[[0, 1, 2, 1, 1, 5, 3, 4, 4], [1, 0, 0, 3, 5, 1, 2, 3, 5]] = 310, 90, 220, 232, 21, 33, 220, -12, 12
    store(shapes, "macro", (names, names, macro / 1000), unit="billion dollars")
    shapes.build("pair", name="built", macro="macro")
    shapes.aggregate("built", name="summed")
    found = cells(shapes, "summed")
    assert sorted(found.values()) == pytest.approx(sorted(macro[macro != 0]))
    assert found["capital", "household"] == pytest.approx(-12)
    assert shapes.check("built", tolerance=0)
