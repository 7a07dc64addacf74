"""From a study's elasticities, propensities and household functions to marginal spending shares."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

from sam.economy import Notes
from sam.economy.selection import narrowest_last, rates
from sam.economy.square import UNRECORDED, Square
from sam.keys import Keys, Name, Names
from sam.models.arrays import Mask, divide
from sam.models.distribution.behaviour import Budget, restated, spread
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing

#: Stated shares may miss their sum by this much, which is rounding.
_ROUNDING = 1e-9


class Functions(Keys):
    """A household group's linear functions. What is not given stays at its average."""

    tax_rate: float | None = Field(None, ge=0, lt=1, description="The share of extra income paid in taxes.")
    saving_rate: float | None = Field(
        None, gt=-1, le=1, description="The share of extra income after tax that is saved."
    )
    budget_shares: dict[Name, float] = Field(
        {}, description="The share of extra outlays that goes to each account. The others share the rest."
    )


class Behaviour(Keys):
    """Where a study departs from average shares and unlimited supply."""

    elasticities: dict[Name, dict[Name, float]] = Field(
        {}, description="Income elasticities, by payer and then by payee. Default: 1."
    )
    propensities: dict[Name, dict[Name, float]] = Field(
        {}, description="Marginal propensities, by payer and then by payee. Default: the average ones."
    )
    households: dict[Name, Functions] = Field(
        {}, description="Linear tax, saving and consumption functions, by household group."
    )
    fixed: Names | None = Field(None, description="Accounts whose output is given, and whose exports adjust.")


def marginal_shares(
    square: Square, endogenous: Mask, behaviour: Behaviour, place: str, notes: Notes
) -> dict[int, Array]:
    """The marginal column of each account for which the study gives one."""
    accounts, spending = square.accounts, endogenous & (square.totals != 0)
    stated = {
        payer: elasticity * square.flows[:, payer] / square.totals[payer]
        for payer, elasticity in _cells(
            accounts, behaviour.elasticities, f"{place}, key elasticities", spending
        )
    }
    for payer, given in _cells(accounts, behaviour.propensities, f"{place}, key propensities", spending):
        if np.nansum(given) > 1 + _ROUNDING:
            raise SamError(
                f"{place}: the propensities of {accounts[payer].name} add to {np.nansum(given):.6g}. "
                "They are shares of one unit of income, so 0.2 is 20%."
            )
        stated[payer] = np.where(np.isnan(given), stated.get(payer, np.nan), given)
    shares = {payer: _with_stated(square, endogenous, payer, given, place) for payer, given in stated.items()}
    if shares:
        notes.assume(
            "These are fixed-price results: extra income is spent by the study's marginal propensities and "
            "elasticities. Other payments keep their average shares, and saving takes up the difference, or "
            "the other leakages do where saving cannot."
        )
    functions = _functions(square, spending, behaviour, place)
    if both := accounts.take(sorted(functions.keys() & shares.keys())):
        raise SamError(
            f"{place}: {listing(both.names)} cannot have both `households` functions and `elasticities` or "
            "`propensities`. Remove one of them."
        )
    shares |= {payer: _budget(square, payer, given, place).marginal for payer, given in functions.items()}
    if functions:
        notes.assume(
            "Households' taxes, saving and consumption are linear in income, with the study's slopes and "
            "with the intercepts that return the table's own payments."
        )
    if over := accounts.take(p for p, column in shares.items() if column[endogenous].sum() > 1 + _ROUNDING):
        notes.warn(
            f"Out of an extra unit of income, more than a unit is spent again by {listing(over.names)}. "
            "That takes borrowing. Check the study's elasticities and propensities."
        )
    return shares


def _functions(square: Square, spending: Mask, behaviour: Behaviour, place: str) -> dict[int, Functions]:
    """The functions of each household that has any. A narrow entry overrides a broad one, key by key."""
    functions: dict[int, Functions] = {}
    allowed, otherwise = spending & square.of("household"), "is not an endogenous household with an income."
    entries = narrowest_last(
        square.accounts, behaviour.households, f"{place}, key households", allowed, otherwise
    )
    for chosen, given in entries:
        for payer in np.flatnonzero(chosen).tolist():
            functions[payer] = functions.get(payer, given).model_copy(
                update=given.model_dump(exclude_unset=True)
            )
    return functions


def _budget(square: Square, payer: int, given: Functions, place: str) -> Budget:
    """A household's linear functions, with average slopes where the study gives none."""
    accounts, paid = square.accounts, square.flows[:, payer]
    place = f"{place}, household {accounts[payer].name}"
    taxes, saving = direct_taxes(square), _saving(square)
    taxed, saved = paid[taxes].sum(), paid[saving].sum()
    for rate, payees, name in (
        (given.tax_rate, taxes, "tax or government"),
        (given.saving_rate, saving, "capital"),
    ):
        if rate and not payees.any():
            raise SamError(f"{place}: the table has no account of kind {name} to receive the payments.")
    outlays = ~taxes & ~saving
    average = divide(paid * outlays, paid[outlays].sum())
    otherwise = "receives taxes or saving, which are not outlays."
    stated = rates(accounts, given.budget_shares, place, outlays, otherwise, np.nan)
    others = outlays & np.isnan(stated) & (paid != 0)
    total = np.nansum(stated)
    short = not others.any() and total < 1 - _ROUNDING and (given.saving_rate is not None or total != 0)
    if total > 1 + _ROUNDING or short:
        raise SamError(
            f"{place}: the `budget_shares` add to {total:.6g}. Over all outlays they must add to 1."
        )
    average_saving = float(divide(saved, paid.sum() - taxed))
    return Budget(
        taxed / paid.sum() if given.tax_rate is None else given.tax_rate,
        average_saving if given.saving_rate is None else given.saving_rate,
        tax_recipients(square, payer),
        _recipients(paid, saving),
        restated(average, stated, others),
    )


def direct_taxes(square: Square) -> Mask:
    """The accounts to which a household's payments count as taxes on its income."""
    indirect = np.array([a.role in ("products", "production", "duties") for a in square.accounts], dtype=bool)
    return np.asarray(square.of("tax", "government") & ~indirect)


def tax_recipients(square: Square, payer: int) -> Array:
    """Who receives a unit of a household's taxes."""
    return _recipients(square.flows[:, payer], direct_taxes(square))


def _saving(square: Square) -> Mask:
    return square.among(Axis([UNRECORDED])) if square.implied else square.of("capital")


def _recipients(paid: Array, among: Mask) -> Array:
    return paid * among / paid[among].sum() if paid[among].sum() else spread(paid, among)


def _cells(
    accounts: Axis, given: Mapping[str, Mapping[str, float]], place: str, payers: Mask
) -> list[tuple[int, Array]]:
    """For each payer named, its figure for every payee, or NaN."""
    cells: dict[int, Array] = {}
    otherwise = "is exogenous or has no spending, so it has no marginal behaviour."
    for chosen, payees in narrowest_last(accounts, given, place, payers, otherwise):
        values = rates(accounts, payees, place, default=np.nan)
        for payer in np.flatnonzero(chosen).tolist():
            cells[payer] = np.where(np.isnan(values), cells.get(payer, np.nan), values)
    return list(cells.items())


def _with_stated(square: Square, endogenous: Mask, payer: int, stated: Array, place: str) -> Array:
    average = square.flows[:, payer] / square.totals[payer]
    free = ~endogenous & np.isnan(stated)
    saving = _saving(square)
    saves = square.accounts[payer].kind in ("household", "enterprise", "government")
    absorbing = free & saving if saves and (free & saving).any() else free & (average != 0)
    shares = restated(average, stated, absorbing)
    if abs(shares.sum() - 1) > _ROUNDING:
        raise SamError(
            f"{place}: the marginal shares of {square.accounts[payer].name} add to {shares.sum():.6g}, and "
            "no leakage is left to take up the difference. Make them add to 1, or leave a leakage unstated."
        )
    return shares
