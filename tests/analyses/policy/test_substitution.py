"""Substitutions in an economy small enough to solve by hand.

Steel (output 100) uses 20 of its own product. Care (output 100) uses none. Each pays wages of 50, so 100 in
all, and the profits are 30 and 50. Households spend 90, which is half of the 180 earned, all on care.
"""

import json
import re

import pandas as pd
import pytest

import sam
from sam.solver.methods import METHODS
from tests.report.test_pages import MARKUP, Page
from tests.support import attach, column, rows, store

CUT = {"arms": {"spending": "army", "amount": 8}}
CIVIL = {"civil": {"spending": "state"}}
REGIONS = {"industries": "places", "local": "care"}
CLEANING = {"effluent": "smoke", "fraction": 0.5, "cost": 0.1, "shares": {"care": 1}}


def distribute(warehouse, name, *cells, unit=None):
    warehouse.add(
        "distribution", pd.DataFrame(cells, columns=["region", "code", "value"]), name=name, unit=unit
    )


@pytest.fixture(scope="module")
def small(new_file, remembered):
    with sam.open(new_file(stocked=True)) as warehouse:
        goods, users = (
            ["steel", "care"],
            ["household homes", "government army", "government state", "world abroad"],
        )
        sales = (goods, goods + users, [[20, 0, 0, 40, 0, 40], [0, 0, 90, 0, 10, 0]])
        store(
            warehouse,
            "small",
            sales,
            (["factor/labour wages", "factor/capital profit"], goods, [[50, 50], [30, 50]]),
        )
        attach(warehouse, "small", "employment", {"steel": 100, "care": 400}, unit="jobs")
        attach(warehouse, "small", "smoke", {"steel": 200, "care": 0})
        attach(warehouse, "small", "imports", {"steel": 7})
        distribute(
            warehouse, "places", ("N", "steel", 75), ("S", "steel", 25), ("N", "care", 50), ("S", "care", 50)
        )
        distribute(warehouse, "south", ("S", "any", 3), ("N", "any", 0))
        yield warehouse


def run(warehouse, **keys):
    return warehouse.run(
        {"analysis": "substitution", "dataset": "small", "cuts": CUT, "compensations": CIVIL} | keys
    )


def effect(result, measure, figure="change", item=None, region=None, **where):
    [value] = column(result, "policy_effects", figure, measure=measure, item=item, region=region, **where)
    return value


def test_a_table_and_jobs_are_enough(small):
    result = run(small)
    # The cut is 10 of steel and 8 of care, so 42 jobs. A unit for the state is 2 of care, so 8 jobs.
    assert column(result, "substitutions", "compensation") == pytest.approx([42 / 8])
    assert effect(result, "employment", "cut_effect") == pytest.approx(-42)
    assert effect(result, "employment", "cut_without_induced") == pytest.approx(-10)
    assert effect(result, "consumption", "cut_without_induced") == 0
    assert effect(result, "output", item="care") == pytest.approx(2.5)
    assert any("labour_tax" in note and "taken as zero" in note for note in result.notes)
    assert effect(result, "imports_satellite") is None


def test_given_saving_rates_leave_autonomous_consumption(small):
    result = run(small, compensations={}, parameters={"labour_saving": 0.5, "capital_saving": 1})
    assert effect(result, "consumption", "base", "autonomous") == pytest.approx(40)
    assert effect(result, "output", "base") == pytest.approx(200)
    assert column(result, "substitutions", "criterion") == [None]


def test_a_programme_can_hire(small):
    teachers = {"shares": {"wages": 0.5, "care": 0.5}, "jobs": 6}
    result = run(small, compensations={"teachers": teachers})
    # A unit hires 3, and buys 0.5 of care. Its income of 1 induces 1 more of care: 3 + 4 × 1.5 jobs.
    assert column(result, "substitutions", "compensation") == pytest.approx([42 / 9])
    assert effect(result, "government_purchases") == pytest.approx(42 / 9 - 8)


def test_vat_for_corporate_tax(small):
    result = run(
        small,
        criterion="net_tax_revenue",
        parameters={"corporate_tax": 0.25, "corporate_shifting": 0.5},
        cuts={"corporate": {"tax": "corporate", "fraction": 1}},
        compensations={"vat": {"tax": "consumption"}},
    )
    # Households spent 90 of 160. Untaxed, their income is 90 + c, so (1 + v) c = 9/16 (90 + c).
    # The revenue v c must be 20, which gives c = 70.
    [found] = rows(result, "substitutions")
    assert (found["cut"], found["cut_rate"], found["compensation_rate"]) == pytest.approx((20, -0.25, 2 / 7))
    assert effect(result, "consumption") == pytest.approx(-20)
    prices = {row["code"]: row["change"] for row in rows(result, "policy_prices")}
    steel, care = -0.5 * 0.075 / 0.8, -0.5 * 0.125
    expected = {
        "steel": steel,
        "care": care,
        "homes": care + 2 / 7,
        "army": steel,
        "state": care,
        "abroad": steel,
    }
    assert prices == pytest.approx(expected)


def test_abatement_meets_its_requirement_and_raises_the_polluters_price(small):
    result = run(small, cuts={"filters": CLEANING}, compensations={}, regions=REGIONS)
    assert column(result, "substitutions", "cut") == pytest.approx([10])
    assert effect(result, "smoke") == pytest.approx(-100)
    assert effect(result, "smoke", region="N") == pytest.approx(-75)
    # Steel's profit pays for 10 of care, which is income again, so GDP does not move.
    assert effect(result, "value_added", item="steel") == pytest.approx(-10)
    assert effect(result, "gdp") == pytest.approx(0, abs=1e-12)
    assert effect(result, "employment") == pytest.approx(40)
    assert column(result, "policy_prices", "change", code="steel") == pytest.approx([0.1 / 0.8])


def test_regions_add_up_under_every_kind_of_policy(small):
    result = run(
        small,
        parameters={"labour_tax": 0.2, "capital_tax": 0.1, "corporate_tax": 0.2, "transfers": 10},
        cuts={
            "filters": CLEANING | {"fraction": 0.1},
            "tax": {"tax": "capital", "points": 2},
            "thrift": {"spending": "homes", "amount": 1},
        },
        compensations={tax: {"tax": tax} for tax in ("labour", "value_added", "consumption")}
        | {"aid": {"transfers": True}},
        regions=REGIONS | {"ownership": "south"},
    )
    found = result.table("policy_effects").to_pandas().fillna({"item": ""})
    figures = found.filter(regex="base|change|effect|induced").columns
    nation, regions = (
        part.groupby(["scenario", "measure", "item"])[figures].sum()
        for part in (found[found.region.isna()], found[found.region.notna()])
    )
    assert (nation - regions).abs().max().max() < 1e-10
    totals = nation.xs("", level="item").change.unstack()
    assert totals.employment.abs().max() < 1e-10
    assert list(totals.gdp) == pytest.approx(
        list(totals.consumption + totals.final_demand - totals.imports), abs=1e-10
    )


def test_a_programme_has_its_own_distribution_and_results_are_grouped(small):
    small.add(
        "concordance", pd.DataFrame({"source": ["N", "S", "steel", "care"], "target": "all"}), name="one"
    )
    civil = {"civil": {"spending": "state", "distribution": "south"}}
    result = run(small, compensations=civil, regions=REGIONS, industry_groups="one", region_groups="one")
    direct = [effect(result, "output", "compensation_without_induced", region=region) for region in "NS"]
    assert direct == pytest.approx([0, 42 / 8])
    where = {"region_groups": "one", "industry_groups": "one", "measure": "employment"}
    assert column(result, "grouped_policy_effects", "cut_effect", **where) == pytest.approx([-42])


def test_withheld_values_follow_the_stated_rule(small):
    cells = [
        ("N", "steel", 60),
        ("S", "steel", None),
        ("all", "steel", 100),
        ("N", "care", 5),
        ("S", "care", 5),
    ]
    distribute(small, "secret", *cells)
    keys = {"industries": "secret", "nation": "all", "local": "care"}
    for rule, output in (("remainder", 40), ("zero", 0)):
        result = run(small, regions=keys | {"withheld": rule})
        assert effect(result, "output", "base", "steel", "S") == pytest.approx(output)
        assert any("withheld" in note and "S steel" in note for note in result.notes)
    with pytest.raises(sam.SamError, match='"secret" has no value for S steel'):
        run(small, regions=keys)


def test_a_grid_of_scenarios_factors_each_matrix_once(small, monkeypatch):
    sizes, factor = [], METHODS["dense"]
    monkeypatch.setitem(METHODS, "dense", lambda matrix: sizes.append(len(matrix)) or factor(matrix))
    cuts = CUT | {"trade": {"spending": "abroad", "amount": 1}}
    run(small, cuts=cuts, compensations=CIVIL | {"tax": {"tax": "labour"}}, regions=REGIONS)
    # One for the nation and one for local industries. The rest are the single equation of consumption.
    assert len([size for size in sizes if size > 1]) == 2


def test_neither_visitors_spending_nor_the_column_of_imports_is_an_order(small):
    goods, users = ["a", "visits"], ["household homes", "world/exports out", "world/imports in"]
    sales = (goods, users, [[60, 40, 0], [-19, 20, 0]])
    store(small, "tourism", sales, (["factor/labour wages"], goods, [[100, 1]]))
    for keys in ({"spending": "in"}, {"spending": ["out", "in"]}, {"shares": {"in": 1}}):
        with pytest.raises(sam.SamError, match="in is the column of imports"):
            run(small, dataset="tourism", cuts={"less": keys | {"amount": 1}}, compensations={})
    cuts = {"slump": {"spending": "out", "fraction": 0.5}}
    result = run(small, dataset="tourism", cuts=cuts, compensations={})
    assert effect(result, "output", item="visits") == pytest.approx(-0.5)
    assert column(result, "substitutions", "cut") == pytest.approx([(40 + 1) / 2])
    assert effect(result, "output", "base") == pytest.approx(101)
    assert effect(result, "consumption", "base") == pytest.approx(41)


def test_a_sam_supplies_its_own_taxes_and_transfers(small):
    keys = {
        "cuts": {"less": {"spending": "government", "fraction": 0.1}},
        "compensations": {"aid": {"transfers": True}},
    }
    result = run(small, dataset="invented", **keys)

    def paid(condition):
        query = (
            f"SELECT sum(value) AS v FROM cells WHERE dataset = 'invented' AND year = 2024 AND {condition}"
        )
        return small.sql(query).to_pandas().v[0]

    assert effect(result, "tax_revenue", "base") == pytest.approx(paid("row_kind = 'government'"))
    assert effect(result, "transfers", "base") == pytest.approx(
        paid("col_kind = 'government' AND row_kind = 'household'")
    )
    assert effect(result, "output", "base") == pytest.approx(paid("row_kind = 'activity'"))
    assert any("social contributions included" in note for note in result.notes)


def test_wages_that_government_pays_itself_are_cut_too(small):
    cuts, compensations = (
        {"less": {"spending": "defense", "fraction": 1}},
        {"more": {"spending": "nondefense"}},
    )
    result = run(small, dataset="hewings", cuts=cuts, compensations=compensations, criterion="labour_income")
    assert column(result, "substitutions", "cut") == pytest.approx([15])
    assert effect(result, "labour_income", "cut_effect", "defense") == pytest.approx(-4)
    assert effect(result, "output", "base") == pytest.approx(500)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"criterion": "net_tax_revenue"}, 'compensations.civil: "civil" cannot move net_tax_revenue'),
        (
            {"compensations": {"aid": {"transfers": True}}, "parameters": {"transfer_saving": 1}},
            '"aid" cannot move employment',
        ),
        (
            {"compensations": {"levy": {"tax": "capital"}}, "parameters": {"capital_saving": 1}},
            '"levy" cannot move employment',
        ),
        (
            {"compensations": {"mix": {"shares": {"steel": 0.5, "care": 0.4}}}},
            "compensations.mix: `shares` add to 0.9, not 1",
        ),
        (
            {"parameters": {"labour_saving": -0.2, "capital_saving": 0}},
            "explode. With `labour_saving` = -0.2",
        ),
        (
            {"parameters": {"labour_saving": 0, "capital_saving": 0}},
            "the propensity to consume makes the economy explode",
        ),
        ({"cuts": {"c": {"spending": "navy", "amount": 1}}}, 'no final user "navy"'),
        ({"cuts": {"c": {"spending": "army"}}}, "give the size of the cut once"),
        ({"cuts": {"c": {"tax": "labour", "spending": "army", "amount": 1}}}, "`spending` does not go with"),
        ({"cuts": {"c": {"transfers": True, "fraction": 0.1}}}, "no base-year amount"),
        ({"cuts": {"c": {"tax": "labour", "points": 150}}}, "would pass 100%"),
        ({"cuts": {"c": CLEANING | {"effluent": "smog"}}}, 'Did you mean "smoke"'),
        ({"compensations": {"staff": {"shares": {"wages": 1}}}}, "`jobs` and a share for labour go together"),
        ({"region_groups": "one"}, "need a [regions] table"),
    ],
)
def test_refusals_name_the_cause_and_store_nothing(small, keys, message):
    with pytest.raises(sam.SamError, match=re.escape(message)):
        run(small, name="refused", **keys)
    assert small.sql("FROM runs WHERE study = 'refused'").count().execute() == 0


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([("N", "steel", 0.5), ("S", "steel", 0.4)], '"bad" holds shares that add to 0.9 for steel, not 1'),
        ([("N", "care", 5), ("S", "care", 4)], "does not say where steel"),
        ([("N", "steel", 5), ("N", "iron", 4)], "has the codes iron"),
    ],
)
def test_a_bad_distribution_is_refused_by_name(small, cells, message):
    distribute(small, "bad", *cells)
    with pytest.raises(sam.SamError, match=message):
        run(small, regions={"industries": "bad"})


def test_a_table_of_sales_alone_has_no_induced_effects(small, tmp_path):
    goods = ["a", "b"]
    sales = (goods, [*goods, "government army", "government state"], [[0, 0, 10, 0], [0, 0, 0, 10]])
    store(small, "bare", sales, (["factor/residual rest"], goods, [[10, 10]]))
    with pytest.raises(sam.SamError, match="no employment to hold constant"):
        run(small, dataset="bare")
    attach(small, "bare", "employment", {"a": 10, "b": 40})
    result = run(small, dataset="bare")
    assert column(result, "substitutions", "compensation") == pytest.approx([2])
    assert "gdp" not in column(result, "policy_effects", "measure")
    assert "must rise by 2 million dollars" in Page(result.report(tmp_path / "r.html")).text


def test_the_report_needs_no_file_but_the_warehouse(small, tmp_path):
    square = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]
    features = [
        {
            "properties": {"key": code},
            "geometry": {"type": "Polygon", "coordinates": [[[x, y + up] for x, y in square]]},
        }
        for up, code in enumerate("SN")
    ]
    (outlines := tmp_path / "regions.geojson").write_text(json.dumps({"features": features}))
    result = run(
        small, regions=REGIONS, map=outlines, compensations={"civil": {"spending": "state", "title": MARKUP}}
    )
    outlines.unlink()
    page = Page(result.report(tmp_path / "r.html"))
    assert f"“{MARKUP}” must rise by 5.25 million dollars" in page.text
    assert "img" not in page.tags
    assert any("mark-shape" in value for name, value in page.attributes if name == "class")
    # Steel loses 10% of its jobs and care gains 2.5%.
    assert "Number within ±1%0 Per cent within ±1%0 Mean absolute change6.25" in page.text
    assert "Corporate tax, of profit0.0%Assumed for want of data" in page.text
