from dataclasses import replace
from html.parser import HTMLParser

import pytest

from sam.demo import textbook
from tests.support import attach, store
from warehouse.accounts import Axis
from warehouse.store import versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

MARKUP = "<img src=x>'\"&{{7*7}}"
STUDIES = {"multipliers": {}, "requirements": {}, "impact": {"scenarios": {MARKUP: {"demand": {"steel": 1}}}}}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.parts = set(), set(), []
        self.feed(path.read_text())
        self.text = " ".join("".join(self.parts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(attrs)

    def handle_data(self, data):
        self.parts.append(data)


@pytest.mark.parametrize("analysis", STUDIES)
def test_a_report_is_self_contained_and_keeps_users_text_as_text(warehouse, tmp_path, analysis):
    flows = textbook.region()
    flows = replace(flows, accounts=Axis(replace(account, label=MARKUP) for account in flows.accounts))
    versions.write(warehouse._db, Dataset(MARKUP, MARKUP), 2020, flows, Origin("test"))
    run = warehouse.run({"analysis": analysis, "dataset": MARKUP, "name": MARKUP} | STUDIES[analysis])
    page = Page(run.report(tmp_path / "report.html"))
    assert "svg" in page.tags
    assert "img" not in page.tags
    assert MARKUP in page.text
    assert {value for name, value in page.attributes if name in ("src", "href")} == {"data:,"}


def test_the_finding_and_the_closure_are_stated(stocked, tmp_path):
    page = Page(stocked.run({"analysis": "multipliers", "dataset": "hewings"}).report(tmp_path / "r.html"))
    # The five sectors are of one size, so the average is that of 2.844, 2.176, 2.987, 3.223 and 1.360.
    assert "raises output by 2.52 million dollars on average" in page.text
    assert "largest for Business services, at 3.22" in page.text
    assert "Household income is 160 million dollars" in page.text


@pytest.mark.parametrize(
    "keys",
    [
        {"analysis": "multipliers"},
        {"analysis": "impact", "scenarios": {"none": {}, "s": {"demand": {"a": 1}}}},
    ],
)
def test_a_bare_table_with_unknown_jobs_still_has_a_report(warehouse, tmp_path, keys):
    store(warehouse, "t", (["a", "factor k"], ["a", "world x"], [[1, 1], [1, 0]]), year=None, unit=None)
    attach(warehouse, "t", "employment", {"a": None}, year=None)
    run = warehouse.run({"dataset": "t"} | keys)
    page = Page(run.report(tmp_path / "r.html"))
    assert '"employment" is unknown for a' in page.text
    assert "n/a" in page.text
    assert "None" not in page.text.split("Method and assumptions")[0].replace("“None”", "")
    store(warehouse, "t", (["a", "factor k"], ["a"], [[1], [2]]), year=None, unit=None)
    assert "have a newer version" in Page(run.report(tmp_path / "r.html")).text


def test_notes_of_earlier_years_are_set_apart(warehouse, tmp_path):
    for year, spent in ((2019, 3), (2020, 4)):
        cells = [[2, spent, 8 - spent], [1, 0, 0], [7, 0, 0]]
        store(
            warehouse,
            "t",
            (["a", "factor/labour w", "factor k"], ["a", "household h", "world x"], cells),
            year=year,
        )
    run = warehouse.run({"analysis": "multipliers", "dataset": "t", "years": "all"})
    shown, folded = Page(run.report(tmp_path / "r.html")).text.split("notes for earlier years")
    assert "2020: Household income is 4" in shown
    assert "2019: Household income is 3" in folded
