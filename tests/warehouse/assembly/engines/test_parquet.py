"""Operations on Parquet that is never stored. tests/spark runs every one of these again on Spark."""

import hashlib
import json
import string
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sam
from sam import SamError
from warehouse.store import integrity

NAN, INF = float("nan"), float("inf")
DAYS = [date(2023, 1, 1), date(2023, 12, 31), date(2024, 1, 1), date(2024, 12, 31)]
LEDGER = {
    "date": DAYS,
    "payer": ["Ann ", "Bob", "O'Neil's\xa0café", "O'Neil's café"],
    "payee": ["O'Neil's café", "O'Neil's café", "Ann", "Stranger"],
    "amount": [1200.5, -20.0, 300.0, 45.0],
}
MAPPING = pa.table(
    {
        "party": ["Ann", "Bob", "O'Neil's café"],
        "account": ["homes", "homes", "shops"],
        "kind": ["household", "household", "activity"],
    }
)
ROLLED = {(2023, "shops", "homes"): 1180.5, (2024, "homes", "shops"): 300}
CELLS = {
    "row_kind": ["activity", "activity", "factor", "activity", "factor", "activity"],
    "row_code": ["01", "02", "wages", "01", "wages", "02"],
    "col_kind": ["activity"] * 5 + ["household"],
    "col_code": ["01", "01", "01", "02", "02", "homes"],
    "value": [10.0, 30.0, 60.0, 50.0, 150.0, 170.0],
}
MERGE = {"activity": {"01": "all", "02": "all"}}


@pytest.fixture(scope="module")
def w(new_file):
    with sam.open(new_file()) as opened:
        yield opened
        assert list(integrity.problems(opened._db)) == []


@pytest.fixture
def name(request):
    return request.node.name


@pytest.fixture
def write(tmp_path):
    def run(columns, path="it's [1].parquet", **options):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table(columns), tmp_path / path, **options)
        return tmp_path / path

    return run


def cells(w, name, view="cells WHERE dataset"):
    rows = w._db.rows(f"SELECT year, row_code, col_code, value FROM {view} = ?", name)
    return {tuple(row.values())[:3]: row["value"] for row in rows}


def times(unit, zone=None):
    """The first and last moments of each year, which a wrong time zone would move to another."""
    hours = [0, 23, 0, 23]
    moments = [datetime(d.year, d.month, d.day, h, 30, tzinfo=UTC) for d, h in zip(DAYS, hours, strict=True)]
    return pa.array(moments, pa.timestamp(unit, "UTC")).cast(pa.timestamp(unit, zone))


def test_a_ledger_rolls_up_with_its_lineage_and_is_not_stored(w, engine, write, name):
    path = write(LEDGER)
    said = str(w.roll_up(path, mapping=MAPPING, name=name, unit="euro", engine=engine))
    assert cells(w, name) == ROLLED
    assert "lacks Stranger. Their payments (1, for 45.00)" in said
    assert w._db.value("SELECT count(*) FROM transactions WHERE name = ?", name) == 0
    [row] = w._db.rows("FROM versions WHERE dataset = ? AND year = 2023", name)
    assert json.loads(row["sources"])[0]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert json.loads(row["parameters"]).get("engine", "duckdb") == engine
    assert w._db.value("SELECT unit FROM datasets WHERE dataset = ?", name) == "euro"

    assert "nothing added" in str(w.roll_up(path, mapping=MAPPING, name=name, unit="euro"))
    write(LEDGER | {"amount": [1.0, 2.0, NAN, 4.0]})
    said = str(w.roll_up(path, mapping=MAPPING, name=name, unit="euro", engine=engine))
    assert cells(w, name) == {(2023, "shops", "homes"): 3, (2024, "homes", "shops"): None}
    assert "cells left unknown by an unknown amount: 1" in said


@pytest.mark.parametrize(
    ("changed", "options"),
    [
        ({"date": times("us", "Asia/Tokyo")}, {}),
        ({"date": times("ms"), "amount": [Decimal(x) for x in ("1200.50", "-20", "300", "45")]}, {}),
        ({"date": times("ns"), "amount": [120050, -2000, 30000, 4500]}, {"scale": 0.01}),
        ({"date": ["1/1/2023", "31/12/2023 23:59", "1 Jan 2024", "2024-12-31"]}, {}),
        ({"date": [44927, 45291.9, 45292, 45657]}, {"dates": "excel"}),
        ({"amount": ["1200.5", "(20)", "$300", "45"]}, {}),
        ({"amount": ["1.200,50", "-20", "300", "45,0"]}, {"decimal": ","}),
    ],
    ids=["zoned", "local", "nanoseconds", "text", "serial", "styled", "comma"],
)
def test_every_spelling_gives_the_same_cells(w, engine, write, name, changed, options):
    w.roll_up(write(LEDGER | changed), mapping=MAPPING, name=name, engine=engine, **options)
    assert cells(w, name) == ROLLED


def test_folders_and_stored_ledgers_roll_up_together(w, engine, write, tmp_path, name):
    part = {"day": times("us", "UTC"), "payee": [111.0, 111.0, 111.0, NAN], "amount": [1.0, 2.0, 4.0, 8.0]}
    for path in ("payer=01/a.parquet", "payer=02/000000_0", "_temporary/payer=01/a.parquet"):
        write(part, f"all/{path}", use_deprecated_int96_timestamps=True)
    w.add("ledger", pa.table({"date": DAYS[:1], "payer": ["01"], "payee": ["111"], "amount": [16]}), name="x")
    mapping = pa.table({"party": ["01", "02", "111"], "account": ["a", "b", "c"], "kind": ["activity"] * 3})
    given = ["x", str(tmp_path / "all")]
    said = w.roll_up(given, mapping=mapping, name=name, columns={"date": "day"}, engine=engine)
    assert cells(w, name) == {
        (2023, "c", "a"): 19,
        (2023, "c", "b"): 3,
        (2024, "c", "a"): 4,
        (2024, "c", "b"): 4,
    }
    assert "lacks a blank. Their payments (2, for 16.00)" in str(said)


def test_names_lose_nothing_but_spare_white_space(w, engine, write, name):
    names = [f"{sign}x y{sign}" for sign in string.ascii_letters + string.punctuation + "é東"]
    padded = [f"\t{text.replace(' ', chr(0x2003) * 2)} \r\n" for text in names]
    ledger = {"date": DAYS[:1] * len(names), "payer": padded, "payee": names, "amount": [1] * len(names)}
    mapping = pa.table({"party": names, "account": ["all"] * len(names), "kind": ["activity"] * len(names)})
    w.roll_up(write(ledger), mapping=mapping, name=name, engine=engine)
    assert cells(w, name) == {(2023, "all", "all"): len(names)}


def test_without_a_mapping_each_party_is_an_account(w, engine, write, name):
    ledger = {"date": DAYS[:1], "from": ["Households"], "to": ["Government"], "amount": [5]}
    w.roll_up(write(ledger), name=name, engine=engine)
    assert cells(w, name) == {(2023, "Government", "Households"): 5}


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"date": [*DAYS[:3], None]}, 'column "date": a date is blank'),
        ({"date": ["01/02/2024"] * 4}, "no other date settles it"),
        ({"date": [45292] * 4}, "give --dates excel"),
        ({"amount": [1.0, -INF, NAN, 1.0]}, "an amount is infinite"),
        ({"amount": ["1", "2", "1,234", "4"]}, "Give the decimal mark"),
        ({"amount": ["1", "2", "many", "4"]}, '"many" is not a number'),
        ({"payer": ["Zed"] * 4}, "No payment has both parties"),
        ({key: pa.array(values).slice(0, 0) for key, values in LEDGER.items()}, "has no payments"),
    ],
)
def test_a_faulty_ledger_is_refused(w, engine, write, changed, message):
    with pytest.raises(SamError, match=message):
        w.roll_up(write(LEDGER | changed), mapping=MAPPING, name="refused", engine=engine)
    assert not cells(w, "refused")


def test_faulty_files_are_refused(w, engine, write, tmp_path):
    def refused(message, *given):
        with pytest.raises(SamError, match=message):
            w.roll_up(given, mapping=MAPPING, name="refused", engine=engine)

    refused("no file or folder", tmp_path / "none.parquet")
    refused("holds no Parquet", tmp_path)
    first = write(LEDGER, "a.parquet", use_dictionary=False)
    refused("would count twice", first, tmp_path)
    write(LEDGER | {"amount": [1, 2, 3, 4]}, "b.parquet")
    refused('"amount" has one type', tmp_path)
    write(CELLS, "b.parquet")
    refused("different columns", tmp_path)
    (tmp_path / "_delta_log").mkdir()
    refused("Delta Lake", tmp_path)
    whole = first.read_bytes()
    first.write_bytes(whole[:4] + b"\xff" * 60 + whole[64:])
    refused("cannot be read|Spark failed", first)
    first.write_bytes(whole[:-20])
    refused("may be damaged", first)


def test_yearly_cells_are_merged_and_unknown_stays_unknown(w, engine, write, tmp_path, name):
    write(CELLS | {"unit": ["euro"] * 6}, "world/year=2020/a.parquet")
    later = {
        "value": [NAN, 3, 6, 5, None, 17],
        "row_code": [" 01", *CELLS["row_code"][1:]],
        "unit": ["euro"] * 6,
    }
    write(CELLS | later, "world/year=2021/a.parquet")
    w.aggregate(tmp_path / "world", through=MERGE, name=name, engine=engine)
    assert cells(w, name) == {
        (2020, "all", "all"): 90,
        (2020, "wages", "all"): 210,
        (2020, "all", "homes"): 170,
        (2021, "all", "all"): None,
        (2021, "wages", "all"): None,
        (2021, "all", "homes"): 17,
    }
    assert w._db.value("SELECT unit FROM datasets WHERE dataset = ?", name) == "euro"
    sources = w._db.column("SELECT sources FROM versions WHERE dataset = ?", name)
    assert [json.loads(text)[0]["name"] for text in sources] == ["world", "world"]


def test_one_year_is_split_by_weights(w, engine, write, name):
    both = {key: values * 2 for key, values in CELLS.items()} | {"year": [2020] * 6 + [2021] * 6}
    through = {"household": {"homes": {"rural": 1, "urban": 4}}}
    w.aggregate(write(both), through=through, year=2021, name=name, engine=engine)
    found = cells(w, name)
    assert (len(found), found[2021, "02", "rural"], found[2021, "02", "urban"]) == (7, 34, 136)


@pytest.mark.parametrize(
    ("changed", "options", "message"),
    [
        ({}, {"through": {"code": {"01": "all"}}}, "does not map 02"),
        ({"row_code": ["01", "01 ", "wages", "01", "wages", "02"]}, {}, r"gives the cell \(01, 01\) twice"),
        ({"row_code": [None, *CELLS["row_code"][1:]]}, {}, "the code of an account is missing"),
        ({"col_kind": ["activty"] * 6}, {}, 'Did you mean "activity"'),
        ({"value": [INF] * 6}, {}, "is infinite"),
        ({"value": ["1"] * 6}, {}, "does not hold numbers"),
        ({"unit": ["euro"] * 5 + ["yen"]}, {}, "more than one unit: euro and yen"),
        ({"year": [2020] * 5 + [None]}, {}, "some cells have no year"),
        ({"year": [2020] * 6}, {"year": 1999}, "no table for 1999. It has 2020"),
        ({}, {"version": 2}, "has no versions"),
    ],
)
def test_faulty_cells_are_refused(w, engine, write, changed, options, message):
    with pytest.raises(SamError, match=message):
        w.aggregate(write(CELLS | changed), name="refused", engine=engine, **{"through": MERGE} | options)
    assert not cells(w, "refused")


def test_coefficients_of_files_and_of_stored_tables(w, engine, write, name):
    path = write(CELLS)
    w.import_table(path, name=name, year=2020)
    expected = {("01", "01"): 0.1, ("02", "01"): 0.3, ("wages", "01"): 0.6}
    expected |= {("01", "02"): 0.25, ("wages", "02"): 0.75, ("02", "homes"): 1}
    for source in (path, name):
        w.normalise(source, name=name, year=2020, engine=engine)
        assert cells(w, name, "column_coefficients WHERE name") == {
            (2020, *k): v for k, v in expected.items()
        }
    read = """SELECT dataset FROM versions JOIN store.inputs USING (version_id) WHERE owner = 'table'
              AND owner_id IN (SELECT table_id FROM column_coefficients WHERE name = ?)"""
    assert w._db.column(read, name) == [name]


def test_columns_that_are_unknown_or_cancel_are_reported(w, engine, write, name):
    path = write(CELLS | {"value": [0.1, 0.2, -0.3, None, 150, 170]})
    said = str(w.normalise(path, name=name, engine=engine))
    found = cells(w, name, "column_coefficients WHERE name")
    assert found == {(None, "01", "02"): None, (None, "wages", "02"): None, (None, "02", "homes"): 1}
    assert "columns of 01 add to zero" in said
    assert "columns of 02 have unknown cells" in said


def test_the_commands_make_a_warehouse_from_files(samw, engine, write, tmp_path):
    path, ledger, table = tmp_path / "new.duckdb", write(LEDGER), write(CELLS, "cells.parquet")
    mapping = write(MAPPING, "parties.parquet")
    samw(path, "roll-up", ledger, "--mapping", mapping, "--scale", 2, "--as", "town", "--engine", engine)
    samw(path, "aggregate", table, "--as", "macro", "--engine", engine)
    samw(path, "normalise", "macro", "--as", "shares", "--engine", engine)
    with sam.open(path) as w:
        assert cells(w, "town") == {cell: 2 * value for cell, value in ROLLED.items()}
        assert cells(w, "shares", "column_coefficients WHERE name")[None, "factor", "activity"] == 0.7
