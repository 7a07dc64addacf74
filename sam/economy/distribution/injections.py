"""A scenario's payments from outside, and what they do to every account."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from pydantic import Field

from sam.economy import Notes
from sam.economy.distribution.behaviour import direct_taxes, tax_recipients
from sam.economy.distribution.circuit import IS_EXOGENOUS, Circuit
from sam.economy.selection import named, rates
from sam.economy.square import Square
from sam.keys import Keys, Name
from sam.models.arrays import Mask
from sam.models.distribution.behaviour import lump_sum, spread
from sam.models.distribution.mixed import net_exports
from sam.solver import Array
from warehouse.accounts import KINDS
from warehouse.errors import SamError


class Scenario(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    inject: dict[Name, float] = Field(
        {}, description="New payments from outside to endogenous accounts, in the dataset's unit."
    )
    scale: dict[Name, float] = Field(
        {}, description='Proportional changes in the spending of exogenous accounts, or "*" for all of them.'
    )
    supply: dict[Name, float] = Field(
        {}, description="Changes in the output of `fixed` accounts, in the dataset's unit."
    )
    lump_sum_taxes: dict[Name, float] = Field(
        {}, description="Changes in the taxes that households pay whatever their income."
    )


class Outcome(NamedTuple):
    """Each vector runs over all the square's accounts."""

    #: What the scenario pays each account before anything is spent again.
    injection: Array
    #: The change in each account's total. For an exogenous account it is what leaks there.
    change: Array
    #: The change in the net exports of fixed accounts, and NaN for the others.
    exports: Array


def outcome(circuit: Circuit, name: str, scenario: Scenario, place: str, notes: Notes) -> Outcome:
    square, endogenous, fixed = circuit.square, circuit.endogenous, circuit.fixed
    where = f'{place}, scenario "{name}"'
    spenders = ~endogenous & square.flows[endogenous].any(axis=0)
    otherwise = "is not an exogenous account that pays endogenous ones, so there is no spending to scale."
    paid = endogenous * (square.flows @ rates(square.accounts, scenario.scale, where, spenders, otherwise))
    paid += _amounts(square, scenario.inject, where, endogenous, IS_EXOGENOUS, notes)
    paid += _lump_sums(circuit, scenario, where, notes)
    otherwise = "is not in `fixed`, so its output follows demand. List it there, or use `inject`."
    supply = _amounts(square, scenario.supply, where, fixed, otherwise, notes)
    with circuit.solving():
        totals = circuit.system.solve(np.where(fixed, supply, paid)[endogenous])
    receipts = circuit.shares @ totals + paid
    change = np.where(fixed, supply, receipts)
    return Outcome(paid, change, net_exports(change, receipts, fixed))


def _amounts(
    square: Square, given: Mapping[str, float], place: str, allowed: Mask, otherwise: str, notes: Notes
) -> Array:
    """Amounts by account. One given to a kind, a role or a pattern is shared among its accounts."""
    accounts = square.accounts
    amounts = np.zeros(len(accounts))
    for text, amount in given.items():
        chosen = named(accounts, text, place, allowed, otherwise)
        if chosen.sum() > 1:
            if text not in KINDS and accounts.matching(text):
                accounts.find(text, "account", place)
            notes.assume(
                f'The amount for "{text}" was shared among its accounts in proportion to their totals.'
            )
        amounts += amount * spread(square.totals, chosen)
    return amounts


def _lump_sums(circuit: Circuit, scenario: Scenario, place: str, notes: Notes) -> Array:
    """The change in households' payments when they owe more tax on the same income."""
    square = circuit.square
    households = circuit.endogenous & square.of("household") & (square.totals != 0)
    otherwise = "is not an endogenous household with an income."
    owed = _amounts(square, scenario.lump_sum_taxes, place, households, otherwise, notes)
    paid = np.zeros(len(owed))
    for payer in np.flatnonzero(owed).tolist():
        taxes = tax_recipients(square, payer)
        if not taxes.any():
            raise SamError(
                f"{place}: the table has no tax or government account to receive `lump_sum_taxes`."
            )
        marginal = circuit.shares[:, circuit.endogenous[:payer].sum()]
        paid += owed[payer] * lump_sum(marginal, taxes, direct_taxes(square))
    return paid
