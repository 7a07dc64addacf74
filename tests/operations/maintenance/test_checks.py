import json

import numpy as np
import pytest

import sam
from sam import SamError
from tests.operations.maintenance import samples
from tests.support import store


def found(verdict, check):
    return [row for row in verdict.rows if row["check"] == check]


@pytest.mark.parametrize(("name", "gdp"), [("sam", 120), ("pair", 213), ("sut", 122)])
def test_each_shape_passes_with_one_gdp(shapes, name, gdp):
    verdict = shapes.check(name, tolerance=0)
    assert verdict.findings.finding.to_list() == [
        f"GDP is {gdp} by production, {gdp} by income and {gdp} by expenditure."
    ]
    assert verdict


def test_one_sided_accounts_are_no_fault(stocked):
    assert all(stocked.check(name, tolerance=0) for name in ("hewings", "invented-regions"))


def test_supply_is_compared_with_use_and_gdp_disagrees(shapes):
    shapes.edit("pair", {("z", "homes"): 47})
    verdict = shapes.check("pair")
    assert [(r["row_code"], r["value"], r["expected"]) for r in found(verdict, "supply-use")] == [
        ("z", 54, 50)
    ]
    assert [(r["severity"], r["value"], r["expected"]) for r in found(verdict, "gdp")] == [
        ("error", 217, 213)
    ]
    assert not verdict
    assert shapes.check("pair", tolerance=0.1)
    with pytest.raises(SamError, match="tolerance is -1"):
        shapes.check("pair", tolerance=-1)


@pytest.mark.parametrize(
    ("name", "cell", "right", "factor"),
    [("sam", ("g", "h"), 22, 10), ("sam", ("c", "g"), 23, 0.001), ("pair", ("z", "homes"), 43, 1000)],
)
def test_a_slip_is_traced_to_its_cell(shapes, name, cell, right, factor):
    shapes.edit(name, {cell: right * factor})
    [slip] = found(shapes.check(name), "slips")
    assert (slip["row_code"], slip["col_code"], slip["expected"]) == (*cell, pytest.approx(right))


def test_odd_cells_are_named(shapes):
    shapes.edit("sam", [("c", "w", 1), ("h", "g", -4), ("s", "g", -2), ("g", "a", "(D)")])
    verdict = shapes.check("sam")
    for check, cell in (("kinds", ("c", "w")), ("negatives", ("h", "g")), ("unknown", ("g", "a"))):
        assert [(row["row_code"], row["col_code"]) for row in found(verdict, check)] == [cell]
    assert all(row["remedy"] for row in verdict.rows)


def test_empty_accounts_jumps_and_a_change_of_unit(shapes):
    codes = ["a", "b", "c", "idle"]
    for year, diagonal in (
        (2019, [100, 100, 10, 0]),
        (2020, [110, 110, 30, 0]),
        (2021, [11e4, 11e4, 3e4, 0]),
    ):
        store(shapes, "t", (codes, codes, np.diag(diagonal)), year=year)
    verdict = shapes.check("t", year=2020)
    assert [row["row_code"] for row in found(verdict, "jumps") + found(verdict, "empty")] == ["c", "idle"]
    assert verdict.passed
    assert [row["value"] for row in found(shapes.check("t"), "slips")] == [1000]


def test_the_command_sets_the_exit_status(new_file, samw):
    with sam.open(path := new_file()) as warehouse:
        samples.sam(warehouse)
    assert "passes" in samw(path, "check", "sam").output
    samw(path, "edit", "sam", "--cell", "g", "h", "-25")
    assert "g receives -18 and pays 29" in samw(path, "check", "sam", status=1).output
    assert json.loads(samw(path, "check", "sam", "--format", "json", status=1).output)[0]["check"] == "totals"
    samw(path, "check", "sam", "--version", 1)
    samw(path, "balance", "sam", "--method", "ras", status=1)
    assert "Stored version 3" in samw(path, "balance", "sam").output
    samw(path, "check", "sam")
    assert "means version 3" in samw(path, "tag", "sam", "published").output
    assert "published" in samw(path, "history", "sam").output
    assert "1 cell differs, by 47" in samw(path, "diff", "sam", "--version", 2).output
    assert "as in version 1" in samw(path, "revert", "sam", "--version", 1).output
    samw(path, "edit", "sam", status=2)


@pytest.mark.parametrize("rescaled", [1, 1.0371937])
def test_a_small_account_may_miss_by_rounding_but_not_by_a_slip(warehouse, rescaled):
    codes = list("abcdefghij")
    flows = np.full((10, 10), 9e6)
    flows[8:] = flows[:, 8:] = 7
    flows[[0, 2, 4, 8], [1, 3, 5, 6]] += 1
    store(warehouse, "t", (codes, codes, flows * rescaled))
    assert warehouse.check("t")
    warehouse.edit("t", {("j", "a"): 70 * rescaled})
    verdict = warehouse.check("t")
    assert [row["row_code"] for row in verdict.rows if row["severity"] == "error"] == ["j"]
