"""Encodings that must be guessed, old workbooks, and options that do not apply to a file."""

import struct

import pytest

from sam import SamError
from tests.reader_support import cells, one, save
from tests.warehouse.intake.tables.test_input_cases import CELLS, TABLE, changed


def renamed(a, b):
    return [[{"a": a, "b": b}.get(cell, cell) for cell in line] for line in TABLE]


def test_windows_1252_is_named_with_a_sample(warehouse, tmp_path):
    path = save(tmp_path / "t.csv", renamed("Café", "b"), encoding="cp1252")
    assert 'read as Windows-1252, as in "Café"' in str(warehouse.import_table(path, name="t"))
    jobs = save(tmp_path / "jobs.csv", [["code", "jobs"], ["Café", 3], ["b", 4]], encoding="cp1252")
    assert "Windows-1252" in str(warehouse.add("satellite", jobs, name="employment", dataset="t"))


def test_a_stray_byte_leaves_the_rest_utf_8(tmp_path):
    path = save(tmp_path / "t.csv", renamed("Café", "Müll"))
    path.write_bytes(path.read_bytes() + b"\xa9 The office\r\n")
    parsed = one(path)
    assert parsed.flows.accounts.codes[:2] == ["Café", "Müll"]
    assert "read as Windows-1252: 1, from line 6" in parsed.found.warnings[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("gbk", ["农业", "制造业"]), ("shift_jis", ["農林漁業", "製造業"]), ("cp1251", ["Зерно", "Уголь"])],
)
def test_another_script_needs_its_encoding(warehouse, tmp_path, encoding, names):
    path = save(tmp_path / "t.csv", renamed(*names), encoding=encoding)
    with pytest.raises(SamError, match="--encoding"):
        one(path)
    assert names[1] in str(warehouse.import_table(path, name="t", encoding=encoding))


def xls(path, lines):
    """A one-sheet workbook of Excel 97, in which `bytes` are the code of an error."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, col, value):
        at = struct.pack("<HHH", row, col, 0)
        if isinstance(value, bytes):
            return record(0x205, at + value + b"\1")
        if isinstance(value, str):
            return record(0x204, at + struct.pack("<HB", len(value), 0) + value.encode())
        return record(0x203, at + struct.pack("<d", value))

    def start(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 0))

    def book(offset):
        return start(5) + record(0x85, struct.pack("<IHBB", offset, 0, 5, 0) + b"Table") + record(0xA)

    sheet = b"".join(cell(i, j, v) for i, line in enumerate(lines) for j, v in enumerate(line) if v != "")
    stream = (book(len(book(0))) + start(0x10) + sheet + record(0xA)).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        named = name.encode("utf-16-le").ljust(64, b"\0")
        return named + struct.pack("<HBBiii36xiII", 2 * len(name) + 2, kind, 1, -1, -1, child, first, size, 0)

    # The container: a header, the chain of sectors, the directory, then the stream's eight sectors.
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    path.write_bytes(
        header.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
    )
    return path


@pytest.mark.parametrize(("code", "shown"), [(b"\x17", "#REF!"), (b"\x07", "#DIV/0!"), (b"\x2a", "#N/A")])
def test_an_error_cell_in_an_xls_file_is_refused_by_its_address(tmp_path, code, shown):
    assert cells(one(xls(tmp_path / "good.xls", TABLE))) == CELLS
    with pytest.raises(SamError, match=f'sheet "Table", cell C3: found "{shown}"'):
        one(xls(tmp_path / "bad.xls", changed(2, 2, code)))


@pytest.mark.parametrize(
    ("target", "form", "options", "said"),
    [
        ("folder", "pymrio", {"table": 1}, "--table cannot apply"),
        ("folder", "pymrio", {"sheet": "Z.txt"}, "--sheet cannot apply"),
        ("folder", "pymrio", {"where": {"region": "a"}}, "--where cannot apply"),
        ("cells.csv", "csv", {"table": 1}, "--table cannot apply"),
        ("cells.csv", "csv", {"sheet": "cells"}, "--sheet cannot apply"),
        ("cells.csv", "csv", {"where": {"geo": "DE"}}, 'no column "geo"'),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(warehouse, tmp_path, target, form, options, said):
    warehouse.import_table(save(tmp_path / "t.csv", TABLE), name="t")
    warehouse.export("t", tmp_path / target, format=form)
    with pytest.raises(SamError, match=said):
        warehouse.import_table(tmp_path / target, name="again", **options)


def test_a_table_is_not_chosen_among_files_that_have_one_each(warehouse, tmp_path):
    paths = [save(tmp_path / f"t_{year}.csv", [[f"Year {year}"], *TABLE]) for year in (2018, 2019)]
    with pytest.raises(SamError, match="--table cannot apply"):
        warehouse.import_table(*paths, name="t", table=2)
