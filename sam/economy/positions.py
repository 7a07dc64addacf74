"""Joining side tables, which name accounts by text, to positions on an axis."""

import ibis
import numpy as np

from warehouse import columns
from warehouse.accounts import Axis
from warehouse.columns import KEY


def located(rows: ibis.Table, axis: Axis, prefix: str = "", position: str = "i") -> ibis.Table:
    """The `rows` whose (kind, region, code) is on the axis, with that account's position added."""
    keys = columns.describe(axis, prefix="axis_", fields=KEY) | {position: np.arange(len(axis))}
    accounts = ibis.memtable(columns.arrow(keys))
    same = [rows[prefix + field].identical_to(accounts["axis_" + field]) for field in KEY]
    return rows.join(accounts, same).select(*rows.columns, position)
