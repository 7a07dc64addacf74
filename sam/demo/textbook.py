"""The five-sector region of Hewings (1985), figure 3.2, in million dollars."""

import numpy as np

from warehouse.accounts import Account, Axis
from warehouse.flows import Flows

SECTORS = Axis(
    Account("activity", code, label=label)
    for code, label in (
        ("mining", "Mining"),
        ("steel", "Iron and steel"),
        ("electrical", "Electrical engineering"),
        ("business", "Business services"),
        ("transport", "Transport"),
    )
)
JOBS = (20_000, 50_000, 30_000, 50_000, 40_000)

_BUYERS = Axis(
    [
        Account("household", "households", label="Households"),
        Account("government", "state", label="State government"),
        Account("government", "defense", label="Federal defense", role="defense"),
        Account("government", "nondefense", label="Federal nondefense"),
        Account("world", "regional_exports", label="Exports to other regions", role="exports"),
        Account("world", "foreign_exports", label="Exports abroad", role="exports"),
    ]
)
_PRIMARY = Axis(
    [
        Account("factor", "wages", label="Wages and salaries", role="labour"),
        Account("world", "regional_imports", label="Imports from other regions", role="imports"),
        Account("world", "foreign_imports", label="Imports from abroad", role="imports"),
    ]
)
_PAYMENTS = (
    (21, 0, 9, 3, 0, 30, 10, 5, 0, 20, 2),
    (1, 8, 7, 29, 0, 25, 5, 2, 0, 15, 8),
    (3, 20, 0, 50, 7, 5, 1, 4, 4, 3, 3),
    (31, 2, 38, 0, 3, 12, 2, 0, 11, 1, 0),
    (10, 25, 26, 1, 4, 9, 6, 0, 13, 4, 2),
    (20, 40, 10, 17, 40, 2, 49, 4, 9, 0, 0),
    (7, 4, 4, 0, 30, 47, 18, 0, 21, 0, 0),
    (7, 1, 6, 0, 16, 30, 2, 0, 14, 0, 0),
)


def region() -> Flows:
    block = (SECTORS + _PRIMARY, SECTORS + _BUYERS, np.array(_PAYMENTS, dtype=float))
    return Flows.of_blocks(SECTORS + _PRIMARY + _BUYERS, block)
