"""Changes in costs, passed through a circuit to all prices and to the cost of living."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from sam.economy.context import Context
from sam.economy.distribution.circuit import IS_EXOGENOUS, Circuit
from sam.economy.selection import rates
from sam.economy.square import Square
from sam.keys import Keys, Name
from sam.models.arrays import Positions, divide
from sam.models.distribution.prices import cost_push
from sam.solver import Array
from warehouse.accounts import PRODUCTION
from warehouse.errors import listing

Changes = dict[Name, Annotated[float, Field(ge=-1)]]


class Costs(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    costs: Changes = Field(
        {}, description='Proportional changes in what is paid to exogenous accounts, or "*" for all of them.'
    )
    imports: Changes = Field({}, description="Proportional changes in the import prices of single products.")
    taxes: Changes = Field(
        {}, description="New taxes on products or activities, as shares of the base price."
    )
    prices: Changes = Field(
        {}, description="Proportional changes in prices that are set, whatever the costs."
    )


class Pushed(NamedTuple):
    #: For each endogenous account: the first push on its price, and the whole change. NaN if it has no price.
    direct: Array
    total: Array
    #: The positions of the households, what each spends, and the change in the price of its basket.
    households: Positions
    spending: Array
    living_costs: Array


def push(circuit: Circuit, name: str, scenario: Costs, context: Context) -> Pushed:
    square, notes = circuit.square, context.notes
    baskets, visitors = _baskets(square)
    if not baskets.any():
        notes.note("The table has no household spending, so there is no cost of living.")
    if (circuit.totals == 0).any():
        notes.note("An account that spends nothing has no price, and costs its buyers what it did.")
    place = f'{context.place}, scenario "{name}"'
    if large := [key for key, change in _all_changes(scenario) if change > 3]:
        notes.warn(
            f'Scenario "{name}" more than quadruples {listing(large)}. Changes are proportions: 0.1 is 10%.'
        )
    if (scenario.taxes or scenario.prices) and not square.imports.any():
        notes.assume("With no imports by product, new taxes and set prices leave imports untouched.")
    direct, change, abroad = _prices(circuit, scenario, place)
    buyers, spent = np.flatnonzero(baskets.sum(axis=0)), baskets.sum(axis=0)
    first, whole = (np.where(circuit.totals == 0, np.nan, v[circuit.endogenous]) for v in (direct, change))
    dearer = (change @ baskets + abroad)[buyers] / spent[buyers]
    return Pushed(first, whole, buyers, (spent - visitors)[buyers], dearer)


def _all_changes(scenario: Costs) -> list[tuple[str, float]]:
    parts = (scenario.costs, scenario.imports, scenario.taxes, scenario.prices)
    return [entry for part in parts for entry in part.items()]


def _baskets(square: Square) -> tuple[Array, Array]:
    """Accounts by accounts: households' purchases, without their saving, direct taxes and transfers.

    Also what visitors buy of each basket, which tables take out again by a negative payment abroad.
    """
    bought = square.of(*PRODUCTION, "factor") | np.array(
        [a.role in ("products", "duties") for a in square.accounts]
    )
    bought &= np.array([(a.kind, a.role) != ("factor", "residual") for a in square.accounts])
    # Where imports come through commodities, what households themselves pay abroad is a transfer.
    if not square.imports[:, square.of("commodity")].any():
        bought |= square.of("world")
    homes = square.of("household") & np.array([a.role != "nonprofit" for a in square.accounts])
    baskets = square.flows * np.outer(bought, homes)
    visitors = np.minimum(baskets, 0) * square.of("world")[:, None]
    return baskets - visitors, -visitors.sum(axis=0)


def _prices(circuit: Circuit, scenario: Costs, place: str) -> tuple[Array, Array, Array]:
    """For all accounts: the first push on the price, its whole change, and the extra bill for `imports`."""
    square, endogenous = circuit.square, circuit.endogenous
    accounts = square.accounts
    paid = ~endogenous & (circuit.shares.any(axis=1) | _baskets(square)[0].any(axis=1))
    otherwise = "is not an exogenous account that is paid as a cost. For an endogenous one, use `prices`."
    if square.implied:
        otherwise += ' What products pay in taxes and abroad is pooled: write "products" or "imports".'
    costs = rates(accounts, scenario.costs, place, paid, otherwise)
    otherwise = "is not an endogenous activity, commodity or margin. To change an existing tax, use `costs`."
    taxes = rates(accounts, scenario.taxes, place, endogenous & square.of(*PRODUCTION), otherwise)
    held = rates(accounts, scenario.prices, place, endogenous, f"{IS_EXOGENOUS} Or use `costs`.", np.nan)

    otherwise = "has no imports of its own in this table. Use costs = { world = ... } for all imports."
    known = square.imported + accounts.without(square.imported)
    has_imports = np.append(square.imports.any(axis=1), np.zeros(len(known) - len(square.imported), bool))
    dearer = rates(known, scenario.imports, place, has_imports, otherwise)
    if square.implied:
        # Its accounts hold domestic products only. A tax or a set price covers imports too.
        spots = known.locate(accounts)
        dearer[spots] = np.where(np.isnan(held), dearer[spots] + taxes, held)
    abroad = dearer[: len(square.imported)] @ square.imports

    pushed = costs @ circuit.shares + (taxes + divide(abroad, square.totals))[endogenous]
    direct, change = costs.copy(), costs.copy()
    direct[endogenous] = np.where(np.isnan(held[endogenous]), pushed, held[endogenous])
    with circuit.solving():
        change[endogenous] = cost_push(circuit.system, pushed, held[endogenous])
    return direct, change, abroad
