"""The long form that `samw export` writes and the view `cells` shows, in which nothing needs detecting."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from warehouse import limits
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing, unknown
from warehouse.flows import Flows
from warehouse.intake.cells import numbers
from warehouse.intake.cells.files import Book
from warehouse.intake.cells.grid import Sheet, is_numeric
from warehouse.intake.cells.numbers import Cell
from warehouse.intake.tables import titles
from warehouse.intake.tables.parsed import Options, Parsed
from warehouse.text import FORMULA, plain

_NEEDED = {"row_kind", "row_code", "col_kind", "col_code", "value"}
_FIELDS = ("kind", "code", "region", "label", "role")
_SIDES = {
    "satellites": ("measure", "item", "item_label", "kind", "region", "code", "unit"),
    "import_matrices": ("row_kind", "row_region", "row_code", "col_kind", "col_region", "col_code"),
}
Indices = NDArray[np.integer]


class Records:
    """A sheet's columns by heading. Those of a Parquet file or frame are used as they are, for speed."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows: Any = None
        if sheet.frame is not None:
            headings, self.size = sheet.frame.column_names, sheet.frame.num_rows
        else:
            widths = (sheet.kinds != Cell.BLANK).sum(axis=1)
            rows = np.flatnonzero(widths >= 4)
            headings = sheet.row(rows[0]) if len(rows) else []
            self.rows = np.flatnonzero(widths > 1)
            self.rows = self.rows[self.rows > (rows[0] if len(rows) else 0)]
            self.size = len(self.rows)
        self.columns = {plain(text).replace(" ", "_"): k for k, text in enumerate(headings)}

    def encoded(self, name: str) -> tuple[Indices, list[str | None]]:
        """A column as positions in the list of its distinct texts, with None for a blank."""
        if name not in self.columns:
            return np.zeros(self.size, dtype=np.int8), [None]
        if self.sheet.frame is None:
            column = pa.chunked_array([self.sheet.texts(self.rows, [self.columns[name]])])
        else:
            column = self.sheet.frame.column(self.columns[name])
        if pa.types.is_null(column.type):
            return np.zeros(self.size, dtype=np.int8), [None]
        encoded = pc.dictionary_encode(column).combine_chunks()
        spelled = numbers.tidy(encoded.dictionary.cast(pa.string()))
        if self.sheet.frame is None and (self.sheet.name or ".csv").endswith(".csv"):
            spelled = pc.replace_substring_regex(spelled, f"^'({FORMULA})", r"\1")
        texts = spelled.to_pylist()
        indices = encoded.indices.cast(pa.int32()).fill_null(len(texts)).to_numpy()
        return indices, [text or None for text in [*texts, None]]

    def values(self, name: str = "value") -> NDArray[np.float64]:
        """A column of numbers, in which a blank is unknown."""
        frame, col = self.sheet.frame, self.columns[name]
        if frame is not None and is_numeric(frame.column(col).type):
            return np.asarray(frame.column(col).cast(pa.float64(), safe=False).to_numpy())
        rows = np.arange(1, self.size + 1) if self.rows is None else self.rows
        return self.sheet.numbers(rows, [col], blank=np.nan)[:, 0]

    def address(self, record: int, name: str) -> str:
        return self.sheet.address(record + 1 if self.rows is None else self.rows[record], self.columns[name])

    def choose(self, options: Options) -> NDArray[np.bool_]:
        chosen = np.ones(self.size, dtype=bool)
        for name, wanted in options.where.items():
            if (heading := plain(name).replace(" ", "_")) not in self.columns:
                raise unknown("column", name, self.columns, self.sheet.place)
            indices, texts = self.encoded(heading)
            chosen &= np.array([text == wanted for text in texts])[indices]
            if not chosen.any():
                raise SamError(f'{self.sheet.place} has no line with {name} "{wanted}". Correct --where.')
        return chosen

    def by_year(self, options: Options) -> dict[int | None, Any]:
        """The records of each year that is wanted, as something to index a column with."""
        chosen, (indices, texts) = self.choose(options), self.encoded("year")
        years = np.array(
            [
                (titles.as_year(text) or (int(text) if text.isdecimal() else -1))
                if text
                else options.year or 0
                for text in texts
            ]
        )[indices]
        for k in np.flatnonzero(years < 0)[:1]:
            raise SamError(
                f'{self.address(k, "year")}: "{texts[indices[k]]}" is not a year. Write four digits.'
            )
        found = np.flatnonzero(np.bincount(years[chosen])).tolist()
        if options.year and options.year not in found:
            raise SamError(
                f"{self.sheet.place} has no table for {options.year}. It has {listing(found, 30)}."
            )
        if len(found) == 1 and chosen.all():
            return {found[0] or None: slice(None)}
        return {
            year or None: np.flatnonzero(chosen & (years == year))
            for year in found
            if options.year in (None, year)
        }

    def single(self, name: str, chosen: Any) -> str | None:
        """The one text that a column holds for these records."""
        indices, texts = self.encoded(name)
        found = {texts[k] for k in np.flatnonzero(np.bincount(indices[chosen]))} - {None}
        if len(found) > 1:
            raise SamError(
                f"{self.sheet.place} has more than one {name} in a year: {listing(sorted(map(str, found)))}. "
                f'Choose one with --where "{name}={min(map(str, found))}", or convert them.'
            )
        return next(iter(found), None)


def read(workbooks: Sequence[Book], options: Options) -> list[Parsed] | None:
    """Each year in the files, or None unless they are in this form."""
    first = (
        Records(workbooks[0].sheet(options.sheets[0]))
        if len(workbooks) == 1 and options.sheets and workbooks[0].sheets[0].name
        else None
    )
    heads = [first] if first else [Records(_likeliest(book)) for book in workbooks]
    if not all(head.columns.keys() >= _NEEDED or "side_table" in head.columns for head in heads):
        return None
    idle = ["--table"] if first else ["--table", "--sheet"]
    options.refuse(workbooks[0].source.name, "a list of cells with their kinds", *idle)
    sheets = [(book, Records(sheet)) for book in workbooks for sheet in book.sheets]
    years: dict[int | None, Parsed] = {}
    for book, records in sheets:
        if (
            records.columns.keys() >= _NEEDED
            and "side_table" not in records.columns
            and (not first or first.sheet is records.sheet)
        ):
            if not records.size:
                raise SamError(
                    f"{records.sheet.place} has headings and no cells. Give a table with flows in it."
                )
            for year, chosen in records.by_year(options).items():
                if year in years:
                    raise SamError(
                        f"Two of the files hold a table for {year or 'no stated year'}. Import them one by "
                        "one."
                    )
                years[year] = _parsed(records, year, chosen)
                years[year].sources.append(book.source)
    for _, records in sheets:
        if "side_table" in records.columns:
            _attach(records, years)
    return list(years.values()) or None


def _likeliest(book: Book) -> Sheet:
    return next((sheet for sheet in book.sheets if (sheet.name or "").startswith("cells")), book.sheets[0])


def _parsed(records: Records, year: int | None, chosen: Any) -> Parsed:
    for name in ("dataset", "version"):
        records.single(name, chosen)
    accounts: dict[Account, int] = {}
    order: dict[int, float] = {}
    rows, cols = (_side(records, prefix, chosen, accounts, order) for prefix in ("row_", "col_"))
    ranked = sorted(accounts, key=lambda account: order[accounts[account]])
    moved = np.argsort([accounts[account] for account in ranked]).astype(np.int32)
    flows = Flows(Axis(ranked), moved[rows], moved[cols], records.values()[chosen])
    cells = np.sort(flows.rows.astype(np.int64) * len(ranked) + flows.cols)
    for cell in cells[1:][cells[1:] == cells[:-1]][:1]:
        row, col = (ranked[k].name for k in divmod(int(cell), len(ranked)))
        raise SamError(
            f"{records.sheet.place} gives the cell ({row}, {col}) twice. Keep one, or add them up."
        )
    unit, basis, base = (records.single(name, chosen) for name in ("unit", "price_basis", "price_year"))
    return Parsed(year, "a list of cells", flows, unit, basis, titles.as_year(base or ""))


def _side(
    records: Records, prefix: str, chosen: Any, accounts: dict[Account, int], order: dict[int, float]
) -> Indices:
    """The account of each record. New ones join `accounts`, and `order` gets their rank."""
    fields = [records.encoded(prefix + name) for name in _FIELDS]
    key = np.zeros(1, dtype=np.int64)
    for indices, texts in fields[:3]:
        key = key * len(texts) + indices[chosen]
    encoded = pa.array(key).dictionary_encode().indices.to_numpy()
    # Positions are given out in order of first appearance, so each new maximum is a first appearance.
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(encoded), prepend=-1))
    firsts = firsts if isinstance(chosen, slice) else chosen[firsts]
    limits.require(
        len(firsts), limits.ACCOUNTS, records.sheet.place, "accounts", "Aggregate the table first."
    )
    ranks = records.values(f"{prefix}position") if f"{prefix}position" in records.columns else None
    positions = []
    for k in firsts.tolist():
        kind, code, region, label, role = (texts[indices[k]] for indices, texts in fields)
        if not kind or not code:
            name = prefix + ("code" if kind else "kind")
            raise SamError(
                f"{records.address(k, name)}: the {name} is missing. Fill it in, or delete the line."
            )
        position = accounts.setdefault(Account(kind.lower(), code, region, label, role), len(accounts))
        order.setdefault(position, position if ranks is None else ranks[k])
        positions.append(position)
    return np.asarray(np.array(positions, dtype=np.int32)[encoded])


def _attach(records: Records, years: dict[int | None, Parsed]) -> None:
    kind = "satellites" if "measure" in records.columns else "import_matrices"
    encoded = {name: records.encoded(name) for name in (*_SIDES[kind], "side_table")}
    texts = {name: pa.array(words, pa.string()).take(indices) for name, (indices, words) in encoded.items()}
    table = pa.table(texts | {"value": pa.array(records.values(), from_pandas=True)})
    for year, chosen in records.by_year(Options()).items() if records.size else ():
        rows = table if isinstance(chosen, slice) else table.take(chosen)
        owner = years.get(year) or (next(iter(years.values())) if year is None and len(years) == 1 else None)
        for name in rows["side_table"].unique().to_pylist() if owner else ():
            assert owner is not None
            owner.sides[kind, name] = rows.filter(pc.field("side_table") == name).drop_columns("side_table")
