"""Folders in the layout of pymrio and EXIOBASE: Z or A, Y, and a subfolder for each extension."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa

from warehouse import columns
from warehouse.accounts import KINDS, Axis
from warehouse.errors import SamError
from warehouse.intake import vocabulary
from warehouse.intake.cells.files import Book
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.cells.numbers import Cell
from warehouse.intake.tables import building, matching, settling, titles
from warehouse.intake.tables.layout import Layout
from warehouse.intake.tables.panels import Line, Matrix, Panel, Side
from warehouse.intake.tables.parsed import Options, Parsed

_PARAMETERS = "file_parameters.json"
_UNSTATED = ("", "unstated")


@dataclass(frozen=True)
class Frame:
    place: str
    rows: list[Line]
    cols: list[Line]
    values: Matrix

    def on(self, lines: Sequence[Line], *, axis: int) -> Matrix:
        """The values with their rows or columns in the order of `lines`."""
        own = self.cols if axis else self.rows
        pairs = matching.pair(lines, own, range(len(lines)), range(len(own)))
        if not len(pairs) == len(own) == len(lines):
            taken = set(pairs.values())
            here = [line.name for k, line in enumerate(own) if k not in taken]
            there = [line.name for k, line in enumerate(lines) if k not in pairs]
            raise matching.unmatched(
                self.place, [("this file", here), ("the table", there)], "Spell them alike."
            )
        return self.values.take(list(pairs.values()), axis=axis)


class Folder:
    """The files of the system or of one extension, by their stems."""

    def __init__(self, book: Book, path: PurePosixPath) -> None:
        self.name = path.name
        members = ((PurePosixPath(sheet.name or ""), sheet) for sheet in book.sheets)
        self.sheets = {member.stem: sheet for member, sheet in members if member.parent == path}
        try:
            parameters = json.loads(book.documents.get(str(path / _PARAMETERS), b"{}"))
            self.name = str(parameters.get("name", path.name))
            self.index = {
                PurePosixPath(f["name"]).stem: int(f["nr_index_col"])
                for f in parameters.get("files", {}).values()
            }
        except (ValueError, KeyError, TypeError, AttributeError):
            raise SamError(
                f"{book.source.name}: {path / _PARAMETERS} is damaged. Save the folder again."
            ) from None

    def frame(self, *stems: str, index: int = 2, headers: int = 2, regional: bool = True) -> Frame | None:
        stem = next((stem for stem in stems if stem in self.sheets), None)
        if stem is None:
            return None
        sheet, index = self.sheets[stem], self.index.get(stem, index)
        if sheet.shape[0] <= headers or sheet.shape[1] <= index:
            raise SamError(f"{sheet.place} has no figures. Save the folder again.")
        cols = range(index, sheet.shape[1])
        if sheet.frame is not None:  # Parquet keeps both levels of a heading in one text
            start, heads = (
                1,
                [
                    [part.strip(" '\"") for part in text.strip("()").split(",", 1)]
                    for text in sheet.row(0, cols)
                ],
            )
        else:
            start = headers + int(headers > 1 and (sheet.kinds[headers, index:] == Cell.BLANK).all())
            heads = [list(head) for head in zip(*(sheet.row(r, cols) for r in range(headers)), strict=True)]
        rows = range(start, sheet.shape[0])
        stubs = zip(*(sheet.column(c, rows) for c in range(index)), strict=True)
        lines = [_line(stub) if regional else Line(" - ".join(stub)) for stub in stubs]
        return Frame(sheet.place, lines, list(map(_line, heads)), sheet.numbers(rows, cols))

    def units(self) -> dict[str, str]:
        sheet: Sheet | None = self.sheets.get("unit")
        rows = [sheet.row(r) for r in range(1, sheet.shape[0])] if sheet else []
        return {" - ".join(row[:-1]): row[-1] for row in rows if row[-1] not in _UNSTATED}


def _line(texts: Sequence[str]) -> Line:
    return Line(texts[-1], region=texts[0] if len(texts) > 1 else None)


def read(workbooks: Sequence[Book], options: Options) -> list[Parsed] | None:
    """The table of each folder, or None unless the files are such folders."""
    found, read = [], set()
    for book in workbooks:
        paths = sorted({PurePosixPath(sheet.name or "").parent for sheet in book.sheets})
        folders = {path: Folder(book, path) for path in paths}
        for root, system in folders.items():
            if "Y" in system.sheets and system.sheets.keys() & {"Z", "A"}:
                options.refuse(book.source.name, "a pymrio folder", "--sheet", "--table", "--where")
                extensions = [f for path, f in folders.items() if path != root and path.parent == root]
                found.append(_parsed(book, system, extensions, options))
                read.add(book.source)
    for book in (book for book in workbooks if found and book.source not in read):
        raise SamError(f"{book.source.name} is given with a pymrio folder. Import it by itself.")
    return found or None


def _flows(system: Folder) -> tuple[Frame, Frame]:
    """Z and Y. EXIOBASE may ship coefficients in place of Z, and then output is x, or solves x = A x + y."""
    square, final = system.frame("Z", "A"), system.frame("Y")
    assert square is not None
    assert final is not None
    final = replace(final, rows=square.rows, values=final.on(square.rows, axis=0))
    values = square.on(square.rows, axis=1)
    if "Z" not in system.sheets:
        if printed := system.frame("x", headers=1):
            values *= printed.on(square.rows, axis=0)[:, 0]
        else:
            values *= _output(values, final.values.sum(axis=1), square.place)
    return replace(square, cols=square.rows, values=values), final


def _output(coefficients: Matrix, demand: Matrix, place: str) -> Matrix:
    try:
        return np.linalg.solve(np.eye(len(demand)) - coefficients, demand).astype(float)
    except np.linalg.LinAlgError:
        raise SamError(f"{place}: output cannot be worked out from these coefficients. Add x.txt.") from None


def _stressors(extension: Folder, square: Frame, final: Frame) -> Frame | None:
    """An extension's amounts for each sector, then for each category of final demand."""
    made = extension.frame("F", "S", index=1, regional=False)
    if made is None:
        return None
    values = made.on(square.rows, axis=1)
    if "F" not in extension.sheets:
        values *= square.values.sum(axis=1) + final.values.sum(axis=1)
    direct = np.zeros((len(values), len(final.cols)))
    if bought := extension.frame("F_Y", "FY", "F_hh", index=1, regional=False):
        direct = replace(bought, values=bought.on(made.rows, axis=0)).on(final.cols, axis=1)
    return replace(made, values=np.hstack([values, direct]))


def _own_kind(line: Line) -> tuple[Line, str | None]:
    """A code such as tax:D21, which an export writes where two kinds of account share a code."""
    kind, _, code = line.code.partition(":")
    return (replace(line, code=code), kind) if code and kind in KINDS else (line, None)


def _parsed(book: Book, system: Folder, extensions: Sequence[Folder], options: Options) -> Parsed:
    square, final = _flows(system)
    money = set(system.units().values())
    if len(money) > 1:
        raise SamError(
            f"{book.source.name} mixes the units {', '.join(sorted(money)[:5])}. Give a table in money."
        )
    rows, blocks, physical = list(square.rows), [np.hstack([square.values, final.values])], {}
    for extension in extensions:
        if frame := _stressors(extension, square, final):
            units, factors = extension.units(), "factor" in extension.name.lower()
            inputs = factors or "satellite" in extension.name.lower()
            primary = np.array(
                [
                    inputs and (units[line.code] in money if line.code in units else factors)
                    for line in frame.rows
                ]
            )
            rows += [line for line, chosen in zip(frame.rows, primary, strict=True) if chosen]
            blocks.append(frame.values[primary])
            if not primary.all():
                names = [line for line, chosen in zip(frame.rows, primary, strict=True) if not chosen]
                physical[extension.name] = replace(frame, rows=names, values=frame.values[~primary]), units
    panel = _panel(
        book.source.name, rows, square.rows + final.cols, np.vstack(blocks), len(square.rows), options
    )
    built = building.square(panel)
    year = options.year or titles.year([book.source.name.replace("_", " ")])
    if year and not options.year:
        panel.note("The year is taken from the name of the folder.")
    unit = next(iter(money), None)
    parsed = Parsed(
        year, "a pymrio folder", built.flows(), titles.unit([unit or ""]) or unit, found=panel.found
    )
    parsed.sources.append(book.source)
    for name, (frame, units) in physical.items():
        parsed.sides["satellites", name] = _satellite(
            frame, units, Axis(built.accounts), built.positions[panel.cols]
        )
    return parsed


def _panel(
    place: str, rows: list[Line], cols: list[Line], values: Matrix, sectors: int, options: Options
) -> Panel:
    """The folder as one table, in which the sectors are known and no line is a total."""
    sides = []
    for noun, lines in (("row", rows), ("column", cols)):
        named = [_own_kind(line) for line in lines]
        single = len({line.region for line in rows[:sectors]}) == 1
        side = Side(noun, [replace(line, region=None) if single else line for line, _ in named])
        for k, (line, kind) in enumerate(named):
            reading = vocabulary.read(line.code, None, "input" if noun == "row" else "final")
            sure = (
                reading
                and not reading.is_total
                and reading.means not in ("part", "memo")
                and kind in (None, reading.kind)
            )
            side.given[k] = "activity" if k < sectors else reading.means if reading and sure else kind
        side.give(options.kinds)
        sides.append(side)
    panel = Panel(place, Layout(match="code"), sides[0], sides[1], values, shape="symmetric")
    panel.partners = {k: k for k in range(sectors)}
    settling.square(panel)
    return panel


def _satellite(
    frame: Frame, units: dict[str, str], accounts: Axis, positions: building.Positions
) -> pa.Table:
    """Every sector's amount, and those of final users that are not zero."""
    sector = np.array([at >= 0 and accounts[at].kind == "activity" for at in positions])
    i, j = np.nonzero((sector | (frame.values != 0)) & (positions >= 0))
    names = [line.code for line in frame.rows]
    keys = columns.describe(accounts, positions[j], fields=("kind", "region", "code"))
    per_row = (pa.array(texts, pa.string()).take(i) for texts in (names, [units.get(name) for name in names]))
    return building.satellite_rows(keys, frame.values[i, j], *per_row)
