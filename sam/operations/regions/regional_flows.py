"""The accounts and cells of a table of one region, and of all regions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sam.economy import Notes
from sam.economy.regions.nation import COMPARABLE, Nation
from sam.models.arrays import divide
from sam.models.regions.spreading import Spread, within_output
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import listing
from warehouse.flows import Flows

REGIONAL_EXPORTS = Account("world", "regional_exports", label="Exports to other regions", role="exports")
Block = tuple[Axis, Axis, Array]


def one_region(nation: Nation, spread: Spread, region: int, local: Array, notes: Notes) -> Flows:
    """A table in the nation's own form, whose use block holds local products only."""
    products, n = nation.economy.products, spread.industries
    share, size, made = spread.shares[region], spread.size[region], spread.products[region]
    outflow = nation.outflow * spread.product_shares[region][:, None]
    final, left = within_output(made, local[:, :n].sum(axis=1), np.hstack([local[:, n:], outflow]))
    left[abs(left) < 1e-12 * abs(made)] = 0
    final[:, -1] += np.minimum(left, 0)
    if short := products.take(k for k in np.argsort(left).tolist() if left[k] < -1e-3 * abs(made[k])):
        notes.warn(
            f"The method has local industries buy more {listing(short.names)} than the region makes, by up "
            f"to {divide(-left, made).max():.1%}. The excess is negative in the column unallocated, and "
            "multipliers that draw on these products are too high."
        )
    sales = np.column_stack([local[:, :n], final, np.maximum(left, 0)])
    payments = nation.payments * np.append(share, [size] * len(nation.outlets))
    brought_in = (spread.use * share - sales[:, : len(share)]).sum(axis=0)
    payments[nation.primary.locate([COMPARABLE])[0], : len(share)] += brought_in
    columns = nation.users + nation.outlets
    buyers = Axis(dict.fromkeys([*columns, REGIONAL_EXPORTS]))
    if len(buyers) == len(columns):  # the table is itself a region's, and has this column already
        sales[:, buyers.positions[REGIONAL_EXPORTS.key]] += sales[:, -1]
    blocks = [
        _make(nation, spread, region, None),
        (products, buyers, sales[:, : len(buyers)]),
        (nation.primary, columns, payments),
    ]
    return _flows(nation.economy.industries + products + nation.primary, blocks)


def all_regions(
    nation: Nation, spread: Spread, regions: list[str], local: Sequence[Array], trade: Array
) -> Flows:
    """One table in which technology and trade stay separate blocks.

    Users buy each product from their own region or from its pool of supplies from other regions, and
    the pool pays the industries that made them. `trade` is products by origins by destinations, without
    the purchases in `local`.
    """
    economy, count = nation.economy, len(nation.users)
    pools = [_pools(economy.products, region) for region in regions]
    industries = [_in(economy.industries, region) for region in regions]
    markets = np.array([spread.market_shares(r) for r in range(len(regions))])
    makers = Axis(account for group in industries for account in group)
    blocks: list[Block] = []
    for r, region in enumerate(regions):
        products, users = _in(economy.products, region), _in(nation.users, region)
        use = spread.use * spread.shares[r]
        brought = np.where(abs(use - local[r]) > 1e-12 * abs(use), use - local[r], 0)
        pooled = np.flatnonzero(brought.any(axis=1))
        outflow = nation.outflow * spread.product_shares[r][:, None]
        supplied = markets[:, :, pooled] * trade[pooled, :, r].T[:, None, :]
        at_home = divide(local[r].sum(axis=1) + outflow.sum(axis=1), spread.products[r])
        rows, cols, make = _make(nation, spread, r, region)
        payees = Axis(replace(a, region=region) if a in nation.users else a for a in nation.primary)
        blocks += [
            (rows, cols, make * at_home[: len(cols)]),
            (products, users + nation.outlets, np.hstack([local[r], outflow])),
            (pools[r].take(pooled), users, brought[pooled]),
            (makers, pools[r].take(pooled), supplied.reshape(len(makers), -1)),
            (payees, users, nation.payments[:, :count] * spread.shares[r]),
        ]
    abroad = np.flatnonzero([account not in nation.users for account in nation.primary])
    blocks.append((nation.primary.take(abroad), nation.outlets, nation.payments[abroad, count:]))
    return _flows(makers + Axis(a for region in regions for a in _in(economy.products, region)), blocks)


def _make(nation: Nation, spread: Spread, r: int, region: str | None) -> Block:
    commodities = nation.economy.products.of("commodity")
    make = spread.shares[r, : spread.industries, None] * nation.make[:, : len(commodities)]
    return _in(nation.economy.industries, region), _in(commodities, region), make


def _in(axis: Axis, region: str | None) -> Axis:
    return Axis(replace(account, region=region) for account in axis)


def _pools(products: Axis, region: str) -> Axis:
    return Axis(
        Account("commodity", f"{p.code}@others", region, f"{p.label or p.code}, from other regions")
        for p in products
    )


def _flows(first: Axis, blocks: list[Block]) -> Flows:
    """The accounts come in the order of `first`, then as the blocks bring them."""
    accounts = dict.fromkeys(first)
    for rows, cols, _ in blocks:
        accounts |= dict.fromkeys(a for a in rows + cols if a.kind != "activity")
    return Flows.of_blocks(Axis(accounts), *blocks)
