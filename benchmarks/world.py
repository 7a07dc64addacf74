"""A world table of any size, grown from the real inter-country table for 2000.

Each new region and sector takes after a real one. Home blocks come from home blocks and trade blocks
from trade blocks, with lognormal noise on every cell, and each column keeps its parent's home and
imported shares. So cells are as skewed, and the spectral radius as large, as in the real table.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from python_calamine import CalamineWorkbook

from sam.solver import System

REAL_REGIONS, REAL_SECTORS = 26, 23


class World(NamedTuple):
    regions: list[str]
    sectors: list[str]
    flows: np.ndarray
    #: Industries by regions.
    final_demand: np.ndarray
    #: Satellites by industries.
    satellites: np.ndarray


def real(data: Path) -> tuple[np.ndarray, np.ndarray]:
    """The real coefficients, and final demand by region."""
    book = CalamineWorkbook.from_path(data / "world" / "regional" / "world_2000.xlsx")
    sheet, size = book.get_sheet_by_index(0).to_python(skip_empty_area=False), REAL_REGIONS * REAL_SECTORS
    cells = np.array(
        [[cell or 0 for cell in row[4 : 5 + size + 4 * REAL_REGIONS]] for row in sheet[6 : 6 + size]]
    )
    output = np.array(sheet[611][4 : 4 + size], dtype=float)
    final = cells[:, size + 1 :].reshape(size, REAL_REGIONS, 4).sum(axis=2)
    return cells[:, :size] / np.where(output > 0, output, np.inf), np.maximum(final, 0)


def grow(data: Path, regions: int, sectors: int, satellites: int, seed: int = 0) -> World:
    rng = np.random.default_rng(seed)
    real_inputs, real_final = real(data)
    parent, kin = np.arange(regions) % REAL_REGIONS, np.arange(sectors) * REAL_SECTORS // sectors
    size = regions * sectors
    coefficients, final = np.empty((size, size)), np.empty((size, regions))
    for region in range(regions):
        # A region that shares this one's parent trades with it as the next real region does.
        origins = np.where(parent == parent[region], (parent + 1) % REAL_REGIONS, parent)
        origins[region] = parent[region]
        rows = (origins[:, None] * REAL_SECTORS + kin).ravel()
        home = np.repeat(np.arange(regions) == region, sectors)
        real_home = np.repeat(np.arange(REAL_REGIONS) == parent[region], REAL_SECTORS)
        like = np.column_stack(
            [real_inputs[:, parent[region] * REAL_SECTORS + kin], real_final[:, parent[region]]]
        )
        block = like[rows] * rng.lognormal(0, 1.5, (size, sectors + 1))
        for part, real_part in ((home, real_home), (~home, ~real_home)):
            block[part] *= like[real_part].sum(axis=0) / np.maximum(block[part].sum(axis=0), 1e-300)
        coefficients[:, region * sectors : (region + 1) * sectors], final[:, region] = (
            block[:, :-1],
            block[:, -1],
        )
    output = System(coefficients).solve(final.sum(axis=1))
    coefficients *= output
    amounts = rng.lognormal(0, 2, (satellites, size)) * output
    names = [f"R{k:02}" for k in range(regions)], [f"S{k:03}" for k in range(sectors)]
    return World(*names, coefficients, final, amounts)


def store(world: World, warehouse, name: str = "world", year: int = 2000) -> None:
    """Put the table and its satellites in a warehouse."""
    from warehouse import columns
    from warehouse.accounts import Account, Axis
    from warehouse.flows import Flows
    from warehouse.store import side_tables, versions
    from warehouse.store.datasets import Dataset
    from warehouse.store.provenance import Origin

    industries = Axis(
        Account("activity", sector, region) for region in world.regions for sector in world.sectors
    )
    users = Axis(Account("household", "final", region) for region in world.regions)
    primary = Axis([Account("factor", "value-added")])
    value_added = world.flows.sum(axis=1) + world.final_demand.sum(axis=1) - world.flows.sum(axis=0)
    flows = Flows.of_blocks(
        industries + users + primary,
        (industries, industries, world.flows),
        (industries, users, world.final_demand),
        (primary, industries, value_added),
    )
    versions.write(warehouse._db, Dataset(name, "million dollars"), year, flows, Origin("benchmark"))
    measure, holder = np.indices(world.satellites.shape).reshape(2, -1)
    rows = columns.describe(industries, holder, fields=("kind", "region", "code"))
    rows |= {"measure": [f"E{k:02}" for k in measure], "value": world.satellites.ravel(), "unit": "tonnes"}
    side_tables.write(
        warehouse._db,
        "satellites",
        "emissions",
        columns.arrow(rows),
        Origin("benchmark"),
        dataset=name,
        year=year,
    )
