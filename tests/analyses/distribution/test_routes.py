"""Miyazawa's multipliers, structural paths and linkages."""

import numpy as np
import pytest

from sam import SamError
from tests.random_sam import balanced_flows
from tests.support import column, rows, store


def test_interrelational_multipliers_by_hand(study):
    run = study("miyazawa")
    first = np.outer([0.16, 0.32], [0.8, 0.5]) / 0.76
    assert column(run, "miyazawa", "value", block="first-round") == pytest.approx(first.ravel())
    assert column(run, "miyazawa", "value", block="income-by-income") == pytest.approx(
        np.linalg.inv(np.eye(2) - first).ravel()
    )
    assert column(run, "income_sources", "income", source_code="w") == pytest.approx(
        [20 * 0.16 / 0.472, 20 * 0.32 / 0.472]
    )
    assert sum(column(run, "income_sources", "income", code="poor")) == pytest.approx(30)


def test_regions_pool_their_households(shelf, study):
    names = ["N:a", "S:a", "factor l", "household N:poor", "household N:rich", "household S:all", "world w"]
    flows = balanced_flows(np.random.default_rng(1), 7)
    store(shelf, "two", (names, names, flows))
    totals = flows.sum(axis=0)
    m = np.linalg.inv(np.eye(6) - (flows / totals)[:6, :6])
    north = m[:, 3:5] @ totals[3:5] / totals[3:5].sum()
    run = study("miyazawa", "two", by="region")
    expected = [north[3:5].sum(), m[3:5, 5].sum(), north[5], m[5, 5]]
    assert column(run, "miyazawa", "value", block="income-by-income") == pytest.approx(expected)
    assert sum(column(run, "income_sources", "income", region="N")) == pytest.approx(totals[3:5].sum())


@pytest.mark.parametrize(
    ("analysis", "keys", "message"),
    [
        ("miyazawa", {"by": "region"}, "poor and rich have no region"),
        ("miyazawa", {"exogenous": ["household", "g", "s", "w"]}, "households that earn income"),
        ("structural-paths", {"origin": "c", "destination": "c"}, "joins two accounts"),
        ("structural-paths", {"origin": "*", "destination": "*", "cap": 100_000}, "Lower `cap`"),
        ("linkages", {"exogenous": ["a", "w"]}, "no endogenous industries"),
    ],
)
def test_refusals_say_what_is_missing(study, analysis, keys, message):
    with pytest.raises(SamError, match=message):
        study(analysis, **keys)


def test_a_path_by_hand(study):
    run = study("structural-paths")
    [path] = rows(run, "structural_paths", destination_code="poor")
    assert (path["path"], path["length"]) == ("c → a → l → poor", 3)
    assert (path["direct_influence"], path["path_multiplier"], path["share"]) == pytest.approx(
        (0.16, 1 / 0.472, 1)
    )


def test_paths_on_a_dense_table_with_a_tiny_threshold_are_capped_with_a_remainder(shelf, study):
    size, share = 60, 0.01
    names = [f"i{k}" for k in range(size)]
    store(shelf, "dense", ([*names, "factor va"], names, [*np.ones((size, size)), [100 - size] * size]))
    run = study(
        "structural-paths", "dense", origin="i0", destination="i1", threshold=1e-300, cap=200, longest=50
    )
    [pair] = rows(run, "path_totals")
    # M = I + k 11', so the determinant on n accounts is 1 + n k.
    k = share / (1 - size * share)
    listed = sum(count * share**arcs * (1 + (arcs + 1) * k) for arcs, count in ((1, 1), (2, 58), (3, 141)))
    assert (pair["paths"], pair["stopped_by"], len(rows(run, "structural_paths"))) == (200, "cap", 200)
    assert (pair["global_influence"], pair["remainder"]) == pytest.approx((k, k - listed))


def test_linkages_and_extraction_of_hewings_region(study):
    flows = np.array(
        [[21, 0, 9, 3, 0], [1, 8, 7, 29, 0], [3, 20, 0, 50, 7], [31, 2, 38, 0, 3], [10, 25, 26, 1, 4]]
    )
    run = study("linkages", "hewings")
    published = np.array([2.844, 2.176, 2.987, 3.223, 1.360])
    assert column(run, "linkages", "backward_index") == pytest.approx(published / published.mean(), abs=5e-4)
    forward = np.linalg.inv(np.eye(5) - flows / 100).sum(axis=1)
    assert column(run, "linkages", "forward") == pytest.approx(forward)
    assert column(run, "linkages", "category") == ["backward", "weak", "key", "key", "forward"]
    after = np.linalg.solve(np.eye(4) - flows[1:, 1:] / 100, 100 - flows[1:].sum(axis=1))
    [jobs] = rows(run, "extractions", code="mining", measure="employment")
    assert (jobs["own"], jobs["elsewhere"]) == pytest.approx((20_000, (100 - after) @ [500, 300, 500, 400]))


def test_an_idle_industry_has_no_linkages_and_does_not_move_the_average(shelf, study):
    store(shelf, "idle", (["a", "b", "factor k"], ["a", "b", "world x"], [[1, 0, 1], [0, 0, 0], [1, 0, 0]]))
    run = study("linkages", "idle")
    assert column(run, "linkages", "backward_index") == [1, None]
    assert column(run, "extractions", "total", measure="output") == [2, 0]
