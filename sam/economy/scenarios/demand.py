"""A scenario's `demand` and `scale` as shocks."""

import numpy as np

from sam.economy.regions.nation import UNALLOCATED
from sam.economy.scenarios.keys import Demand
from sam.economy.scenarios.setting import Setting
from sam.economy.scenarios.shocks import IMPORTS, Shock, general
from sam.economy.selection import in_region, matches
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing


def of_demand(setting: Setting, scenario: Demand, place: str) -> list[Shock]:
    """One shock, or on a spread table one more for each region named. `demand` is in the study's prices."""
    economy, notes, users = setting.economy, setting.context.notes, setting.economy.final_users
    regions = setting.spreading.regions if setting.spreading else []
    shocks: dict[str | None, Shock] = {None: Shock(economy, place)}

    def shock_in(region: str | None) -> Shock:
        if region not in shocks:
            shocks[region] = Shock(economy, place, region=region)
        return shocks[region]

    for text, amount in scenario.demand.items():
        region, code = in_region(text, regions, place) if regions else (None, text)
        product = economy.products.find(code, economy.product_word, place)
        shock_in(region).demand[product] += amount / setting.prices.of_products[product]
    for text, proportion in scenario.scaled_purchases.items():
        placed = regions and ":" in text and not users.matching(text)
        region, name = in_region(text, regions, place) if placed else (None, text)
        shock = shock_in(region)
        residual = bool(regions and Axis([UNALLOCATED]).matching(name)) and not users.matching(name)
        shock.scaled[[] if residual else _users(users, name, place)] += proportion
        shock.unallocated += proportion * (residual or name == "*")
    if "*" in scenario.scaled_purchases and len(scenario.scale) > 1:
        notes.assume('In `scale`, a column that is named changes by its own figure plus that of "*".')
    if scenario.demand:
        notes.assume(
            "Amounts given as `demand` are spent wholly on domestic products, at the prices that their "
            "producers receive: no imports or trade margins are taken off."
        )
    for shock in shocks.values():
        shock.leaks[IMPORTS] = general(economy, shock.demand[~economy.made].sum())
        # On a spread table, the network says which regions lack a product.
        if not regions and (lost := economy.products.take(np.flatnonzero(shock.demand * ~economy.made))):
            notes.warn(f"No industry makes {listing(lost.names)}, so that demand has no effect.")
    return list(shocks.values())


def _users(users: Axis, text: str, place: str) -> list[int]:
    """The final user with this code, or else all those of this kind, role or pattern that buy."""
    if text == "*":
        return list(range(len(users)))
    found = [] if users.matching(text) else np.flatnonzero(matches(users, text)).tolist()
    found = found or [users.find(text, "final user", place)]
    buyers = [k for k in found if users[k].role != "imports"]
    if not buyers:
        require_buyer(users[found[0]], place)
    return buyers


def require_buyer(user: Account, place: str) -> None:
    """The domestic model has moved imports to their users. Their own column keeps only a remainder."""
    if user.role == "imports":
        raise SamError(
            f"{place}: {user.name} is the column of imports, which follow from what others buy. "
            "Name another final user, or change the demand for the products that imports would replace."
        )
