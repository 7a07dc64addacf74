"""A scenario's change in final demand, which impact, labour and planning studies give alike."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

from sam.economy import Economy, Notes
from sam.keys import Keys
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing


class Demand(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    demand: dict[str, float] = Field(
        {}, description="Changes in final demand for domestic products, by code, in the dataset's unit."
    )
    scale: dict[str, float] = Field(
        {}, description='Proportional changes in columns of final demand, by code, or "*" for all of them.'
    )


def product_word(economy: Economy) -> str:
    return "industry" if economy.symmetric else "commodity"


def require_buyer(user: Account, place: str) -> None:
    """The domestic model has moved imports to their users. Their own column keeps only a remainder."""
    if user.role == "imports":
        raise SamError(
            f"{place}: {user.name} is the column of imports, which follow from what others buy. "
            "Name another final user, or change the demand for the products that imports would replace."
        )


def stated_demand(scenario: Demand, economy: Economy, place: str, notes: Notes) -> Array:
    """The scenario's `demand` for each domestic product."""
    demand = np.zeros(len(economy.products))
    for code, amount in scenario.demand.items():
        demand[economy.products.find(code, product_word(economy), place)] += amount
    if scenario.demand:
        notes.assume(
            "Amounts given as `demand` are spent wholly on domestic products, at the prices that their "
            "producers receive: no imports or trade margins are taken off."
        )
    if lost := economy.products.take(np.flatnonzero(demand * (economy.shares.sum(axis=0) == 0))):
        notes.warn(f"No industry makes {listing(lost.names)}, so that demand has no effect.")
    return demand


def scaled_demand(scenario: Demand, economy: Economy, place: str) -> Array:
    """The change in demand for each domestic product that the scenario's `scale` makes."""
    change = np.zeros(len(economy.final_users))
    for code, proportion in scenario.scale.items():
        if code == "*":
            change += proportion
        else:
            user = economy.final_users.find(code, "final user", place)
            require_buyer(economy.final_users[user], place)
            change[user] += proportion
    return economy.final_demand @ change


def direct_output(scenario: Demand, economy: Economy, place: str, notes: Notes) -> Array:
    """The output that meets the scenario's `demand` and `scale`."""
    return economy.to_industries(
        stated_demand(scenario, economy, place, notes) + scaled_demand(scenario, economy, place)
    )


def by_industry(industries: Axis, given: Mapping[str, float], place: str, absent: float = 0.0) -> Array:
    """Figures by code as a vector. A code holds in every region, unless `region:code` is given too.

    "*" stands for the industries that are not named.
    """
    values = np.full(len(industries), given.get("*", absent), dtype=float)
    for code in sorted(given.keys() - {"*"}, key=lambda code: (":" in code, code)):
        values[list(industries.matching(code)) or industries.find(code, "industry", place)] = given[code]
    return values
