"""The roll-up as functions from ibis tables to ibis tables, with nothing peculiar to DuckDB.

`transactions` has date, payer, payee and amount. `parties` has each party once, and the `position`
of its account.
"""

import ibis

from warehouse.assembly.concordances import known_sum


def yearly_cells(transactions: ibis.Table, parties: ibis.Table) -> ibis.Table:
    """(year, i, j, value, transactions): what account j paid to account i. Unmapped parties are at -1."""
    payees, payers = parties.select(row="party", i="position"), parties.select(col="party", j="position")
    paid = transactions.left_join(payees, transactions.payee == payees.row)
    paid = paid.left_join(payers, transactions.payer == payers.col)
    paid = paid.select("amount", year=paid.date.year(), i=paid.i.fill_null(-1), j=paid.j.fill_null(-1))
    return paid.group_by("year", "i", "j").aggregate(value=known_sum(paid.amount), transactions=paid.count())


def party_totals(transactions: ibis.Table) -> ibis.Table:
    """(party, turnover) for every payer and payee: the sum of what each paid and received."""
    sides = [transactions.select("amount", party=side) for side in ("payer", "payee")]
    both = ibis.union(*sides)
    return both.group_by("party").aggregate(turnover=both.amount.abs().sum())


def unmapped_parties(transactions: ibis.Table, parties: ibis.Table) -> ibis.Table:
    """The rows of `party_totals` that have no account."""
    return party_totals(transactions).anti_join(parties, "party")
