import numpy as np
import pytest

from sam import SamError
from tests.support import attach, column, rows, store

PROJECTS = {
    "mill": {"code": "mill", "output": 100, "capital": 40},
    "market": {"code": "shop", "output": 10, "capital": 15},
}


def appraise(town, **keys):
    study = {"analysis": "appraisal", "dataset": "town", "nontradeables": ["farm"], "capital": {"farm": 2}}
    return town.run(study | {"projects": PROJECTS} | keys)


def test_the_ratio_counts_what_nontradeables_add(town):
    run = appraise(town)
    assert column(run, "appraisals", "ratio") == pytest.approx([(40 + 2 * 50) / (30 + 0.8 * 50), 1.5])
    assert column(run, "appraisals", "rank") == [2, 1]
    assert column(run, "appraisals", "jobs") == pytest.approx([700, 50])
    assert [(row["code"], row["capital"]) for row in rows(run, "appraisal_linkages")] == [("farm", 100)]
    assert column(appraise(town, nontradeables=[]), "appraisals", "ratio") == pytest.approx([40 / 30, 1.5])


def test_no_capital_draws_a_warning_and_gaps_in_occupations_do_not(town):
    projects = {"mill": {"code": "mill"}, "gift": {"code": "shop", "capital": 0}}
    run = appraise(town, dataset="staffed", capital={"farm": 2, "*": 0}, projects=projects)
    (warning,) = run.warnings
    assert "gap in the data: mill. Give their `capital`" in warning


def test_discounting_can_change_the_ranking(town):
    projects = {"mill": PROJECTS["mill"] | {"build": 2, "life": 3}, "market": PROJECTS["market"]}
    run = appraise(town, projects=projects, discount_rate=0.25, life=1)
    capital, value_added = 70 + 70 * 0.8, 70 * (0.64 + 0.512 + 0.4096)
    assert column(run, "appraisals", "discounted_ratio") == pytest.approx([capital / value_added, 15 / 8])
    assert column(run, "appraisals", "net_present_value") == pytest.approx([value_added - capital, -7])
    assert column(run, "appraisals", "rank") == [1, 2]


def test_every_tradeable_industry_is_ranked_by_equation_4_5(town):
    capital = {"*": 0.5, "business": 0.3, "transport": 0.9}
    run = appraise(
        town, dataset="hewings", nontradeables=["business", "transport"], capital=capital, projects={}
    )
    linked = np.linalg.inv([[1, -0.03], [-0.01, 0.96]]) @ [[0.31, 0.02, 0.38], [0.10, 0.25, 0.26]]
    expected = (0.5 + [0.3, 0.9] @ linked) / ([0.2, 0.4, 0.1] + [0.17, 0.4] @ linked)
    assert column(run, "appraisals", "ratio") == pytest.approx(expected)


def test_capital_can_be_a_satellite_in_the_datasets_unit(town):
    store(town, "stock", (["a", "b", "factor k"], ["a", "b"], [[0, 0], [5, 0], [5, 20]]))
    attach(town, "stock", "capital", {"a": 30, "b": 40}, unit="million dollars")
    attach(town, "stock", "assets", {"a": 30, "b": 40}, unit="dollars")
    keys = {"dataset": "stock", "nontradeables": ["b"], "projects": {}}
    assert column(appraise(town, capital="capital", **keys), "appraisals", "ratio") == pytest.approx([4])
    with pytest.raises(SamError, match='"assets" is in dollars'):
        appraise(town, capital="assets", **keys)


def test_a_project_that_adds_no_value_is_not_ranked(town):
    run = appraise(town, projects=PROJECTS | {"folly": {"code": "shop", "capital": 1, "value_added": -1}})
    assert column(run, "appraisals", "rank") == [2, 1, None]
    assert "folly" in run.warnings[-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"capital": {"shop": 1}}, "the capital of farm is unknown"),
        ({"capital": "stock"}, 'no satellite "stock"'),
        ({"nontradeables": ["barn"]}, 'no industry "barn"'),
        ({"discount_rate": 0.1}, "needs a `life`"),
        ({"life": 10}, "no effect without `discount_rate`"),
    ],
)
def test_refusals(town, keys, message):
    with pytest.raises(SamError, match=message):
        appraise(town, **keys)
