"""Turning settled panels into accounts and flows, in which the column pays the row."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse import columns
from warehouse.accounts import KINDS, Account, Axis, Key
from warehouse.errors import SamError
from warehouse.flows import Flows
from warehouse.intake.tables import matching, settling, titles
from warehouse.intake.tables.panels import SECTORS, Line, Mask, Matrix, Panel, Side, kind_of

Positions = NDArray[np.int32]
_KEYS = ("kind", "region", "code")


class Builder:
    """Collects accounts in the order in which they are met, and the cells between them."""

    def __init__(self) -> None:
        self.accounts: list[Account] = []
        self.positions: dict[Side, Positions] = {}
        self._known: dict[Key, int] = {}
        self._cells: list[tuple[Positions, Positions, Matrix]] = []

    def register(self, panel: Panel, side: Side, chosen: Mask, same: Mapping[int, int] | None = None) -> None:
        """Make accounts of the chosen lines. `same` gives the account of those that have one already."""
        positions = self.positions.setdefault(side, np.full(len(side), -1, dtype=np.int32))
        regions = {
            line.region
            for s in (panel.rows, panel.cols)
            for line, inner in zip(s.lines, s.sectors, strict=True)
            if inner
        }
        for k in np.flatnonzero(chosen & side.kept).tolist():
            line, treatment = side.lines[k], str(side.treatments[k]).removeprefix("-")
            label = panel.layout.labels.get(line.code, line.label)
            region = line.region if line.region in regions else None
            if side.noun == "row" and not side.inner[k] and line.carried:
                region = None
            account = Account(
                kind_of(treatment), line.code, region, label, treatment.partition("/")[2] or None
            )
            position = same[k] if same and k in same else self._add(panel, side, account, positions)
            old = self.accounts[position]
            spare = (
                line.code
                if same and matching.bare(line.code) != matching.bare(old.code) and " " in line.code
                else None
            )
            self.accounts[position] = replace(old, label=old.label or label or spare)
            positions[k] = position

    def _add(self, panel: Panel, side: Side, account: Account, taken: Positions) -> int:
        if self._known.get(account.key, -2) in taken:
            earlier = self.accounts[self._known[account.key]]
            if account.kind in SECTORS or account.label in (None, earlier.label):
                raise SamError(
                    f"{panel.place} has more than one {side.noun} {account.name}. Give each its own code, or "
                    "choose one table with --where or --layout."
                )
            account = replace(account, code=str(account.label))
        if account.key in self._known and self.accounts[self._known[account.key]].role != account.role:
            # Row 8 may be imports and column 8 exports. One account cannot have both roles.
            account = replace(account, code=f"{account.code} ({account.role or side.noun})")
        if account.key not in self._known:
            self._known[account.key] = len(self.accounts)
            self.accounts.append(account)
        return self._known[account.key]

    def pay(self, panel: Panel, rows: Mask, *, turned: bool = False, sign: float = 1.0) -> None:
        """Add the cells of these rows. If `turned`, the rows pay the columns."""
        i, j = np.flatnonzero(rows & panel.rows.kept), np.flatnonzero(panel.cols.kept)
        block = panel.values[np.ix_(i, j)]
        r, c = np.nonzero(block)
        values = block[r, c] * panel.rows.signs[i][r] * panel.cols.signs[j][c] * sign
        down, across = self.positions[panel.rows][i][r], self.positions[panel.cols][j][c]
        self._cells.append((across, down, values) if turned else (down, across, values))

    def flows(self) -> Flows:
        rows, cols, values = (np.concatenate(parts) for parts in zip(*self._cells, strict=True))
        if len(self._cells) > 1:
            cells, inverse = np.unique(rows.astype(np.int64) * len(self.accounts) + cols, return_inverse=True)
            rows, cols = np.divmod(cells, len(self.accounts))
            values = np.bincount(inverse, values).astype(float)
        return Flows(Axis(self.accounts), rows, cols, values)


def _all(side: Side) -> Mask:
    return np.ones(len(side), dtype=bool)


def square(panel: Panel) -> Builder:
    built, rows, cols = Builder(), panel.rows, panel.cols
    built.register(panel, rows, rows.inner)
    same = {col: int(built.positions[rows][row]) for row, col in panel.kept_partners.items()}
    built.register(panel, cols, cols.inner, same)
    built.register(panel, rows, ~rows.inner)
    built.register(panel, cols, ~cols.inner)
    competitive = settling.competitive(panel)
    built.pay(panel, ~competitive)
    if competitive.any():
        built.pay(panel, competitive, turned=True, sign=-1.0)
    return built


def supply_and_use(supply: Panel | None, use: Panel | None, same: Mapping[tuple[Side, int], int]) -> Builder:
    """A supply table, a use table or both. `same` gives the use table's line for each shared sector."""
    built = Builder()
    if use:
        built.register(use, use.cols, use.cols.inner)
        built.register(use, use.rows, use.rows.inner)
        built.register(use, use.rows, ~use.rows.inner)
        built.register(use, use.cols, ~use.cols.inner)
        built.pay(use, _all(use.rows))
    if supply:
        for side, twin in ((supply.cols, use and use.cols), (supply.rows, use and use.rows)):
            shared = {
                k: int(built.positions[twin][there])
                for (own, k), there in same.items()
                if own is side and twin
            }
            built.register(supply, side, _all(side), {k: at for k, at in shared.items() if at >= 0})
        built.pay(supply, _all(supply.rows), turned=True)
    return built


def employment(panel: Panel, built: Builder) -> pa.Table | None:
    """The table's own row of jobs as a satellite: of several such rows, the one that adds up the others."""
    rows, cols = np.flatnonzero(panel.rows.of("employment")), np.flatnonzero(panel.cols.sectors)
    if not len(rows):
        return None
    jobs = panel.values[np.ix_(rows, cols)]
    best = int(np.argmax(np.nansum(jobs, axis=1)))
    line = panel.rows.lines[rows[best]]
    scale = titles.unit([line.label or line.code])
    panel.note(
        f'The row "{line.name}" is stored as the satellite employment'
        + ("." if scale else ". The file does not say whether it counts persons or thousands.")
    )
    described = columns.describe(Axis(built.accounts), built.positions[panel.cols][cols], fields=_KEYS)
    return satellite_rows(described, jobs[best], "employment", f"{scale} jobs" if scale else None)


def satellite_rows(keys: Mapping[str, pa.Array], values: Matrix, measure: object, unit: object) -> pa.Table:
    unit = pa.scalar(unit, pa.string()) if isinstance(unit, str | None) else unit
    return columns.arrow(
        {"measure": measure, **keys, "value": pa.array(values, from_pandas=True), "unit": unit}
    )


def import_rows(panel: Panel, accounts: Axis, place: str) -> pa.Table:
    """An import matrix on the accounts of its table, without the column of imports that cancels each row."""
    products = accounts.of("commodity") or accounts.of("activity")
    users = accounts.of(*(kind for kind in KINDS if kind not in ("commodity", "factor", "tax", "margin")))
    users = Axis(sorted(users, key=lambda account: account.role == "imports"))
    sides, lost = [], []
    for side, axis in ((panel.rows, products), (panel.cols, users)):
        lines = np.flatnonzero(side.kept & ~side.of("world/imports")).tolist()
        known = [Line(a.code, a.label, a.region) for a in axis]
        pairs = matching.pair(side.lines, known, lines, range(len(axis)))
        lost += side.names([k for k in lines if k not in pairs and panel.facing(side)[1][k].any()])
        sides.append((list(pairs), np.array(list(pairs.values()), dtype=np.int32)))
    if lost:
        raise matching.unmatched(
            f"{panel.place} and {place}",
            [(panel.place, lost)],
            "Give the import matrix that belongs to this table.",
        )
    (rows, down), (cols, across) = sides
    block = panel.values[np.ix_(rows, cols)]
    i, j = np.nonzero(block)
    described = columns.describe(products, down[i], "row_", _KEYS) | columns.describe(
        users, across[j], "col_", _KEYS
    )
    return columns.arrow(described | {"value": pa.array(block[i, j], from_pandas=True)})


def without(flows: Flows, dropped: Sequence[int]) -> Flows:
    """The flows with these accounts, and their rows and columns, left out."""
    kept = ~np.isin(np.arange(len(flows.accounts)), dropped)
    cells, moved = kept[flows.rows] & kept[flows.cols], (np.cumsum(kept) - 1).astype(np.int32)
    accounts = flows.accounts.take(np.flatnonzero(kept))
    return Flows(accounts, moved[flows.rows[cells]], moved[flows.cols[cells]], flows.values[cells])
