"""The table's effective rates of tax."""

from dataclasses import dataclass

import numpy as np

from sam.economy import Economy, Notes
from sam.economy.impacts.effects import Effects
from sam.economy.scenarios.shocks import TAXES
from sam.errors import naming
from sam.models.arrays import divide
from sam.solver import Array, System
from warehouse import columns
from warehouse.accounts import Axis

_IN_PRICES = "Taxes inside purchasers' prices"


@dataclass(frozen=True)
class Taxes:
    """Rates for each account that receives taxes, and then for the taxes inside purchasers' prices."""

    receivers: Axis
    #: Per unit of each industry's output: what it pays, and what is paid out of the incomes it creates.
    industries: Array
    earners: Array
    #: The amount in each final user's column.
    households: Array

    def raised(self, effects: Effects, levels: Array) -> tuple[dict[str, object], Array]:
        """Columns that name each payer and tax, and the three effects on each, at price `levels`."""
        output = effects.output * levels[:-1]
        amounts = np.zeros((4, 3, len(self.receivers) + 1))
        amounts[0], amounts[1] = output @ self.industries.T, output @ self.earners.T
        amounts[2, 2] = self.households @ effects.columns * levels[-1]
        amounts[3, 0, -1] = effects.shock.leaks.get(TAXES, 0 * levels) @ levels
        names: dict[str, object] = {
            field: [*values.to_pylist(), _IN_PRICES if field == "label" else None] * 4
            for field, values in columns.describe(self.receivers).items()
        }
        names["payer"] = np.repeat(["industries", "earners", "households", "buyers"], amounts.shape[2])
        return names, np.hstack(list(amounts))


def load_taxes(economy: Economy, notes: Notes) -> Taxes:
    """Payments to tax and government accounts, followed through factors and enterprises: T (I - P)⁻¹ V."""
    table = economy.table
    receivers, carriers = table.accounts.of("tax", "government"), table.accounts.of("factor", "enterprise")
    payers = economy.industries + carriers + economy.final_users
    cuts = np.cumsum([len(economy.industries), len(carriers)])
    by_industries, paid, by_users = np.hsplit(table.matrix(receivers, payers), cuts)
    industries = divide(by_industries, economy.output)
    earners = np.zeros_like(industries)
    if paid.any():
        totals = table.col_totals(carriers)
        created, passed, _ = np.hsplit(table.matrix(carriers, payers), cuts)
        with naming(carriers.names, table.place):
            rates = System(divide(passed, totals)).effects(divide(paid, totals))
        earners = rates @ divide(created, economy.output)
    spenders = np.array([user.kind == "household" for user in economy.final_users], dtype=bool)
    households = by_users * spenders
    taxes = Taxes(
        receivers,
        np.vstack([industries, economy.input_taxes]),
        np.vstack([earners, np.zeros(len(economy.industries))]),
        np.vstack([households, economy.final_taxes * spenders]),
    )
    if not (taxes.industries.any() or earners.any() or taxes.households.any()):
        notes.note("The table shows no payments of tax, so no taxes are reported.")
    elif earners.any() or households.any():
        notes.assume(
            "Taxes are all payments to tax and government accounts, at the table's average rates. Households "
            "pay them on the labour income that they are taken to receive, and not on profits."
        )
    else:
        notes.assume(
            "Taxes are at the table's average rates, net of subsidies. The table shows no taxes on pay, "
            "profits or household income, so those are not counted."
        )
    return taxes
