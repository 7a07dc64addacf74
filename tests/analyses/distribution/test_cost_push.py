import pytest

from sam import SamError
from tests.support import column, rows, store


@pytest.mark.parametrize(
    ("scenario", "push_on_a", "push_on_c"),
    [
        ({"costs": {"labour": 0.1}}, 0.06, 0),
        ({"costs": {"w": 0.1}}, 0, 0.016),
        ({"imports": {"c": 0.1}}, 0, 0.016),
        ({"costs": {"g": 0.5}}, 0.05, 0.02),
        ({"taxes": {"c": 0.1}}, 0, 0.1),
    ],
)
def test_prices_and_the_cost_of_living_by_hand(study, scenario, push_on_a, push_on_c):
    run = study("cost-push", scenarios={"s": scenario})
    price = (0.8 * push_on_a + push_on_c) / 0.76
    assert column(run, "price_changes", "total") == pytest.approx([push_on_a + 0.3 * price, price])
    assert column(run, "price_changes", "direct") == pytest.approx([push_on_a, push_on_c])
    assert column(run, "living_costs", "extra_cost") == pytest.approx([24 * price, 20 * price])


def test_a_set_price_is_passed_on(study):
    run = study("cost-push", scenarios={"s": {"prices": {"a": 0.1}}})
    assert column(run, "price_changes", "total") == pytest.approx([0.1, 0.08])


@pytest.mark.parametrize("dataset", ["hewings", "invented", "invented-regions"])
@pytest.mark.parametrize("keys", [{}, {"exogenous": ["government", "tax", "capital", "world"]}])
def test_a_uniform_rise_in_exogenous_costs_raises_all_prices_alike(study, dataset, keys):
    run = study("cost-push", dataset, scenarios={"s": {"costs": {"*": 0.07}}}, **keys)
    changes = column(run, "price_changes", "total") + column(run, "living_costs", "change")
    assert changes == pytest.approx([0.07] * len(changes))


def test_imports_of_one_product_in_make_and_use_tables(shelf, study):
    # A quarter of oil is imported. Wells use no inputs, and shops spend 0.2 of their output on oil.
    products, industries = ["commodity oil", "commodity goods"], ["wells", "shops"]
    users = [*industries, "household h", "world/imports m"]
    make, use = [[30, 0], [0, 100]], [[0, 20, 20, -10], [0, 0, 100, 0], [30, 80, 0, 0]]
    store(shelf, "oil", (industries, products, make), ([*products, "factor/labour l"], users, use))
    scenarios = {
        "one": {"imports": {"oil": 1}},
        "all": {"costs": {"world": 1}},
        "tax": {"taxes": {"oil": 0.25}},
    }
    run = study("cost-push", "oil", scenarios=scenarios)
    assert column(run, "price_changes", "total", code="goods") == pytest.approx([0.05] * 3)
    assert [row["extra_cost"] for row in rows(run, "living_costs")] == pytest.approx(
        [0.25 * 20 + 0.05 * 100] * 3
    )


def test_a_percentage_given_for_a_proportion_gets_a_warning(study):
    assert "0.1 is 10%" in study("cost-push", scenarios={"s": {"costs": {"l": 10}}}).warnings[0]


@pytest.mark.parametrize(
    ("dataset", "scenario", "message"),
    [
        ("small", {"costs": {"c": 0.1}}, "use `prices`"),
        ("small", {"costs": {"l": -5}}, "greater than or equal to -1"),
        ("small", {"taxes": {"g": 0.1}}, "use `costs`"),
        ("hewings", {"imports": {"steel": 0.1}}, "no imports of its own"),
        ("invented", {"costs": {"capital": 0.1}}, "write factor:capital"),
    ],
)
def test_refusals_name_the_cause(study, dataset, scenario, message):
    with pytest.raises(SamError, match=message):
        study("cost-push", dataset, scenarios={"s": scenario})


def test_a_set_price_covers_the_imported_part_of_a_product(shelf, study):
    use = (["commodity c", "factor k"], ["a", "household h", "world/imports m"], [[10, 90, -40], [50, 0, 0]])
    store(shelf, "importer", (["a"], ["commodity c"], [[60]]), use)
    run = study("cost-push", "importer", scenarios={"s": {"prices": {"c": 0.5}}})
    assert column(run, "living_costs", "change") == pytest.approx([0.5])


def test_a_symmetric_table_with_imports_from_two_places(shelf, study):
    payers = ["a", "household h", "world/imports east", "world/imports west"]
    store(shelf, "two-ports", (["a", "factor k"], payers, [[0, 100, -30, -10], [60, 0, 0, 0]]))
    scenarios = {"tax": {"taxes": {"a": 0.1}}, "abroad": {"costs": {"imports": 0.1}}}
    run = study("cost-push", "two-ports", scenarios=scenarios)
    assert column(run, "living_costs", "change") == pytest.approx([0.1, 0.04])
    with pytest.raises(SamError, match="is pooled"):
        study("cost-push", "two-ports", scenarios={"s": {"costs": {"east": 0.1}}})


def test_visitors_and_nonprofits_are_not_in_the_cost_of_living(shelf, study):
    payees = ["a", "factor k", "world/imports m", "world/exports visitors"]
    payers = ["a", "household h", "household/nonprofit n", "world/exports visitors"]
    store(shelf, "resort", (payees, payers, [[0, 90, 10, 0], [80, 0, 0, 0], [20, 0, 0, 0], [0, -30, 0, 30]]))
    run = study("cost-push", "resort", scenarios={"s": {"costs": {"world": 0.1}}})
    assert column(run, "living_costs", "change") == pytest.approx([0.02])
    assert column(run, "living_costs", "extra_cost") == pytest.approx([0.02 * 60])
