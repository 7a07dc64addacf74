"""A scenario as payments into a circuit, and what they do to every account."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import Field

from sam.economy import Notes, scenarios
from sam.economy.context import Context
from sam.economy.distribution.behaviour import direct_taxes, tax_recipients
from sam.economy.distribution.circuit import IS_EXOGENOUS, Circuit
from sam.economy.distribution.entries import Entry, enter
from sam.economy.distribution.totals import HOUSEHOLD_INCOME, Total
from sam.economy.measures import MONEY, load_measures
from sam.economy.production import load_economy
from sam.economy.scenarios import Case, PriceKeys, Schedule, Setting, Shock
from sam.economy.scenarios.shocks import by_holding
from sam.economy.selection import named, rates
from sam.economy.square import Square
from sam.keys import Keys, Name
from sam.models.arrays import Mask, weighted
from sam.models.distribution.behaviour import lump_sum, spread
from sam.models.distribution.mixed import net_exports, supply_constrained
from sam.solver import Array, System
from warehouse.accounts import KINDS, PRODUCTION
from warehouse.errors import SamError, listing


class Payments(Keys):
    """The keys of a scenario that name a circuit's own accounts."""

    inject: dict[Name, float] = Field(
        {}, description="New payments from outside to endogenous accounts, in the dataset's unit."
    )
    supply: dict[Name, float] = Field(
        {}, description="Changes in the output of `fixed` accounts, in the dataset's unit."
    )
    lump_sum_taxes: dict[Name, float] = Field(
        {}, description="Changes in the taxes that households pay whatever their income."
    )


class Scenario(scenarios.Scenario, Payments):
    scale: dict[str, float] = Field(
        {}, description='Proportional changes in the spending of exogenous accounts, or "*" for all of them.'
    )

    @property
    def scaled_purchases(self) -> dict[str, float]:
        """None: a circuit scales the whole of a column, as far as it is paid to endogenous accounts."""
        return {}


class Outcome(NamedTuple):
    """Each vector runs over all the square's accounts."""

    #: What the scenario pays each account before anything is spent again.
    injection: Array
    #: The change in each account's total. For an exogenous account it is what leaks there.
    change: Array
    #: The change in the net exports of accounts whose output is given, and NaN for the others.
    exports: Array


class Injections:
    """A study's scenarios on one square. All that it returns is at the study's prices."""

    def __init__(
        self, context: Context, square: Square, schedule: Schedule[Scenario], keys: PriceKeys
    ) -> None:
        # A SAM can have no industries, so its domestic model is only loaded for the keys that need it.
        needed = keys.price_year or schedule.events or any(s.demand for s in schedule.scenarios.values())
        self._setting = _setting(context, square, keys, bool(schedule.events)) if needed else None
        self.cases = schedule.cases(square.table, self._setting)
        #: The study's price level for each account.
        self.prices = (
            self._setting.prices.of_accounts(square.accounts)
            if self._setting
            else np.ones(len(square.accounts))
        )

    def outcome(self, circuit: Circuit, case: Case[Scenario], notes: Notes) -> Outcome:
        """The `circuit` is that of the square, or of another draw of it."""
        parts, given = [], circuit.fixed
        for held, shocks in by_holding(case.shocks):
            entry = Entry.empty(circuit) if held else self._payments(circuit, case, notes)
            for shock in shocks:
                assert self._setting is not None
                enter(entry, circuit, self._setting, shock)
            parts.append(_solve(circuit, entry))
            given = given | entry.held
        injection, change, receipts = np.sum(parts, axis=0) * self.prices
        return Outcome(injection, change, net_exports(change, receipts, given))

    def total(self, circuit: Circuit, total: Total, changes: Array, shocks: Sequence[Shock] = ()) -> float:
        """The total that goes with `changes` in all accounts. The shocks' plants count their own amounts."""
        levels = self.prices if total.name in (*MONEY, HOUSEHOLD_INCOME) else np.ones(len(changes))
        real, own = changes / self.prices, 0.0
        for shock in (shock for shock in shocks if total.name in shock.own):
            at = circuit.square.accounts.locate(shock.economy.industries)
            real[at] -= shock.direct
            own += float(shock.own[total.name] @ levels[at])
        return float(weighted(total.weights_in(circuit), (real * levels)[circuit.endogenous])) + own

    def _payments(self, circuit: Circuit, case: Case[Scenario], notes: Notes) -> Entry:
        square, scenario, place, entry = circuit.square, case.scenario, case.place, Entry.empty(circuit)
        entry.paid += _scaled(circuit, scenario.scale, place, notes)
        entry.paid += (
            _amounts(square, scenario.inject, place, circuit.endogenous, IS_EXOGENOUS, notes) / self.prices
        )
        entry.paid += _lump_sums(circuit, scenario, self.prices, place, notes)
        otherwise = "is not in `fixed`, so its output follows demand. List it there, or use `inject`."
        entry.supply += (
            _amounts(square, scenario.supply, place, circuit.fixed, otherwise, notes) / self.prices
        )
        return entry


def _setting(context: Context, square: Square, keys: PriceKeys, events: bool) -> Setting:
    """A SAM's own cells govern its circuit, so what its domestic model assumes bears on events alone."""
    drafts = Notes()
    economy = load_economy(context.inputs, square.table, drafts)
    for _, kind, text in drafts.entries if events and not square.implied else ():
        if kind == "assumption":
            context.notes.assume(f"Reading events: {text}")
    return Setting(context, economy, load_measures(context.inputs, economy, Notes()), keys)


def _solve(circuit: Circuit, entry: Entry) -> tuple[Array, Array, Array]:
    """What is injected into each account, the change in its total, and that in its receipts."""
    endogenous, given = circuit.endogenous, circuit.fixed | entry.held
    with circuit.solving():
        system = circuit.system
        if entry.held.any():
            system = System(supply_constrained(circuit.coefficients, entry.held[endogenous]))
        totals = system.solve(np.where(given, entry.supply, entry.paid + entry.passed)[endogenous])
    receipts = circuit.shares @ totals + entry.paid + entry.passed + entry.through
    return entry.paid, np.where(given, entry.supply, receipts), receipts


def _scaled(circuit: Circuit, scale: Mapping[str, float], place: str, notes: Notes) -> Array:
    square, endogenous = circuit.square, circuit.endogenous
    spenders = ~endogenous & square.flows[endogenous].any(axis=0)
    otherwise = "is not an exogenous account that pays endogenous ones, so there is no spending to scale."
    paid = endogenous * (square.flows @ rates(square.accounts, scale, place, spenders, otherwise))
    if others := square.accounts.take(np.flatnonzero(paid * ~square.of(*PRODUCTION))):
        notes.assume(f"Besides purchases, `scale` changes what its columns pay to {listing(others.names)}.")
    if "*" in scale and len(scale) > 1:
        notes.assume('In `scale`, a column that is named changes by its own figure, in place of that of "*".')
    return np.asarray(paid)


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


def _lump_sums(circuit: Circuit, scenario: Scenario, prices: Array, place: str, notes: Notes) -> Array:
    """The change in households' payments when they owe more tax on the same income."""
    square = circuit.square
    households = circuit.endogenous & square.of("household") & (square.totals != 0)
    otherwise = "is not an endogenous household with an income."
    owed = _amounts(square, scenario.lump_sum_taxes, place, households, otherwise, notes) / prices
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
