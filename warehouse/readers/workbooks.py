"""Spreadsheets, with the error cells and uncalculated formulas that calamine would return as blank."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from warehouse.readers.grid import Cells, column_position
from warehouse.readers.numbers import NO_STORED_VALUE

Faults = Iterator[tuple[int, int, str]]
Loaders = dict[str, Callable[[], Cells]]

_SUSPECT = re.compile(
    rb"<(?:\w+:)?c (?P<tag>[^>]*)(?<!/)>\s*"
    rb"(?:(?P<formula><(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>))\s*|(?=<(?:\w+:)?v>#))"
    rb"(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)


def zipped(data: bytes) -> Loaders:
    """The sheets of an xlsx, xlsb or ods file."""
    book, archive = CalamineWorkbook.from_filelike(io.BytesIO(data)), zipfile.ZipFile(io.BytesIO(data))
    find = _ods_faults if "content.xml" in archive.namelist() else _xlsx_faults

    def load(name: str) -> Cells:
        rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row, col, text in find(archive, name):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (col + 1 - len(rows[row]))
            rows[row][col] = text
        return Cells.of_values(rows)

    return {name: partial(load, name) for name in book.sheet_names}


def binary(data: bytes) -> Loaders:
    """The sheets of an xls file."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def load(name: str) -> Cells:
        return Cells.of_values([list(map(value, row)) for row in book.sheet_by_name(name).get_rows()])

    return {name: partial(load, name) for name in book.sheet_names()}


@cache
def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.attrib.items()}


def _xlsx_faults(archive: zipfile.ZipFile, name: str) -> Faults:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    target = next(targets[_attributes(sheet)["id"]] for sheet in sheets if sheet.get("name") == name)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not re.search(rb"<f[ >/]|:f[ >/]|v>#", xml):
        return
    for cell in _SUSPECT.finditer(xml):
        if b't="e"' in cell["tag"]:
            text = (cell["value"] or b"#VALUE!").decode()
        elif cell["formula"] and not cell["value"] and b't="str"' not in cell["tag"]:
            text = NO_STORED_VALUE
        else:
            continue
        if at := re.search(r'\br="([A-Z]+)(\d+)"', cell["tag"].decode()):
            yield int(at[2]) - 1, column_position(at[1]), text


def _ods_faults(archive: zipfile.ZipFile, name: str) -> Faults:
    xml = archive.read("content.xml")
    if b":formula=" not in xml:
        return
    tables = ElementTree.fromstring(xml).findall(".//{*}table")
    row = 0
    for line in next(t for t in tables if _attributes(t)["name"] == name).findall(".//{*}table-row"):
        col = 0
        for cell in line:
            given, text = _attributes(cell), "".join(cell.itertext())
            if "formula" in given and ("value-type" not in given or text.startswith(("#", "Err:"))):
                yield row, col, text or NO_STORED_VALUE
            col += int(given.get("number-columns-repeated", 1))
        row += int(_attributes(line).get("number-rows-repeated", 1))
