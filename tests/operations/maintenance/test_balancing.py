import numpy as np
import pytest

from sam import SamError
from tests.models.maintenance.test_scaling import COLS, PRIOR, PUBLISHED, ROWS
from tests.operations.maintenance.samples import SAM, SAM_ACCOUNTS, cells
from tests.support import store

METHODS = ("gras", "least-squares", "cross-entropy")
AB = ["a", "b"]


def total(found, row=None, col=None):
    return sum(value for (r, c), value in found.items() if row in (None, r) and col in (None, c))


def totals(rows, cols):
    return [{"code": code, "row_total": r, "col_total": c} for code, r, c in zip(AB, rows, cols, strict=True)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "cell"), [("sam", ("g", "h")), ("pair", ("z", "homes")), ("sut", ("vat", "goods"))]
)
def test_a_bare_balance_mends_each_shape_and_then_leaves_it_alone(shapes, name, cell, method):
    shapes.edit(name, [{"row": cell[0], "col": cell[1], "change": 3}])
    before = cells(shapes, name)
    assert shapes.balance(name, method=method).version == 3
    after = cells(shapes, name)
    assert shapes.check(name, tolerance=0)
    assert {k: np.sign(v) for k, v in after.items()} == {k: np.sign(v) for k, v in before.items()}
    assert sum(abs(after[k] - before[k]) for k in after) < 15
    stored = shapes._db.column("SELECT change FROM adjustments")
    assert sorted(stored) == sorted(after[k] - before[k] for k in after if after[k] != before[k])
    assert shapes.balance(name, method=method).version is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(2))
def test_every_kind_of_target_is_met(shapes, method, seed):
    store(
        shapes, "t", (SAM_ACCOUNTS, SAM_ACCOUNTS, SAM * np.random.default_rng(seed).uniform(0.9, 1.1, (7, 7)))
    )
    trade = [
        {"name": "deficit", "row": "r", "col": "commodity:*", "value": 10},
        {"name": "deficit", "col": "r", "row": "c", "weight": -1},
    ]
    held = cells(shapes, "t")["h", "g"]
    shapes.balance(
        "t", method=method, totals={"g": 30}, fixed=[("c", "a", 81), ("h", "g")], constraints=trade, gdp=121
    )
    found = cells(shapes, "t")
    assert (found["c", "a"], found["h", "g"]) == (81, held)
    sums = (
        total(found, "g"),
        total(found, col="g"),
        found["r", "c"] - found["c", "r"],
        found["w", "a"] + found["g", "a"],
    )
    assert sums == pytest.approx((30, 30, 10, 121), rel=1e-8)


def test_the_gras_example_from_a_file_in_another_order(shapes, tmp_path):
    rows, cols = ["r0", "r1", "r2"], ["c0", "c1", "c2", "c3"]
    store(shapes, "t", (rows, cols, PRIOR))
    lines = [f"{c},,{v}" for c, v in zip(cols, COLS, strict=True)] + [
        f"{r},{v}," for r, v in zip(rows, ROWS, strict=True)
    ]
    (file := tmp_path / "totals.csv").write_text("\n".join(["code,row_total,col_total", *reversed(lines)]))
    with pytest.raises(SamError, match=r"negative cells \(r0, c3\) and \(r2, c0\)\. Use GRAS"):
        shapes.balance("t", totals=file, method="ras")
    shapes.balance("t", totals=file)
    expected = {(f"r{i}", f"c{j}"): value for (i, j), value in np.ndenumerate(np.array(PUBLISHED)) if value}
    assert cells(shapes, "t") == pytest.approx(expected, abs=1e-6)


def test_crossed_totals_on_the_identity_are_refused_by_name(shapes):
    store(shapes, "t", (AB, AB, np.eye(2)))
    with pytest.raises(
        SamError, match=r"row total of (.) \(.\) and the column total of \1 \(.\) cannot hold"
    ):
        shapes.balance("t", method="ras", totals=totals((1, 2), (2, 1)))
    assert shapes.history("t").count().execute() == 1


def test_totals_with_different_sums_are_refused_or_rescaled(shapes):
    store(shapes, "t", (AB, AB, np.ones((2, 2))))
    with pytest.raises(SamError, match=r"add to 100 and the column totals to 101.*--rescale"):
        shapes.balance("t", totals=totals((40, 60), (50, 51)))
    shapes.balance("t", totals=totals((40, 60), (50, 51)), rescale=True)
    assert cells(shapes, "t")["a", "b"] == pytest.approx(40 * 51 / 101)


def test_buyers_and_sellers_are_reconciled_by_their_reliability(shapes):
    store(shapes, "t", (AB, AB, [[0, 100], [109, 0]]))
    errors = {("a", "b"): 0.03, ("b", "a"): 2.4 / 109}
    shapes.balance("t", method="least-squares", reliability=errors, estimates=[("a", "b", 150, 4 / 150)])
    # 100 ± 3 and 150 ± 4 pool to 118 ± 2.4, which meets 109 ± 2.4 halfway.
    assert cells(shapes, "t") == pytest.approx({("a", "b"): 113.5, ("b", "a"): 113.5})


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ({"method": "grass"}, 'Did you mean "gras"'),
        ({"totals": {"gov": 3}}, 'entry 1: there is no account "gov"'),
        ({"totals": [("g", 3), ("g", 4)]}, "same total"),
        ({"totals": {"g": None}}, "blank or unknown"),
        ({"totals": [{"code": "g", "row_total": 30, "col_total": 31}]}, "balance of g cannot hold together"),
        ({"totals": [("g", 30, 0.1)]}, "meets every target exactly"),
        ({"constraints": [{"row": "g", "col": "h", "value": 1, "eror": 1}]}, 'Did you mean "error"'),
        ({"constraints": {("w", "h"): 5}}, r"sum of \(w, h\) \(5\) cannot be reached"),
        ({"fixed": [("w", "a", 150), ("a", "c"), ("c", "a")]}, "balance of a cannot be reached"),
        ({"fixed": [("w", "household:*")]}, "no cells in"),
        ({"reliability": {("*", "*"): 0.1}}, "--method least-squares"),
        ({"method": "cross-entropy", "gdp": 1200}, "Give larger errors"),
    ],
)
def test_bad_targets_are_refused(shapes, targets, message):
    with pytest.raises(SamError, match=message):
        shapes.balance("sam", **targets)
    assert shapes._db.value("SELECT max(version) FROM versions") == 1


def test_unknown_cells_are_not_balanced_as_zero(shapes):
    shapes.edit("sam", {("g", "h"): "(D)"})
    with pytest.raises(SamError, match=r"\(g, h\) is unknown"):
        shapes.balance("sam")
