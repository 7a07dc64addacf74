import numpy as np
import pytest

from sam import SamError
from tests.support import attach, column, rows, store


def by_code(run, name, **where):
    return {row["code"]: row[name] for row in rows(run, "injection_effects", **where)}


def test_gains_by_household_group_by_hand(study):
    run = study("injections", scenarios={"s": {"inject": {"c": 47.2}}})
    assert by_code(run, "change", kind="household") == pytest.approx({"poor": 16, "rich": 32})
    assert by_code(run, "relative", kind="household") == pytest.approx({"poor": 16 / 30, "rich": 32 / 40})
    assert sum(by_code(run, "change", status="exogenous").values()) == pytest.approx(47.2)
    totals = {row["measure"]: row["change"] for row in rows(run, "injection_totals")}
    assert totals == pytest.approx(
        {"output": 80, "labour_income": 48, "value_added": 56, "employment": 400, "household_income": 48}
    )


@pytest.mark.parametrize("dataset", ["small", "hewings", "invented-regions"])
def test_own_injections_return_the_totals_and_none_change_nothing(study, dataset):
    run = study("injections", dataset, scenarios={"all": {"scale": {"*": 1}}, "none": {}})
    assert column(run, "injection_effects", "relative", scenario="all", status="endogenous") == pytest.approx(
        [1] * len(rows(run, "sam_accounts", status="endogenous"))
    )
    assert set(column(run, "injection_effects", "change", scenario="none")) == {0}


def test_an_amount_for_a_group_is_shared_by_income(study):
    run = study("injections", scenarios={"s": {"inject": {"household": 7}}})
    assert by_code(run, "injection", kind="household") == pytest.approx({"poor": 3, "rich": 4})


def test_bell_hazell_and_slade_against_their_equations_in_levels(shelf, study):
    names = ["rice", "shops", "household h", "government g", "capital s", "world w"]
    flows = [
        [10, 10, 20, 0, 0, 60],
        [20, 10, 50, 10, 10, 0],
        [50, 50, 0, 0, 0, 0],
        [0, 0, 10, 0, 0, 0],
        [0, 0, 10, 0, 0, 0],
        [20, 30, 10, 0, 0, 0],
    ]
    store(shelf, "muda", (names, names, flows))
    t, s, beta = 0.2, 0.25, np.array([0.1, 0.75])  # shops and imports share the other 0.9 as 50 to 10
    alpha, saved, lump = np.array([20, 50]) - beta * 80, 10 - s * 90, 10 - t * 100 + 5
    # Unknowns: rice exports, shops' output, income, taxes, saving and outlays. Rice output rises to 130.
    left = [
        [1, 0.1, 0, 0, 0, beta[0]],
        [0, 0.9, 0, 0, 0, -beta[1]],
        [0, -0.5, 1, 0, 0, 0],
        [0, 0, -t, 1, 0, 0],
        [0, 0, -s, s, 1, 0],
        [0, 0, -1, 1, 1, 1],
    ]
    right = [0.9 * 130 - alpha[0], 0.2 * 130 + alpha[1] + 20, 0.5 * 130, lump, saved, 0]
    exports, shops, income, taxes, saving, _ = np.linalg.solve(left, right)

    functions = {"h": {"tax_rate": t, "budget_shares": {"rice": 0.1}}, "household": {"saving_rate": s}}
    scenario = {"supply": {"rice": 30}, "lump_sum_taxes": {"h": 5}}
    run = study("injections", "muda", fixed=["rice"], households=functions, scenarios={"dam": scenario})
    change = by_code(run, "change")
    assert [change[code] for code in ("rice", "shops", "h", "g", "s")] == pytest.approx(
        [30, shops - 100, income - 100, taxes - 10, saving - 10]
    )
    assert by_code(run, "exports", status="fixed") == pytest.approx({"rice": exports - 60})
    assert sum(change[code] for code in "gsw") == pytest.approx(exports - 60)


def test_unknown_jobs_stay_unknown_and_an_impossible_cut_gets_a_warning(shelf, study):
    store(shelf, "gaps", (["a", "b", "factor k"], ["a", "b", "world x"], [[1, 0, 1], [0, 1, 1], [1, 1, 0]]))
    attach(shelf, "gaps", "employment", {"a": None, "b": 10})
    run = study("injections", "gaps", scenarios={"a": {"inject": {"a": -9}}, "b": {"inject": {"b": 1}}})
    assert column(run, "injection_totals", "change", measure="employment") == [None, pytest.approx(10)]
    assert any("takes more from a" in warning for warning in run.warnings)


@pytest.mark.parametrize(
    ("dataset", "scenario", "message"),
    [
        ("small", {"inject": {"g": 1}}, 'scenario "s": "g" is exogenous'),
        ("small", {"supply": {"a": 1}}, "is not in `fixed`"),
        ("small", {"scale": {"poor": 1}}, "no spending to scale"),
        ("small", {"lump_sum_taxes": {"a": 1}}, "not an endogenous household"),
        ("invented-regions", {"inject": {"farm": 1}}, "names several accounts. Write one of North:farm"),
    ],
)
def test_refusals_name_the_cause(study, dataset, scenario, message):
    with pytest.raises(SamError, match=message):
        study("injections", dataset, scenarios={"s": scenario})
