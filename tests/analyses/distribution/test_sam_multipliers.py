"""In the small SAM a unit of c calls forth 0.8 of a, which buys 0.24 of c and pays wages of 0.48.

The poor get 0.16 and spend 0.128, and the rich get 0.32 and spend 0.16. So c's own multiplier is 1 / 0.472.
"""

import numpy as np
import pytest

from sam import SamError
from tests.random_sam import balanced_flows
from tests.support import column, rows, store

OWN = 1 / 0.472


def total(run, into, **where):
    return sum(column(run, "sam_multipliers", "total", injection_code=into, **where))


def test_multipliers_parts_and_leakages_by_hand(study):
    run = study("sam-multipliers")
    found = {row["code"]: row for row in rows(run, "sam_multipliers", injection_code="c")}
    assert [row["total"] for row in found.values()] == pytest.approx(
        OWN * np.array([0.8, 1, 0.48, 0.16, 0.32])
    )
    assert (found["c"]["identity"], found["c"]["transfer"]) == pytest.approx((1, 1 / 0.76 - 1))
    assert (found["poor"]["transfer"], found["poor"]["open_loop"]) == pytest.approx((0, 0.16 / 0.76))
    assert found["c"]["closed_loop"] == pytest.approx(OWN - 1 / 0.76)
    assert column(run, "sam_leakages", "value", injection_code="c") == pytest.approx(
        OWN * np.array([0.2, 0.112, 0.16])
    )


@pytest.mark.parametrize("seed", range(4))
def test_identities_hold_in_the_stored_results_for_any_exogenous_accounts(shelf, study, seed):
    random = np.random.default_rng(seed)
    kinds = [
        "activity",
        "commodity",
        "margin",
        "factor",
        "household",
        "enterprise",
        "government",
        "capital",
        "world",
    ]
    names, flows = [f"{kind} x{k}" for k, kind in enumerate(kinds)], balanced_flows(random, len(kinds))
    store(shelf, "random", (names, names, flows))
    outside = random.choice(len(kinds), seed + 1, replace=False)
    run = study("sam-multipliers", "random", exogenous=[f"x{k}" for k in outside])
    size = len(kinds) - len(outside)
    m, m1, m2, m3 = (
        np.reshape(column(run, "sam_multipliers", n), (size, size)).T for n in ("total", "m1", "m2", "m3")
    )
    assert m3 @ m2 @ m1 == pytest.approx(m)
    injections = column(run, "sam_accounts", "injection", status="endogenous")
    assert m @ injections == pytest.approx(np.delete(flows.sum(axis=0), outside))
    assert np.reshape(column(run, "sam_leakages", "value"), (size, -1)).sum(axis=1) == pytest.approx(1)


def test_a_sam_with_every_account_endogenous_is_refused(shelf, study):
    with pytest.raises(
        SamError, match=r"every account is endogenous, so nothing leaks from a, c, l, poor.*`exogenous`"
    ):
        study("sam-multipliers", exogenous=[], name="closed")
    assert not shelf._db.rows("FROM runs WHERE study = 'closed'")
    names = ["a", "factor l", "household h"]
    store(shelf, "circle", (names, names, np.roll(np.eye(3), 1, axis=0)))
    with pytest.raises(SamError, match="every account is endogenous, so nothing leaks from a, l and h"):
        study("sam-multipliers", "circle")


def test_a_closed_circuit_inside_an_open_sam_is_named(shelf, study):
    names = ["a", "factor l", "household h", "b", "world w"]
    store(
        shelf,
        "island",
        (names[:3], names[:3], np.roll(np.eye(3), 1, axis=0)),
        (names[3:], names[3:], 1 - np.eye(2)),
    )
    with pytest.raises(SamError, match="nothing leaks from a, l and h"):
        study("sam-multipliers", "island")


@pytest.mark.parametrize(
    "keys",
    [
        {"elasticities": {"poor": {"c": 0.5}}},
        {"elasticities": {"poor": {"commodity": 0.5}, "household": {"c": 1}}},
        {"propensities": {"poor": {"c": 0.4}}},
        {"households": {"poor": {"saving_rate": 5 / 9}}},
    ],
)
def test_fixed_price_multipliers_by_hand(study, keys):
    run = study("sam-multipliers", **keys)
    assert total(run, "c", code="c") == pytest.approx(1 / (0.472 + 0.064))
    functions = rows(run, "sam_propensities", col_code="poor")
    assert [row["marginal"] for row in functions] == pytest.approx([0.4, 0.1, 0.5])
    assert [row["intercept"] for row in functions] == pytest.approx([12, 0, -12])
    assert sum(column(run, "sam_leakages", "value", injection_code="c")) == pytest.approx(1)


def test_spending_more_than_the_extra_income_gets_a_warning(study):
    assert "takes borrowing" in study("sam-multipliers", elasticities={"poor": {"c": 1.5}}).warnings[0]


def test_demand_for_a_fixed_account_comes_out_of_its_exports(study):
    run = study("sam-multipliers", fixed="a", into=["c"])
    assert column(run, "sam_multipliers", "total") == pytest.approx([0, 1, 0, 0, 0])
    assert {row["code"]: row["value"] for row in rows(run, "sam_leakages")} == pytest.approx(
        {"a": 0.8, "g": 0.04, "s": 0, "w": 0.16}
    )


def test_an_input_output_table_gives_hewings_type_1_and_2_figures(study):
    sectors = ["mining", "steel", "electrical", "business", "transport"]
    closed, opened = (
        study("sam-multipliers", "hewings", **keys) for keys in ({}, {"exogenous": ["household"]})
    )
    assert [total(closed, s, kind="household") for s in sectors] == pytest.approx(
        [0.935, 1.073, 0.899, 1.053, 0.728], abs=5e-4
    )
    assert [total(opened, s) for s in sectors] == pytest.approx([2.844, 2.176, 2.987, 3.223, 1.360], abs=5e-4)
    assert any("not a SAM" in note for note in closed.notes)


def test_rounds_decomposition_of_miller_and_blairs_two_regions(shelf, study):
    names = ["r:1", "r:2", "r:3", "s:1", "s:2"]
    flows = [
        [150, 500, 50, 25, 75],
        [200, 100, 400, 200, 100],
        [300, 500, 50, 60, 40],
        [75, 100, 60, 200, 250],
        [50, 25, 25, 150, 100],
    ]
    added = np.array([1000, 2000, 1000, 1200, 800]) - np.sum(flows, axis=0)
    store(shelf, "blair", ([*names, "factor va"], names, [*flows, added]))
    found = rows(study("sam-multipliers", "blair", region="r", into="r:1"), "sam_multipliers")
    assert [row["total"] for row in found] == pytest.approx(
        [1.423409, 0.634613, 0.638291, 0.267195, 0.146811], abs=1e-6
    )
    assert [row["m1"] for row in found] == pytest.approx([1.365086, 0.527323, 0.569849, 0, 0], abs=1e-6)
    assert [row["open_loop"] > 0 for row in found] == [False] * 3 + [True] * 2
    assert found[0]["closed_loop"] == pytest.approx(1.423409 - 1.365086, abs=1e-6)


def test_an_unbalanced_sam_and_an_idle_account_are_pointed_out(shelf, study):
    names = ["a", "idle", "factor l", "household h", "world w"]
    flows = [[0, 0, 0, 5, 9], [0] * 5, [10, 0, 0, 0, 0], [0, 0, 10, 0, 0], [0, 0, 0, 5, 0]]
    store(shelf, "lopsided", (names, names, flows))
    run = study("sam-multipliers", "lopsided")
    assert "out of balance" in run.warnings[0]
    assert total(run, "idle") == 1
    assert any("No spending is recorded for idle" in note for note in run.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"exogenous": ["ric"]}, 'no account "ric". Did you mean "rich"'),
        ({"exogenous": ["*"]}, "no account that spends is endogenous"),
        ({"into": "g"}, '"g" is exogenous'),
        ({"into": "margin"}, 'no account of kind "margin"'),
        ({"region": "North"}, "no endogenous accounts in two regions"),
        ({"dataset": "invented-regions", "region": "Nord"}, 'Did you mean "North"'),
        ({"dataset": "invented", "into": "capital"}, "write factor:capital"),
        ({"fixed": "poor"}, "no output to fix"),
        ({"household_income": 5}, "it is a SAM"),
        ({"propensities": {"poor": {"c": 40}}}, "add to 40"),
        ({"propensities": {"l": {"poor": 0.9}}}, "no leakage is left"),
        ({"elasticities": {"g": {"c": 1}}}, "no marginal behaviour"),
        ({"elasticities": {"poor": {"c": 9}}}, "not productive"),
        ({"elasticities": {"poor": {"c": 1}}, "households": {"*": {}}}, "cannot have both"),
        ({"households": {"poor": {"budget_shares": {"c": 0.5}}}}, "must add to 1"),
        ({"households": {"poor": {"budget_shares": {"s": 0.5}}}}, "not outlays"),
    ],
)
def test_refusals_name_the_cause(study, keys, message):
    with pytest.raises(SamError, match=message):
        study("sam-multipliers", **keys)
