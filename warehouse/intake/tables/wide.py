"""Panels from tables that are laid out as a matrix."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from warehouse.accounts import KINDS
from warehouse.errors import SamError, listing, unknown
from warehouse.intake import vocabulary
from warehouse.intake.cells.grid import Sheet, column_letters
from warehouse.intake.cells.numbers import Cell
from warehouse.intake.tables import headings, titles
from warehouse.intake.tables.blocks import Block, Finder
from warehouse.intake.tables.headings import Roles, Tiers
from warehouse.intake.tables.layout import Layout, cell_range
from warehouse.intake.tables.panels import Line, Matrix, Panel, Side
from warehouse.intake.vocabulary import Context


def panels(sheet: Sheet, layout: Layout) -> list[Panel]:
    """A panel for each block of figures in the sheet, and for each year in a block."""
    finder = Finder(sheet)
    blocks = [finder.given(*layout.extent(sheet.shape, sheet.place))] if layout.cells else finder.blocks()
    found: list[Panel] = []
    for block in blocks:
        place = sheet.place
        if len(blocks) > 1:
            place += f", rows {block.rows[0] + 1} to {block.rows[-1] + 1}"
        found += _Reader(sheet, block, layout, place).panels() if block.rows and block.cols else []
    for panel in found if finder.unread and not layout.cells else ():
        beside = listing(map(column_letters, finder.unread))
        panel.warn(f"The figures in column {beside} stand apart from the table, and were not read.")
    return found


def filtered(sheet: Sheet, rows: Sequence[int], captions: Tiers, where: Mapping[str, str]) -> list[int]:
    """The rows that have the wanted text in the columns of the given headings."""
    kept = np.asarray(rows)
    named = {text.casefold(): col for col, texts in captions.items() for text in texts if text}
    for heading, wanted in where.items():
        if heading.casefold() not in named:
            raise unknown(
                "column", heading, (t for texts in captions.values() for t in texts if t), sheet.place
            )
        column = sheet.texts(kept, [named[heading.casefold()]]).dictionary_encode()
        choices = column.dictionary.to_pylist()
        fits = np.array([choice.casefold() == wanted.casefold() for choice in choices], dtype=bool)
        if not fits.any():
            raise unknown(heading, wanted, choices, sheet.place)
        kept = kept[fits[column.indices.to_numpy()]]
    return list(kept.tolist())


def with_regions(layout: Layout, rows: list[Line], cols: list[Line]) -> tuple[Layout, Side, Side]:
    """The two sides, with regions split off codes such as AUS_A01 if they have no headings of their own."""
    mark = layout.region_separator
    if mark is None and not layout.row_regions and not layout.col_regions:
        mark = headings.separator(rows, cols) or None
    if mark:
        rows, cols = headings.split_regions(rows, mark), headings.split_regions(cols, mark)
    return layout.with_(region_separator=mark), Side("row", rows), Side("column", cols)


def _without_kind(text: str) -> str:
    kind, _, name = text.partition(":")
    return name if name and kind in KINDS else text


def _with_role(kind: str, line: Line) -> str:
    contexts: tuple[Context, ...] = ("product", "input", "final", "supply", "sam")
    readings = (vocabulary.read(line.code, line.label, context) for context in contexts)
    return next((r.means for r in readings if r and r.kind == kind and "/" in r.means), kind)


class _Reader:
    def __init__(self, sheet: Sheet, block: Block, layout: Layout, place: str) -> None:
        self.sheet, self.block, self.layout, self.place = sheet, block, layout, place
        for key in ("codes", "labels", "regions"):
            block.stub = sorted({*block.stub, *self._given(f"row_{key}", True)})
            block.header = sorted({*block.header, *self._given(f"col_{key}", False)})
        if not block.stub or not block.header:
            raise SamError(
                f"{place}: the figures have no codes beside or above them. Add a row and a column of codes."
            )
        self.captions = {col: sheet.column(col, block.header) for col in block.stub}

    def _given(self, key: str, by_letter: bool) -> list[int]:
        position = self.layout.position(key, by_letter, self.sheet.shape[by_letter], self.place)
        return [] if position is None else [position]

    def panels(self) -> Iterator[Panel]:
        block, layout = self.block, self.layout
        rows = filtered(self.sheet, block.rows, self.captions, layout.where)
        stub, header = self._tiers(rows, block.cols)
        if layout.year_codes is not None:
            down = isinstance(layout.year_codes, str)
            at: int | None = self._given("year_codes", down)[0]
        else:
            down = headings.year_tier(stub, self.captions) is not None
            at = headings.year_tier(stub, self.captions) if down else headings.year_tier(header, {})
        if at is None:
            yield self._panel(rows, block.cols)
            return
        self.layout = layout.with_(year_codes=column_letters(at) if down else at + 1)
        texts = self.sheet.column(at, rows) if down else self.sheet.row(at, block.cols)
        years = np.array([titles.as_year(text) or 0 for text in headings.carried(texts)])
        tiers = block.stub if down else block.header
        tiers[:] = [k for k in tiers if k != at] or tiers
        for year in dict.fromkeys(years[years > 0].tolist()):
            chosen = np.array(rows if down else block.cols)[years == year].tolist()
            panel = self._panel(chosen, block.cols) if down else self._panel(rows, chosen)
            panel.year, panel.dated_by = year, "cells"
            yield panel

    def _tiers(self, rows: Sequence[int], cols: Sequence[int]) -> tuple[Tiers, Tiers]:
        stub = {col: self.sheet.column(col, rows) for col in self.block.stub}
        return stub, {row: self.sheet.row(row, cols) for row in self.block.header}

    def _roles(self, stub: Tiers, header: Tiers) -> tuple[Roles, Roles]:
        regions = headings.region_tier(stub, self.captions), headings.region_tier(header, {})
        if regions[0] is not None and regions[1] is None and len(header) > 1:
            names = set(stub[regions[0]]) - {""}
            regions = regions[0], next((at for at, texts in header.items() if names <= set(texts)), None)
        found = []
        for prefix, tiers, guess in zip(("row", "col"), (stub, header), regions, strict=True):
            codes, labels, region = (
                next(iter(self._given(f"{prefix}_{key}", prefix == "row")), None)
                for key in ("codes", "labels", "regions")
            )
            if codes is not None:
                found.append(Roles(codes, labels, region))
                continue
            guessed = headings.roles(tiers, guess if region is None and None not in regions else region)
            found.append(Roles(guessed.codes, guessed.labels if labels is None else labels, guessed.regions))
        return found[0], found[1]

    def _panel(self, rows: Sequence[int], cols: Sequence[int]) -> Panel:
        stub, header = self._tiers(rows, cols)
        if kinds := self._kinds(stub):
            stub, header = (
                {at: list(map(_without_kind, texts)) for at, texts in tiers.items() if texts != kinds}
                for tiers in (stub, header)
            )
        down, across = self._roles(stub, header)
        blank = self.sheet.kinds[np.ix_(rows, cols)] == Cell.BLANK
        row_lines = headings.lines(stub, down, blank.all(axis=1).tolist(), [f"row {r + 1}" for r in rows])
        places = [f"column {column_letters(c)}" for c in cols]
        col_lines = headings.lines(header, across, blank.all(axis=0).tolist(), places)
        layout = self.layout.with_(
            form="wide",
            cells=cell_range(self.block.rows, self.block.cols),
            **{f"row_{key}": column_letters(at) for key, at in vars(down).items() if at is not None},
            **{f"col_{key}": at + 1 for key, at in vars(across).items() if at is not None},
        )
        values, fault = self._values(rows, cols, down, across)
        panel = Panel(
            self.place, *with_regions(layout, row_lines, col_lines), values, self._title(), fault=fault
        )
        if kinds and len(rows) == len(cols):
            panel.layout = panel.layout.with_(shape="sam", transposed=False)
            panel.rows.given = [
                _with_role(kind, line) for kind, line in zip(kinds, panel.rows.lines, strict=True)
            ]
        return panel

    def _kinds(self, stub: Tiers) -> list[str]:
        """The kind of each row, if a column headed "kind" gives them, as in a matrix that was exported."""
        found = (list(texts) for col, texts in stub.items() if "kind" in self.captions[col])
        return next((texts for texts in found if set(texts) <= set(KINDS)), [])

    def _values(
        self, rows: Sequence[int], cols: Sequence[int], down: Roles, across: Roles
    ) -> tuple[Matrix, SamError | None]:
        try:
            for i, j in ((rows, [down.codes]), ([across.codes], cols)):
                for r, c in np.argwhere(self.sheet.kinds[np.ix_(i, j)] == Cell.ERROR)[:1]:
                    raise self.sheet.not_a_number(i[r], j[c], "a code")
            return self.sheet.numbers(rows, cols), None
        except SamError as fault:
            return (self.sheet.kinds[np.ix_(rows, cols)] != Cell.BLANK).astype(float), fault

    def _title(self) -> list[str]:
        """The texts above the figures that head no column."""
        block, texts = self.block, []
        for row in range(block.top, block.rows[0]):
            cells = self.sheet.row(row)
            over = {cells[col] for col in block.cols}
            heads = row in block.header and (row == block.header[-1] or len(over) > 3)
            texts += [text for text in cells if not (heads and text in over)]
        return list(dict.fromkeys(text for text in texts if len(text) > 1))
