"""Where a shock enters a circuit of payments."""

from dataclasses import dataclass

import numpy as np

from sam.economy.distribution.circuit import Circuit
from sam.economy.measures import labour_accounts
from sam.economy.scenarios import Setting, Shock
from sam.economy.square import UNRECORDED, Square
from sam.models.arrays import Mask
from sam.models.distribution.behaviour import spread
from sam.solver import Array
from warehouse.accounts import PRODUCTION, Axis
from warehouse.errors import SamError, listing


@dataclass
class Entry:
    """Each vector runs over all the square's accounts, at the table's prices."""

    #: Payments from outside.
    paid: Array
    #: What accounts pay one another beyond their usual shares. It adds to nothing.
    passed: Array
    #: What a commodity hands wholly to its makers, and so does not spend in its usual way.
    through: Array
    #: Changes in output that are given, and the industries that contributions hold at theirs.
    supply: Array
    held: Mask

    @classmethod
    def empty(cls, circuit: Circuit) -> "Entry":
        paid, passed, through, supply = np.zeros((4, len(circuit.endogenous)))
        return cls(paid, passed, through, supply, np.zeros(len(paid), dtype=bool))


def enter(entry: Entry, circuit: Circuit, setting: Setting, shock: Shock) -> None:
    """Add a shock to the `entry`."""
    economy = shock.economy
    output = _placed(circuit, economy.industries, shock.output, shock)
    # A plant is new capacity, and a contribution is output that exists: neither comes out of exports.
    given = (output != 0) & (shock.type == "contribution" or circuit.fixed & (shock.type == "plant"))
    entry.supply += output * given
    entry.paid += output * ~given
    if shock.held is not None:
        entry.held |= circuit.square.among(economy.industries.take([shock.held]))
    entry.paid += _buy(entry, circuit, shock, shock.products + economy.inputs_for(shock.buying))
    if shock.type == "plant" and output.any():
        _plant(entry, circuit, setting, shock, int(np.flatnonzero(output)[0]))
    if shock.type.endswith("income"):
        _income(entry, circuit, setting, shock)


def _placed(circuit: Circuit, accounts: Axis, amounts: Array, shock: Shock) -> Array:
    """Amounts for some endogenous accounts, as a vector over all."""
    concerned = np.flatnonzero(amounts)
    if outside := accounts.take(concerned).without(circuit.accounts):
        raise SamError(
            f"{shock.place}: this falls on {listing(outside.names)}, which `exogenous` leaves out. "
            "Change that key."
        )
    placed = np.zeros(len(circuit.endogenous))
    placed[circuit.square.accounts.locate(accounts.take(concerned))] = amounts[concerned]
    return placed


def _buy(entry: Entry, circuit: Circuit, shock: Shock, products: Array) -> Array:
    """The payments for domestic `products`, which are also handed on to their makers.

    A SAM's commodity usually spends on imports and taxes too, and demand for what is made at home does not.
    """
    economy, square = shock.economy, circuit.square
    products = products * economy.made
    paid = _placed(circuit, economy.products, products, shock)
    fixed = square.accounts.take(np.flatnonzero(circuit.fixed))
    made = products * [product.kind == "commodity" and product not in fixed for product in economy.products]
    handed = _placed(circuit, economy.products, made, shock)
    entry.through += handed
    entry.passed += _placed(circuit, economy.industries, economy.to_industries(made), shock) - handed
    return paid


def _plant(entry: Entry, circuit: Circuit, setting: Setting, shock: Shock, industry: int) -> None:
    """Put the plant's own inputs and pay in place of its industry's. Its surplus takes up the difference."""
    square, region = circuit.square, circuit.square.accounts[industry].region
    usual = circuit.shares[:, circuit.endogenous[:industry].sum()] * shock.output.sum()
    goods = square.of(*PRODUCTION, "world") | [a.role in ("products", "duties") for a in square.accounts]
    labour, change = _labour(square, setting), np.zeros(len(usual))
    if shock.inputs is not None:
        change += _buy(entry, circuit, shock, shock.inputs[0]) - usual * goods
        change += shock.inputs[1].sum() * spread(usual, _nearest(square, square.of("world"), region))
    if "labour_income" in shock.own:
        pay = shock.beyond_rate(setting.measures["labour_income"]).sum()
        change += pay * spread(usual, _nearest(square, labour, region))
    rest = ~goods & ~labour & (usual != 0)
    owners = rest & ~square.of("tax", "government")
    entry.passed += change - change.sum() * spread(
        usual, owners if owners.any() else _unrecorded(square, rest)
    )


def _income(entry: Entry, circuit: Circuit, setting: Setting, shock: Shock) -> None:
    """Wages go to labour, which passes them on as the table says, and other income to households."""
    square = circuit.square
    homes = circuit.endogenous & square.of("household") & [a.role != "nonprofit" for a in square.accounts]
    if not homes.any():
        raise SamError(
            f"{shock.place}: income has induced effects only, which need endogenous households. Use a table "
            "that has households and labour income, and keep them out of `exogenous`."
        )
    regions = square.accounts.take(np.flatnonzero(homes)).regions
    region = regions[shock.recipients(regions)]
    payees, earners = (
        _nearest(square, homes, region),
        circuit.endogenous & square.of("factor") & _labour(square, setting),
    )
    if shock.type == "labour-income" and earners.any():
        payees = _nearest(square, earners, region)
    elif shock.payee is not None and shock.payee in square.accounts:
        payees = _placed(circuit, Axis([shock.payee]), np.ones(1), shock) != 0
    elif shock.payee is not None:
        _spend_as(entry, circuit, setting, shock, int(payees.argmax()))
    entry.paid += shock.income * spread(square.totals, payees)


def _spend_as(entry: Entry, circuit: Circuit, setting: Setting, shock: Shock, pool: int) -> None:
    """A household that the square has pooled with others first spends the income in its own way."""
    economy, square = shock.economy, circuit.square
    users, region = economy.final_users, square.accounts[pool].region
    totals = economy.table.col_totals(users)
    members = np.array(
        [u.kind == "household" and u.role != "nonprofit" and u.region == region for u in users]
    )
    own = np.array([user == shock.payee for user in users])
    if not totals[own & members].any():
        raise SamError(f"{shock.place}: that household does not spend the income of residents. Name another.")
    unusual = (own * totals[members].sum() / totals[own].sum() - members) * shock.income / square.totals[pool]
    usual = square.flows[:, pool]
    change = _buy(entry, circuit, shock, economy.final_demand @ unusual)
    wages = setting.measures["labour_income"].final @ unusual
    change += wages * spread(usual, _nearest(square, _labour(square, setting), region))
    change += (economy.final_imports @ unusual) * spread(usual, square.of("world"))
    entry.passed += change - change.sum() * square.among(Axis([UNRECORDED]))


def _labour(square: Square, setting: Setting) -> Mask:
    """The accounts that receive labour income. The square may have split them by region."""
    codes = {(account.kind, account.code) for account in labour_accounts(setting.economy)}
    return np.array([(account.kind, account.code) in codes for account in square.accounts], dtype=bool)


def _nearest(square: Square, among: Mask, region: str | None) -> Mask:
    """Those of the accounts that are in the region, or else all."""
    local = among & [account.region == region for account in square.accounts]
    return np.asarray(local if local.any() else among)


def _unrecorded(square: Square, otherwise: Mask) -> Mask:
    return square.among(Axis([UNRECORDED])) if square.implied else otherwise
