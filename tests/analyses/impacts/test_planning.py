"""Plans for the town of conftest.py, where final demand is (50, 100, 100) and output 100 each."""

import pytest

from sam import SamError
from tests.support import column, rows

DRIP = {"code": "farm", "cost": 1.2, "uses": {"water": 1}}
BUY = {"code": "farm", "cost": 1.9, "imported": True}


def plan(town, scenario, **keys):
    return town.run({"analysis": "planning", "dataset": "town", "scenarios": {"s": scenario}} | keys)


def objective(run, scenario="s"):
    return column(run, "plan_totals", "planned", objective=True, scenario=scenario)[0]


@pytest.mark.parametrize(
    "goal", [{}, {"maximise": "final_demand"}, {"maximise": "value_added"}, {"minimise": "employment"}]
)
def test_with_no_binding_limit_the_plan_is_the_leontief_solution(town, goal):
    scenario = {"demand": {"mining": -4, "steel": -2, "electrical": -2}, "limits": {"employment": "150%"}}
    run = plan(town, scenario | {"capacity": {"*": 500}}, dataset="hewings", **goal)
    changes = [row["output"] - 100 for row in rows(run, "plans")]
    assert changes == pytest.approx([-5.794, -3.857, -5.111, -3.906, -3.033], abs=5e-4)
    assert set(column(run, "plan_limits", "shadow_price")) == {0}
    assert not any(column(run, "plan_limits", "binding"))


def test_at_least_cost_every_product_is_priced_at_one(town):
    assert column(plan(town, {}), "plans", "shadow_price") == pytest.approx([1, 1, 1])


def test_technologies_are_chosen_cheapest_first(town):
    # Water is 450, households' 50 included. Drip saves 2 litres for 0.2, and buying saves 3 for 0.9.
    technologies = {"drip": DRIP | {"capacity": 30}, "buy": BUY}
    run = plan(town, {"limits": {"water": 360}}, technologies=technologies)
    assert column(run, "plans", "output") == pytest.approx([60, 100, 100, 30, 10])
    assert objective(run) == pytest.approx(250 + 30 * 0.2 + 10 * 0.9)
    assert column(run, "plan_limits", "shadow_price") == pytest.approx([-0.3, 0.2 - 2 * 0.3])
    assert column(run, "plan_totals", "planned", measure="employment") == pytest.approx([1600])
    assert column(run, "plans", "shadow_price")[:3] == pytest.approx([1.9, 1.9 * 0.5 + 0.5 + 0.3, 1])


def test_scarce_water_goes_where_it_delivers_most(town):
    # A unit of final demand takes 3 litres at the farm, 2.5 at the mill and none at the shop.
    run = plan(town, {"limits": {"water": 280}, "floor": {"farm": 0.2}}, maximise="final_demand")
    assert column(run, "plans", "delivered") == pytest.approx([10, 80, 100])
    assert column(run, "plan_limits", "shadow_price") == pytest.approx([0.4])
    assert column(run, "plans", "shadow_price") == pytest.approx([0.2 * (1 - 3 * 0.4), 0, 1])


def test_ties_go_to_the_cheapest_technology(town):
    run = plan(town, {}, maximise="final_demand", technologies={"drip": DRIP, "buy": BUY})
    assert column(run, "plans", "output") == pytest.approx([100, 100, 100, 0, 0], abs=1e-5)


@pytest.mark.parametrize("goal", [{}, {"maximise": "value_added"}])
def test_shadow_prices_match_finite_differences(town, goal):
    technologies = {
        "wind": {"code": "a-energy", "cost": 1.1, "uses": {"CO2": 40, "employment": 6}},
        "imports": {"code": "a-farm", "cost": 1.4, "imported": True},
        "robots": {"code": "a-trade", "cost": 1.3, "uses": {"employment": 3}, "capacity": 500},
    }
    limits, steps = {"CO2": 30e6, "employment": 1.49e6}, {"CO2": 100, "employment": 10}
    scenarios = {name: {"limits": limits | {name: limits[name] + step}} for name, step in steps.items()}
    run = plan(
        town,
        {},
        dataset="invented",
        technologies=technologies,
        scenarios=scenarios | {"s": {"limits": limits}},
        **goal,
    )
    prices = column(run, "plan_limits", "shadow_price", scenario="s", type="measure")
    assert prices == pytest.approx(
        [(objective(run, name) - objective(run)) / step for name, step in steps.items()], rel=1e-4
    )
    assert any(prices)


def test_a_limit_can_hold_in_one_region(town):
    run = plan(town, {"limits": {"North:CO2": "90%"}}, dataset="invented-regions", maximise="final_demand")
    (limit,) = rows(run, "plan_limits")
    north = town._db.value(
        "SELECT sum(value) FROM satellites WHERE measure = 'CO2' AND region = 'North' AND year = 2024"
    )
    assert limit["used"] == pytest.approx(0.9 * north)
    assert limit["binding"]


def test_an_infeasible_plan_names_only_the_limits_in_conflict(town):
    scenario = {"limits": {"water": 360, "employment": "200%"}, "capacity": {"*": "120%"}}
    with pytest.raises(SamError) as refusal:
        plan(town, scenario, technologies={"drip": DRIP | {"capacity": 30}})
    named = "together: water (at most 360 litres) and the capacity of drip (at most 30 million dollars)."
    assert named in str(refusal.value)
    with pytest.raises(
        SamError, match=r"limit on water \(at most 360 litres\): it takes at least 450 litres"
    ):
        plan(town, scenario)


@pytest.mark.parametrize(
    ("scenario", "keys", "message"),
    [
        ({"demand": {"shop": -200}}, {}, "negative output of shop"),
        ({"limits": {"watr": 1}}, {}, 'Did you mean "water"'),
        ({"limits": {"water": "lots"}}, {}, '"lots" is no limit'),
        ({"capacity": {"barn": 1}}, {}, 'no industry "barn"'),
        ({"floor": {"*": 0.5}}, {}, "no effect without `maximise`"),
        (
            {"limits": {"water": 999}},
            {"technologies": {"new": {"code": "farm", "cost": 1, "inputs": {}}}},
            '"water" is unknown for new',
        ),
        ({}, {"technologies": {"new": {"code": "mill", "cost": 0.1}}}, "above its `cost`"),
    ],
)
def test_refusals(town, scenario, keys, message):
    with pytest.raises(SamError, match=message):
        plan(town, scenario, **keys)


def test_separate_conflicts_are_mentioned_after_the_first(town):
    with pytest.raises(SamError, match=r"capacity of farm .* also overruns mill and shop"):
        plan(town, {"capacity": {"*": 90}})
