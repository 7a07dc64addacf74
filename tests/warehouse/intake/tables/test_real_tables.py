"""Published tables as they are: their totals, and the official multipliers that follow from them."""

import csv
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from tests.reader_support import block, cells, one, outputs, read
from warehouse.intake.cells import files
from warehouse.intake.tables import layout

JAPAN = Path(__file__).parents[4] / "examples" / "layouts" / "japan_areas.toml"
SUMMARY = "us/summary_2012_2024"


@pytest.fixture(scope="module")
def store(new_file):
    with sam.open(new_file()) as opened:
        yield opened


def multipliers(store, dataset, **keys):
    """The rows of a multipliers run by measure and type, each in the order of the table."""
    run = store.run({"name": dataset, "analysis": "multipliers", "dataset": dataset, **keys})
    order = store.sql(
        f"SELECT code FROM accounts WHERE dataset = '{dataset}' AND kind = 'activity' ORDER BY position"
    )
    frame = run.table("multipliers").to_pandas().set_index("code")
    codes = order.code.to_pyarrow().to_pylist()
    return {key: rows.loc[codes] for key, rows in frame.groupby(["measure", "type"])}


def published(path, sheet, heading, count):
    """The first `count` numbers under a heading."""
    grid = files.read(path).sheet(sheet)
    row, col = next((r, c) for r in range(12) for c, text in enumerate(grid.row(r)) if text == heading)
    rows = [r for r in range(row + 1, grid.shape[0]) if grid.text(r, col)]
    return grid.numbers(rows[:count], [col])[:, 0]


@pytest.mark.parametrize(
    ("file", "sheets", "year", "accounts", "total"),
    [
        ("south_africa_2015.xlsx", ["Micro SAM 2015"], 2015, 195, 33_874_866.908),
        ("philippines_2018.csv", [], 2018, 105, 148_751),
        ("philippines_2023.csv", [], 2023, 108, 193_496.917),
        ("ethiopia_2022.csv", [], 2022, 107, 45_966.716),
    ],
)
def test_the_sams(data, file, sheets, year, accounts, total):
    parsed = one(data / "world/sam" / file, sheets=sheets)
    axis = parsed.flows.accounts
    assert (parsed.year, len(axis), parsed.found.warnings) == (year, accounts, [])
    assert parsed.flows.values.sum() == pytest.approx(total, abs=1e-3)
    endogenous = axis.without(axis.of("government", "tax", "capital", "stock", "world"))
    assert len(endogenous) == {2015: 187, 2018: 97, 2023: 100, 2022: 101}[year]
    assert {code[0] for code in axis.of("activity").codes} == {"a"}
    assert {code[0] for code in axis.of("commodity").codes} == {"c"}
    assert all(account.label for account in axis)


def test_a_macro_sam_with_headers_hyphenated_over_two_rows(data):
    parsed = one(data / "world/sam/south_africa_2015.xlsx", sheets=["Macro SAM 2015 + GDP"])
    assert (len(parsed.flows.accounts), parsed.unit) == (14, "billion rand")
    assert parsed.flows.accounts.of("factor").codes == ["Labour", "Capital"]


def test_mozambique_is_stored_out_of_balance_and_that_is_said(data):
    parsed = one(data / "world/balancing/mozambique_macro_original.csv")
    assert parsed.flows.accounts.of("capital").codes == ["GIN", "CAP"]
    assert "44.878 for HOU, -40.215 for ACT, -7.005 for COM and 1 more" in parsed.found.warnings[0]


@pytest.mark.parametrize(
    ("make", "use", "year", "size", "output", "within"),
    [
        (
            "benchmark_1997/IOMakeSummary.txt",
            "benchmark_1997/iousesummary.txt",
            1997,
            (131, 134),
            14_862_876.2,
            0.01,
        ),
        (
            "annual_2005/IO_Make_2005_AR_PROD_SUM.xls",
            "annual_2005/IO_Use_2005_AR_PROD_SUM.xls",
            2005,
            (71, 73),
            23_512_947,
            30,
        ),
        ("itable_csv_2023/make.csv", "itable_csv_2023/use.csv", 2023, (71, 73), 48_386_809, 30),
        (
            "summary_2012_2024/make_after_redef_2024.csv",
            "summary_2012_2024/use_after_redef_2024.csv",
            2024,
            (71, 73),
            50_736_556,
            30,
        ),
        (
            "detail/IOMake_After_Redefinitions_PRO_Detail.xlsx",
            "detail/IOUse_After_Redefinitions_PRO_Detail.xlsx",
            2017,
            (402, 402),
            34_468_130,
            100,
        ),
        (
            "supply_use/supply_2024.csv",
            "supply_use/Use_SUT_2024_Summary.xlsx",
            2024,
            (71, 73),
            49_726_230,
            30,
        ),
    ],
)
def test_beas_pairs_give_the_printed_output_to_rounding(data, make, use, year, size, output, within):
    parsed = one(data / "us" / use, data / "us" / make, year=year)
    made = block(parsed, "activity", "commodity")
    assert (made.shape, parsed.found.warnings) == (size, [])
    assert made.sum() == pytest.approx(output, abs=within)
    assert_allclose(outputs(parsed), made.sum(axis=1), atol=30)
    accounts = parsed.flows.accounts
    assert all(accounts.of("commodity", role=role) for role in ("scrap", "noncomparable"))
    assert {code[:3] for code in accounts.of("government", role="defense").codes} == {"F06"}


def test_every_year_of_beas_supply_and_use_workbooks(data):
    found = read(*(data / "us/supply_use" / f"{name}_tables_1997-2020.xlsx" for name in ("use", "supply")))
    assert [parsed.year for parsed in found] == list(range(1997, 2021))
    assert (found[20].unit, found[20].price_basis) == ("million dollars", "purchasers")
    assert block(found[20], "world/imports", "commodity").sum() == pytest.approx(2_644_120 - 23_143, abs=15)
    # BEA's own 2002 use table has 195 too much in one row and 193 too little in another.
    assert [parsed.year for parsed in found if parsed.found.warnings] == [2002]


def test_an_import_matrix_joins_its_table_later(data, store):
    folder = data / SUMMARY
    store.import_table(folder / "make_before_redef_2024.csv", folder / "use_before_redef_2024.csv", name="us")
    matrix = folder / "ImportMatrix_Before_Redefinitions_2024_Summary.xlsx"
    assert store.import_table(matrix, name="us").warnings == []
    stored = store.table("import_matrices").to_pandas()
    assert stored.value.sum() == pytest.approx(3_795_914, abs=100)
    assert {"Used", "Other"} <= set(stored.row_code)
    assert "F050" not in set(stored.col_code)
    assert (
        store.sql("SELECT label FROM accounts WHERE code = '111CA'").label.to_pyarrow()[0].as_py() == "Farms"
    )


def test_scotlands_official_multipliers(data, store):
    path = data / "world/io/scotland_2019.xlsx"
    assert store.import_table(path, name="scotland", sheet="IxI").warnings == []
    found = multipliers(store, "scotland", household_income=156241)
    for kind in ("I", "II"):
        for measure, column, heading in (
            ("output", "effect", "Output multiplier"),
            ("labour_income", "effect", "Income effect"),
            ("labour_income", "ratio", "Income multiplier"),
            ("value_added", "effect", "GVA effect"),
            ("value_added", "ratio", "GVA multiplier"),
        ):
            official = published(path, f"Type {kind} multipliers", heading, 98)
            # Where there is no ratio, the publisher prints zero.
            assert_allclose(found[measure, kind][column].fillna(0), official, rtol=0, atol=2e-6)


def test_scotlands_output_multipliers_in_22_stacked_years(data, store):
    folder = data / "world/io"
    imported = store.import_table(folder / "scotland_1998_2019_ixi.xlsx", name="years")
    assert (imported.versions, imported.warnings) == (dict.fromkeys(range(1998, 2020), 1), [])
    with (folder / "scotland_1998_2019_household_income.csv").open() as file:
        incomes = {year: float(income) for year, income in list(csv.reader(file))[1:]}
    found = multipliers(store, "years", years=list(imported.versions), household_income=incomes)
    for number, kind in enumerate(("I", "II"), 1):
        official = published(
            folder / f"scotland_1998_2019_multipliers_type{number}.xlsx", None, "Output_M", 22 * 98
        )
        assert_allclose(
            found["output", kind].sort_values("year", kind="stable").effect, official, rtol=0, atol=2e-6
        )


def test_the_united_kingdoms_official_multipliers(data, store):
    path = data / "world/io/uk_2019.xlsx"
    assert store.import_table(path, name="uk").versions == {2019: 1}
    inverse = files.read(path).sheet("Leontief").numbers(range(7, 112), range(2, 107))
    found = multipliers(store, "uk")
    assert_allclose(found["output", "I"].effect, inverse.sum(axis=0), rtol=0, atol=1e-9)
    assert found["value_added", "I"].effect["A01"] == pytest.approx(0.827707, abs=1e-6)


def test_chiles_official_multipliers(data, store):
    path = data / "world/io/chile_2013.xlsx"
    store.import_table(path, name="chile")
    inverse = files.read(path).sheet("3").numbers(range(9, 21), range(2, 14))
    found = multipliers(store, "chile")["output", "I"]
    assert_allclose(found.effect, inverse.sum(axis=0), rtol=0, atol=1e-9)
    assert found.label["2"] == "Minería"


def test_germanys_multipliers_with_the_jobs_in_its_table(data, store):
    [warning] = store.import_table(data / "world/io/germany_1995.csv", name="germany").warnings
    assert "cpa_c (printed 1,079,400, cells 1,079,446)" in warning
    found = multipliers(store, "germany")
    for measure, official in {
        "output": (1.7048, 1.8413, 1.8136, 1.6035, 1.5951, 1.3782),
        "value_added": (0.8450, 0.7647, 0.8615, 0.9019, 0.9393, 0.9199),
        "employment": (0.0326, 0.0162, 0.0207, 0.0237, 0.0112, 0.0242),
    }.items():
        assert_allclose(found[measure, "I"].effect, official, rtol=0, atol=5e-5)


def test_croatia_is_singular_until_an_account_is_left_out(data, store):
    path = data / "world/sut/croatia_2010.xlsx"
    store.import_table(path, name="croatia", table=1800)
    with pytest.raises(sam.SamError, match="CPA_U"):
        multipliers(store, "croatia")
    store.import_table(path, name="croatia-64", table=1800, omit="CPA_U")
    assert multipliers(store, "croatia-64")["output", "I"].effect["CPA_A01"] == pytest.approx(
        1.600973, abs=1e-6
    )


@pytest.mark.parametrize(
    ("tables", "basis"),
    [(["1500", "1600"], "purchasers"), (["1500", "1610", "1612"], "basic"), (["1700", "1900"], "basic")],
)
def test_croatias_stacked_tables(data, tables, basis):
    parsed = one(data / "world/sut/croatia_2010.xlsx", tables=tables)
    assert (parsed.year, parsed.unit, parsed.price_basis, parsed.found.warnings) == (
        2010,
        "thousand kuna",
        basis,
        [],
    )
    assert outputs(parsed).sum() == pytest.approx(557_837_122.789, abs=1e-2)
    square, accounts = parsed.flows.square(), parsed.flows.accounts
    sectors = accounts.locate(accounts.of("activity", "commodity"))
    assert_allclose(square.sum(axis=0)[sectors], square.sum(axis=1)[sectors], rtol=1e-4, atol=0.01)


def test_eurostats_long_form_with_parts_beside_their_wholes(data):
    path = data / "world/io/eurostat_siot_long_de_at_2008_2010.csv"
    with pytest.raises(sam.SamError, match=r'each geo: AT and DE\. Choose one with --where "geo=AT"'):
        read(path)
    germany, austria = (read(path, where={"geo": geo}) for geo in ("DE", "AT"))
    assert outputs(germany[2]).sum() == pytest.approx(4_667_000)
    assert block(germany[2], "activity", "world/imports").sum() == pytest.approx(-991_010)
    lines = pd.read_csv(path).query("geo == 'AT' and time == '2008-01-01'")
    printed = lines.pivot(index="t_rows2", columns="t_cols2", values="values")
    products = printed.columns[printed.columns.str.match("CPA_(?!TOTAL|L68A)")]
    inputs = [*products, "D21_M_D31", "D1", "D29_M_D39", "K1", "B2N_B3N"]
    assert outputs(austria[0]) == pytest.approx(printed.loc[inputs, products].sum().to_numpy(), abs=1e-8)
    # The file disagrees with itself: its cells between products add up to 1.48 more than its row CPA_TOTAL.
    # Its row of output gives the published total. With the part added to its whole that would be 566,405.
    surplus = printed.loc[products, products].sum() - printed.loc["CPA_TOTAL", products]
    assert surplus.sum() == pytest.approx(1.48, abs=1e-6)
    assert printed.loc["P1", products].sum() == pytest.approx(549_477, abs=0.5)
    assert "CPA_L68A" not in austria[0].flows.accounts.codes
    assert "CPA_L68A" in austria[2].flows.accounts.codes


def test_the_world_table(data):
    parsed = one(data / "world/regional/world_2000.xlsx")
    sectors, output = parsed.flows.accounts.of("activity"), outputs(parsed)
    assert (len(sectors), len(sectors.regions), parsed.found.warnings) == (598, 26, [])
    assert output.sum() == pytest.approx(61_793_321.518, abs=1e-2)
    inverse = np.linalg.inv(np.eye(598) - block(parsed, "activity", "activity") / np.where(output, output, 1))
    assert inverse[:, sectors.find("DEU:D15t16")].sum() == pytest.approx(2.430129, abs=1e-6)


def test_japans_one_row_for_each_area(data):
    path = data / "world/regional/japan_2015_areas_io.csv"
    nation, hokkaido = (
        one(path, described=JAPAN),
        one(path, described=JAPAN, where={"AreaID(string)": "01000"}),
    )
    assert outputs(nation).sum() == 1_017_818_388
    assert 0 < outputs(hokkaido).sum() < outputs(nation).sum() / 20
    assert nation.flows.accounts.of("factor", "world", role="residual").codes == ["residual", "residual"]


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (["world/io/chile_2013.xlsx"], {}),
        (["world/io/eurostat_siot_long_de_at_2008_2010.csv"], {"where": {"geo": "AT"}}),
        (["world/sut/croatia_2010.xlsx"], {"tables": ["1500", "1610"]}),
        (["world/sam/philippines_2018.csv"], {}),
        (["us/benchmark_1997/IOMakeSummary.txt", "us/benchmark_1997/iousesummary.txt"], {}),
        (["us/supply_use/supply_2024.csv", "us/supply_use/Use_SUT_2024_Summary.xlsx"], {}),
    ],
)
def test_a_printed_layout_needs_no_other_option(data, names, options):
    paths = [data / name for name in names]
    found = read(*paths, **options)
    text = layout.as_toml([described for parsed in found for described in parsed.layouts])
    again = read(*paths[::-1], described=tomllib.loads(text))
    assert [(p.year, p.unit, cells(p)) for p in again] == [(p.year, p.unit, cells(p)) for p in found]
