import pandas as pd
import pytest

import sam
from sam import SamError
from tests.support import store


@pytest.fixture(scope="module")
def w(new_file):
    """The industries a, b, NA, 01001 and 10.10 make 10, 20, 30, 40 and 2.8e-6."""
    block = (
        ["factor pay"],
        ["a", "b", "NA", "01001", "10.10", "household homes"],
        [10, 20, 30, 40, 2.8e-6, 0],
    )
    with sam.open(new_file()) as opened:
        for name, year in (("t", 2020), ("two", 2020), ("two", 2021)):
            store(opened, name, block, year=year)
        opened.add(
            "concordance", pd.DataFrame({"line": list("xyzz"), "to": ["a", "a", "NA", "01001"]}), name="lines"
        )
        yield opened


@pytest.fixture
def add(w, tmp_path, request):
    """Add a file with this text. Returns what was said, and the stored values by the named columns."""

    def run(kind, text, by="code", **options):
        path = tmp_path / "file.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        options = {"name": request.node.name} | ({"dataset": "t"} if kind == "satellite" else {}) | options
        said = str(w.add(kind, path, **options))
        view = kind if kind == "series" else kind + "s"
        rows = w._db.rows(
            f"SELECT concat_ws(' ', {by}) AS key, value FROM {view} WHERE name = ?", options["name"]
        )
        return said, {row["key"]: row["value"] for row in rows}

    return run


def test_a_frame_of_jobs_is_stored_once_as_employment(w):
    jobs = pd.DataFrame({"code": ["b", "a"], "value": [2, 1]})
    assert "version 1" in str(w.add("satellite", jobs, name="jobs", dataset="t"))
    assert "Nothing added" in str(w.add("satellite", jobs[::-1], name="jobs", dataset="t", year=2020))
    assert w._db.column("SELECT DISTINCT measure FROM satellites WHERE name = 'jobs'") == ["employment"]
    with pytest.raises(SamError, match='has the measure "employment" in the satellite "jobs"'):
        w.add("satellite", jobs, name="employment", dataset="t")


def test_rows_can_name_activities_by_label(stocked):
    stocked.add(
        "satellite",
        pd.DataFrame({"Industry": ["food processing"], "t": [3]}),
        name="w",
        dataset="invented",
        year=2024,
    )
    assert stocked._db.column("SELECT code FROM satellites WHERE name = 'w'") == ["a-food"]


def test_an_ibis_table_is_a_source(w):
    w.add("series", w.sql("SELECT 2020 AS year, 1.5::DOUBLE AS value"), name="from-sql")
    assert w._db.rows("SELECT year, value FROM series WHERE name = 'from-sql'") == [
        {"year": 2020, "value": 1.5}
    ]


def test_codes_stay_text_and_lose_their_padding(add):
    _, values = add("satellite", "Industry,Tonnes\nNA,1\n01001,2\n10.10,0\na\xa0,4\nb,5\n")
    assert values == {"NA": 1, "01001": 2, "10.10": 0, "a": 4, "b": 5}


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffCODE , Value\r\na,1234.5\r\n\r\nb,-2\r\n".encode(),
        "Water by industry\n\ncode;value\na;1.234,5\nb;(2)\nSource: a survey\n".encode("cp1252"),
        'code\tvalue\na\t"1,234.5"\nb\t−2\nTotal\t1232.5\n'.encode("utf-16"),
    ],
    ids=["marked", "continental", "tabs"],
)
def test_files_as_people_save_them(add, text):
    assert add("satellite", text)[1] == {"a": 1234.5, "b": -2}


def test_unknown_is_reported_and_becomes_zero_only_on_request(add):
    text = "code,value\na,(D)\nb,-\nNA,\n01001,4\n"
    said, values = add("satellite", text)
    assert values == {"a": None, "b": 0, "NA": None, "01001": 4}
    assert "of 10.10, a and NA" in said
    assert add("satellite", text, unknown_as_zero=True)[1] == {
        "a": 0,
        "b": 0,
        "NA": 0,
        "01001": 4,
        "10.10": 0,
    }


def test_measures_across_keep_their_units_and_households_their_row(add):
    _, values = add("satellite", "code,CO2 [t],CH4 (kg)\na,1,2\nhomes,3,4\n", "measure, unit, kind")
    assert values == {"CO2 t activity": 1, "CH4 kg activity": 2, "CO2 t household": 3, "CH4 kg household": 4}


def test_years_across_fill_each_year_of_the_dataset(add):
    said, values = add("satellite", "code,2019,2020,2021\na,1,2,3\n", "year", dataset="two")
    assert values == {"2020": 2, "2021": 3}
    assert "lacks: 2019" in said


def test_a_split_follows_output_and_keeps_the_total(add):
    _, values = add("satellite", "line,value\nx,1\ny,2\nz,0.7\n", through="lines", weights="output", scale=10)
    assert values == pytest.approx({"a": 30, "NA": 3, "01001": 4})


def test_zero_for_an_unknown_part_keeps_the_known_parts_of_a_sum(add):
    text = "line,value\nx,5\ny,(D)\n"
    assert add("satellite", text, through="lines")[1] == {"a": None}
    assert add("satellite", text, through="lines", unknown_as_zero=True)[1]["a"] == 5


def test_a_version_that_loses_years_says_so(add):
    add("series", "year,value\n2019,1\n2020,2\n")
    said, values = add("series", "year,value\n2020,3\n", "year")
    assert values == {"2020": 3}
    assert "replaces version 1, which also had 2019" in said


def test_rates_are_copied_and_multiplied_by_output(add):
    assert add("satellite", "line,value\nz,0.5\n", through="lines", rates=True)[1] == {"NA": 15, "01001": 20}


def test_indexes_are_averaged_and_never_added(add):
    add("series", "code,2020\nx,1\ny,3\n", name="sizes")
    text = "code,2020\nx,100\ny,120\n"
    with pytest.raises(SamError, match="give --rates"):
        add("series", text, name="price-index", through="lines")
    with pytest.raises(SamError, match="rates cannot be added"):
        add("series", text, through="lines", rates=True)
    assert add("series", text, through="lines", rates=True, weights="sizes")[1] == {"a": 115}


def test_an_extreme_amount_for_the_output_is_flagged_by_name(add):
    assert (
        "Implausibly high per unit of output: 10.10" in add("satellite", "code,value\na,5\n10.10,3.3e8\n")[0]
    )


def test_a_total_that_disagrees_and_a_nation_among_its_regions_are_flagged(add):
    said, values = add("distribution", "state,value\nN,10\nS,20\nTotal,40\n", "region")
    assert values == {"N": 10, "S": 20}
    assert "Row 4 has 40 where they add to 30" in said
    assert '"US" looks like the total' in add("distribution", "state,value\nUS,60\nN,10\nS,20\nE,30\n")[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("code,value\nAT,1\n", {}, "no activity or final user AT. Its activities that found no row are a, b"),
        ("line,value\nq,1\n", {"through": "lines"}, r"does not map q.*--drop-unmapped"),
        ("line,value\nz,1\n", {"through": "lines"}, r"splits z.*--weights"),
        ("code,value\na,1\n", {"through": "line"}, 'Did you mean "lines"'),
        ("code,value\na,1\nb,2\na,3\n", {}, "rows 2 and 4 are both for code a"),
        ("code,value\na,#REF!\nb,1\n", {}, 'cell B2: found "#REF!"'),
        ('code,value\na,"1,234"\n', {}, "--decimal"),
        ("code,value\n,1\na,2\n", {}, "row 2: there is a figure but no code"),
        ("a,1\nb,2\n", {}, "row of headings"),
        ("code,value,unit\na,1,kg\nb,2,t\n", {}, "are in kg and t"),
        ("code,output,water\na,1,2\n", {}, "worked out from the table itself"),
        ("code,region,value\na,N,1\na,S,2\n", {}, "is one economy"),
        ("code,value\na,1\n", {"dataset": "two"}, "Give --year"),
        ("code,value\na,1\n", {"year": 1999}, "no table for 1999"),
        ("code,value\na,1\n", {"columns": {"value": "valeu"}}, 'Did you mean "value"'),
        ("code,value\na,1\n", {"where": {"code": "zz"}}, 'no code "zz"'),
    ],
)
def test_refusals_store_nothing(w, add, text, options, message):
    before = w._db.value("SELECT count(*) FROM store.side_tables")
    with pytest.raises(SamError, match=message):
        add("satellite", text, **options)
    assert w._db.value("SELECT count(*) FROM store.side_tables") == before


def test_state_product_through_two_concordances_keeps_the_states_total(samw, new_file, data):
    path, us = new_file(), data / "us"
    names = ("--columns", "source=State", "--columns", "target=Abbreviation")
    samw(path, "add", "concordance", us / "crosswalks/states.csv", "--as", "postal", *names)
    samw(path, "add", "concordance", us / "crosswalks/state_gdp_line_to_summary.csv", "--as", "lines")
    both = ("--year", 2017, "--through", "region=postal", "--drop-unmapped")
    samw(path, "add", "distribution", us / "states/industry_output_modelled_2017.csv", "--as", "sizes", *both)
    gdp = (
        us / "states/gdp_by_industry_2007_2019.csv",
        "--as",
        "gdp",
        "--through",
        "lines",
        "--weights",
        "sizes",
    )
    said = samw(path, "add", "distribution", *gdp, *both).output
    assert "51 regions, 71 codes, total 19,405,9" in said
    assert "unknown: 2 of 3,621" in said


def test_the_consumption_bridge_adds_to_its_purchasers_values(w, data):
    receipt = w.add("bridge", data / "us/bridges_prices/PCEBridge_Summary.xlsx", name="pce", year=2024)
    assert not receipt.warnings
    assert w._db.value("SELECT sum(value) FROM bridges") == pytest.approx(19_896_010, abs=10)
    cars = w._db.rows("SELECT component, value FROM bridges WHERE category = '5'")
    published = {"producer": 200_956, "transport": 2_999, "wholesale": 7_065, "retail": 183_860}
    assert {row["component"]: row["value"] for row in cars} == published


def test_a_total_may_be_named_in_the_first_column_and_have_no_code(add):
    text = "#,code,value\n1,a,3\n2,b,4\nGrand Total,,7\n"
    said, values = add("satellite", text)
    assert values == {"a": 3, "b": 4}
    assert "a total that agrees with its parts: Grand Total" in said
