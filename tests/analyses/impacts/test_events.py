"""The rules of impact studies, on the town of conftest.py."""

import numpy as np
import pyarrow as pa
import pytest

from tests.support import column, rows, store

MILL = {"type": "output", "code": "mill", "amount": 100}
MARGINS = {"bridge": "basket", "margins": {"retail": "shop", "transport": "farm"}}
EFFECTS = ("direct", "indirect", "induced", "total")


def totals(run, measure, **where):
    (row,) = rows(run, "impact_totals", measure=measure, **where)
    return [row[effect] for effect in EFFECTS]


def output(run, effect, **where):
    return column(run, "impacts", effect, measure="output", **where)


def leaks(run, stage):
    return {row["leakage"]: row["value"] for row in rows(run, "impact_leakages", stage=stage)}


def spending(run):
    (row,) = rows(run, "impact_events")
    return [row[key] for key in ("spending", "direct_output", "passed_on", "leakage")]


@pytest.fixture(scope="module")
def mill(impact):
    return impact(MILL, dataset="staffed")


def test_the_headline_figures_nest(mill):
    assert totals(mill, "employment") == pytest.approx([200, 500, 145, 845])
    assert totals(mill, "labour_income") == pytest.approx([20, 20, 10, 50])
    assert totals(mill, "value_added") == pytest.approx([30, 40, 19.5, 89.5])
    assert totals(mill, "output") == pytest.approx([100, 50, 24.5, 174.5])
    assert column(mill, "impact_totals", "ratio", measure="output") == pytest.approx([1.745])


def test_indirect_and_induced_are_the_differences_of_the_inverses(impact):
    flows = np.array(
        [
            [21, 0, 9, 3, 0, 30],
            [1, 8, 7, 29, 0, 25],
            [3, 20, 0, 50, 7, 5],
            [31, 2, 38, 0, 3, 12],
            [10, 25, 26, 1, 4, 9],
            [20, 40, 10, 17, 40, 2],
        ]
    )
    closed = flows / [100, 100, 100, 100, 100, 160]
    inverse, closed_inverse = np.linalg.inv(np.eye(5) - closed[:5, :5]), np.linalg.inv(np.eye(6) - closed)
    run = impact({"type": "output", "code": "steel", "amount": 7}, dataset="hewings")
    assert output(run, "indirect") == pytest.approx(7 * (inverse - np.eye(5))[:, 1])
    assert output(run, "induced") == pytest.approx(7 * (closed_inverse[:5, 1] - inverse[:, 1]))


def test_taxes_are_at_effective_rates_and_may_be_negative(mill):
    industries, households = ([row[e] for e in EFFECTS] for row in rows(mill, "impact_taxes"))
    assert column(mill, "impact_taxes", "payer") == ["industries", "households"]
    assert industries == pytest.approx([10, -5, -0.75 + 0.5 + 1.2, 5.95])
    assert households == pytest.approx([0, 0, 5, 5])


def test_taxes_on_pay_and_profits_are_followed_through_a_sam(town, impact):
    names = ["a", "factor/labour w", "factor/capital k", "enterprise firms", "government state", "world x"]
    payments = np.zeros((6, 6))
    payments[0, 5], payments[1:3, 0], payments[3, 2] = 100, (60, 40), 20
    payments[4, [1, 3]], payments[5, 1:4] = (6, 5), (54, 20, 15)
    store(town, "sam", (names, names, payments))
    run = impact({"type": "output", "code": "a", "amount": 10}, dataset="sam")
    assert column(run, "impact_taxes", "total", payer="earners") == pytest.approx([6 * 0.1 + 4 * 0.5 * 0.25])


def test_jobs_are_shared_among_occupations_and_none_are_lost(mill):
    jobs = {row["code"]: row["total"] for row in rows(mill, "impact_occupations")}
    assert jobs == pytest.approx({"hands": 575 + 210 / 4, "millers": 210 * 3 / 4, None: 60})
    assert "occupations" not in column(mill, "impacts", "measure")
    assert mill.warnings == []


def test_spending_ends_as_value_added_or_imports(impact):
    run = impact(MILL, induced=False)
    assert leaks(run, "later") == pytest.approx({"imported inputs": 30})
    assert totals(run, "value_added")[-1] == pytest.approx(70)


def test_households_have_their_own_leakage_and_satellite_row(mill):
    assert leaks(mill, "later") == pytest.approx(
        {"imported inputs": 30 + 2.5, "household imports": 50 * 0.46}
    )
    assert column(mill, "impacts", "total", measure="water") == pytest.approx([172.5, 105, 0, 10])


@pytest.mark.parametrize("event", [{"type": "jobs", "amount": 200}, {"type": "pay", "amount": 20}])
def test_output_is_inferred_from_jobs_or_pay(impact, event):
    assert totals(impact(MILL | event), "output") == pytest.approx([100, 50, 24.5, 174.5])


def test_the_local_share_scales_the_event_and_not_the_multipliers(impact):
    run = impact(MILL | {"local_share": 0.6})
    assert totals(run, "output") == pytest.approx([60, 30, 14.7, 104.7])
    assert spending(run) == pytest.approx([100, 60, 0, 40])
    assert leaks(run, "initial") == pytest.approx({"spent outside": 40})


def test_retail_sales_of_100_at_a_margin_of_30_percent_are_direct_output_of_30(impact):
    run = impact({"type": "output", "code": "shop", "amount": 100, "margin": 0.3})
    assert output(run, "direct") == pytest.approx([0, 0, 30])
    assert leaks(run, "initial") == pytest.approx({"goods for resale": 70})
    apples = {"type": "purchase", "category": "apples", "amount": 100, "local_share": {"producer": 0}}
    run = impact(apples, **MARGINS)
    assert output(run, "direct") == pytest.approx([0, 0, 30])
    assert spending(run) == pytest.approx([100, 30, 0, 70])


def test_a_purchase_is_split_among_producer_and_margins(impact):
    bread = {"type": "purchase", "code": "mill", "amount": 100, "price_basis": "purchasers"}
    assert output(impact(bread, **MARGINS), "direct") == pytest.approx([10, 60, 30])
    shared = bread | {"margins": {"retail": {"shop": 2, "mill": 1}}}
    assert output(impact(shared, **MARGINS), "direct") == pytest.approx([10, 70, 20])
    mixed = {"type": "spending", "pattern": {"mill": 0.5, "farm": 0.5}, "price_basis": "purchasers"}
    assert output(impact(mixed | {"amount": 100}, **MARGINS), "direct") == pytest.approx(
        [5 + 35, 30, 15 + 15]
    )


def test_market_shares_come_after_the_local_share(town, impact):
    goods = ["commodity bread", "commodity scrap"]
    make = (["a", "b"], goods, [[30, 0], [10, 0]])
    use = (
        [*goods, "factor k"],
        ["a", "b", "household h", "world/imports m"],
        [[10, 0, 40, -10], [0, 0, 5, -5], [20, 10, 0, 0]],
    )
    store(town, "pair", make, use)
    run = impact(
        {"type": "purchase", "code": "bread", "amount": 100, "local_share": "average"}, dataset="pair"
    )
    assert output(run, "direct") == pytest.approx([60, 20])
    run = impact({"type": "purchase", "code": "scrap", "amount": 100}, dataset="pair")
    assert spending(run) == pytest.approx([100, 0, 0, 100])


@pytest.mark.parametrize("event", [{"type": "labour-income"}, {"type": "household-income", "code": "homes"}])
def test_income_has_induced_effects_only_and_so_no_ratio(impact, event):
    run = impact(event | {"amount": 100, "local_share": 0.8})
    assert output(run, "induced") == pytest.approx([15, 10, 24])
    assert totals(run, "labour_income") == pytest.approx([0, 0, 20, 20])
    assert set(column(run, "impact_totals", "ratio")) == {None}
    assert spending(run) == pytest.approx([100, 0, 80, 20])


def test_a_household_spends_its_income_in_its_own_way(town, impact):
    names = ["a", "factor/labour w", "world m"], ["a", "household poor", "household rich", "world x"]
    store(town, "two", (*names, [[0, 40, 10, 50], [50, 0, 0, 0], [50, 10, 40, 0]]))
    run = impact({"type": "household-income", "code": "poor", "amount": 30}, dataset="two")
    # The poor spend 24, and each later round is 0.5 x 0.5 of the one before.
    assert output(run, "induced") == pytest.approx([32])


def test_an_industrys_spending_pattern_has_no_direct_effect(impact):
    run = impact({"type": "spending", "code": "mill", "amount": 70})
    assert totals(run, "output") == pytest.approx([0, 50, 12.25, 62.25])
    assert spending(run) == pytest.approx([70, 0, 50, 20])
    assert column(run, "rounds", "output")[:3] == pytest.approx([0, 50, 0])


def test_a_final_users_spending_pattern_has_one(impact):
    run = impact({"type": "spending", "code": "homes", "amount": 225})
    assert output(run, "direct") == pytest.approx([25, 25, 60])
    assert leaks(run, "initial") == pytest.approx({"imports": 115})


def test_industries_whose_contribution_is_measured_get_no_indirect_or_induced_output(impact):
    run = impact({"type": "contribution", "code": "mill"})
    assert output(run, "direct") == [0, 100, 0]
    assert output(run, "indirect") == pytest.approx([50, 0, 0])
    assert output(run, "induced") == pytest.approx(np.array([0.1, 0, 0.24]) * 40 / 0.84)
    both = impact({"type": "contribution", "code": "mill"}, {"type": "contribution", "code": "farm"})
    assert output(both, "total") == pytest.approx([100, 100, 0.24 * 60 / 0.88])


def test_a_contribution_solves_the_other_industries(impact):
    held = [{"type": "contribution", "code": code} for code in ("mining", "steel")]
    run = impact(*held, dataset="hewings", induced=False)
    others = np.array([[0, 50, 7], [38, 0, 3], [26, 1, 4]]) / 100
    expected = np.linalg.solve(np.eye(3) - others, [3 + 20, 31 + 2, 10 + 25])
    assert output(run, "indirect") == pytest.approx([0, 0, *expected])


def test_a_plant_has_its_own_inputs_jobs_and_pay(impact):
    own = {
        "inputs": {"farm": 20, "shop": 40},
        "local_inputs": {"farm": 1, "shop": 0.25},
        "jobs": 90,
        "pay": 27,
    }
    run = impact(MILL | own | {"type": "plant"})
    assert output(run, "indirect") == pytest.approx([20, 0, 10])
    assert totals(run, "labour_income") == pytest.approx([27, 13, 10, 50])
    assert totals(run, "value_added")[0] == pytest.approx(40)
    assert totals(run, "employment") == pytest.approx([90, 250, 145, 485])
    assert leaks(run, "later")["imported inputs"] == pytest.approx(30 + 4 + 2.5)
    assert run.warnings == []


def test_a_plant_with_nothing_of_its_own_is_its_industry(impact):
    assert totals(impact(MILL | {"type": "plant", "amount": -100}), "employment") == pytest.approx(
        [-200, -500, -145, -845]
    )


def test_doubtful_plants_draw_warnings(impact):
    run = impact(MILL | {"type": "plant", "inputs": {"farm": 90}, "pay": 20})
    assert "no account of imports" in run.warnings[0]
    assert "runs at a loss" in run.warnings[1]


def test_jobs_come_from_deflated_output_and_are_never_inflated(impact):
    run = impact(MILL | {"amount": 125}, prices="prices", price_year=2024)
    assert totals(run, "employment") == pytest.approx([200, 500, 145, 845])
    assert totals(run, "output") == pytest.approx([125, 100, 7.5 * 2 + 5 * 1.25 + 12 * 1.1, 259.45])
    assert totals(run, "labour_income")[:2] == pytest.approx([25, 40])
    assert column(run, "impacts", "price_year", code="mill") == [2024, 2024, 2024, None, None]


def test_an_event_can_have_its_own_price_year(impact):
    run = impact(MILL | {"amount": 125, "price_year": 2024}, prices="prices")
    assert totals(run, "output") == pytest.approx([100, 50, 24.5, 174.5])


def test_demand_is_in_the_studys_prices_and_one_index_can_serve_all(town, impact):
    town.add("series", pa.table({"year": [2020, 2024], "value": [50, 75]}), name="general")
    run = impact(scenario={"demand": {"mill": 150}, "scale": {"x": 0.1}}, prices="general", price_year=2024)
    assert output(run, "direct") == pytest.approx([2.5 * 1.5, 150 + 7.5 * 1.5, 4 * 1.5])


def test_deflation_comes_before_margins_and_the_local_share(impact):
    # Bread that cost 10 + 60 + 30 in 2020 costs 20 + 75 + 33 in 2024.
    bread = {"type": "purchase", "category": "bread", "amount": 128, "local_share": {"producer": 0.5}}
    run = impact(bread, prices="prices", price_year=2024, **MARGINS)
    assert column(run, "impacts", "direct", measure="employment") == pytest.approx([100, 60, 150])
    assert spending(run) == pytest.approx([128, 90.5, 0, 37.5])


def test_phases_run_over_years_and_have_present_values(impact):
    building = {"type": "output", "code": "shop", "amount": 10, "year": 2030, "phase": "building"}
    running = MILL | {"year": 2031, "until": 2032, "phase": "running"}
    run = impact(building, running, MILL | {"year": 2032}, discount_rate=0.25, induced=False)
    assert column(run, "impact_totals", "year", measure="output") == [2030, 2031, 2032]
    assert column(run, "impact_totals", "present_value", measure="output") == pytest.approx([10, 120, 192])
    assert set(column(run, "impact_totals", "present_value", measure="employment")) == {None}
    assert len(rows(run, "impacts", measure="output")) == 9
    assert sum(column(run, "impacts_by_event", "total", measure="output", phase="running")) == pytest.approx(
        300
    )
    earlier = impact(building, discount_rate=0.25, discount_year=2029, induced=False)
    assert column(earlier, "impact_totals", "present_value", measure="output") == pytest.approx([8])


def test_events_happen_in_their_region_and_spill_over(impact):
    events = [
        {"type": "output", "code": "food", "region": "Valley", "amount": 50},
        {"type": "labour-income", "region": "North", "amount": 5},
        {
            "type": "plant",
            "code": "Coast:food",
            "amount": 9,
            "inputs": {"farm": 4},
            "local_inputs": {"farm": 1},
        },
    ]
    run = impact(*events, dataset="invented-regions")
    direct = {
        (r["region"], r["code"]): r["direct"] for r in rows(run, "impacts", measure="output") if r["direct"]
    }
    assert direct == {("Valley", "food"): 50, ("Coast", "food"): 9}
    farms = column(
        run, "impacts_by_event", "indirect", event="3. plant Coast:food", code="farm", measure="output"
    )
    assert len(farms) == 3
    assert min(farms) > 0.1
    by_event = sum(column(run, "impacts_by_event", "total", measure="CO2"))
    assert by_event == pytest.approx(sum(column(run, "impacts", "total", measure="CO2")))


def test_average_local_shares_of_a_regionalised_table_come_from_the_nation(town, impact):
    sizes = {
        "region": ["East"] * 3 + ["West"] * 3,
        "code": ["farm", "mill", "shop"] * 2,
        "value": [1, 5, 6, 9, 5, 4],
    }
    town.add("distribution", pa.table(sizes), name="sizes")
    town.regionalise("town", name="east", region="East", distribution="sizes", method="slq")
    grain = {"type": "purchase", "code": "farm", "amount": 100, "local_share": "average"}
    run = impact(grain, dataset="east")
    # East's half of the mills needs 25 from farms, and its 0.4 of households 10.
    local = "dataset = 'east' AND row_code = 'farm' AND col_code IN ('mill', 'homes')"
    bought = town._db.value(f"SELECT sum(value) FROM cells WHERE {local}")
    assert 0 < bought <= 10
    assert output(run, "direct") == pytest.approx([100 * bought / 35, 0, 0])
    town.regionalise("town", name="both", distribution="sizes", method="slq")
    run = impact(grain | {"region": "East"}, dataset="both")
    assert sum(output(run, "direct")) == pytest.approx(100)
    assert sum(output(run, "direct", region="West")) > 70


def test_an_amount_in_the_wrong_unit_draws_warnings(impact):
    run = impact(MILL | {"amount": 5_000_000, "local_share": 1})
    assert "output of mill by more than all that the table shows" in run.warnings[0]
    assert "larger than the whole economy. Check that amounts are in million dollars" in run.warnings[1]


def test_prices_that_the_study_leaves_open_are_stated(impact):
    bread = {"type": "purchase", "code": "mill", "amount": 10, "year": 2030}
    run = impact(bread)
    assert "taken to be in 2020 prices" in run.warnings[0]
    assert any("taken to be at producers' prices" in note for note in run.notes)
    run = impact(bread | {"price_basis": "producers", "price_year": 2020})
    assert not any("taken to be at" in note or "2020 prices" in note for note in run.notes + run.warnings)
