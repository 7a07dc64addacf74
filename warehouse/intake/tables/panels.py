"""A labelled matrix as it stands in a file, and what the detector has decided about its lines."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from warehouse.errors import SamError
from warehouse.intake import vocabulary
from warehouse.intake.tables.layout import LEFT_OUT, Layout
from warehouse.intake.vocabulary import Context, Reading

Matrix = NDArray[np.float64]
Mask = NDArray[np.bool_]
SECTORS = ("activity", "commodity")
#: The treatment of a line with a heading and no figures, which is no account.
HEADING = "heading"


@dataclass(frozen=True)
class Line:
    """The heading of one row or column. `others` are its further headings, and `group` the one over it."""

    code: str
    label: str | None = None
    region: str | None = None
    others: tuple[str, ...] = ()
    group: str | None = None
    blank: bool = False
    nameless: bool = False
    #: Whether the region is only carried down from a line before.
    carried: bool = False

    @property
    def name(self) -> str:
        return self.code if self.region is None else f"{self.region}:{self.code}"


def kind_of(treatment: str | None) -> str:
    return (treatment or "").removeprefix("-").partition("/")[0]


class Side:
    """The rows or the columns of a panel. A line's treatment is a kind of account, or why it is left out."""

    def __init__(self, noun: str, lines: Sequence[Line]) -> None:
        self.noun = noun
        self.lines = list(lines)
        self.given: list[str | None] = [None] * len(lines)
        self.treatments: list[str | None] = [None] * len(lines)
        self.inner: Mask = np.zeros(len(lines), dtype=bool)
        self.added = 0

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def keys(self) -> list[str]:
        """How a layout names each line. The second line of one name is `name #2`."""
        seen = Counter[str]()
        keys = []
        for line in self.lines:
            seen[line.name] += 1
            keys.append(line.name if seen[line.name] == 1 else f"{line.name} #{seen[line.name]}")
        return keys

    def give(self, treatments: Mapping[str, str]) -> set[str]:
        """Fix the treatments that the user gave, by name, code, label or wildcard. Returns the keys used."""
        used, wild = set(), [key for key in treatments if "*" in key]
        for k, (line, name) in enumerate(zip(self.lines, self.keys, strict=True)):
            exact = [text for text in (name, line.code, line.label) if text and text in treatments]
            if fitting := exact + [key for key in wild if fnmatchcase(line.code, key)]:
                self.given[k] = treatments[fitting[0]]
                used.update(fitting)
        return used

    @cached_property
    def _numbered(self) -> int:
        """How many lines from the top are numbered like P1, P2 or A, B, and so are not transaction codes."""
        codes = [vocabulary.code_and_label(line.code)[0] for line in self.lines]
        stem = re.sub(r"\d+$", "", codes[0])
        series = [
            code == f"{stem}{k + 1}" or code.lower() == chr(ord("a") + k % 26) for k, code in enumerate(codes)
        ]
        return [*series, False].index(False)

    def reading(self, k: int, context: Context, *, trust_code: bool = True) -> Reading | None:
        line = self.lines[k]
        if given := self.given[k]:
            return Reading(given.removeprefix("-"), "names")
        return vocabulary.read(line.code, line.label, context, trust_code and k >= self._numbered)

    def readings(self, context: Context) -> list[Reading | None]:
        return [self.reading(k, context) for k in range(len(self))]

    def of(self, *wanted: str) -> Mask:
        """The lines whose treatment is one of these kinds, or kinds with roles."""
        fitting = {
            f for f in set(self.treatments) if (f or "").removeprefix("-") in wanted or kind_of(f) in wanted
        }
        return np.fromiter(map(fitting.__contains__, self.treatments), bool, len(self.treatments))

    @property
    def kept(self) -> Mask:
        return ~self.of(*LEFT_OUT, HEADING)

    @property
    def sectors(self) -> Mask:
        return self.inner & self.kept

    @property
    def signs(self) -> Matrix:
        """What each line counts for: 1, -1 if its sign is turned, 0 if it is left out."""
        return (
            np.where([(treatment or "").startswith("-") for treatment in self.treatments], -1.0, 1.0)
            * self.kept
        )

    def names(self, chosen: Mask | Sequence[int]) -> list[str]:
        return [self.lines[k].name for k in np.arange(len(self))[chosen]]

    def described(self) -> dict[str, str]:
        """For a layout: the treatment of every line but the plain sectors, by code if all regions agree."""
        treatments = self.treatments[: len(self) - self.added]
        pairs = {(line.code, treatment) for line, treatment in zip(self.lines, treatments, strict=False)}
        by_code = Counter(code for code, _ in pairs)
        return {
            line.code if line.region and by_code[line.code] == 1 else key: treatment
            for line, key, treatment, inner in zip(
                self.lines, self.keys, treatments, self.inner, strict=False
            )
            if treatment and treatment != HEADING and not (inner and treatment in SECTORS)
        }


@dataclass
class Findings:
    """What an import has to tell: how it read the file, and what it is unsure of or found amiss."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: For each printed total that was checked: its largest difference from the cells, and where.
    checks: list[tuple[float, str]] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.checks += other.checks


@dataclass(eq=False)
class Panel:
    """One year of one table. `fault` is a bad cell, which stops the import if this panel is chosen."""

    place: str
    layout: Layout
    rows: Side
    cols: Side
    values: Matrix
    title: Sequence[str] = ()
    year: int | None = None
    #: What states the year: "cells", "sheet", "title", "name" or "user".
    dated_by: str | None = None
    fault: SamError | None = None
    shape: str | None = None
    flipped: bool = False
    #: In a square part, the column that belongs to each row.
    partners: dict[int, int] = field(default_factory=dict)
    found: Findings = field(default_factory=Findings)

    def flip(self) -> None:
        self.rows, self.cols, self.values = self.cols, self.rows, self.values.T
        self.partners = {col: row for row, col in self.partners.items()}
        self.flipped = not self.flipped

    def facing(self, side: Side) -> tuple[Side, Matrix]:
        """The other side, and the values with one row for each line of `side`."""
        return (self.cols, self.values) if side is self.rows else (self.rows, self.values.T)

    def sums(self, side: Side, over: Mask | None = None) -> Matrix:
        """Each line's sum over the other side's accounts, or some of them. NaN if a cell is unknown."""
        other, values = self.facing(side)
        weights = other.signs if over is None else other.signs * over
        sums: Matrix = values[:, weights != 0] @ weights[weights != 0]
        return sums

    def append(self, side: Side, line: Line, treatment: str, values: Matrix) -> None:
        """Add an account that the file does not have."""
        axis = 0 if side is self.rows else 1
        self.values = np.concatenate([self.values, np.expand_dims(values, axis)], axis=axis)
        side.lines.append(line)
        side.given.append(treatment)
        side.treatments.append(treatment)
        side.inner = np.append(side.inner, False)
        side.added += 1

    @property
    def kept_partners(self) -> dict[int, int]:
        rows, cols = self.rows.kept, self.cols.kept
        return {row: col for row, col in self.partners.items() if rows[row] and cols[col]}

    @property
    def heading(self) -> str:
        """The title and the sheet's name, in which "Use" means a use table."""
        return " | ".join([*self.title, *(f"{name} table" for name in self.layout.sheets)])

    def zero_unknown(self) -> None:
        if count := np.count_nonzero(np.isnan(self.values)):
            self.values = np.nan_to_num(self.values)
            self.note(f"Withheld cells are read as zero, as asked: {count:,} in {self.place}.")

    def note(self, text: str) -> None:
        self.found.notes.append(text)

    def warn(self, text: str) -> None:
        self.found.warnings.append(text)

    def described(self) -> Layout:
        """The layout that reads this panel as it was read."""
        rows, cols = (self.cols, self.rows) if self.flipped else (self.rows, self.cols)
        make = self.shape == "supply" and self.flipped
        found = {
            "shape": "make" if make else self.shape,
            "transposed": self.flipped and not make,
            "rows": rows.described(),
            "columns": cols.described(),
            "years": () if self.year is None else (self.year,),
        }
        return self.layout.model_copy(update=found)
