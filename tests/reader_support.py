"""Generated economies whose cells are known, and ways to write and read them without a warehouse."""

import csv
from dataclasses import dataclass

import numpy as np
import openpyxl

from warehouse.intake.cells import files
from warehouse.intake.tables import importing, layout
from warehouse.intake.tables.parsed import Options


@dataclass
class Economy:
    """A balanced symmetric table in whole numbers.

    `final` is households, government, investment, inventories, exports.
    `primary` is imports, taxes on products, wages, taxes on production, surplus.
    """

    flows: np.ndarray
    final: np.ndarray
    primary: np.ndarray

    @property
    def output(self):
        return self.flows.sum(axis=1) + self.final.sum(axis=1)


def economy(n=6, seed=0):
    random = np.random.default_rng(seed)
    flows = random.integers(20, 900, (n, n)) * (random.random((n, n)) < 0.85)
    final = random.integers(900, 4000, (n, 5)) * np.array([n, 1, 1, 0, 1])
    final[:, 3] = random.integers(-90, 200, n)
    rest = flows.sum(axis=1) + final.sum(axis=1) - flows.sum(axis=0)
    shares = np.array([0.12, 0.03, 0.45, 0.02])[:, None] * random.uniform(0.6, 1.3, (4, n))
    primary = np.round(shares * rest)
    return Economy(flows.astype(float), final.astype(float), np.vstack([primary, rest - primary.sum(axis=0)]))


def make_and_use(industries=4, products=6, seed=0):
    """Make, intermediate use, final demand (households, exports) and value added (wages, surplus)."""
    random = np.random.default_rng(seed)
    make = random.integers(0, 300, (industries, products)).astype(float)
    make[np.arange(products) % industries, np.arange(products)] += random.integers(6000, 9000, products)
    use = random.integers(10, 600, (products, industries)).astype(float)
    left, added = make.sum(axis=0) - use.sum(axis=1), make.sum(axis=1) - use.sum(axis=0)
    households = np.round(left * random.uniform(0.5, 0.8, products))
    wages = np.round(added * random.uniform(0.4, 0.7, industries))
    return make, use, np.column_stack([households, left - households]), np.vstack([wages, added - wages])


def save(path, rows, **dialect):
    """Rows as CSV, or as a workbook if the name says so. A dict of rows is one sheet for each key."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, lines in (rows if isinstance(rows, dict) else {"Table": rows}).items():
            sheet = book.create_sheet(name)
            for line in lines:
                sheet.append([None if cell == "" else cell for cell in line])
        book.save(path)
    else:
        with path.open("w", newline="", encoding=dialect.pop("encoding", "utf-8")) as file:
            csv.writer(file, **dialect).writerows(rows)
    return path


def read(*paths, decimal=None, described=None, **options):
    """Each year's table in the files, as the readers hand it to the warehouse."""
    workbooks = [files.read(path, decimal=decimal) for path in paths]
    return importing.read(workbooks, Options(layouts=layout.load(described) if described else (), **options))


def one(*paths, **options):
    [parsed] = read(*paths, **options)
    return parsed


def block(parsed, rows, cols):
    """The cells between two kinds of account, each given as "kind" or "kind/role"."""
    accounts = parsed.flows.accounts
    i, j = (
        accounts.locate(accounts.of(text.partition("/")[0], role=text.partition("/")[2] or None))
        for text in (rows, cols)
    )
    return parsed.flows.square()[np.ix_(i, j)]


def cells(parsed):
    """Every cell that is not zero, by the kinds and names of its row and column. None is unknown."""
    flows, names = parsed.flows, [f"{a.kind}:{a.name}" for a in parsed.flows.accounts]
    found = zip(flows.rows, flows.cols, flows.values, strict=True)
    return {(names[i], names[j]): None if np.isnan(value) else value for i, j, value in found if value != 0}


def outputs(parsed):
    accounts = parsed.flows.accounts
    return parsed.flows.square().sum(axis=0)[accounts.locate(accounts.of("activity"))]
