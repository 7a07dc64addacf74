"""Miyazawa's interrelational income multipliers, between household groups or between regions."""

from typing import Literal

import numpy as np
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.circuit import Circuit
from sam.models.arrays import divide
from sam.models.distribution.miyazawa import partition
from sam.solver import Array
from warehouse import columns
from warehouse.accounts import PRODUCTION, Account, Axis
from warehouse.errors import SamError, listing


class Study(BehaviourKeys):
    by: Literal["household", "region"] = Field(
        "household", description="The income groups: each household account, or each region's households."
    )


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        is_household = circuit.of("household")
        if not is_household.any() or not circuit.of(*PRODUCTION).any():
            raise SamError(
                f"{table.place}: Miyazawa's multipliers need endogenous production, and households "
                "that earn income and spend it. Use a table that has household spending and labour income, "
                "and keep them out of `exogenous`. To count undivided value added as households' income, "
                "import it as factor/labour with --kinds and give its totals as `household_income`."
            )
        groups, members = _groups(circuit, study.by, work)
        others = circuit.accounts.take(np.flatnonzero(~is_household))
        work.expect(len(circuit.accounts) ** 2, "Aggregate the table first.")
        with circuit.solving():
            blocks = partition(circuit.coefficients, is_household)
        weights = members.T * circuit.totals[is_household, None]
        shares = divide(weights, weights.sum(axis=0)) if study.by == "region" else members.T
        for name, rows, cols, matrix in (
            ("income-by-income", groups, groups, members @ blocks.income_by_income @ shares),
            ("first-round", groups, groups, members @ blocks.first_round @ shares),
            ("income-by-demand", groups, others, members @ blocks.income_by_demand),
            ("output-by-income", others, groups, blocks.output_by_income @ shares),
            ("output-by-demand", others, others, blocks.output_by_demand),
        ):
            cells = columns.cells(rows, cols, matrix, zeros=True, fields=("kind", *columns.FIELDS))
            work.add("miyazawa", year=table.year, block=name, **cells)
        income = np.zeros((len(groups), len(is_household)))
        income[:, is_household] = members @ blocks.income_by_income
        income[:, ~is_household] = members @ blocks.income_by_demand
        _store_sources(circuit, groups, income, work)


def _groups(circuit: Circuit, by: str, work: Work) -> tuple[Axis, Array]:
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
        work.notes.assume("New income in a region is shared among its households as their present income is.")
    members = np.array([[account.region == region for account in households] for region in regions], float)
    return Axis(Account("household", "(households)", region, "Households") for region in regions), members


def _store_sources(circuit: Circuit, groups: Axis, income: Array, work: Work) -> None:
    """Trace each group's income to the exogenous account, and the region, where it entered the circuit."""
    if circuit.restated or circuit.fixed.any():
        work.notes.note("Marginal shares and fixed accounts describe changes, so base income is not traced.")
        return
    square = circuit.square
    injections = square.flows[np.ix_(circuit.endogenous, ~circuit.endogenous)]
    sources = square.accounts.take(np.flatnonzero(~circuit.endogenous))
    for region in circuit.accounts.regions:
        there = np.array([account.region == region for account in circuit.accounts])
        amounts = income[:, there] @ injections[there]
        i, j = np.nonzero(amounts)
        work.add(
            "income_sources",
            year=square.table.year,
            **columns.describe(groups, i),
            **described(sources, j, "source_"),
            entry_region=region,
            income=amounts[i, j],
        )
