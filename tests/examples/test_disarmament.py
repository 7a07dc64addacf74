import runpy
from pathlib import Path

import pandas as pd
import pytest

import sam
from tests.report.test_pages import Page
from tests.support import us_pair

EXAMPLE = Path(__file__).parents[2] / "examples" / "disarmament"


@pytest.fixture(scope="module")
def query(data, new_file):
    with sam.open(new_file()) as warehouse:
        runpy.run_path(str(EXAMPLE / "run.py"))["prepare"](warehouse, data / "us")
        for study in EXAMPLE.glob("*.toml"):
            warehouse.run(study)

        def ask(sql):
            return warehouse.sql(sql).to_pandas()

        ask.warehouse = warehouse
        yield ask


def test_the_base_solution_returns_2017_output(query, data):
    observed = pd.read_csv(us_pair(data, 2017)[0], index_col=0)["Total Industry Output"].iloc[:71]
    base = query("""SELECT item, base FROM policy_effects WHERE scenario = 'general/exports'
                    AND measure = 'output' AND region IS NULL AND item IS NOT NULL""")
    assert base.set_index("item").base.to_dict() == pytest.approx(observed.to_dict(), rel=2e-4)


def test_each_criterion_is_held(query):
    held = query("""SELECT study, criterion, cut, abs(change / base) AS moved
                    FROM substitutions JOIN policy_effects USING (study, scenario)
                    WHERE measure = criterion AND region IS NULL AND item IS NULL""")
    assert held.moved.max() < 1e-9
    defense = held[held.study != "us-vat"]
    others = dict.fromkeys(["gdp", "government_surplus", "net_tax_revenue", "labour_income"], 1)
    assert defense.criterion.value_counts().to_dict() == {"employment": 10} | others
    assert list(defense.cut) == pytest.approx([0.2 * 748_293] * 14)


def test_regions_add_to_the_nation(query):
    """A change is compared with the regions' changes taken one by one, or the cut's: its own may be zero."""
    sums = query("""
        SELECT count(region) AS regions, count(base) AS known, count(change) AS changes,
               abs(sum(if(region IS NULL, -base, base))) / (sum(abs(base)) + 1e-300) AS base,
               abs(sum(if(region IS NULL, -change, change)))
                   / (greatest(sum(abs(change)), max(abs(cut_effect))) + 1e-300) AS change
        FROM policy_effects WHERE study <> 'us-vat' GROUP BY study, scenario, measure, item""")
    assert (set(sums.regions), set(sums.known), set(sums.changes)) == ({51}, {52}, {52})
    assert sums.base.max() < 1e-9
    assert sums.change.max() < 1e-9


def test_the_results_make_sense(query):
    jobs = (
        query("""SELECT coalesce(region, item) AS name, change / base AS part FROM policy_effects
                    WHERE scenario = 'general/exports' AND measure = 'employment'
                    AND (region IS NULL) <> (item IS NULL)""")
        .set_index("name")
        .part
    )
    assert jobs["GFGD"] == pytest.approx(-0.2, abs=1e-3)
    assert max(jobs["HI"], jobs["VA"]) < 0 < jobs["MI"]
    # Visitors' spending is an export of "Other", which only civil government makes. It is no order for it.
    assert abs(jobs["GFGN"]) < 1e-3


def test_the_base_has_the_published_totals(query):
    totals = query("""SELECT measure, base FROM policy_effects
                      WHERE scenario = 'general/exports' AND region IS NULL AND item IS NULL""")
    published = {
        "gdp": 19_612_103,
        "occupations": 196_825_300,
        "CO2": 5.244e12,
        "capital_by_user": 24_119_590,
    }
    assert totals.set_index("measure").base[list(published)].to_dict() == pytest.approx(published, rel=1e-4)


def test_the_report_has_the_papers_tables(query, tmp_path):
    text = Page(query.warehouse.result("disarmament-criteria").report(tmp_path / "r.html")).text
    headings = (
        "by industry",
        "Occupations",
        "Capital by producer",
        "Materials",
        "Pollutants",
        "group of regions",
    )
    assert [heading for heading in headings if heading not in text] == []
