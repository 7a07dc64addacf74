"""The import command and method: corrections, what is stored, and the forms that state their kinds."""

import json
import shutil
import tomllib

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import sam
from tests.reader_support import block, cells, economy, one, outputs, save
from warehouse.assembly.table import load_table

#: Neither "lön" nor "hushåll" is in any vocabulary.
TABLE = [["", "a", "b", "hushåll"], ["a", 10, 20, 70], ["b", 30, 45, 125], ["lön", 60, 135, ""]]
KINDS = {"lön": "factor/labour", "hushåll": "household"}


@pytest.fixture
def file(tmp_path):
    return save(tmp_path / "table.csv", TABLE)


def kinds(path):
    with sam.open(path, read_only=True) as warehouse:
        return {a.code: (a.kind, a.role) for a in load_table(warehouse._db, "t").accounts}


def test_an_import_says_what_it_understood_and_what_it_could_not_decide(samw, new_file, file):
    output = samw(new_file(), "import", file, "--as", "t", "--year", 2020, "--unit", "million kronor").output
    for expected in (
        "Year: 2020. Unit: million kronor.",
        "4 accounts and 8 cells, which add up to 495.",
        "a and b",
    ):
        assert expected in output
    assert "Could not decide the kind of row lön" in output
    assert "Could not decide the kind of column hushåll" in output


def test_kinds_come_from_options_or_a_file(samw, new_file, file, tmp_path):
    listed = save(
        tmp_path / "kinds.csv",
        [["Code", "Kind", "Role"], ["lön", "factor", "labour"], ["hushåll", "household", ""]],
    )
    for options in (["--kinds", listed], ["--kinds", "lön=factor/labour", "--kinds", "hus*=household"]):
        path = new_file()
        assert "Warning" not in samw(path, "import", file, "--as", "t", *options).output
        assert kinds(path)["lön"] == ("factor", "labour")
        assert kinds(path)["hushåll"] == ("household", None)


def test_a_dry_run_stores_nothing_and_prints_a_layout_that_can_be_corrected(samw, file, tmp_path):
    path, saved = tmp_path / "new.duckdb", tmp_path / "layout.toml"
    text = samw(path, "import", file, "--as", "t", "--dry-run").output
    assert not path.exists()
    assert tomllib.loads(text)["table"][0]["cells"] == "B2:D4"
    saved.write_text(text.replace('"world/residual"', '"government"'), encoding="utf-8")
    samw(path, "import", file, "--as", "t", "--layout", saved)
    assert kinds(path)["hushåll"] == ("government", None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--kinds", "lon=factor"], 'no row or column "lon". Did you mean "lön"?'),
        (["--kinds", "lön=factr"], 'Did you mean "factor"?'),
        (["--omit", "c"], 'no account "c"'),
        (["--sheet", "IxI"], "has no sheets"),
        (["--where", "geo=DE"], 'no column "geo"'),
        (["--decimal", ";"], "The decimal mark is"),
        (["--encoding", "klingon"], 'no encoding "klingon"'),
        (["--layout", "absent.toml"], "There is no file absent.toml"),
        (["--table", "2"], "Give --table one of these"),
        (["absent.csv"], "There is no file absent.csv"),
    ],
)
def test_a_refusal_leaves_no_warehouse(samw, file, tmp_path, options, message):
    assert message in samw(tmp_path / "new.duckdb", "import", file, *options, "--as", "t", status=1).output
    assert not (tmp_path / "new.duckdb").exists()


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"row_code": "A"}, 'Did you mean "row_codes"'),
        ({"cells": "B2"}, "Write a range"),
        ({"cells": "B2:Z90"}, "the sheet ends at D4"),
        ({"col_codes": "A"}, "the number of a row"),
        ({"rows": {"lon": "factor"}}, 'no row "lon"'),
    ],
)
def test_a_faulty_layout_is_refused(file, layout, message):
    with pytest.raises(sam.SamError, match=message):
        one(file, described=layout)


def test_the_same_bytes_add_nothing_and_a_correction_is_a_new_version(warehouse, file, tmp_path):
    warehouse.import_table(file, name="t", year=2020)
    again = warehouse.import_table(shutil.copy(file, tmp_path / "copy.csv"), name="t", year=2020)
    assert "Nothing was added" in again.notes[-1]
    warehouse.import_table(file, name="t", year=2020, kinds=KINDS, note="Kinds corrected")
    assert warehouse.table("versions", history=True).order_by("version").note.to_pyarrow().to_pylist() == [
        None,
        "Kinds corrected",
    ]


def test_a_refusal_in_the_last_year_stores_none_of_the_others(warehouse, tmp_path):
    sheets = {"2019": [["million euros"], *TABLE], "2020": [["thousand euros"], *TABLE]}
    with pytest.raises(sam.SamError, match="thousand euros"):
        warehouse.import_table(save(tmp_path / "t.xlsx", sheets), name="t")
    assert warehouse.table("versions").count().execute() == 0


def test_labels_come_from_a_file_or_a_dict(warehouse, file, tmp_path):
    listed = save(
        tmp_path / "names.csv",
        [["kind", "code", "name"], ["Industry", "a", "Farms"], ["Industry", "b", "Mills"]],
    )
    for name, labels in (("x", listed), ("y", {"a": "Farms", "b": "Mills"})):
        warehouse.import_table(file, name=name, labels=labels)
        assert [a.label for a in load_table(warehouse._db, name).accounts.of("activity")] == [
            "Farms",
            "Mills",
        ]


def test_several_tables_in_a_workbook_are_listed(tmp_path):
    known = [["", "a", "b", "households"], *TABLE[1:3], ["wages", 60, 135]]
    path = save(tmp_path / "t.xlsx", {"Total": known, "Domestic": known})
    with pytest.raises(sam.SamError, match=r'--sheet NAME.*\n.*sheet "Total".*\n.*sheet "Domestic"'):
        one(path)
    assert_allclose(outputs(one(path, sheets=["domestic"])), [100, 200])


def test_coefficients_are_not_taken_for_flows(tmp_path):
    with pytest.raises(sam.SamError, match="coefficients or multipliers, not flows"):
        one(
            save(tmp_path / "t.csv", [["Leontief inverse"], ["", "a", "b"], ["a", 1.2, 0.3], ["b", 0.2, 1.1]])
        )


LISTED = {
    "row_kind": ["activity", "factor", "activity", "stock"],
    "row_code": ["01", "wages", "01", "idle"],
    "row_role": [None, "labour", None, None],
    "col_kind": ["activity", "activity", "household", "stock"],
    "col_code": ["01", "01", "homes", "idle"],
    "value": [10.0, None, 90.0, 0.0],
    "year": [2020] * 4,
    "unit": ["dollars"] * 4,
}


def test_a_list_of_cells_that_states_its_kinds(tmp_path):
    frame = pd.DataFrame(LISTED)
    frame.to_csv(tmp_path / "cells.csv", index=False)
    frame.astype({"row_kind": "category"}).to_parquet(tmp_path / "cells.parquet")
    for source in (pa.table(LISTED), frame, tmp_path / "cells.csv", tmp_path / "cells.parquet"):
        parsed = one(source)
        assert (parsed.year, parsed.unit) == (2020, "dollars")
        assert parsed.flows.accounts.codes == ["01", "wages", "idle", "homes"]
        assert cells(parsed) == {
            ("activity:01", "activity:01"): 10,
            ("factor:wages", "activity:01"): None,
            ("activity:01", "household:homes"): 90,
        }


def test_a_cell_that_is_listed_twice_is_refused(tmp_path):
    with pytest.raises(sam.SamError, match=r"gives the cell \(01, 01\) twice"):
        one(pa.concat_tables([pa.table(LISTED)] * 2))
    rows = [["row", "col", "value"], ["a", "a", 1], ["a", "b", 2], ["b", "a", 3], ["a", "b", 4]]
    with pytest.raises(sam.SamError, match="rows 3 and 5 give the same cell"):
        one(save(tmp_path / "t.csv", rows))


@pytest.mark.parametrize("dataset", ["invented", "invented-regions"])
def test_an_exported_matrix_is_read_with_its_kinds(stocked, tmp_path, dataset):
    table = load_table(stocked._db, dataset)
    stocked.export(dataset, tmp_path / "matrix.xlsx", wide=True)
    parsed = one(tmp_path / "matrix.xlsx", year=table.year)
    assert parsed.flows.accounts.accounts == table.accounts.accounts
    assert_allclose(parsed.flows.square(), table.flows().square())


E = economy(4)
SECTORS = [
    (region, sector) for region in ("north", "south") for sector in ("Wheat", "Total quality services")
]
USERS = [("north", "Final consumption expenditure by households"), ("south", "Gross fixed capital formation")]
DEMAND = np.column_stack([E.final[:, 0], E.final[:, 1:].sum(axis=1)])


def frame_file(path, index, rows, cols, values):
    heads = [
        [name, *[""] * (len(index) - 1), *level]
        for name, level in zip(("region", "sector"), zip(*cols, strict=True), strict=True)
    ]
    body = [[*row, *line] for row, line in zip(rows, np.asarray(values).tolist(), strict=True)]
    save(path, [*heads, [*index, *[""] * len(cols)], *body], delimiter="\t")


@pytest.fixture(params=["Z", "A"])
def folder(request, tmp_path):
    """A system as EXIOBASE ships it, with money and physical rows in one extension."""
    root = tmp_path / "IOT_2011_ixi"
    (root / "satellite").mkdir(parents=True)
    square = E.flows if request.param == "Z" else E.flows / E.output
    frame_file(root / f"{request.param}.txt", ("region", "sector"), SECTORS, SECTORS, square)
    frame_file(root / "Y.txt", ("region", "sector"), SECTORS, USERS, DEMAND)
    save(root / "unit.txt", [["region", "sector", "unit"], *([*s, "M.EUR"] for s in SECTORS)], delimiter="\t")
    units = {"Compensation of employees": "M.EUR", "Operating surplus": "M.EUR", "CO2 - air": "kg"}
    stressors = [(name,) for name in units]
    made = [E.primary[2], E.primary.sum(axis=0) - E.primary[2], [5, 6, 7, 8]]
    frame_file(root / "satellite/F.txt", ("stressor",), stressors, SECTORS, made)
    frame_file(root / "satellite/F_Y.txt", ("stressor",), stressors, USERS, [[0, 0], [0, 0], [9, 0]])
    save(root / "satellite/unit.txt", [["", "unit"], *units.items()], delimiter="\t")
    (root / "satellite/file_parameters.json").write_text(json.dumps({"name": "satellite", "files": {}}))
    (root / "Z.pkl").write_bytes(b"never opened")
    return root


def test_a_pymrio_folder_with_its_extensions(folder, tmp_path):
    for source in (folder, shutil.make_archive(tmp_path / "IOT_2011", "zip", tmp_path, folder.name)):
        parsed = one(source)
        assert (parsed.year, parsed.unit, parsed.found.warnings) == (2011, "million euros", [])
        assert_allclose(block(parsed, "activity", "activity"), E.flows)
        assert_allclose(block(parsed, "factor/labour", "activity")[0], E.primary[2])
        assert_allclose(outputs(parsed), E.output)
        emitted = parsed.sides["satellites", "satellite"].to_pydict()
        assert list(zip(emitted["kind"], emitted["value"], strict=True))[3:] == [
            ("activity", 8),
            ("household", 9),
        ]
        assert {*emitted["measure"], *emitted["unit"]} == {"CO2 - air", "kg"}


def test_a_folder_of_pickles_is_refused(tmp_path):
    (tmp_path / "Z.pkl").write_bytes(b"never opened")
    with pytest.raises(sam.SamError, match="pickles never are"):
        one(tmp_path)
