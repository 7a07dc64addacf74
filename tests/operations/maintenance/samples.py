"""Small balanced tables of each shape, and stored cells as a dict."""

from tests.support import store
from warehouse.assembly.table import load_table

SAM_ACCOUNTS = ["a", "commodity c", "factor/labour w", "household h", "government g", "capital s", "world r"]
SAM = [
    [0, 200, 0, 0, 0, 0, 0],
    [80, 0, 0, 87, 23, 19, 31],
    [113, 0, 0, 0, 0, 0, 0],
    [0, 0, 113, 0, 4, 0, 0],
    [7, 0, 0, 22, 0, 0, 0],
    [0, 0, 0, 8, 2, 0, 9],
    [0, 40, 0, 0, 0, 0, 0],
]
INDUSTRIES, GOODS = ["x", "y"], ["commodity x", "commodity y", "commodity z"]
PRIMARY = ["factor/labour wages", "factor/capital profit"]


def sam(warehouse, name="sam", **options):
    """GDP is 120."""
    return store(warehouse, name, (SAM_ACCOUNTS, SAM_ACCOUNTS, SAM), **options)


def make_use(warehouse, name="pair", **options):
    """GDP is 213, and imports are a negative column."""
    final = ["household homes", "world/exports exports", "world/imports imports"]
    return store(
        warehouse,
        name,
        (INDUSTRIES, GOODS, [[90, 10, 0], [0, 150, 50]]),
        (GOODS, INDUSTRIES + final, [[11, 23, 61, 15, -20], [17, 29, 119, 5, -10], [2, 5, 43, 0, 0]]),
        (PRIMARY, INDUSTRIES, [[41, 97], [29, 46]]),
        **options,
    )


def supply_use(warehouse, name="sut", **options):
    """GDP is 122, and the margin column adds to zero."""
    goods = ["commodity goods", "commodity trade"]
    return store(
        warehouse,
        name,
        (["mills", "shops", "world/imports cif"], goods, [[100, 0], [0, 50], [30, 0]]),
        (["margin/trade margins", "tax/products vat"], goods, [[35, -35], [12, 0]]),
        (goods, ["mills", "shops", "household homes"], [[25, 10, 142], [3, 2, 10]]),
        (["factor/labour wages"], ["mills", "shops"], [[72, 38]]),
        **options,
    )


def cells(warehouse, name, year=None, version=None):
    """Values by (row, column), with a commodity that shares an activity's code written `c.code`."""
    flows = load_table(warehouse._db, name, year, version).flows()
    shared = set(flows.accounts.of("activity").names)
    names = [f"c.{a.name}" if a.kind == "commodity" and a.name in shared else a.name for a in flows.accounts]
    return {(names[r], names[c]): v for r, c, v in zip(flows.rows, flows.cols, flows.values, strict=True)}
