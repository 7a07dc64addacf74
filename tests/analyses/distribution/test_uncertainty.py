import numpy as np
import pytest

from sam import SamError
from tests.support import column, rows, store

SCENARIOS = {"s": {"inject": {"c": 47.2}}}


def test_the_interval_of_a_one_industry_multiplier_follows_from_the_error(shelf, study):
    # In an even 2 by 2 table the balanced share a has log(a / (1 - a)) = half the log of the cross ratio,
    # which is normal with one cell's σ. The multiplier is 1 / (1 - a) = 1 + exp of that.
    names = ["a", "world w"]
    store(shelf, "even", (names, names, np.ones((2, 2))))
    [found] = rows(
        study("uncertainty", "even", error=0.2, draws=600), "multiplier_intervals", measure="output"
    )
    sigma = np.sqrt(np.log(1.04))
    assert found["estimate"] == pytest.approx(2)
    # The sampling error of these percentiles is 0.012 and 0.024.
    assert (found["lower"], found["upper"]) == pytest.approx(
        1 + np.exp(np.array([-1.645, 1.645]) * sigma), abs=0.04
    )


def test_the_seed_settles_the_draws(study):
    runs = [study("uncertainty", draws=3, seed=seed, scenarios=SCENARIOS) for seed in (1, 1, 2)]
    first, again, other = (column(run, "impact_intervals", "upper") for run in runs)
    assert first == again != other
    assert "Raise `draws`" in runs[0].warnings[0]


def test_exact_cells_give_the_estimate_itself(study):
    run = study(
        "uncertainty", draws=3, errors=[{"error": 0.5}, {"row": "*", "error": 0}], scenarios=SCENARIOS
    )
    for where, expected in (({"code": "poor"}, 16), ({"measure": "employment"}, 400)):
        [row] = rows(run, "impact_intervals", **where)
        assert [row[name] for name in ("estimate", "mean", "lower", "upper")] == pytest.approx([expected] * 4)


def test_every_draw_balances_so_its_own_injections_return_the_totals(study):
    run = study(
        "uncertainty", draws=3, error=0.3, scenarios={"s": {"scale": {"*": 1}}} | {"t": SCENARIOS["s"]}
    )
    for end in ("lower", "upper"):
        assert column(run, "impact_intervals", end, scenario="s", measure=None) == pytest.approx(
            [100, 125, 60, 30, 40]
        )
    assert min(column(run, "impact_intervals", "deviation", scenario="t")) > 0


def test_an_error_for_cells_that_are_all_zero_is_refused(study):
    with pytest.raises(SamError, match=r"errors\[1\].*not swapped"):
        study("uncertainty", errors=[{"row": "l", "col": "household", "error": 0.2}])


def test_an_error_that_balancing_undoes_gets_a_warning(study):
    run = study("uncertainty", draws=2, error=0, errors=[{"row": "poor", "col": "l", "error": 0.2}])
    assert "balancing undoes the errors" in run.warnings[-1]
