"""A small nation and its three regions, for the tests of regional tables and studies."""

import numpy as np
import pandas as pd

from tests.support import attach, store

INDUSTRIES = ["farms", "mills"]
PRODUCTS = ["commodity grain", "commodity flour", "commodity bran"]
MAKE = np.array([[90, 10, 0], [0, 160, 40]], dtype=float)
#: Grain, flour, bran and spice, by farms, mills, households, exports and imports.
USE = np.array([[10, 50, 20, 30, -20], [0, 20, 100, 50, 0], [30, 0, 5, 5, 0], [0, 10, 5, 0, -15]], float)
OUTPUT = {"north": [60, 20], "south": [30, 80], "west": [10, 100]}
PLACES = pd.DataFrame({"region": [*OUTPUT], "latitude": [55, 50, 51], "longitude": [0, 0, -4]})


def long(values, codes=INDUSTRIES):
    rows = [(r, code, v) for r, row in values.items() for code, v in zip(codes, row, strict=True)]
    return pd.DataFrame(rows, columns=["region", "code", "value"])


def store_nation(warehouse):
    """The dataset `nation` with jobs, and the distribution `output`."""
    users = [*INDUSTRIES, "household homes", "world/exports exports", "world/imports imports"]
    store(
        warehouse,
        "nation",
        (INDUSTRIES, PRODUCTS, MAKE),
        ([*PRODUCTS, "commodity/noncomparable spice"], users, USE),
        (["factor/labour wages", "factor/capital profits"], INDUSTRIES, [[40, 70], [20, 50]]),
    )
    attach(warehouse, "nation", "employment", {"farms": 1000, "mills": 400}, unit="jobs")
    attach(warehouse, "nation", "smoke", {"farms": 5, "mills": 60, "household homes": 22}, unit="tonnes")
    warehouse.add("distribution", long(OUTPUT), name="output")


def cells(warehouse, dataset):
    """A dataset's cells, with `row` and `col` written as `code` or `region:code`."""
    frame = warehouse._db.connection.execute("FROM cells WHERE dataset = ?", [dataset]).df()
    for side in ("row", "col"):
        frame[side] = (frame[f"{side}_region"].astype("string") + ":").fillna("") + frame[f"{side}_code"]
    return frame
