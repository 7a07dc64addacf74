import numpy as np
import pytest

from sam import SamError
from tests.support import attach, column, store

SIMPLE = (
    ["a", "b", "idle", "factor/labour w", "factor/capital k", "tax/products vat"],
    ["a", "b", "idle", "household h", "world/exports x"],
    [[50, 0, 0, 20, 30], [0, 0, 0, 0, 100], [0] * 5, [25, 0, 0, 0, 0], [15, 100, 0, 0, 0], [10, 0, 0, 5, 0]],
)


def run(warehouse, **keys):
    return warehouse.run({"analysis": "multipliers", "dataset": "t"} | keys)


def effects(done, measure, kind, name="effect"):
    return column(done, "multipliers", name, measure=measure, type=kind)


def test_effects_and_ratios_by_hand(warehouse):
    store(warehouse, "t", SIMPLE)
    done = run(warehouse)
    assert effects(done, "output", "I") == pytest.approx([2, 1, 1])
    assert effects(done, "value_added", "I") == pytest.approx([0.8, 1, 0])
    assert effects(done, "labour_income", "I", "ratio") == [pytest.approx(2), None, None]
    # Households buy 0.8 of a for each unit of income, so a's own coefficient is in effect 0.5 + 0.2.
    assert effects(done, "output", "II") == pytest.approx([1 / 0.3, 1, 1])
    assert any("No output is recorded for idle" in note for note in done.notes)
    assert "Household income is 25 million dollars." in done.notes


@pytest.mark.parametrize("income", [50, {2020: 50, 2021: 1}])
def test_household_income_closes_the_model(warehouse, income):
    store(warehouse, "t", SIMPLE)
    assert effects(run(warehouse, household_income=income), "output", "II")[0] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"household_income": 10}, "households spend .* never die away"),
        ({"household_income": {2019: 50}}, 'no `household_income` for "2020"'),
        ({"household_income": 50, "induced": False}, "no effect"),
    ],
)
def test_an_impossible_closure_is_refused(warehouse, keys, message):
    store(warehouse, "t", SIMPLE)
    with pytest.raises(SamError, match=message):
        run(warehouse, **keys)
    assert warehouse.table("runs").count().execute() == 0


def test_a_doubtful_household_income_is_warned_about(warehouse):
    for year in (2019, 2020):
        store(warehouse, "t", SIMPLE, year=year)
    assert "more in wages than the income" in run(warehouse, household_income=24).warnings[0]
    assert "closes several years" in run(warehouse, years="all", household_income=50).warnings[0]
    assert not run(warehouse, years="all", household_income={2019: 50, 2020: 50}).warnings


def test_households_in_regions_that_industries_lack(warehouse):
    users = ["a", "household N:h", "household h2", "world x"]
    store(
        warehouse,
        "t",
        (["a", "factor/labour w", "factor k"], users, [[2, 3, 1, 4], [1, 0, 0, 0], [7, 0, 0, 0]]),
    )
    with pytest.raises(SamError, match="with and without a region"):
        run(warehouse, household_income={"N": 5})
    store(warehouse, "t", (["a", "factor/labour w"], users[:2], [[2, 8], [8, 0]]))
    assert "induced effects are too low" in run(warehouse).warnings[0]


def test_a_use_table_that_lacks_profits_is_warned_about(warehouse):
    make = (["a"], ["commodity c"], [[10]])
    store(warehouse, "t", make, (["commodity c", "factor/labour w"], ["a", "world x"], [[2, 8], [5, 0]]))
    assert "70.0% of their output" in run(warehouse).warnings[0]


def test_requirements_value_inputs_as_output_is_valued(warehouse):
    # A fifth of what buyers pay for c is tax, so the 25 that a buys call forth 20 of output.
    supply = (["a", "tax/products vat"], ["commodity c"], [[100], [25]])
    store(warehouse, "t", supply, (["commodity c", "factor w"], ["a", "world x"], [[25, 100], [75, 0]]))
    done = run(warehouse, analysis="requirements")
    assert column(done, "requirements", "value") == pytest.approx([1.25] * 3)
    assert column(done, "coefficients", "value", matrix="direct-requirements") == pytest.approx(
        [0.2, 0.75, 0.05]
    )


@pytest.mark.parametrize("jobs", [{"a": 10, "b": None}, {"a": 10}])
def test_an_unknown_satellite_value_leaves_only_what_depends_on_it_unknown(warehouse, jobs):
    store(warehouse, "t", SIMPLE)
    attach(warehouse, "t", "employment", jobs)
    done = run(warehouse)
    assert effects(done, "employment", "I") == [pytest.approx(0.2), None, 0]
    assert effects(done, "employment", "II") == [pytest.approx(1 / 3), None, 0]
    assert any("unknown for b" in warning for warning in done.warnings)


def test_an_incredible_intensity_is_flagged_by_name(warehouse):
    store(
        warehouse,
        "t",
        (
            ["a", "tiny", "factor w"],
            ["a", "tiny", "world x"],
            [[0, 0, 100], [0, 0, 2.8e-6], [100, 2.8e-6, 0]],
        ),
    )
    attach(warehouse, "t", "CO2", {"a": 1e9, "tiny": 3.3e8})
    assert [warning.split(":")[0] for warning in run(warehouse).warnings] == ["tiny"]


def test_regions_may_have_different_sectors_and_spend_their_own_wages(warehouse):
    industries = ["N:a", "N:b", "S:a"]
    z = np.array([[10, 20, 5, 30, 10], [5, 10, 15, 20, 5], [20, 0, 10, 5, 20]])
    primary = [[40, 30, 20, 0, 0], [25, 40, 50, 45, 15]]
    users = [*industries, "household N:h", "household S:h"]
    store(warehouse, "t", ([*industries, "factor/labour w", "world m"], users, np.vstack([z, primary])))
    closed = np.vstack([z / [100, 100, 100, 100, 50], [[0.4, 0.3, 0, 0, 0], [0, 0, 0.2, 0, 0]]])
    expected = np.linalg.inv(np.eye(5) - closed)[:3, :3].sum(axis=0)
    assert effects(run(warehouse), "output", "II") == pytest.approx(expected)
    with pytest.raises(SamError, match="households in 2 regions"):
        run(warehouse, household_income=100)


def test_flows_with_nothing_but_flows_are_refused(warehouse):
    store(warehouse, "t", (["a", "b"], ["a", "b"], [[10, 2], [3, 8]]))
    with pytest.raises(SamError, match="nothing leaks from b and a"):
        run(warehouse)
