"""An invented economy, which describes no real place.

Each account's spending shares are made up, and drift from year to year. The totals are the ones that
those shares reproduce, so every table balances.
"""

from dataclasses import replace

import numpy as np

from sam.models.arrays import column_shares
from sam.solver import Array, System
from warehouse.accounts import Account, Axis
from warehouse.flows import Flows

YEARS = range(2014, 2025)
UNIT = "million crowns"
REGIONS = ("North", "Coast", "Valley")
SECTORS = {
    "farm": "Farming and fishing",
    "energy": "Mining and energy",
    "food": "Food processing",
    "machines": "Machinery and vehicles",
    "building": "Construction",
    "trade": "Trade and transport",
    "services": "Business services",
    "public": "Health, schools and government",
}
ACTIVITIES = Axis(Account("activity", f"a-{code}", label=label) for code, label in SECTORS.items())
COMMODITIES = Axis(Account("commodity", f"c-{code}", label=label) for code, label in SECTORS.items())
INSTITUTIONS = Axis(
    [
        Account("factor", "labour", label="Labour", role="labour"),
        Account("factor", "capital", label="Capital", role="capital"),
        Account("tax", "tax", label="Taxes on production", role="production"),
        Account("enterprise", "firms", label="Enterprises"),
        Account("household", "low", label="Low-income households"),
        Account("household", "middle", label="Middle-income households"),
        Account("household", "high", label="High-income households"),
        Account("government", "government", label="Government"),
        Account("capital", "investment", label="Saving and investment"),
        Account("world", "world", label="Rest of the world"),
    ]
)

# Percentages of each column's spending. Rows are the commodities, then the institutions.
_ACTIVITY_SPENDING = (
    (14, 0, 36, 0, 1, 0, 0, 0),
    (6, 15, 4, 7, 7, 9, 1, 3),
    (8, 0, 12, 0, 0, 2, 1, 2),
    (6, 9, 4, 33, 18, 7, 3, 5),
    (1, 4, 1, 1, 14, 2, 4, 3),
    (8, 5, 11, 10, 9, 11, 4, 4),
    (5, 9, 7, 12, 10, 15, 24, 12),
    (0, 1, 0, 1, 1, 1, 1, 6),
    (26, 15, 14, 23, 28, 33, 34, 56),
    (25, 36, 8, 11, 10, 15, 25, 8),
    (1, 6, 3, 2, 2, 5, 3, 1),
)
_INSTITUTION_SPENDING = (
    (0, 0, 0, 0, 8, 3, 1, 0, 1, 9),
    (0, 0, 0, 0, 8, 5, 3, 0, 0, 17),
    (0, 0, 0, 0, 24, 13, 6, 0, 0, 13),
    (0, 0, 0, 0, 6, 8, 8, 4, 33, 38),
    (0, 0, 0, 0, 1, 1, 1, 3, 53, 0),
    (0, 0, 0, 0, 19, 17, 13, 1, 4, 10),
    (0, 0, 0, 0, 22, 24, 23, 5, 9, 12),
    (0, 0, 0, 0, 6, 5, 5, 60, 0, 1),
    (0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    (0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    (0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    (0, 75, 0, 0, 0, 0, 0, 0, 0, 0),
    (13, 4, 0, 1, 0, 0, 0, 16, 0, 0),
    (47, 8, 0, 8, 0, 0, 0, 7, 0, 0),
    (40, 13, 0, 29, 0, 0, 0, 1, 0, 0),
    (0, 0, 100, 20, 5, 19, 27, 0, 0, 0),
    (0, 0, 0, 42, 1, 5, 13, 3, 0, 0),
    (0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
)
_IMPORT_SHARES = (0.16, 0.24, 0.2, 0.42, 0, 0.05, 0.08, 0.01)
#: (maker, commodity, share of the commodity's domestic output)
_SECONDARY = ((0, 2, 0.06), (3, 6, 0.02), (5, 6, 0.03), (1, 4, 0.02))
_JOBS_PER_MILLION = (14, 2, 4, 4.5, 7, 9, 5.5, 11)
_TONNES_PER_MILLION = (420, 1500, 130, 160, 70, 260, 15, 30)
#: Each region's part of each industry.
_LOCATION = (
    (0.15, 0.6, 0.15, 0.2, 0.22, 0.18, 0.12, 0.22),
    (0.25, 0.3, 0.35, 0.65, 0.5, 0.58, 0.7, 0.5),
    (0.6, 0.1, 0.5, 0.15, 0.28, 0.24, 0.18, 0.28),
)
#: How much more a buyer takes from its own region than size alone would explain.
_HOME_BIAS = (2, 2, 2, 2, 30, 6, 5, 30)


def nation(year: int) -> Flows:
    """The year's social accounting matrix."""
    return Flows.of_square(ACTIVITIES + COMMODITIES + INSTITUTIONS, _balanced(_shares(year), year))


def regions(year: int) -> Flows:
    """The same economy as an industry table of three regions, each with its own households."""
    n, sam = len(SECTORS), nation(year).square()
    location = np.array(_LOCATION)
    output, market = sam[:n].sum(axis=1), column_shares(sam[:, n : 2 * n])
    buyers = sam[:, [*range(n), *range(2 * n + 4, 2 * n + 10)]]
    bought = market @ buyers[n : 2 * n]
    # Rows: industries, labour, capital, tax, world. Columns: industries, households, the other three.
    national = np.vstack([bought[:n], buyers[2 * n : 2 * n + 3], bought[-1:]])
    national = np.column_stack([national[:, :n], national[:, n : n + 3].sum(axis=1), national[:, n + 3 :]])
    national[-1, -1] = 0

    people = column_shares((location @ national[n, :n])[:, None])[:, 0]
    size = np.column_stack([location, people])
    spending = np.hstack([*(national[:, : n + 1] * row for row in size), national[:, n + 1 :]])
    homes = np.repeat([*range(len(REGIONS)), -1], [n + 1] * len(REGIONS) + [3])
    flows = []
    for sector in range(n):
        trade = np.where(homes == np.arange(len(REGIONS))[:, None], _HOME_BIAS[sector], 1.0)
        for _ in range(500):
            trade *= (location[:, sector] * output[sector] / trade.sum(axis=1))[:, None]
            trade = column_shares(trade) * spending[sector]
        flows.append(trade)
    sales = np.array(flows).transpose(1, 0, 2).reshape(len(REGIONS) * n, -1)

    industries = [[replace(a, code=a.code[2:], region=r) for a in ACTIVITIES] for r in REGIONS]
    households = [Account("household", "households", r, "Households") for r in REGIONS]
    primary, others = INSTITUTIONS.take([0, 1, 2, 9]), INSTITUTIONS.take([7, 8, 9])
    rows = Axis(account for group in industries for account in group) + primary
    cols = (
        Axis(a for group, home in zip(industries, households, strict=True) for a in [*group, home]) + others
    )
    return Flows.of_blocks(rows + cols.without(rows), (rows, cols, np.vstack([sales, spending[n:]])))


def satellites(flows: Flows, year: int) -> dict[str, tuple[Axis, Array, str]]:
    """Jobs and carbon dioxide by industry, with their units."""
    industries = flows.accounts.of("activity")
    output = flows.square().sum(axis=0)[: len(industries)].reshape(-1, len(SECTORS))
    age = year - YEARS[0]
    return {
        "employment": (industries, (output * _JOBS_PER_MILLION * 0.975**age).ravel().round(), "jobs"),
        "CO2": (industries, (output * _TONNES_PER_MILLION * 0.95**age).ravel().round(), "tonnes"),
    }


def _shares(year: int) -> Array:
    n, age = len(SECTORS), year - YEARS[0]
    shares = np.zeros((2 * n + len(INSTITUTIONS),) * 2)
    shares[n : 2 * n + 3, :n] = _ACTIVITY_SPENDING
    shares[n:, 2 * n :] = _INSTITUTION_SPENDING
    make = np.eye(n)
    for maker, commodity, share in _SECONDARY:
        make[maker, commodity], make[commodity, commodity] = share, make[commodity, commodity] - share
    imported = np.array(_IMPORT_SHARES) * 1.012**age
    shares[:n, n : 2 * n], shares[-1, n : 2 * n] = make * (1 - imported), imported
    shares[n + 1] *= 0.98**age  # less energy is used, and more services
    shares[n + 6] *= 1.012**age
    return column_shares(shares * np.random.default_rng(year).uniform(0.985, 1.015, shares.shape))


def _balanced(shares: Array, year: int) -> Array:
    """The payments that follow from these shares and the year's exports."""
    exports = 42_000 * 1.04 ** (year - YEARS[0]) * (0.93 if year == 2020 else 1)
    totals = np.append(System(shares[:-1, :-1]).solve(shares[:-1, -1] * exports), exports)
    return np.asarray(shares * totals)
