"""Inputs that have broken other tools: each gives the right cells, or a refusal that names the cause."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sam import SamError
from tests.reader_support import block, cells, economy, make_and_use, one, outputs, save

TABLE = [
    ["", "a", "b", "households", "total"],
    ["a", 10, 20, 70, 100],
    ["b", 30, 45, 125, 200],
    ["wages", 60, 135, "", 195],
    ["total", 100, 200, 195, ""],
]
CELLS = {
    ("activity:a", "activity:a"): 10,
    ("activity:a", "activity:b"): 20,
    ("activity:b", "activity:a"): 30,
    ("activity:b", "activity:b"): 45,
    ("activity:a", "household:households"): 70,
    ("activity:b", "household:households"): 125,
    ("factor:wages", "activity:a"): 60,
    ("factor:wages", "activity:b"): 135,
}


def changed(row, col, value, rows=TABLE):
    return [
        [value if (i, j) == (row, col) else cell for j, cell in enumerate(line)]
        for i, line in enumerate(rows)
    ]


def labelled(rows, cols, values):
    return [
        ["", *cols],
        *([code, *line] for code, line in zip(rows, np.asarray(values).tolist(), strict=True)),
    ]


def symmetric(codes, seed=0):
    e = economy(len(codes), seed)
    values = np.block([[e.flows, e.final], [e.primary, np.zeros((5, 5))]])
    inputs = ["imports", "taxes on products", "wages", "taxes on production", "surplus"]
    return e, labelled(
        [*codes, *inputs], [*codes, "households", "government", "investment", "stocks", "exports"], values
    )


def pair(industries=("i1", "i2", "i3", "i4"), products=("c1", "c2", "c3", "c4", "c5", "c6")):
    make, use, final, added = make_and_use(len(industries), len(products))
    used = np.block([[use, final], [added, np.zeros((2, 2))]])
    return labelled(industries, products, make), labelled(
        [*products, "wages", "surplus"], [*industries, "households", "exports"], used
    )


def test_columns_in_another_order_are_aligned_by_label(tmp_path):
    swapped = [[row[0], row[2], row[1], *row[3:]] for row in TABLE]
    assert cells(one(save(tmp_path / "t.csv", swapped))) == CELLS


@pytest.mark.parametrize(("row", "col", "other"), [(0, 1, "b"), (0, 2, "a")])
def test_a_label_without_a_partner_is_named(tmp_path, row, col, other):
    lost = "a" if other == "b" else "b"
    with pytest.raises(SamError, match=f"Only in the rows: {lost}. Only in the columns: zinc."):
        one(save(tmp_path / "t.csv", changed(row, col, "zinc")))


def test_codes_that_differ_between_files_are_listed_on_both_sides(tmp_path):
    make, use = pair(industries=("AT", "BE", "DE", "FR"))[0], pair(industries=("AUT", "BE", "DEU", "FR"))[1]
    with pytest.raises(SamError, match=r"Only in make.csv: AT and DE. Only in use.csv: AUT and DEU."):
        one(save(tmp_path / "make.csv", make), save(tmp_path / "use.csv", use))


def test_regions_that_differ_between_rows_and_columns_are_listed(tmp_path):
    _, rows = symmetric(["AT_a", "AT_b", "DE_a", "DE_b"])
    rows[0][1:5] = "AUT_a", "AUT_b", "DEU_a", "DEU_b"
    with pytest.raises(SamError, match=r"rows: AT:a, AT:b, DE:a and DE:b. Only in the columns: AUT:a"):
        one(save(tmp_path / "t.csv", rows))


def with_line(rows, at, code, weights):
    """The table with one more row and column, each a weighted sum of the first ones."""
    values, weights = np.array([row[1:] for row in rows[1:]]), np.array(weights)
    values = np.insert(values, at, weights @ values[: len(weights)], axis=0)
    kept = np.delete(np.arange(len(weights) + 1), at) if at < len(weights) else np.arange(len(weights))
    values = np.insert(values, at, values[:, : len(kept)] @ weights, axis=1)
    down, across = [row[0] for row in rows[1:]], rows[0][1:]
    return labelled([*down[:at], code, *down[at:]], [*across[:at], code, *across[at:]], values)


@pytest.mark.parametrize(
    ("at", "code", "weights"),
    [
        (3, "Subtotal", [1, 1, 1]),
        (3, "goods", [1, 1, 1]),
        (1, "industry", [0, 1, 1]),
        (5, "goods", [1, 1]),
        (2, "of which ore", [0, 0.25]),
    ],
)
def test_subtotals_and_parts_are_left_out(tmp_path, at, code, weights):
    _, rows = symmetric(["farms", "mines", "mills", "shops", "banks"])
    parsed = one(save(tmp_path / "with.csv", with_line(rows, at, code, weights)))
    assert cells(parsed) == cells(one(save(tmp_path / "without.csv", rows)))
    assert any(code in note for note in parsed.found.notes)


def test_a_part_that_is_not_called_one_is_found_from_the_printed_total(tmp_path):
    e, rows = symmetric(["farms", "mines", "mills", "shops"])
    rows = [*with_line(rows, 2, "coal", [0, 0.25]), ["output", *np.insert(e.output, 2, e.output[1] / 4)]]
    parsed = one(save(tmp_path / "t.csv", rows))
    assert_allclose(block(parsed, "activity", "activity"), e.flows)
    assert parsed.found.warnings == []


def test_a_printed_total_that_disagrees_is_reported(tmp_path):
    parsed = one(save(tmp_path / "t.csv", changed(1, 1, 100)))
    assert any("a (printed 100, cells 190)" in warning for warning in parsed.found.warnings)


def test_tables_in_different_units_or_prices_are_refused(tmp_path):
    make, use = pair()
    larger = [use[0], *([row[0], *(1000 * value for value in row[1:])] for row in use[1:])]
    for first, second, message in (
        ([["Millions of dollars"], *make], [["Thousands of dollars"], *larger], "differ in their unit"),
        (make, larger, "do not belong together"),
        ([["2019, in constant 2015 prices"], *make], [["2019"], *use], "2015 in make.csv and current prices"),
    ):
        with pytest.raises(SamError, match=message):
            one(save(tmp_path / "make.csv", first), save(tmp_path / "use.csv", second))


def test_a_year_in_another_unit_is_refused(warehouse, tmp_path):
    warehouse.import_table(save(tmp_path / "a.csv", [["2018, million euros"], *TABLE]), name="t")
    with pytest.raises(SamError, match="million euros, but this table has thousand euros"):
        warehouse.import_table(save(tmp_path / "b.csv", [["2019, thousand euros"], *TABLE]), name="t")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("named", [False, True])
def test_codes_stay_text(tmp_path, suffix, named):
    e, rows = symmetric(["NA", "01001", "10.10", "1E10", 111, "10.1", "\u00a0D35\u00a0"])
    if named:
        rows = [[row[0], f"Name number {k}", *row[1:]] for k, row in enumerate(rows)]
    parsed = one(save(tmp_path / f"t{suffix}", rows))
    assert parsed.flows.accounts.of("activity").codes == [
        "NA",
        "01001",
        "10.10",
        "1E10",
        "111",
        "10.1",
        "D35",
    ]
    assert_allclose(block(parsed, "activity", "activity"), e.flows)


@pytest.mark.parametrize(
    ("name", "value", "found"),
    [
        ("t.xlsx", "#REF!", '"#REF!"'),
        ("t.xlsx", "=B2*2", "a formula with no stored value"),
        ("t.csv", "#DIV/0!", '"#DIV/0!"'),
        ("t.csv", "2O", '"2O"'),
        ("t.csv", "inf", '"inf"'),
    ],
)
def test_a_bad_cell_is_refused_by_its_address(tmp_path, name, value, found):
    with pytest.raises(SamError, match=f"cell C2: found {found} where a number belongs"):
        one(save(tmp_path / name, changed(1, 2, value)))


def ods(path, rows):
    def cell(value):
        if str(value).startswith("#"):
            kind = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
        elif isinstance(value, str):
            kind = 'office:value-type="string"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table "
            'table:name="IO">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_opendocument_and_its_error_cells(tmp_path):
    assert cells(one(ods(tmp_path / "t.ods", TABLE))) == CELLS
    with pytest.raises(SamError, match='sheet "IO", cell C2: found "#DIV/0!"'):
        one(ods(tmp_path / "t.ods", changed(1, 2, "#DIV/0!")))


@pytest.mark.parametrize("mark", ["(D)", "*", "..", ":", "n.a."])
def test_a_withheld_value_is_unknown_and_counted(warehouse, tmp_path, mark):
    imported = warehouse.import_table(save(tmp_path / "t.csv", changed(1, 2, mark)), name="t")
    assert imported.warnings == ["1 cell is withheld, and stored as unknown, not as zero: (a, b)."]
    assert warehouse.sql("SELECT * FROM cells WHERE value IS NULL").count().execute() == 1


def test_a_mark_that_could_be_either_names_the_option_that_settles_it(tmp_path):
    path = save(tmp_path / "t.csv", changed(1, 3, "1,234", TABLE[:4]), delimiter=";")
    with pytest.raises(SamError, match=r'cell D2: in "1,234".*--decimal'):
        one(path)
    for decimal, value in ((".", 1234), (",", 1.234)):
        assert cells(one(path, decimal=decimal))["activity:a", "household:households"] == value


@pytest.mark.parametrize("nothing", [0, "", "-"])
@pytest.mark.parametrize("at", [1, 3])
def test_a_sector_with_nothing_in_it_is_kept(tmp_path, nothing, at):
    rows = [[*row[:at], "idle" if row is TABLE[0] else nothing, *row[at:]] for row in TABLE]
    rows.insert(at, ["idle", *[nothing] * 5])
    parsed = one(save(tmp_path / "t.csv", rows))
    assert parsed.flows.accounts.of("activity").codes.index("idle") == at - 1
    assert cells(parsed) == CELLS


def test_flows_alone_are_stored_with_a_warning_and_give_no_multiplier(warehouse, tmp_path):
    imported = warehouse.import_table(
        save(tmp_path / "t.csv", labelled("ab", "ab", [[10, 2], [3, 8]])), name="t"
    )
    assert "flows between sectors only" in imported.warnings[0]
    with pytest.raises(SamError, match=r"nothing leaks from (a and b|b and a)"):
        warehouse.run({"name": "m", "analysis": "multipliers", "dataset": "t"})


def test_regions_with_different_sectors(tmp_path):
    e, rows = symmetric(["NOR_farms", "NOR_mills", "SOU_mills", "SOU_shops", "SOU_banks"])
    parsed = one(save(tmp_path / "t.csv", rows))
    assert parsed.flows.accounts.of("activity").names == [
        "NOR:farms",
        "NOR:mills",
        "SOU:mills",
        "SOU:shops",
        "SOU:banks",
    ]
    assert_allclose(outputs(parsed), e.output)


@pytest.mark.parametrize("turn_use", [False, True])
@pytest.mark.parametrize("turn_make", [False, True])
@pytest.mark.parametrize(
    "codes",
    [
        (("i1", "i2", "i3", "i4"), ("c1", "c2", "c3", "c4", "c5", "c6")),
        ("ABCD", "ABCDEF"),
        ("ABCD", "ABCD"),
        (("Farms", "Mills", "Government"), ("Grain", "Flour", "Public services", "Scrap")),
        (("P2", "P1", "P3"), ("D1", "K1", "P1", "P6")),
    ],
)
def test_make_and_use_in_either_order_and_either_way_round(tmp_path, codes, turn_make, turn_use):
    tables = [
        zip(*rows, strict=True) if turn else rows
        for rows, turn in zip(pair(*codes), (turn_make, turn_use), strict=True)
    ]
    paths = [save(tmp_path / name, rows) for name, rows in zip(("x.csv", "y.csv"), tables, strict=True)]
    make, use, final, _ = make_and_use(*map(len, codes))
    for parsed in (one(*paths), one(*paths[::-1])):
        assert_allclose(block(parsed, "activity", "commodity"), make)
        assert_allclose(block(parsed, "commodity", "activity"), use)
        assert_allclose(block(parsed, "commodity", "household")[:, 0], final[:, 0])
        assert parsed.found.warnings == []


def test_other_containers_give_the_same_cells(tmp_path):
    plain = save(tmp_path / "t.csv", TABLE)
    frame = pd.read_csv(plain, index_col=0)
    frame.to_parquet(tmp_path / "t.parquet")
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.write(plain, "folder/t.csv")
        archive.writestr("readme.txt", "A table.\nSee the file beside this one.")
    for source in (frame, frame.reset_index(), tmp_path / "t.parquet", tmp_path / "t.zip"):
        assert cells(one(source)) == CELLS


@pytest.mark.parametrize(
    "content", [b"", b"just words\n", b"1,2\n3,4\n", b"PK\x03\x04junk", b"\x00\x01\x02\xff", b"PAR1"]
)
def test_a_file_with_no_table_is_refused_by_name(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(SamError, match=r"^t\.csv"):
        one(tmp_path / "t.csv")


def styled(value, group, point, minus, zero):
    text = f"{abs(value):,.2f}".translate(str.maketrans({",": group, ".": point}))
    return zero if value == 0 else minus.format(text) if value < 0 else text


@given(
    seed=st.integers(0, 10_000),
    size=st.integers(3, 9),
    marks=st.sampled_from([("", "."), (",", "."), (".", ","), ("\u00a0", ","), ("'", "."), ("", ",")]),
    minus=st.sampled_from(["-{}", "({})", "\u2212{}"]),
    zero=st.sampled_from(["0", "", "-", "\u2013"]),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    trimmings=st.booleans(),
)
def test_any_order_encoding_and_number_style_gives_the_same_cells(
    tmp_path_factory, seed, size, marks, minus, zero, delimiter, encoding, trimmings
):
    folder, random = tmp_path_factory.getbasetemp(), np.random.default_rng(seed)
    _, (head, *body) = symmetric([f"café {k}" for k in range(size)], seed)
    values = np.array([row[1:] for row in body]) / 4
    expected = cells(one(save(folder / "clean.csv", labelled([row[0] for row in body], head[1:], values))))
    values = np.pad(values, (0, 1))
    values[-1], values[:, -1] = values.sum(axis=0), values.sum(axis=1)
    i, j = random.permutation(len(values)), random.permutation(len(values))
    minus = minus.replace("\u2212", "-") if encoding == "cp1252" else minus
    texts = [[styled(value, *marks, minus, zero) for value in row] for row in values[np.ix_(i, j)]]
    rows = labelled(
        np.array([*(row[0] for row in body), "Total"])[i], np.array([*head[1:], "Total"])[j], texts
    )
    if trimmings:
        rows = [
            ["A title, with a comma"],
            [],
            *([f" {cell} " for cell in row] for row in rows),
            [],
            ["Source: none"],
        ]
    parsed = one(save(folder / "saved.csv", rows, delimiter=delimiter, encoding=encoding))
    assert cells(parsed) == expected
    assert parsed.found.warnings == []


def test_withheld_marks_are_zero_only_on_request(tmp_path):
    parsed = one(save(tmp_path / "t.csv", changed(3, 3, "..", changed(1, 2, ":"))), unknown_as_zero=True)
    assert cells(parsed) == {key: value for key, value in CELLS.items() if value != 20}


def test_a_make_and_a_use_table_of_different_years_are_refused(tmp_path):
    make, use = pair()
    with pytest.raises(SamError, match="make table of 2017, and the other half"):
        one(
            save(tmp_path / "m.csv", [["Make table, 2017"], *make]),
            save(tmp_path / "u.csv", [["Use table, 2018"], *use]),
        )


def test_codes_to_the_right_of_the_figures(tmp_path):
    assert cells(one(save(tmp_path / "t.csv", [row[::-1] for row in TABLE]))) == CELLS
    straight = [save(tmp_path / f"{k}.csv", rows) for k, rows in enumerate(pair("wxyz", "uvwxyz"))]
    expected = cells(one(*straight))
    mirrored = [
        save(tmp_path / f"{k}.csv", [row[::-1] for row in rows])
        for k, rows in enumerate(pair("wxyz", "uvwxyz"))
    ]
    assert cells(one(*mirrored)) == expected


def test_a_sector_that_is_called_a_total_is_questioned_and_can_be_kept(tmp_path):
    e, rows = symmetric(["farms", "Total care", "mills", "shops"])
    path = save(tmp_path / "t.csv", rows)
    assert '--kinds "Total care=activity"' in one(path).found.warnings[0]
    assert_allclose(outputs(one(path, kinds={"Total care": "activity"})), e.output)
