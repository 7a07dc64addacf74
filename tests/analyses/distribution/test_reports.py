import html
import re
from dataclasses import replace

import numpy as np
import pytest

from tests.analyses.distribution.conftest import ACCOUNTS, SMALL
from tests.support import attach, axis, store
from warehouse.accounts import Axis
from warehouse.flows import Flows
from warehouse.store import versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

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
    accounts = Axis(replace(account, label=account.code + MARKUP) for account in axis(*ACCOUNTS))
    flows = Flows.of_blocks(accounts, (accounts, accounts, np.array(SMALL, dtype=float)))
    versions.write(shelf._db, Dataset(MARKUP, "million dollars" + MARKUP), 2020, flows, Origin("test"))
    bare = (["a", "b", "factor k"], ["a", "b", "world x"], [[1, 0, 2], [0, 0, 1], [2, 1, 0]])
    store(shelf, "bare", bare, year=None, unit=None)
    attach(shelf, "bare", "employment", {"a": None, "b": 1}, year=None)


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
        (
            "injections",
            {"scenarios": {MARKUP: {"inject": {"c": 47.2}}, "none": {}}},
            "largest for rich, at +80.0%.",
        ),
        ("miyazawa", {}, "income for poor becomes 1.81 million dollars of household income"),
        ("structural-paths", {}, "The strongest route is c → a → l → rich."),
        (
            "cost-push",
            {"scenarios": {MARKUP: {"taxes": {"c": 0.076}}, "none": {}}},
            "raises the cost of living by 10.0%.",
        ),
        ("linkages", {}, "would lose most without a: 100.0% of all value added."),
        ("uncertainty", STUDIES["uncertainty"], "raises household income by 7"),
    ],
)
def test_a_report_opens_with_its_finding_and_keeps_users_text_as_text(report, analysis, keys, sentence):
    page = report(analysis, MARKUP, **keys)
    assert "<img" not in page
    assert MARKUP in html.unescape(page)
    assert sentence in finding(page).replace(MARKUP, "")


def test_findings_on_key_sectors_and_regions(report):
    assert "2 of 5 industries are key sectors" in finding(report("linkages", "hewings"))
    assert "industries in Coast" in finding(report("sam-multipliers", "invented-regions", region="Coast"))
