import numpy as np
import pytest

from sam import SamError
from tests.operations.maintenance import samples
from tests.operations.maintenance.samples import cells
from tests.support import attach, store


@pytest.mark.parametrize("seed", range(2))
def test_revert_restores_every_cell_exactly(shapes, seed):
    rng, codes = np.random.default_rng(seed), list("abcde")
    store(shapes, "t", (codes, codes, rng.normal(size=(5, 5)) * (rng.random((5, 5)) < 0.7)))
    first = cells(shapes, "t")
    for size in (2, 20):
        changes = {
            tuple(map(str, rng.choice(codes, 2))): float(rng.normal() * rng.integers(2)) for _ in range(size)
        }
        expected = {cell: value for cell, value in (cells(shapes, "t") | changes).items() if value}
        shapes.edit("t", changes)
        assert cells(shapes, "t") == expected
    shapes.revert("t", version=1)
    assert cells(shapes, "t") == first
    shapes.revert("t")
    assert cells(shapes, "t") == expected


def test_a_file_corrects_several_years_or_none(shapes, tmp_path):
    samples.sam(shapes, year=2021)
    (file := tmp_path / "fixes.csv").write_text("year,row,col,value,change\n2020,g,h,25,\n2021,g,h,,-2\n")
    assert shapes.edit("sam", file, note="Outturn").versions == {2020: 2, 2021: 2}
    assert [cells(shapes, "sam", year)["g", "h"] for year in (2020, 2021)] == [25, 20]
    assert shapes.history("sam", year=2020).note.to_pyarrow().to_pylist() == [None, "Outturn"]
    assert shapes.edit("sam", {("g", "h"): 20}).version is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({("x", "y"): 1}, "Write one of activity:x and commodity:x"),
        ({("wages", "*"): 1}, "one cell"),
        ([("wages", "x", 1), ("wages", "activity:x", 2)], "same cell"),
        ({("wages", "x"): None}, "give a value or a change"),
        ({("wages", "x"): "lots"}, "where a number belongs"),
        ({("wages", "x"): "1,234"}, "decimal point and no separators"),
        ([], "empty"),
        ([("wages",)], r"Write each as \(row, col, value\)"),
    ],
)
def test_bad_corrections_are_refused(shapes, given, message):
    with pytest.raises(SamError, match=message):
        shapes.edit("pair", given)


def test_diff_marks_changed_accounts_and_converts_scale(shapes):
    store(shapes, "t", (["a", "old"], ["a"], [[1], [2]]), year=2019)
    store(shapes, "t", (["new", "a"], ["a"], [[5], [4]]), year=2020)
    comparison = shapes.diff("t", base_year=2019)
    rows = comparison.cells.select("row_code", "change", "status").to_pyarrow().to_pylist()
    assert [tuple(row.values()) for row in rows] == [
        ("new", 5, "new account"),
        ("a", 3, "changed"),
        ("old", -2, "dropped account"),
    ]
    assert (comparison.added, comparison.dropped) == (["new"], ["old"])
    store(shapes, "fine", (["new", "a"], ["a"], [[5000], [4000]]), unit="thousand dollars")
    assert shapes.diff("fine", base_dataset="t").cells.count().execute() == 0
    store(shapes, "euro", (["a"], ["a"], [[1]]), unit="million euros")
    with pytest.raises(SamError, match="one currency"):
        shapes.diff("euro", base_dataset="t")


def test_pinned_studies_go_stale_only_when_their_tag_moves(shapes):
    def stale():
        return sorted(set(shapes.stale().study.to_list()))

    shapes.tag("pair", "published")
    for name, pin in (("free", {}), ("number", {"version": 1}), ("tagged", {"version": "published"})):
        shapes.run({"name": name, "analysis": "requirements", "dataset": "pair"} | pin)
    assert stale() == []
    shapes.edit("pair", {("z", "activity:x"): 4})
    assert stale() == ["free"]
    shapes.tag("pair", "published")
    assert [run.study for run in shapes.rerun()] == ["free", "tagged"]
    assert stale() == []
    samples.make_use(shapes, year=2021)
    assert shapes.stale().cause.to_list() == ["pair has the new year 2021"]
    with pytest.raises(SamError, match="cannot be a tag"):
        shapes.tag("pair", "2")


def test_a_new_satellite_version_makes_a_run_stale(shapes):
    attach(shapes, "pair", "employment", {"x": 1, "y": 2})
    shapes.run({"analysis": "multipliers", "dataset": "pair", "version": 1, "induced": False})
    attach(shapes, "pair", "employment", {"x": 2, "y": 2})
    assert shapes.stale().cause.to_list() == ["employment 2020 has a newer version than 1"]


def test_a_first_satellite_or_an_earlier_year_makes_a_run_stale(shapes):
    for name, keys in (("latest", {}), ("every", {"years": "all"})):
        shapes.run({"name": name, "analysis": "multipliers", "dataset": "pair", "induced": False} | keys)
    samples.make_use(shapes, year=2019)
    attach(shapes, "pair", "employment", {"x": 1, "y": 2})
    assert [tuple(row.values()) for row in shapes.stale()["study", "cause"].to_pyarrow().to_pylist()] == [
        ("latest", "pair 2020 has the new satellite employment"),
        ("every", "pair 2020 has the new satellite employment"),
        ("every", "pair has the new year 2019"),
    ]
    shapes.rerun()
    assert shapes.stale().count().execute() == 0
