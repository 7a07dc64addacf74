"""A make or supply table and its use table that come in separate imports."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warehouse.assembly.table import Table, load_table
from warehouse.errors import SamError
from warehouse.intake.tables import shapes
from warehouse.intake.tables.layout import Layout
from warehouse.intake.tables.panels import SECTORS, Line, Panel, Side
from warehouse.store import datasets
from warehouse.store.database import Database
from warehouse.store.provenance import Source


def half(panel: Panel) -> str | None:
    """Which half the panel is, "supply" or "use", if that is likelier than a symmetric table."""
    if panel.shape in ("supply", "use"):
        return panel.shape
    if panel.shape != "symmetric" or panel.layout.shape:
        return None
    if any(shapes.use_signs(panel)):
        return None if shapes.is_square(panel) else "use"
    return "supply" if not panel.partners or shapes.diagonal_share(panel) > 0.5 else None


@dataclass(frozen=True)
class Stored:
    """A year's newest version, the half that it is if it is one, and the files last imported for the year."""

    table: Table
    half: str | None
    sources: list[Source]

    def refuse_displacing(self, panel: Panel, noun: str) -> None:
        """Half a table may replace a half, and no more."""
        paired = self.table.accounts.of("commodity") and self.table.accounts.of("activity")
        if self.half is None and (panel.shape != "symmetric" or paired):
            raise SamError(
                f"{panel.place} seems to be only a {noun}, and would displace a whole table. "
                f"{self.table.place} is unchanged. Give the make or supply table and the use table in one "
                "command, or choose another name with --as. If it is a symmetric table, say so in a layout."
            )

    def panel(self, other: Panel) -> Panel:
        """The stored half as it might have stood in a file, with products in its rows."""
        flows, accounts = self.table.flows(), self.table.accounts
        down, across = (flows.rows, flows.cols) if self.half == "use" else (flows.cols, flows.rows)
        products = accounts.locate(accounts.of("commodity") or accounts.of("activity"))
        rows, cols = np.union1d(products, down), np.union1d(accounts.locate(accounts.of("activity")), across)
        values = np.zeros((len(rows), len(cols)))
        values[np.searchsorted(rows, down), np.searchsorted(cols, across)] = flows.values
        # What the other half also has is decided again: alone, an industry can pass for final demand.
        shared = {line.name for side in (other.rows, other.cols) for line in side.lines}
        sides = []
        for noun, positions in (("row", rows), ("column", cols)):
            own = np.argsort([a.kind not in SECTORS for a in accounts.take(positions)], kind="stable")
            values = values.take(own, axis=int(noun == "column"))
            chosen = accounts.take(positions[own])
            side = Side(noun, [Line(a.code, a.label, a.region) for a in chosen])
            side.given = [
                None if a.kind in SECTORS or a.name in shared else "/".join(filter(None, (a.kind, a.role)))
                for a in chosen
            ]
            sides.append(side)
        layout = Layout(price_year=self.table.dataset.price_year)
        return Panel(self.table.place, layout, sides[0], sides[1], values, shape=self.half)


def stored(db: Database, name: str, year: int | None) -> Stored | None:
    """What the dataset holds for the year. For an undated file, that is the only year it has."""
    years: Sequence[int | None] = datasets.years(db, name) if name in datasets.names(db) else ()
    adopted = year is None and len(years) == 1 and years[0] is not None
    if year not in years and not adopted:
        return None
    table = load_table(db, name, years[0] if adopted else year)
    imports = db.rows(
        """SELECT version, parameters, sources FROM history.versions
           WHERE dataset = ? AND year IS NOT DISTINCT FROM ? AND operation = 'import'
           ORDER BY version DESC LIMIT 1""",
        *(name, table.year),
    )
    sources = [Source(**source) for row in imports for source in json.loads(row["sources"])]
    newest = [json.loads(row["parameters"]) for row in imports if row["version"] == table.version]
    return Stored(table, newest[0].get("half") if newest else None, sources)
