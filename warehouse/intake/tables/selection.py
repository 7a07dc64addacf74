"""Choosing, among all the tables in the files, the ones to import, and giving each its year."""

from collections import defaultdict
from collections.abc import Sequence
from textwrap import shorten

from warehouse.errors import SamError, listing, unknown
from warehouse.intake.cells.files import Book
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.tables import long, shapes, titles, wide
from warehouse.intake.tables.layout import Layout
from warehouse.intake.tables.panels import Panel
from warehouse.intake.tables.parsed import Options
from warehouse.text import plain

NOUNS = {
    "sam": "social accounting matrix",
    "symmetric": "symmetric table",
    "supply": "supply table",
    "use": "use table",
    "imports": "import matrix",
}


def noun(panel: Panel) -> str:
    return "make table" if panel.shape == "supply" and panel.flipped else NOUNS[str(panel.shape)]


class Selection:
    """The panels of each file, narrowed by the user's sheets, tables, year and layout."""

    def __init__(self, workbooks: Sequence[Book], options: Options) -> None:
        self.options, self.workbooks = options, workbooks
        self.kinds_used: set[str] = set()
        self.layout_lines: dict[str, set[str]] = defaultdict(set)
        #: Among many sheets, one that cannot be made out may only hold notes.
        self.unreadable: list[SamError] = []
        self.chose_table = False
        self._refuse_unknown_sheets()
        self.panels = {book.source: self._of_book(book, k) for k, book in enumerate(workbooks)}
        self._refuse_unknown_lines()
        if not self.chose_table:
            options.refuse(listing(b.source.name for b in workbooks), "one table to a file", "--table")

    def _refuse_unknown_lines(self) -> None:
        """A misspelt code in a correction would otherwise leave the wrong reading in place."""
        for code in sorted(self.options.kinds.keys() - self.kinds_used):
            raise unknown("row or column", code, sorted(set().union(*self.layout_lines.values())), "--kinds")
        # A layout for several years or sheets may name lines that only the others have.
        for layout in self.options.layouts if len(self.options.layouts) == 1 else ():
            for noun, treatments in (("row", layout.rows), ("column", layout.columns)):
                for code in sorted(treatments.keys() - self.layout_lines[noun]):
                    raise unknown(noun, code, sorted(self.layout_lines[noun]), "The layout")

    def _refuse_unknown_sheets(self) -> None:
        names = [sheet.name for book in self.workbooks for sheet in book.sheets if sheet.name]
        for wanted in self.options.sheets:
            if not any(_is_called(sheet, wanted) for book in self.workbooks for sheet in book.sheets):
                if not names:
                    raise SamError(f"{self.workbooks[0].source.name} has no sheets. Leave out --sheet.")
                raise unknown("sheet", wanted, names, listing(book.source.name for book in self.workbooks))

    def _layouts(self, book: Book, position: int) -> list[Layout]:
        """The layouts for this file: by its name, else by its place among the files that the layout names."""
        given = self.options.layouts
        named = list(dict.fromkeys(layout.file for layout in given if layout.file))
        file = book.source.name
        if named and file not in named and len(named) != len(self.workbooks):
            raise SamError(
                f"The layout describes {listing(named)}, not {file}. Correct or remove its key file."
            )
        if named and file not in named:
            file = named[position]
        return [layout for layout in given if layout.file in (None, file)] or [Layout()]

    def _of_book(self, book: Book, position: int) -> list[Panel]:
        layouts, found = self._layouts(book, position), []
        for layout in layouts:
            layout = layout.model_copy(update={"where": {**layout.where, **self.options.where}})
            layout = layout.model_copy(update={"file": book.source.name if len(self.workbooks) > 1 else None})
            sheets = self._sheets(book, layout)
            panels = [panel for sheet in sheets for panel in self._of_sheet(sheet, layout, len(sheets) == 1)]
            if len(layouts) > 1 and layout.years and any(p.dated_by == "cells" for p in panels):
                panels = [panel for panel in panels if panel.year in layout.years]
            found += self._narrowed(book, panels) if panels or len(layouts) == 1 else []
        return self._of_year(book, found)

    def _sheets(self, book: Book, layout: Layout) -> list[Sheet]:
        if len(book.sheets) == 1:
            return list(book.sheets)
        asked = [s for s in book.sheets if any(_is_called(s, name) for name in self.options.sheets)]
        if layout.sheets and not (asked and len(self.options.layouts) == 1):
            asked = [sheet for sheet in map(book.sheet, layout.sheets) if sheet in asked or not asked]
        elif not asked:
            asked = [sheet for sheet in book.sheets if titles.as_year(sheet.name or "")] or list(book.sheets)
        of_year = [
            s for s in asked if self.options.year and titles.as_year(s.name or "") == self.options.year
        ]
        return of_year or asked

    def _of_sheet(self, sheet: Sheet, layout: Layout, only: bool) -> list[Panel]:
        if sheet.name:
            layout = layout.model_copy(update={"sheets": (sheet.name,)})
        try:
            panels = long.panels(sheet, layout) or wide.panels(sheet, layout)
        except SamError as error:
            if only or self.options.sheets or titles.as_year(sheet.name or ""):
                raise
            self.unreadable.append(error)
            return []
        for panel in panels:
            shapes.mark_imported_block(panel.rows)
            if self.options.unknown_as_zero:
                panel.zero_unknown()
            for side, treatments in ((panel.rows, layout.rows), (panel.cols, layout.columns)):
                self.layout_lines[side.noun].update(side.keys, side.give(treatments))
                self.kinds_used |= side.give(self.options.kinds)
            _date(panel, sheet)
            shapes.recognise(panel)
        return panels

    def _narrowed(self, book: Book, panels: list[Panel]) -> list[Panel]:
        """The panels that the user named, or else the only tables of flows that there are."""
        if not panels and self.unreadable:
            raise self.unreadable[0]
        if not panels:
            raise SamError(
                f"{book.source.name}: found no table of figures with codes above and beside it, and no "
                "list of "
                "cells with columns such as row, column and value. Describe the file with --layout. For "
                "jobs, emissions and other figures by sector, use `samw add`."
            )
        places = list(dict.fromkeys(panel.place for panel in panels))
        if self.options.tables and (len(places) > 1 or len(self.workbooks) == 1):
            self.chose_table = True
            wanted = {_place_of(text, panels, places) for text in self.options.tables}
            return [panel for panel in panels if panel.place in wanted]
        if len(places) == 1 or len(places) == len(self.options.sheets):
            return panels
        complete = [panel for panel in panels if shapes.is_complete(panel)]
        wholes = [panel for panel in complete if panel.shape in ("sam", "symmetric")]
        uses = [
            p for p in complete if p.shape == "use" or (p.shape == "symmetric" and not shapes.is_square(p))
        ]
        paired = uses and any(panel.shape == "supply" for panel in complete)
        chosen = wholes if wholes and not paired else complete
        of_year = [panel for panel in chosen if panel.year in (self.options.year or panel.year, None)]
        if not chosen or not all(map(fit_together, _by_year(of_year).values())):
            raise _choose(book, of_year or panels, places)
        if skipped := [p for p in places if p not in {panel.place for panel in chosen}]:
            chosen[0].note(f"Not read: {listing(p.removeprefix(f'{book.source.name}, ') for p in skipped)}.")
        return chosen

    def _of_year(self, book: Book, panels: list[Panel]) -> list[Panel]:
        year = self.options.year
        if year is None:
            return panels
        matching = [panel for panel in panels if panel.year in (year, None)]
        years = sorted({panel.year for panel in panels if panel.year})
        if not matching and (len(years) > 1 or panels[0].dated_by in ("cells", "sheet")):
            raise SamError(f"{book.source.name} has no table for {year}. It has {listing(years, 30)}.")
        for panel in matching or panels:
            if panel.year not in (year, None):
                panel.warn(f"{panel.place} seems to be of {panel.year}. It is stored under {year}, as asked.")
            panel.year, panel.dated_by = year, "user"
        return matching or panels

    def by_year(self) -> dict[int | None, list[Panel]]:
        """The chosen panels of each year. An undated file takes the others' year, else that in its name."""
        panels = [panel for chosen in self.panels.values() for panel in chosen]
        years = {panel.year for panel in panels} - {None}
        for source, chosen in self.panels.items():
            for panel in (p for p in chosen if p.year is None):
                named = titles.year([source.name])
                if named and (len(panels) > 2 or not years):
                    panel.year, panel.dated_by = named, "name"
        years = {panel.year for panel in panels} - {None}
        for panel in panels if len(years) == 1 else ():
            panel.year = min(filter(None, years))
        return _by_year(panels)


def _is_called(sheet: Sheet, name: str) -> bool:
    return (sheet.name or "").strip().casefold() == name.strip().casefold()


def _date(panel: Panel, sheet: Sheet) -> None:
    stated = panel.layout.years[0] if len(panel.layout.years) == 1 else None
    for year, by in (
        (titles.as_year(sheet.name or ""), "sheet"),
        (titles.year(panel.title), "title"),
        (titles.year([sheet.name or ""]), "name"),
        (stated, "layout"),
    ):
        if year and panel.year is None:
            panel.year, panel.dated_by = year, by


def _by_year(panels: Sequence[Panel]) -> dict[int | None, list[Panel]]:
    groups = defaultdict(list)
    for panel in sorted(panels, key=lambda panel: panel.year or 0):
        groups[panel.year].append(panel)
    return dict(groups)


def fit_together(panels: Sequence[Panel]) -> bool:
    """Whether these are one table, or a supply and a use table, with at most one import matrix."""
    found = sorted(str(panel.shape) for panel in panels if panel.shape != "imports")
    return len(panels) - len(found) <= 1 and (
        len(found) <= 1 or found in (["supply", "use"], ["supply", "symmetric"])
    )


def _title(panel: Panel) -> str:
    return shorten("; ".join(panel.title), 110, placeholder=" ...")


def _place_of(text: str, panels: Sequence[Panel], places: Sequence[str]) -> str:
    """The table that a number, or some words of a title, mean."""
    if text.isascii() and text.isdigit() and 1 <= int(text) <= len(places):
        return places[int(text) - 1]
    found = {p.place for p in panels if plain(text) in plain(p.heading)}
    if len(found) != 1:
        raise SamError(
            f'"{text}" is in the title of {len(found)} tables. Give --table one of these '
            f"numbers:\n{_menu(panels, places)}"
        )
    return found.pop()


def _menu(panels: Sequence[Panel], places: Sequence[str]) -> str:
    lines = {
        p.place: f"  {places.index(p.place) + 1}. {p.place.split(', ', 1)[-1]}: {_title(p) or noun(p)}"
        for p in panels
    }
    return "\n".join(lines.values())


def _choose(book: Book, panels: Sequence[Panel], places: Sequence[str]) -> SamError:
    stacked = len({panel.layout.sheets for panel in panels}) < len({panel.place for panel in panels})
    option = "--table NUMBER" if stacked else "--sheet NAME"
    return SamError(
        f"{book.source.name} holds several tables. Choose one with {option}, or give that twice for a "
        f"supply and a use table.\n{_menu(panels, places)}"
    )
