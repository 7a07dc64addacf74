"""A town whose effects can be worked by hand.

A unit of the mill's output needs 0.5 from the farm, and there are no other local inputs. Wages are 0.4,
0.2 and 0.5 of output, and jobs 10, 2 and 5 a unit. A unit of income calls forth output of (0.15, 0.1, 0.24),
which pays 0.2 in wages, so income is multiplied by 1.25.
"""

import pyarrow as pa
import pytest

import sam
from tests.support import store

TOWN = (
    [
        "farm",
        "mill",
        "shop",
        "factor/labour wages",
        "factor/capital surplus",
        "tax/production tax",
        "world m",
    ],
    ["farm", "mill", "shop", "household homes", "world/exports x"],
    [
        [0, 50, 0, 25, 25],
        [0, 0, 0, 25, 75],
        [0, 0, 0, 60, 40],
        [40, 20, 50, 0, 0],
        [50, 0, 40, 0, 0],
        [-10, 10, 10, 25, 0],
        [20, 20, 0, 115, 0],
    ],
)
PRICES = {
    "code": ["farm", "mill", "shop"] * 2,
    "year": [2020] * 3 + [2024] * 3,
    "value": [100, 80, 100, 200, 100, 110],
}
BRIDGE = {
    "category": ["bread"] * 3 + ["apples"] * 2,
    "code": ["mill"] * 3 + ["farm"] * 2,
    "component": ["producer", "transport", "retail", "producer", "retail"],
    "value": [120, 20, 60, 35, 15],
}


@pytest.fixture(autouse=True)
def _read_once(remembered):
    pass


@pytest.fixture(scope="session")
def town(new_file):
    """A warehouse with the town, its prices and its bridge. The copy "staffed" also has occupations."""
    with sam.open(new_file(stocked=True)) as warehouse:
        counts = {
            "code": ["farm", "mill", "shop"] * 2 + ["homes"],
            "measure": ["employment"] * 3 + ["water"] * 4,
            "unit": ["jobs"] * 3 + ["litres"] * 4,
            "value": [1000, 200, 500, 300, 100, 0, 50],
        }
        for name in ("town", "staffed"):
            store(warehouse, name, TOWN)
            warehouse.add("satellite", pa.table(counts), name="counts", dataset=name, year=2020)
        staff = {"code": ["farm", "mill", "mill"], "item": ["hands", "hands", "millers"], "value": [7, 1, 3]}
        warehouse.add("satellite", pa.table(staff), name="occupations", dataset="staffed", year=2020)
        warehouse.add("series", pa.table(PRICES), name="prices")
        warehouse.add("bridge", pa.table(BRIDGE), name="basket")
        yield warehouse


@pytest.fixture(scope="session")
def impact(town):
    """`impact(*events, **keys)` runs one scenario on the town."""

    def run(*events, scenario=None, **keys):
        scenarios = {"s": scenario or {"events": list(events)}}
        return town.run({"analysis": "impact", "dataset": "town", "scenarios": scenarios} | keys)

    return run
