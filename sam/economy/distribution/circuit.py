"""The one assembly behind every study of distribution: a square, split into endogenous and exogenous."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sam.economy import Notes
from sam.economy.closure import HouseholdIncome
from sam.economy.context import Context
from sam.economy.distribution.behaviour import Behaviour, marginal_shares
from sam.economy.selection import any_named, matches, named, namesakes
from sam.economy.square import Square, load_square
from sam.errors import ModelError, naming
from sam.models.arrays import Mask, divide
from sam.models.distribution.mixed import supply_constrained
from sam.solver import Array, System
from warehouse.accounts import KINDS, PRODUCTION, Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing, unknown

IS_EXOGENOUS = "is exogenous. Name an endogenous account, or change `exogenous`."


@dataclass(frozen=True)
class Circuit:
    """Masks run over all the square's accounts. `accounts` and `system` have the endogenous ones only."""

    square: Square
    endogenous: Mask
    fixed: Mask
    #: The payers whose marginal shares the study gave.
    restated: list[int]
    #: All accounts by endogenous accounts: where an extra unit of income goes.
    shares: Array

    @cached_property
    def accounts(self) -> Axis:
        return self.square.accounts.take(np.flatnonzero(self.endogenous))

    @property
    def totals(self) -> Array:
        return self.square.totals[self.endogenous]

    @property
    def status(self) -> NDArray[np.str_]:
        return np.select([self.fixed, self.endogenous], ["fixed", "endogenous"], "exogenous")

    @cached_property
    def labels(self) -> list[str]:
        """The endogenous accounts as a reader would know them. Namesakes are told apart by their kind."""
        names = [(a.label or a.code) + (f" ({a.region})" if a.region else "") for a in self.accounts]
        uses = Counter(names)
        return [f"{n} [{a.kind}]" if uses[n] > 1 else n for n, a in zip(names, self.accounts, strict=True)]

    @cached_property
    def coefficients(self) -> Array:
        return supply_constrained(self.shares[self.endogenous], self.fixed[self.endogenous])

    @cached_property
    def system(self) -> System:
        try:
            return System(self.coefficients)
        except ModelError as error:
            problem = error.worded(self.accounts.take(error.positions).names)
            raise SamError(f"{self.square.table.place}: {problem} `exogenous` leaves accounts out.") from None

    def of(self, *kinds: str) -> Mask:
        """Which of the endogenous accounts are of these kinds."""
        return self.square.of(*kinds)[self.endogenous]

    def chosen(self, texts: str | list[str], place: str) -> Mask:
        """Which of the endogenous accounts a key names."""
        return any_named(self.square.accounts, texts, place, self.endogenous, IS_EXOGENOUS)[self.endogenous]

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Check that spending dies away, and name the accounts in any refusal from a model."""
        with naming(self.accounts.names, self.square.table.place):
            _ = self.system
            yield


def load_circuit(
    context: Context,
    table: Table,
    exogenous: list[str],
    household_income: HouseholdIncome,
    behaviour: Behaviour,
    *,
    chosen: bool,
) -> Circuit:
    """The table's circuit. `chosen` says whether the user gave `exogenous`, or left it at its default."""
    closed = "household" not in exogenous
    square = load_square(
        context.inputs, table, context.notes, closed=closed, household_income=household_income
    )
    for text in exogenous if chosen else ():
        if clash := namesakes(square.accounts, text):
            context.notes.assume(f"In `exogenous`, {clash}")
    endogenous = _endogenous(square, exogenous, context)
    circuit = circuit_of(square, endogenous, behaviour, context.place, context.notes)
    if idle := circuit.accounts.take(np.flatnonzero(circuit.totals == 0)):
        context.notes.note(
            f"No spending is recorded for {listing(idle.names)}, so what is paid there stops there."
        )
    if negative := circuit.accounts.take(np.flatnonzero(circuit.totals < 0)):
        context.notes.warn(f"The total of {listing(negative.names)} is negative, so its shares mean little.")
    return circuit


def circuit_of(square: Square, endogenous: Mask, behaviour: Behaviour, place: str, notes: Notes) -> Circuit:
    shares = divide(square.flows[:, endogenous], square.totals[endogenous])
    marginal = marginal_shares(square, endogenous, behaviour, place, notes)
    producers = endogenous & square.of(*PRODUCTION)
    otherwise = "is not an endogenous activity, commodity or margin, so it has no output to fix."
    fixed = any_named(square.accounts, behaviour.fixed or [], f"{place}, key fixed", producers, otherwise)
    for payer, column in marginal.items():
        shares[:, endogenous[:payer].sum()] = column
    if held := square.accounts.take(np.flatnonzero(fixed)):
        notes.assume(
            f"The output of {listing(held.names)} is given. Extra demand for it is met by exporting less "
            "or importing more, and extra output is exported."
        )
    return Circuit(square, endogenous, fixed, sorted(marginal), shares)


def _endogenous(square: Square, exogenous: list[str], context: Context) -> Mask:
    accounts, place = square.accounts, square.table.place
    endogenous = square.complete.copy()
    for text in exogenous:
        found = matches(accounts, text)
        if not found.any() and text not in KINDS:
            stored = square.table.accounts
            allowed = np.array([account.kind != "household" for account in stored])
            pooled = "is pooled with the other households, as the table does not say who earns what. "
            named(stored, text, f"{context.place}, key exogenous", allowed, f'{pooled}Write "household".')
        endogenous &= ~found
    if endogenous.all():
        raise SamError(
            f"{place}: every account is endogenous, so nothing leaks from {listing(accounts.names)}. All "
            "that is paid in is spent again for ever, and the system is singular. List at least one account "
            'in `exogenous`, usually "government", "tax", "capital", "stock" and "world".'
        )
    if not square.totals[endogenous].any():
        raise SamError(f"{place}: no account that spends is endogenous. Take some out of `exogenous`.")
    if square.implied:
        context.notes.assume(
            "The table is not a SAM: it does not say where all income goes. Its domestic model was used, in "
            "which imports, taxes and all income that is not passed on to households leak away. "
            "An injection into a product buys none of it abroad."
        )
    kinds = [kind for kind in KINDS if square.of(kind).any() and not endogenous[square.of(kind)].any()]
    singles = accounts.take(np.flatnonzero(~endogenous & ~square.of(*kinds) & square.complete))
    parts = [f"accounts of kind {listing(kinds, len(kinds))}"] if kinds else []
    if parts := parts + ([listing(singles.names)] if singles else []):
        context.notes.assume(f"Outside the model (exogenous) are {', as well as '.join(parts)}.")
    return endogenous


def blocks_of(circuit: Circuit, region: str | None, context: Context) -> NDArray[np.str_]:
    """The block of each endogenous account: by its kind, or inside and outside a `region`."""
    if region is None:
        masks = [circuit.of(*PRODUCTION), circuit.of("factor")]
        return np.select(masks, ["production", "factors"], "institutions")
    regions = [name for name in circuit.accounts.regions if name is not None]
    inside = np.array([account.region == region for account in circuit.accounts])
    if not regions or inside.all():
        raise SamError(
            f"{circuit.square.table.place} has no endogenous accounts in two regions, and Round's "
            "decomposition needs them. Use a multiregional table, or remove `region`."
        )
    if region not in regions:
        raise unknown("region", region, regions, context.place)
    if None in circuit.accounts.regions:
        context.notes.assume(f"Endogenous accounts that have no region are counted as outside {region}.")
    return np.where(inside, region, f"outside {region}")
