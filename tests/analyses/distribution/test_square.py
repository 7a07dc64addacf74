"""Tables that are not SAMs give the figures of the `multipliers` study, which has an assembly of its own."""

import pytest

from sam import SamError
from tests.support import column, rows, store, us_pair


def output_multipliers(run):
    sums = {}
    for row in rows(run, "sam_multipliers", kind="activity"):
        key = row["injection_region"], row["injection_code"]
        sums[key] = sums.get(key, 0) + row["total"]
    return list(sums.values())


def agree(study, dataset, **keys):
    expected = column(
        study("multipliers", dataset, **keys), "multipliers", "effect", measure="output", type="II"
    )
    run = study("sam-multipliers", dataset, into="activity", **keys)
    assert output_multipliers(run) == pytest.approx(expected, rel=1e-9)
    accounts = rows(run, "sam_accounts", status="endogenous")
    assert [row["income"] for row in accounts] == pytest.approx([row["spending"] for row in accounts])
    return run


def test_regions_and_a_stated_income(study):
    agree(study, "invented-regions")
    [warning] = agree(study, "hewings", household_income=120).warnings
    assert "too high" in warning


def test_the_us_make_and_use_tables(data, shelf, study):
    shelf.import_table(*us_pair(data, 2017), name="us", year=2017, unit="million dollars")
    assert column(agree(study, "us"), "sam_accounts", "label", code="F010") == ["Households"]
    prices = column(
        study("cost-push", "us", scenarios={"s": {"costs": {"*": 0.1}}}), "price_changes", "total"
    )
    assert prices == pytest.approx([0.1] * len(prices))
    with pytest.raises(SamError, match="Write one of activity:324 and commodity:324"):
        study("cost-push", "us", scenarios={"s": {"taxes": {"324": 0.1}}})


def test_households_are_pooled_unless_the_table_says_who_earns_what(shelf, study):
    buyers = ["a", "household h1", "household h2", "world x"]
    store(
        shelf,
        "pooled",
        (["a", "factor/labour l", "factor k"], buyers, [[2, 3, 1, 4], [5, 0, 0, 0], [3, 0, 0, 0]]),
    )
    assert column(agree(study, "pooled"), "sam_accounts", "code", kind="household") == ["(households)"]
    with pytest.raises(SamError, match="is pooled with the other households"):
        study("sam-multipliers", "pooled", exogenous=["h1"])

    buyers[1:3] = "household N:h", "household S:h"
    store(
        shelf,
        "groups",
        (["a", *buyers[1:3], "world m"], buyers, [[2, 3, 1, 4], [1, 0, 0, 0], [4, 0, 0, 0], [3, 0, 4, 0]]),
    )
    run = study("sam-multipliers", "groups", into="a")
    assert not run.warnings
    assert column(run, "sam_multipliers", "total", kind="household") == pytest.approx(
        [0.1 / 0.62, 0.4 / 0.62]
    )
