"""Joining side tables, which name accounts by text, to positions on an axis."""

import ibis
import numpy as np

from warehouse import columns
from warehouse.accounts import Axis
from warehouse.columns import KEY


def located(
    rows: ibis.Table, axis: Axis, prefix: str = "", position: str = "i", how: str = "inner"
) -> ibis.Table:
    """The `rows` whose (kind, region, code) is on the axis, with that account's position added.

    With `how="left"` the other rows stay too, and have no position.
    """
    keys = columns.describe(axis, prefix="axis_", fields=KEY) | {position: np.arange(len(axis))}
    accounts = ibis.memtable(columns.arrow(keys))
    same = [rows[prefix + field].identical_to(accounts["axis_" + field]) for field in KEY]
    return rows.join(accounts, same, how=how).select(*rows.columns, position)
