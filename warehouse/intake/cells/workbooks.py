"""Spreadsheets, with the error cells and uncalculated formulas that calamine would return as blank."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from warehouse import limits
from warehouse.intake.cells.grid import Cells, column_position, require_extent
from warehouse.intake.cells.numbers import NO_STORED_VALUE

Faults = Iterator[tuple[int, int, str]]
Loaders = dict[str, Callable[[], Cells]]

_XLSX_COLUMNS = 16_384
_FILLED = re.compile(rb'c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_SUSPECT = re.compile(
    rb"<(?:\w+:)?c (?P<tag>[^>]*)(?<!/)>\s*"
    rb"(?:(?P<formula><(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>))\s*|(?=<(?:\w+:)?v>#))"
    rb"(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)


def zipped(data: bytes, file: str) -> Loaders:
    """The sheets of an xlsx, xlsb or ods file."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    is_ods = "content.xml" in archive.namelist()
    # calamine sets aside memory for a sheet's whole extent, and ends the process if there is too little.
    ods_faults = _ods_faults(archive.read("content.xml"), file) if is_ods else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Cells:
        xml = _xlsx_sheet(archive, name)
        _require_xlsx_extent(xml, f'{file}, sheet "{name}"')
        faults = ods_faults.get(name, []) if is_ods else list(_xlsx_faults(xml))
        rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row, col, text in faults:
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


def _xlsx_sheet(archive: zipfile.ZipFile, name: str) -> bytes:
    if "xl/workbook.xml" not in archive.namelist():
        return b""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    target = next(targets[_attributes(sheet)["id"]] for sheet in sheets if sheet.get("name") == name)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _require_xlsx_extent(xml: bytes, place: str) -> None:
    last = max(map(int, re.findall(rb'row r="(\d+)"', xml)), default=0)
    if last * _XLSX_COLUMNS > limits.SHEET_CELLS:
        height = width = 0
        for cell in _FILLED.finditer(xml):
            height, width = max(height, int(cell[2])), max(width, _position(cell[1]) + 1)
        require_extent(height, width, place)


@cache
def _position(letters: bytes) -> int:
    return column_position(letters.decode())


def _xlsx_faults(xml: bytes) -> Faults:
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


def _ods_faults(xml: bytes, file: str) -> dict[str, list[tuple[int, int, str]]]:
    """The faulty cells of each sheet. A sheet that reaches too far is refused."""
    if b":formula=" not in xml and not re.search(rb'-repeated="\d{3}', xml):
        return {}
    found: dict[str, list[tuple[int, int, str]]] = {}
    for table in ElementTree.fromstring(xml).findall(".//{*}table"):
        name, row, height, width = _attributes(table)["name"], 0, 0, 0
        for line in table.findall(".//{*}table-row"):
            col, below = 0, row + int(_attributes(line).get("number-rows-repeated", 1))
            for cell in line:
                given, text = _attributes(cell), "".join(cell.itertext())
                if "formula" in given and ("value-type" not in given or text.startswith(("#", "Err:"))):
                    found.setdefault(name, []).append((row, col, text or NO_STORED_VALUE))
                col += int(given.get("number-columns-repeated", 1))
                if text or given.keys() & {"formula", "value-type"}:
                    height, width = below, max(width, col)
            row = below
        require_extent(height, width, f'{file}, sheet "{name}"')
    return found
