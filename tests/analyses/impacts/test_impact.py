import pytest

from sam import SamError
from tests.support import attach, column, rows, store

TABLE = (
    ["a", "factor/labour w", "world m"],
    ["a", "household h", "world/exports x"],
    [[50, 20, 30], [25, 0, 0], [25, 5, 0]],
)


def run(warehouse, scenario, **keys):
    return warehouse.run({"analysis": "impact", "dataset": "t", "scenarios": {"s": scenario}} | keys)


def split(row):
    return [row[effect] for effect in ("direct", "indirect", "induced", "total")]


def test_effects_and_rounds_by_hand(warehouse):
    store(warehouse, "t", TABLE)
    done = run(warehouse, {"demand": {"a": 12}}, rounds=2)
    assert split(*rows(done, "impacts", measure="output")) == pytest.approx([12, 12, 16, 40])
    assert split(*rows(done, "impacts", measure="labour_income")) == pytest.approx([3, 3, 4, 10])
    assert column(done, "rounds", "output") == pytest.approx([12, 6, 3])
    assert column(done, "rounds", "remainder") == pytest.approx([12, 6, 3])


def test_without_households_the_induced_effect_is_not_claimed_to_be_zero(warehouse):
    store(warehouse, "t", TABLE)
    done = run(warehouse, {"scale": {"x": -0.1}}, induced=False)
    assert split(*rows(done, "impacts", measure="output")) == pytest.approx([-3, -3, None, -6])


def test_an_empty_scenario_changes_exactly_nothing(warehouse):
    store(warehouse, "t", TABLE)
    assert {figure for row in rows(run(warehouse, {}), "impacts") for figure in split(row)} == {0}


def test_households_that_emit_have_their_own_row(warehouse):
    store(warehouse, "t", TABLE)
    attach(warehouse, "t", "CO2", {"a": 200, "household h": 75})
    done = run(warehouse, {"demand": {"a": 12}})
    assert column(done, "impacts", "code", measure="CO2") == ["a", "h"]
    assert column(done, "impacts", "total", measure="CO2") == pytest.approx([80, 30])
    multipliers = warehouse.run({"analysis": "multipliers", "dataset": "t"})
    assert column(multipliers, "multipliers", "effect", measure="CO2", type="II") == pytest.approx([110 / 12])


def test_a_code_in_several_regions_must_be_given_its_region(stocked):
    with pytest.raises(SamError, match="North:farm, Coast:farm and Valley:farm"):
        run(stocked, {"demand": {"farm": 1}}, dataset="invented-regions")
