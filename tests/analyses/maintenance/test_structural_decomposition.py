import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sam import SamError
from sam.models.maintenance.structural_change import PARTS, decompose
from sam.solver import System
from tests.support import attach, rows, store

STUDY = {"analysis": "structural-decomposition", "dataset": "t"}


def table(warehouse, year, codes, flows, demand):
    flows = np.array(flows, dtype=float)
    wages = flows.sum(axis=1) + demand - flows.sum(axis=0)
    blocks = (codes, codes, flows), (codes, ["household h"], demand), (["factor/labour w"], codes, wages)
    store(warehouse, "t", *blocks, year=year)


@given(st.integers(0, 2**32 - 1))
def test_the_parts_add_up_and_reverse_with_time(seed):
    rng = np.random.default_rng(seed)
    e, a, f = rng.random((2, 3, 5)), rng.random((2, 5, 5)) / 6, rng.random((2, 5)) + 0.1
    parts = decompose(e, (System(a[0]), System(a[1])), f)
    ends = [e[t] * np.linalg.solve(np.eye(5) - a[t], f[t]) for t in (0, 1)]
    assert sum(parts.values()) == pytest.approx(ends[1] - ends[0])
    back = decompose(e[::-1], (System(a[1]), System(a[0])), f[::-1])
    assert all(back[part] == pytest.approx(-parts[part]) for part in PARTS)


def test_growth_and_productivity_are_told_apart_whatever_the_order_of_accounts(warehouse, tmp_path):
    table(warehouse, 2010, ["a", "b"], [[10, 20], [30, 40]], [70, 130])
    table(warehouse, 2020, ["b", "a"], [[80, 60], [40, 20]], [260, 140])
    attach(warehouse, "t", "employment", {"a": 10, "b": 20}, year=2010)
    attach(warehouse, "t", "employment", {"a": 10, "b": 40}, year=2020)
    run = warehouse.run(STUDY)
    [jobs] = rows(run, "structural_changes", measure="employment", code="a")
    # Output goes from 100 to 200 and jobs per unit from 0.1 to 0.05: each is weighted by the other's mean.
    assert [jobs[key] for key in (*PARTS, "total")] == pytest.approx([-7.5, 0, 0, 7.5, 0], abs=1e-12)
    assert "current prices" in run.warnings[0]
    assert "300 million dollars" in run.report(tmp_path / "r.html").read_text()


def test_one_year_or_other_industries_are_refused(warehouse):
    table(warehouse, 2010, ["a"], [[10]], [90])
    with pytest.raises(SamError, match="needs two years"):
        warehouse.run(STUDY)
    table(warehouse, 2020, ["z"], [[10]], [90])
    with pytest.raises(SamError, match="only one of 2010 and 2020 has a and z"):
        warehouse.run(STUDY)
