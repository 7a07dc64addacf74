"""Any stored table as one square of payments: a SAM as it stands, or the SAM that other tables imply."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sam.economy.closure import Closure, HouseholdIncome, close_households
from sam.economy.measures import labour_accounts
from sam.economy.notes import Notes
from sam.economy.production import BALANCE_WARNING, PRODUCT_TAXES, Economy, at_basic_prices, load_economy
from sam.models.arrays import Mask, column_shares
from sam.solver import Array
from warehouse import limits
from warehouse.accounts import PRODUCTION, Account, Axis
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing

#: Balances a table that is not a SAM. It holds rounding, and households' other income and outlays.
UNRECORDED = Account("factor", "(unrecorded)", label="Not recorded in the table", role="residual")
_IMPORTS = Account("world", "(imports)", label="Imported products", role="imports")

Block = tuple[Iterable[Account], Iterable[Account], Array]


@dataclass(frozen=True)
class Square:
    table: Table
    accounts: Axis
    #: Accounts by accounts. The column pays the row.
    flows: Array
    #: The accounts whose income and spending are both recorded, so that they can be endogenous.
    complete: Mask
    #: The products whose imports are known, and those products by accounts: who pays for the imports.
    imported: Axis
    imports: Array

    @cached_property
    def totals(self) -> Array:
        """Each account's spending."""
        return np.asarray(self.flows.sum(axis=0))

    @property
    def implied(self) -> bool:
        return UNRECORDED in self.accounts

    def of(self, *kinds: str) -> Mask:
        return np.array([account.kind in kinds for account in self.accounts], dtype=bool)

    def among(self, accounts: Axis) -> Mask:
        return np.array([account in accounts for account in self.accounts], dtype=bool)


def load_square(
    inputs: Inputs, table: Table, notes: Notes, *, closed: bool, household_income: HouseholdIncome = None
) -> Square:
    """The table's square. If it is not a SAM and is to be `closed`, wages are passed on to households."""
    accounts = table.accounts
    if len(accounts) > limits.SQUARE_ACCOUNTS:
        raise SamError(
            f"{table.place} has {len(accounts):,} accounts, and this study takes up to "
            f"{limits.SQUARE_ACCOUNTS:,}. Aggregate it first."
        )
    is_sam = _is_sam(table)
    if household_income is not None and (is_sam or not closed):
        reason = "it is a SAM and records their income" if is_sam else "they are exogenous"
        raise SamError(f"{table.place}: households need no `household_income`, as {reason}. Remove the key.")
    if not is_sam:
        economy = load_economy(inputs, table, notes)
        closure = close_households(economy, household_income, notes, as_recorded=True) if closed else None
        return _implied(economy, closure)
    flows = table.matrix(accounts, accounts)
    _warn_if_unbalanced(accounts, flows, notes)
    commodities = accounts.locate(accounts.of("commodity"))
    imports = np.zeros((len(commodities), len(accounts)))
    abroad = flows[accounts.locate(accounts.of("world"))].sum(axis=0)
    imports[np.arange(len(commodities)), commodities] = abroad[commodities]
    return Square(table, accounts, flows, np.ones(len(accounts), bool), accounts.take(commodities), imports)


def _is_sam(table: Table) -> bool:
    """Whether income goes full circle: factors pay it out or, without factors, institutions balance."""
    accounts = table.accounts
    if factors := accounts.of("factor"):
        return bool(table.col_totals(factors).any())
    institutions = accounts.without(accounts.of(*PRODUCTION))
    return np.allclose(table.row_totals(institutions), table.col_totals(institutions), rtol=0.05, atol=0)


def _warn_if_unbalanced(accounts: Axis, flows: Array, notes: Notes) -> None:
    spent = flows.sum(axis=0)
    # The floor keeps rounding in very small accounts from raising the alarm.
    gaps = abs(flows.sum(axis=1) - spent) / np.maximum(abs(spent), abs(spent).mean() / 10 or 1)
    if worst := accounts.take(np.argsort(-gaps)[: (gaps > BALANCE_WARNING).sum()]):
        notes.warn(
            f"The SAM is out of balance: income differs from spending for {listing(worst.names)}. Shares "
            "are taken of spending, so its injections will not return its totals. Balance it first."
        )


def _implied(economy: Economy, closure: Closure | None) -> Square:
    """The domestic model laid out as a SAM, with imports and taxes on products paid by their users."""
    table, industries, products = economy.table, economy.industries, economy.products
    primary = table.accounts.without(table.accounts.of(*PRODUCTION))
    users = industries + economy.final_users
    domestic = np.hstack([economy.inputs * economy.output, economy.final_demand])
    imports = _imports(economy)
    commodities = products.of("commodity")
    made = table.col_totals(commodities, industries)
    sold = commodities.take(np.flatnonzero(made))
    importers = primary.of("world", role="imports")
    importer = importers[0] if len(importers) == 1 else _IMPORTS
    taxes = np.append(economy.input_taxes * economy.output, economy.final_taxes)
    blocks: list[Block] = [
        (industries, sold, table.matrix(industries, sold)),
        (products, users, domestic),
        ([importer, PRODUCT_TAXES], users, np.array([imports.sum(axis=0), taxes])),
    ]
    totals = dict(zip(industries + sold, np.append(economy.output, made[made != 0]), strict=True))
    paid = table.matrix(primary, users)
    pooled: dict[Account, Account] = {}
    if closure:
        wages, incomes, pooled = _wages(economy, closure, primary, users, paid)
        blocks += wages
        totals |= incomes
    blocks.append((primary, users, paid))

    named = dict.fromkeys([*table.accounts, *totals, importer, PRODUCT_TAXES, UNRECORDED])
    everyone = Axis(dict.fromkeys(pooled.get(account, account) for account in named))

    def spots(accounts: Iterable[Account]) -> list[int]:
        return everyone.locate(pooled.get(account, account) for account in accounts)

    flows = np.zeros((len(everyone), len(everyone)))
    for rows, cols, block in blocks:
        np.add.at(flows, np.ix_(spots(rows), spots(cols)), block)
    bought = np.zeros((len(products), len(everyone)))
    np.add.at(bought.T, spots(users), imports.T)
    complete = np.array([account in totals for account in everyone])
    _close_gaps(flows, spots(totals), np.array([*totals.values()]))
    kept = complete | flows.any(axis=0) | flows.any(axis=1)
    kept |= [a.kind in ("tax", "world") and a in table.accounts for a in everyone]
    kept[-1] = True
    accounts = everyone.take(np.flatnonzero(kept))
    return Square(table, accounts, flows[np.ix_(kept, kept)], complete[kept], products, bought[:, kept])


def _imports(economy: Economy) -> Array:
    """Products by industries and final users: what they buy, less the domestic part."""
    table, products, users = economy.table, economy.products, economy.final_users
    final = table.matrix(products, users)
    final[:, users.locate(users.of("world", role="imports"))] = 0
    direct = table.matrix(products, economy.industries, per=economy.output)
    direct, final, _, _ = at_basic_prices(economy, direct, final, Notes())
    at_home = np.array([user.kind != "world" for user in users], dtype=bool)
    return np.hstack([(direct - economy.inputs) * economy.output, (final - economy.final_demand) * at_home])


def _wages(
    economy: Economy, closure: Closure, primary: Axis, users: Axis, paid: Array
) -> tuple[list[Block], dict[Account, float], dict[Account, Account]]:
    """The payments that carry wages to households, the totals of the accounts closed, and who is pooled.

    Wages that are passed on are taken out of `paid`, the primary accounts' receipts from the users.
    """
    labour = labour_accounts(economy)
    if not labour.of("factor"):
        # The table already says which households earn what.
        spending = economy.table.col_totals(economy.final_users)[:, None] * (closure.per_income != 0)
        income = (column_shares(spending) @ closure.income)[economy.final_users.locate(closure.households)]
        return [], dict(zip(closure.households, income, strict=True)), {}
    blocks: list[Block] = []
    totals: dict[Account, float] = {}
    pooled: dict[Account, Account] = {}
    for region, total in zip(closure.regions, closure.income, strict=True):
        members = [account for account in closure.households if account.region == region]
        # The account now receives income, which a label such as "Final consumption" would belie.
        group = Account(
            "household", members[0].code if len(members) == 1 else "(households)", region, "Households"
        )
        pooled |= dict.fromkeys(members, group)
        local = [closure.regions == [None] or user.region == region for user in users]
        cells = np.ix_(np.array(primary.locate(labour)), np.flatnonzero(local))
        earned = np.zeros((len(labour), len(users)))
        earned[:, local], paid[cells] = paid[cells], 0
        earning = np.flatnonzero(earned.any(axis=1))
        earners = [replace(a, region=region or a.region) for a in labour.take(earning)]
        amounts = earned[earning].sum(axis=1)
        blocks += [(earners, users, earned[earning]), ([group], earners, amounts[None])]
        for earner, amount in zip([*earners, group], [*amounts, total], strict=True):
            totals[earner] = totals.get(earner, 0) + amount
    return blocks, totals, pooled


def _close_gaps(flows: Array, positions: list[int], totals: Array) -> None:
    """Bring these accounts' rows and columns to their totals, through the last account."""
    for lines in (flows, flows.T):
        gaps = totals - lines.sum(axis=1)[positions]
        lines[positions, -1] = np.where(abs(gaps) > 1e-12 * abs(totals), gaps, 0)
