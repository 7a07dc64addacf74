"""Both labour models against the plain solution of their full systems, on Hewings's region."""

import numpy as np
import pytest

from sam import SamError
from tests.support import column

A = (
    np.array([[21, 0, 9, 3, 0], [1, 8, 7, 29, 0], [3, 20, 0, 50, 7], [31, 2, 38, 0, 3], [10, 25, 26, 1, 4]])
    / 100
)
WAGES, JOBS = np.array([0.2, 0.4, 0.1, 0.17, 0.4]), np.array([200, 500, 300, 500, 400])
SPENDING, OWN_WAGES = np.array([30, 25, 5, 12, 9]) / 160, 2 / 160
BASKET, FRUGAL = {"mining": 0.5, "transport": 0.2}, np.array([0.5, 0, 0, 0, 0.2])
CUT, DEMAND = {"mining": -4, "steel": -2, "electrical": -2}, np.array([-4, -2, -2, 0, 0])
HIRES = {"employed": 0.5, "unemployed": 0.2, "inactive": 0.1, "entrants": 0.05, "migrants": 0.15}


def study(town, analysis, scenario=None, **keys):
    scenarios = {"s": {"demand": CUT} if scenario is None else scenario}
    return town.run({"analysis": analysis, "dataset": "hewings", "scenarios": scenarios} | keys)


def output(run):
    return column(run, "impacts", "total", measure="output")


def change(run, variable):
    return column(run, "labour_market", "change", variable=variable)


def test_batey_madden_equals_its_full_system(town):
    keys = {"replacement_rate": 0.6, "consumption": {"unemployed": BASKET}, "unemployed": 9000}
    run = study(town, "batey-madden", {"demand": CUT, "labour_force": 500}, **keys)
    benefit = 0.6 * 127 / 190_000
    # The unknowns are five outputs, labour income, the employed and the unemployed.
    system = np.eye(8)
    system[:5, :5] -= A
    system[:5, 5], system[:5, 7] = -SPENDING, -FRUGAL * benefit
    system[5, :5], system[5, 5] = -WAGES, 1 - OWN_WAGES
    system[6, :5], system[7, 6] = -JOBS, 1
    solution = np.linalg.solve(system, [*DEMAND, 0, 0, 500])
    assert output(run) == pytest.approx(solution[:5], rel=1e-10)
    found = [change(run, name)[0] for name in ("employed_income", "jobs", "unemployed")]
    assert found == pytest.approx(solution[5:], rel=1e-10)
    assert sum(column(run, "impacts", "total", measure="labour_income")) == pytest.approx(solution[5])
    assert column(run, "labour_market", "base", variable="labour_force") == pytest.approx([199_000])


def test_vacancy_chains_equal_their_full_system(town):
    run = study(
        town,
        "vacancy-chains",
        {"demand": CUT, "migrant_income": 20, "productivity": {"*": 0.01, "steel": 0.03}},
        replacement_rate=0.8,
        inactive_benefit=0.0002,
        hires=HIRES,
        industry_hires={"mining": {"employed": 0.2, "migrants": 0.8}},
        moves={"steel": {"mining": 3, "steel": 1}},
        consumption={"unemployed": BASKET, "inactive": {"business": 0.7}},
        migrant_spending=0.25,
    )
    share = {source: np.array([0.0, *[value] * 4]) for source, value in HIRES.items()}
    share["employed"][0], share["migrants"][0] = 0.2, 0.8
    moves = np.outer(JOBS / JOBS.sum(), share["employed"])
    moves[:, 1] = [0.375, 0.125, 0, 0, 0]
    wage = WAGES / JOBS
    # The unknowns are outputs, jobs and vacancies, and the incomes of the employed, unemployed and inactive.
    x, e, v = slice(0, 5), slice(5, 10), slice(10, 15)
    system = np.eye(18)
    system[x, x] -= A
    system[x, 15], system[x, 16], system[3, 17] = -SPENDING, -FRUGAL, -0.7
    system[e, x] = -np.diag(JOBS)
    system[v, v] -= moves
    system[v, e] = -np.eye(5)
    system[15, e], system[15, v], system[15, 15] = -wage, 0.75 * wage * share["migrants"], 1 - OWN_WAGES
    system[16, v], system[17, v] = 0.8 * wage * share["unemployed"], 0.0002 * share["inactive"]
    given = np.zeros(18)
    given[x], given[e] = DEMAND + 20 * SPENDING, -100 * JOBS * np.array([0.01, 0.03, 0.01, 0.01, 0.01])
    solution = np.linalg.solve(system, given)
    assert output(run) == pytest.approx(solution[x], rel=1e-10)
    assert change(run, "jobs") == pytest.approx(solution[e], rel=1e-10)
    assert change(run, "vacancies") == pytest.approx(solution[v], rel=1e-10)
    assert change(run, "hired_migrants") == pytest.approx(share["migrants"] * solution[v], rel=1e-10)
    assert change(run, "inactive_benefits") == pytest.approx(solution[17:], rel=1e-10)
    assert column(run, "impacts", "total", measure="employment") == pytest.approx(solution[e])
    outsiders = [change(run, f"hired_{source}") for source in HIRES if source != "employed"]
    assert np.sum(outsiders) == pytest.approx(solution[e].sum())


@pytest.mark.parametrize(
    ("analysis", "keys"),
    [("batey-madden", {}), ("vacancy-chains", {"hires": {"employed": 0.5, "unemployed": 0.5}})],
)
def test_without_benefits_both_are_the_type_ii_model_in_every_region(town, analysis, keys):
    scenario, regions = {"demand": {"Coast:machines": 10}}, {"dataset": "invented-regions"}
    closed = study(town, "impact", scenario, **regions)
    run = study(town, analysis, scenario, replacement_rate=0, **regions, **keys)
    assert output(run) == pytest.approx(output(closed))
    assert sum(change(run, "jobs")) == pytest.approx(sum(change(run, "jobs_type_ii")))


def test_a_household_account_can_stand_for_the_unemployed(town):
    keys = {"dataset": "town", "replacement_rate": 0.5, "consumption": {"unemployed": "homes"}}
    run = study(town, "batey-madden", {"labour_force": 100}, **keys)
    # A benefit is 0.5 x 110 / 1700. A unit of income brings 0.2 of wages and 2.9 jobs.
    benefit = 0.5 * 110 / 1700
    assert change(run, "jobs") == pytest.approx([2.9 * 100 * benefit / (1 - 0.2 + 2.9 * benefit)])


def test_hiring_more_than_are_unemployed_draws_a_warning(town):
    run = study(town, "batey-madden", {"demand": {"steel": 5}}, replacement_rate=0.5, unemployed=100)
    assert "more people than are unemployed" in run.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hires": {"unemployed": 0.9}}, "the shares add to 0.9"),
        ({"hires": {"employed": 1}}, "chains never end"),
        ({"hires": HIRES}, "give their `inactive_benefit`"),
        ({"inactive_benefit": 12227}, "Give it in the dataset's unit"),
        ({"consumption": {"unemployed": {"steel": 2}}}, "add to 2"),
        ({"consumption": {"unemployed": "idle"}}, 'no household "idle"'),
        ({"industry_hires": {"stele": {"migrants": 1}}}, 'Did you mean "steel"'),
        ({"scenarios": {"s": {"productivity": {"*": 2}}}}, "Write 2% as 0.02"),
    ],
)
def test_refusals(town, keys, message):
    with pytest.raises(SamError, match=message):
        study(town, "vacancy-chains", **({"replacement_rate": 0.8, "hires": {"unemployed": 1}} | keys))
