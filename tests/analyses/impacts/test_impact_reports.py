"""The pages and workbooks of the five kinds of study."""

import html
import re

import openpyxl
import pytest

TEXT = "=1+1 <img src=x>"
DEMAND = {"scenarios": {TEXT: {"demand": {"mill": 100}}, "nothing": {}}}
STUDIES = {
    "impact": (
        {
            "induced": False,
            "scenarios": {TEXT: {"events": [{"type": "contribution", "code": "mill"}]}, "nothing": {}},
        },
        "accounts for 150 million dollars of output and 700 jobs.",
    ),
    "appraisal": (
        {"nontradeables": ["farm"], "capital": {"*": 2}, "projects": {TEXT: {"code": "mill"}}},
        "needs 4.29 of capital for each unit",
    ),
    "batey-madden": (DEMAND | {"replacement_rate": 0, "unemployed": 1700}, "845 people, from 50.0% to 25.1%"),
    "vacancy-chains": (
        DEMAND | {"replacement_rate": 0, "hires": {"employed": 0.5, "unemployed": 0.5}},
        "the unemployed take 845 of them",
    ),
    "planning": (
        {
            "maximise": "final_demand",
            "scenarios": {TEXT: {"limits": {"water": 300}, "capacity": {"shop": 100}}, "free": {}},
        },
        "200 million dollars, 20.00% below the base year, and the plan is held back by water",
    ),
}


def read(town, run, folder):
    page = run.report(folder / "report.html").read_text()
    assert "<img" not in page
    run.export(folder / "report.xlsx")
    book = openpyxl.load_workbook(folder / "report.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == TEXT} == {"s"}
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split()), book


def test_an_impact_report_and_its_workbook_hold_the_same_tables(town, impact, tmp_path):
    event = {"name": TEXT, "type": "output", "code": "mill", "amount": 100, "year": 2030, "until": 2031}
    run = impact(event | {"phase": "running"}, discount_rate=0.25, dataset="staffed")
    text, book = read(town, run, tmp_path)
    assert (
        "Over 2030, 2031, “s” raises output by 349 million dollars and employment by 1,690 job-years." in text
    )
    assert "raises employment by 845 jobs and value added by 89.5 million dollars" in text
    assert "has a present value of 161 million dollars" in text
    for heading in ("Summary", "Time profile", "Where the effects fall", "Taxes", "Caveats", "Method"):
        assert heading in text
    header, *figures = book["Headline"].values
    assert [title.split(" (")[0] for title in header] == [
        "Effect",
        "Employment",
        "Labour income",
        "Value added",
        "Output",
    ]
    assert [row[0] for row in figures] == ["Direct", "Indirect", "Induced", "Total"]
    assert figures[-1][1:] == pytest.approx((1690, 100, 179, 349))
    assert {"Phases", "Years", "Present values", "Industries", "Occupations", "Taxes", "Leakages"} <= set(
        book.sheetnames
    )


def test_a_study_of_several_tables_is_never_added_over_them(town, impact, tmp_path):
    run = impact(dataset="invented-regions", years="all", scenarios={TEXT: {"demand": {"North:farm": 5}}})
    text, book = read(town, run, tmp_path)
    assert "job-years" not in text
    assert [row[0] for row in book["Regions"].values][1:] == [f"{TEXT}, 2023"] * 4 + [f"{TEXT}, 2024"] * 4


@pytest.mark.parametrize("analysis", STUDIES)
def test_each_report_opens_with_its_finding(town, tmp_path, analysis):
    keys, finding = STUDIES[analysis]
    text, _ = read(town, town.run({"analysis": analysis, "dataset": "town"} | keys), tmp_path)
    assert finding in text
