"""Finding the blocks of figures in a sheet, and the rows and columns of text that head them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from warehouse.intake import vocabulary
from warehouse.intake.cells.grid import Sheet
from warehouse.intake.cells.numbers import Cell

#: A row of figures has at most this many cells of text, unless it has more figures.
MOST_STUB_COLUMNS = 6
#: So many cells that count 1, 2, 3 are line numbers, even beside a label.
LONG_COUNT = 6


@dataclass
class Block:
    """The rows and columns of the figures, the `header` rows above, the `stub` columns beside.

    Rows from `top` down to the figures may hold a title.
    """

    top: int
    cols: list[int]
    stub: list[int]
    header: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


def counts_up(texts: Sequence[str]) -> int:
    """For how long the texts run 1, 2, 3 from the start, blanks aside."""
    filled = [text.strip("().") for text in texts if text]
    run = [text.isascii() and text.isdigit() and int(text) == k + 1 for k, text in enumerate(filled)]
    return [*run, False].index(False)


def _same_start(one: Sequence[str], other: Sequence[str]) -> bool:
    first, second = ([text.lstrip("0") for text in texts if text][:4] for texts in (one, other))
    shared = [*(a == b for a, b in zip(first, second, strict=False)), False].index(False)
    return len(set(first[:shared]) - {""}) >= min(max(len(first), 2), 3)


class Finder:
    """The blocks of one sheet. They share the widest run of columns that holds figures."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.text = sheet.kinds == Cell.TEXT
        self.filled = sheet.kinds != Cell.BLANK
        # A mark such as x or NA may be a code as well as a withheld value, so it counts as neither.
        self.figure = self.filled & ~self.text & (sheet.kinds != Cell.WITHHELD)
        self.stub, self.body, self.unread = self._columns()

    def _columns(self) -> tuple[list[int], list[int], list[int]]:
        figures, texts = self.figure.sum(axis=1), self.text.sum(axis=1)
        rows = (figures > 0) & (texts <= np.maximum(figures, MOST_STUB_COLUMNS))
        in_column, words = self.figure[rows].sum(axis=0), self.text[rows].sum(axis=0)
        wordy = (words >= 2) & (words > in_column)
        used = np.flatnonzero(self.filled.any(axis=0)).tolist()
        runs = [list(run) for is_text, run in groupby(used, key=lambda c: bool(wordy[c])) if not is_text]
        if not runs:
            return [], [], []
        body = max(runs, key=lambda run: int(in_column[run].sum()))
        if not wordy[: body[0]].any() and self._stub_is_elsewhere(np.flatnonzero(rows), used, wordy):
            return [c for c in used if wordy[c]], [c for c in used if not wordy[c]], []
        stub = [c for c in used if c < body[0]][-2 * MOST_STUB_COLUMNS :]
        if not self.filled[np.ix_(rows, stub)].any():
            first = int(np.argmax(self.filled[rows].any(axis=0)))
            stub, body = [c for c in used if c <= first], [c for c in body if c > first]
        return stub, body, [c for c in used if body and c > body[-1] and in_column[c]]

    def _stub_is_elsewhere(self, rows: NDArray[np.intp], used: list[int], wordy: NDArray[np.bool_]) -> bool:
        """Whether the rows have their names to the right of the figures, and not in the first column."""
        top = range(min(self.sheet.shape[0], 20))
        heads = set(self.sheet.texts(top, [c for c in used if not wordy[c]]).to_pylist()) - {""}
        named = [
            sum(text in heads for text in self.sheet.column(c, rows)) for c in np.flatnonzero(wordy).tolist()
        ]
        return max(named, default=0) >= max(2, len(rows) / 4) and not self.text[rows[1:], used[0]].any()

    def blocks(self) -> list[Block]:
        if not self.body or not self.stub:
            return []
        blocks = [Block(0, self.body, self.stub)]
        for row in np.flatnonzero(self.filled.any(axis=1)).tolist():
            block = blocks[-1]
            if not block.rows:
                self._open(block, row)
            elif not self._is_new_header(block, row):
                block.rows.append(row)
            else:
                header = [row]
                while block.rows and block.rows[-1] == header[0] - 1 and self._heads(block.rows[-1]):
                    header.insert(0, block.rows.pop())
                self._trim(block)
                blocks.append(Block((block.rows or header)[-1] + 1, self.body, self.stub, header))
        self._trim(blocks[-1])
        return [self._narrowed(block) for block in self._rejoined(blocks)]

    def given(self, rows: range, cols: range) -> Block:
        """The block for a range of figures that the user gave."""
        used = self.filled[:, cols]
        elsewhere = self.stub if self.stub and self.body and self.stub[-1] > self.body[0] else []
        stub = elsewhere or [c for c in range(cols.start) if self.filled[rows, c].any()]
        above = range(rows.start - 1, max(rows.start - 9, -1), -1)
        block = Block(0, list(cols), stub, sorted(r for r in above if used[r].sum() > 1), list(rows))
        for found in self.blocks():
            if found.rows[0] <= rows.start <= found.rows[-1]:
                block.top, block.header = found.top, found.header
        block.rows = [r for r in rows if self.filled[r, stub + block.cols].any()]
        block.rows = [r for r in block.rows if not self._repeats_header(block, r)]
        block.cols = [c for c in cols if c not in stub and self.filled[block.header + block.rows, c].any()]
        return block

    def _open(self, block: Block, row: int) -> None:
        """Take a row that comes before any figures as a title, a header or the first row of figures."""
        filled = self.filled[row, self.body]
        covered = self.filled[np.ix_(block.header, self.body)].any(axis=0) if block.header else filled & False
        if not filled.any():
            if block.header and self._is_account(block, row):
                block.rows.append(row)
        elif covered[filled].mean() >= 0.6 and not self._holds_codes(block, row):
            block.rows.append(row)
        elif len(set(self.sheet.row(row, self.body)) - {""}) > 1 or filled.mean() > 0.5:
            block.header.append(row)

    def _is_account(self, block: Block, row: int) -> bool:
        """Whether the row's stub names one of the columns."""
        names = {text.casefold() for text in self.sheet.texts(block.header, self.body).to_pylist()}
        return any(text and text.casefold() in names for text in self.sheet.row(row, self.stub))

    def _holds_codes(self, block: Block, row: int) -> bool:
        words, figures = self.text[row, self.body].sum(), self.figure[row, self.body].sum()
        if figures and self._is_account(block, row):
            return False
        if (words > 1 and words >= figures / 10) or (words and not figures):
            return True
        texts, stub = self.sheet.row(row, self.body), [t for t in self.sheet.row(row, self.stub) if t]
        below = range(row + 1, min(row + 12, self.sheet.shape[0]))
        if any(_same_start(texts, self.sheet.column(c, below)) for c in self.stub + self.body[:1]):
            return True
        unlabelled = not stub or any(vocabulary.is_heading("code", text) for text in stub)
        return counts_up(texts) >= LONG_COUNT or (unlabelled and figures > 1)

    def _is_new_header(self, block: Block, row: int) -> bool:
        words, figures = self.text[row, self.body].sum(), self.figure[row, self.body].sum()
        if words > max(figures, 1, 0.3 * len(self.body)):
            return not self._is_account(block, row) or self._repeats_header(block, row)
        return self._repeats_header(block, row)

    def _repeats_header(self, block: Block, row: int) -> bool:
        alike = [r for r in block.header if (self.sheet.kinds[r] == self.sheet.kinds[row])[self.body].all()]
        if not alike or (self._is_account(block, row) and not self.text[row, self.body].any()):
            return False
        return any(self.sheet.row(r, self.body) == self.sheet.row(row, self.body) for r in alike)

    def _heads(self, row: int) -> bool:
        unlabelled = self.filled[row, self.body].any() and not self.filled[row, self.stub].any()
        return bool(self.text[row, self.body].sum() > 1 or unlabelled)

    def _trim(self, block: Block) -> None:
        """Take the footnotes off the end."""
        while block.rows:
            row = block.rows[-1]
            if (self.filled & ~self.text)[row, self.body].any() or self._is_account(block, row):
                return
            block.rows.pop()

    def _rejoined(self, blocks: list[Block]) -> list[Block]:
        """The blocks that have figures. One that only carries on under a repeated header is no new one."""
        kept: list[Block] = []
        for block in (b for b in blocks if b.rows and b.header):
            if kept and all(self._repeats_header(kept[-1], row) for row in block.header):
                stubs = [{tuple(self.sheet.row(r, self.stub)) for r in b.rows} for b in (kept[-1], block)]
                if not stubs[0] & stubs[1]:
                    kept[-1].rows += block.rows
                    continue
            kept.append(block)
        return kept

    def _narrowed(self, block: Block) -> Block:
        """The block without empty columns, and with any numeric codes, years and line numbers in its stub."""
        block.cols = [c for c in block.cols if self.filled[block.header + block.rows, c].any()]
        while len(block.cols) > 1 and self._identifies(block, block.cols[0]):
            block.stub, block.cols = [*block.stub, block.cols[0]], block.cols[1:]
        block.stub = [c for c in block.stub if self.filled[block.rows, c].any()]
        return block

    def _identifies(self, block: Block, col: int) -> bool:
        captions = [text for text in self.sheet.column(col, block.header) if text]
        stubs = {text.casefold() for text in self.sheet.texts(block.rows, block.stub).to_pylist()}
        if any(text.casefold() in stubs for text in captions):
            return False
        if any(vocabulary.is_heading(key, text) for text in captions for key in ("code", "year")):
            return True
        texts = self.sheet.column(col, block.rows)
        if any(_same_start(texts, self.sheet.row(r, block.cols[1:])) for r in block.header):
            return True
        return not captions or counts_up(texts) >= LONG_COUNT
