"""Totals over a circuit's accounts: output, incomes, value added and satellites."""

from typing import NamedTuple

import numpy as np

from sam.economy import load_measures, structure_of
from sam.economy.context import Context
from sam.economy.distribution.circuit import Circuit
from sam.economy.measures import labour_accounts, value_added_accounts
from sam.solver import Array

HOUSEHOLD_INCOME = "household_income"


class Total(NamedTuple):
    name: str
    unit: str | None
    #: The amount per unit of each endogenous account's total. NaN is unknown.
    weights: Array
    #: For a measure that the cells give: which of the square's accounts receive it from activities.
    payees: list[int] | None = None

    def weights_in(self, circuit: Circuit) -> Array:
        """The weights in another draw of the same table."""
        if self.payees is None:
            return self.weights
        return np.asarray(circuit.shares[self.payees].sum(axis=0) * circuit.of("activity"))


def load_totals(circuit: Circuit, context: Context) -> list[Total]:
    """What industries produce, pay and employ, then households' income if they are endogenous."""
    square, totals = circuit.square, []
    if (is_industry := circuit.of("activity")).any():
        structure = structure_of(square.table, context.notes)
        industries = structure.industries.locate(circuit.accounts.of("activity"))
        paid = {"labour_income": labour_accounts(structure), "value_added": value_added_accounts(structure)}
        for measure in load_measures(context.inputs, structure, context.notes):
            weights = np.zeros(len(is_industry))
            weights[is_industry] = measure.per_output[industries]
            total = Total(measure.name, measure.unit, weights)
            if measure.name in paid:
                # Wages of a multiregional table are split by region in the square, so regions are ignored.
                codes = {(a.kind, a.code) for a in paid.pop(measure.name)}
                total = total._replace(
                    payees=[k for k, a in enumerate(square.accounts) if (a.kind, a.code) in codes]
                )
            totals.append(total._replace(weights=total.weights_in(circuit)))
    if (is_household := circuit.of("household")).any():
        totals.append(Total(HOUSEHOLD_INCOME, square.table.dataset.unit, is_household.astype(float)))
    return totals
