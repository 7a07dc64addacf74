import html
import re
from dataclasses import replace

import pytest

from sam.demo import invented
from tests.support import attach, store
from warehouse import versions
from warehouse.accounts import Axis
from warehouse.datasets import Dataset
from warehouse.provenance import Origin

MARKUP = "<img src=x>'\"&{{7*7}}"
GROWTH = {"scenarios": {MARKUP: {"scale": {"*": 0.1}}, "none": {}}}
STUDIES = {
    "sam-multipliers": {},
    "injections": GROWTH,
    "miyazawa": {},
    "structural-paths": {},
    "cost-push": {"scenarios": {MARKUP: {"costs": {"factor": 0.1}}, "none": {}}},
    "linkages": {},
    "uncertainty": GROWTH | {"draws": 3},
}


@pytest.fixture
def report(study, tmp_path, monkeypatch):
    """A report's HTML. Charts are built but not drawn, which the example's test does."""
    monkeypatch.setattr("vl_convert.vegalite_to_svg", lambda *_, **__: "<svg></svg>")
    return lambda *names, **keys: study(*names, **keys).report(tmp_path / "report.html").read_text()


def finding(page):
    [text] = re.findall(r'<p class="finding">(.*?)</p>', page, re.DOTALL)
    return " ".join(html.unescape(re.sub("<.*?>", "", text)).split())


@pytest.fixture(scope="module", autouse=True)
def _tables(shelf):
    flows = invented.nation(2020)
    flows = replace(flows, accounts=Axis(replace(account, label=MARKUP) for account in flows.accounts))
    versions.write(shelf._db, Dataset(MARKUP, MARKUP), 2020, flows, Origin("test"))
    bare = (["a", "b", "factor k"], ["a", "b", "world x"], [[1, 0, 2], [0, 0, 1], [2, 1, 0]])
    store(shelf, "bare", bare, year=None, unit=None)
    attach(shelf, "bare", "employment", {"a": None, "b": 1}, year=None)


@pytest.mark.parametrize("analysis", STUDIES)
def test_users_text_stays_text(report, analysis):
    page = report(analysis, MARKUP, **STUDIES[analysis])
    assert "<img" not in page
    assert MARKUP in html.unescape(page)


@pytest.mark.parametrize("analysis", [name for name in STUDIES if name != "miyazawa"])
def test_a_bare_table_still_has_a_report(report, analysis):
    page = report(analysis, "bare", **STUDIES[analysis])
    assert finding(page).endswith(".")
    assert not re.search(r"\bnan\b|>None<", page.split("<script>")[0].replace("<h2>None</h2>", ""))


@pytest.mark.parametrize(
    ("analysis", "keys", "sentence"),
    [
        (
            "sam-multipliers",
            {},
            "household income by 1.02 million dollars. The largest part of the gain, 67%, goes to rich.",
        ),
        ("injections", {"scenarios": {"s": {"inject": {"c": 47.2}}}}, "largest for rich, at +80.0%."),
        ("miyazawa", {}, "income for poor becomes 1.81 million dollars of household income"),
        ("structural-paths", {}, "The strongest route is c → a → l → rich."),
        ("cost-push", {"scenarios": {"s": {"taxes": {"c": 0.076}}}}, "raises the cost of living by 10.0%."),
        ("linkages", {"dataset": "hewings"}, "2 of 5 industries are key sectors"),
        (
            "sam-multipliers",
            {"dataset": "invented-regions", "region": "Coast", "years": "all"},
            "industries in Coast",
        ),
    ],
)
def test_a_report_opens_with_its_finding(report, analysis, keys, sentence):
    assert sentence in finding(report(analysis, **keys))
