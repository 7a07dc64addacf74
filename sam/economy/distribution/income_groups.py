"""A circuit partitioned into groups of households and everything else, as Miyazawa did."""

import numpy as np

from sam.economy.context import Context
from sam.economy.distribution.circuit import Circuit
from sam.models.arrays import column_shares
from sam.models.distribution.miyazawa import partition
from sam.solver import Array
from warehouse.accounts import PRODUCTION, Account, Axis
from warehouse.errors import SamError, listing


class IncomeGroups:
    """`by` is "household" or "region"."""

    def __init__(self, circuit: Circuit, by: str, context: Context) -> None:
        is_household = circuit.of("household")
        if not is_household.any() or not circuit.of(*PRODUCTION).any():
            raise SamError(
                f"{circuit.square.table.place}: Miyazawa's multipliers need endogenous production, and "
                "households that earn income and spend it. Use a table that has household spending and "
                "labour income, and keep them out of `exogenous`. To count undivided value added as "
                "households' income, import it as factor/labour with --kinds and give its totals as "
                "`household_income`."
            )
        self._circuit, self._is_household, self._notes = circuit, is_household, context.notes
        self.groups, self._members = _groups(circuit, by, context)
        with circuit.solving():
            self._blocks = partition(circuit.coefficients, is_household)
        weights = self._members.T * circuit.totals[is_household, None]
        self._shares = column_shares(weights) if by == "region" else self._members.T

    def blocks(self) -> dict[str, tuple[Axis, Axis, Array]]:
        """The rows, columns and values of each block of multipliers."""
        groups, members, shares, blocks = self.groups, self._members, self._shares, self._blocks
        others = self._circuit.accounts.take(np.flatnonzero(~self._is_household))
        return {
            "income-by-income": (groups, groups, members @ blocks.income_by_income @ shares),
            "first-round": (groups, groups, members @ blocks.first_round @ shares),
            "income-by-demand": (groups, others, members @ blocks.income_by_demand),
            "output-by-income": (others, groups, blocks.output_by_income @ shares),
            "output-by-demand": (others, others, blocks.output_by_demand),
        }

    def sources(self) -> dict[str | None, Array]:
        """By region of entry to the circuit: each group's income, by the exogenous account behind it."""
        circuit, is_household = self._circuit, self._is_household
        if circuit.restated or circuit.fixed.any():
            self._notes.note(
                "Marginal shares and fixed accounts describe changes, so base income is not traced."
            )
            return {}
        income = np.zeros((len(self.groups), len(is_household)))
        income[:, is_household] = self._members @ self._blocks.income_by_income
        income[:, ~is_household] = self._members @ self._blocks.income_by_demand
        injections = circuit.square.flows[np.ix_(circuit.endogenous, ~circuit.endogenous)]
        inside = {r: np.array([a.region == r for a in circuit.accounts]) for r in circuit.accounts.regions}
        return {region: income[:, there] @ injections[there] for region, there in inside.items()}


def _groups(circuit: Circuit, by: str, context: Context) -> tuple[Axis, Array]:
    """The income groups, and groups by households: 1 where the household belongs to the group."""
    households = circuit.accounts.of("household")
    if by == "household":
        return households, np.eye(len(households))
    if homeless := [account.name for account in households if account.region is None]:
        raise SamError(
            f"{circuit.square.table.place}: the households {listing(homeless)} have no region. "
            "Use a table with households in each region, or remove `by`."
        )
    regions = households.regions
    if len(regions) < len(households):
        context.notes.assume(
            "New income in a region is shared among its households as their present income is."
        )
    members = np.array([[account.region == region for account in households] for region in regions], float)
    return Axis(Account("household", "(households)", region, "Households") for region in regions), members
