"""A symmetric table as a folder of tab-separated files, in the layout that pymrio loads."""

import csv
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from warehouse.accounts import FINAL_USERS, Account, Axis
from warehouse.assembly.matrices import Array
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing
from warehouse.receipts import Receipt
from warehouse.store import side_tables

Labels = Sequence[tuple[str, ...]]
#: The names of the index, its labels, the names of the header rows, their labels, and the values.
Frame = tuple[Sequence[str], Labels, Sequence[str], Labels, Array]


def write(table: Table, folder: Path, receipt: Receipt) -> None:
    """Z and Y, the other rows as the extension `factor_inputs`, and an extension for each satellite."""
    accounts = table.accounts
    if accounts.of("commodity") or not accounts.of("activity"):
        raise SamError(
            f"{table.place}: a pymrio folder holds a symmetric table. Make one with "
            "`samw transform --to symmetric`, and export that."
        )
    grid = _Grid(table, receipt)
    unit = table.dataset.unit or "unstated"
    sales = np.zeros((len(grid.sectors), len(grid.sectors) + len(grid.categories)))
    sales[grid.places(grid.industries)] = grid.spread(
        table.matrix(grid.industries, grid.buyers), grid.industries
    )
    frames = grid.frames(("Z", "Y"), ("region", "sector"), grid.sectors, sales, [unit] * len(sales))
    _save(folder, frames, {"systemtype": "IOSystem"})
    about = {"description": table.dataset.title or table.place, "name": table.dataset.name, "history": []}
    (folder / "metadata.json").write_text(json.dumps(about | {"system": None, "version": str(table.version)}))

    others = accounts.without(grid.industries)
    paid = table.matrix(others, grid.buyers)
    primary = others.take(np.flatnonzero(paid.any(axis=1)))
    if primary:
        grid.extension(
            folder, "factor_inputs", _names(primary), paid[paid.any(axis=1)], [unit] * len(primary)
        )
    if lost := np.count_nonzero(table.matrix(accounts, accounts.without(grid.buyers))):
        receipt.warnings.append(f"The format has no place for {lost:,} payments by factors and taxes.")
    for side in side_tables.newest(table.db, "satellites", table.dataset.name, table.year):
        grid.extension(folder, side.name, *_stressors(side, grid))


class _Grid:
    """pymrio needs every sector and category in every region. Those that the table lacks are zero."""

    def __init__(self, table: Table, receipt: Receipt) -> None:
        self.industries, users = table.accounts.of("activity"), table.accounts.of(*FINAL_USERS)
        self.buyers = self.industries + users
        self.regions = [region or table.dataset.name for region in self.industries.regions]
        self.codes = dict(zip(users, _names(users, regional=False), strict=True))
        self.sectors = [(r, code) for r in self.regions for code in dict.fromkeys(self.industries.codes)]
        self.categories = [(r, code) for r in self.regions for code in dict.fromkeys(self.codes.values())]
        self._sector = {key: k for k, key in enumerate(self.sectors)}
        self._category = {key: k for k, key in enumerate(self.categories, len(self.sectors))}
        self.national = Axis(user for user in users if user.region not in self.regions)
        if self.national and len(self.regions) > 1:
            receipt.notes.append(
                f"{listing(self.national.names)} belong to no region. Their purchases are entered under the "
                f"seller's region, and their other payments under {self.regions[0]}."
            )

    def _place(self, account: Account, region: str | None = None) -> int:
        home = next(r for r in (account.region, region, self.regions[0]) if r in self.regions)
        if account.kind == "activity":
            return self._sector[home, account.code]
        return self._category[home, self.codes[account]]

    def places(self, axis: Axis) -> list[int]:
        return [self._place(account) for account in axis]

    def spread(self, values: Array, sellers: Axis | None = None) -> Array:
        """Columns by buyer, laid out on the full grid."""
        full = np.zeros((len(values), len(self.sectors) + len(self.categories)))
        regional = self.buyers.without(self.national)
        full[:, self.places(regional)] = values[:, self.buyers.locate(regional)]
        for user in self.national:
            homes = [self._place(user, s.region) for s in sellers] if sellers else self._place(user)
            full[np.arange(len(values)), homes] += values[:, self.buyers.positions[user.key]]
        return full

    def frames(
        self, names: tuple[str, str], index: Sequence[str], rows: Labels, values: Array, units: Sequence[str]
    ) -> dict[str, Frame]:
        split = len(self.sectors)
        return {
            names[0]: (index, rows, ("region", "sector"), self.sectors, values[:, :split]),
            names[1]: (index, rows, ("region", "category"), self.categories, values[:, split:]),
            "unit": (index, rows, (), [("unit",)], np.array(units, dtype=object)[:, None]),
        }

    def extension(
        self, folder: Path, name: str, rows: Sequence[str], values: Array, units: Sequence[str]
    ) -> None:
        safe = re.sub(r"\W", "_", name)
        while (folder / safe).exists():
            safe += "_"
        frames = self.frames(
            ("F", "F_Y"), ("stressor",), [(row,) for row in rows], self.spread(values), units
        )
        _save(folder / safe, frames, {"systemtype": "Extension", "name": name})


def _names(axis: Axis, *, regional: bool = True) -> list[str]:
    """The accounts' names, with their kinds where two kinds share a code."""
    clash = len({(a.kind, a.code) for a in axis}) > len(set(axis.codes))
    return [(f"{a.kind}:" if clash else "") + (a.name if regional else a.code) for a in axis]


def _stressors(side: side_tables.SideTable, grid: _Grid) -> tuple[list[str], Array, list[str]]:
    rows = side.rows.to_pyarrow().to_pylist()
    units = {(row["measure"], row["item"]): row["unit"] or "unstated" for row in rows}
    lines = {key: k for k, key in enumerate(units)}
    values = np.zeros((len(lines), len(grid.buyers)))
    covered = {measure: np.arange(len(grid.buyers)) >= len(grid.industries) for measure, _ in lines}
    for row in rows:
        if (col := grid.buyers.positions.get((row["kind"], row["region"], row["code"]))) is not None:
            values[lines[row["measure"], row["item"]], col] += (
                np.nan if row["value"] is None else row["value"]
            )
            covered[row["measure"]][col] = True
    values[~np.array([covered[measure] for measure, _ in lines])] = np.nan
    return [m if item is None else f"{m}: {item}" for m, item in lines], values, list(units.values())


def _save(folder: Path, frames: Mapping[str, Frame], parameters: Mapping[str, str]) -> None:
    folder.mkdir(exist_ok=True)
    listed = {}
    for name, (index, rows, header, cols, values) in frames.items():
        with (folder / f"{name}.txt").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, delimiter="\t", lineterminator="\n")
            for level, title in enumerate(header):
                writer.writerow([title, *[""] * (len(index) - 1), *(col[level] for col in cols)])
            writer.writerow([*index, *("" if header else col[0] for col in cols)])
            writer.writerows([*row, *line.tolist()] for row, line in zip(rows, values, strict=True))
        listed[name] = {
            "name": f"{name}.txt",
            "nr_index_col": str(len(index)),
            "nr_header": str(len(header) or 1),
        }
    (folder / "file_parameters.json").write_text(json.dumps({"files": listed, **parameters}, indent=1))
