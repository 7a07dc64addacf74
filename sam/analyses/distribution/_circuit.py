"""The circuit that a study's keys describe, and the rows that say what it was."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sam.analyses.distribution._keys import ClosureKeys
from sam.analyses.work import Work
from sam.economy.distribution.behaviour import Behaviour
from sam.economy.distribution.circuit import Circuit, load_circuit
from warehouse import columns
from warehouse.accounts import Axis
from warehouse.assembly.table import Table


def circuit_for(study: ClosureKeys, work: Work, table: Table) -> Circuit:
    """The table's circuit, with its accounts and any marginal shares stored for the run."""
    behaviour = study if isinstance(study, Behaviour) else Behaviour.model_construct()
    chosen = "exogenous" in study.model_fields_set
    circuit = load_circuit(work, table, study.exogenous, study.household_income, behaviour, chosen=chosen)
    _store(circuit, work)
    return circuit


def described(
    axis: Axis, positions: NDArray[np.integer] | None = None, prefix: str = ""
) -> dict[str, pa.Array]:
    """The kind, region, code and label columns of a result table."""
    return columns.describe(axis, positions, prefix, ("kind", *columns.FIELDS))


def _store(circuit: Circuit, work: Work) -> None:
    square, year = circuit.square, circuit.square.table.year
    work.add(
        "sam_accounts",
        year=year,
        **described(square.accounts),
        status=circuit.status,
        income=square.flows.sum(axis=1),
        spending=square.totals,
        injection=np.where(circuit.endogenous, square.flows[:, ~circuit.endogenous].sum(axis=1), np.nan),
    )
    for payer in circuit.restated:
        paid, total = square.flows[:, payer], square.totals[payer]
        marginal = circuit.shares[:, circuit.endogenous[:payer].sum()]
        payees = np.flatnonzero((paid != 0) | (marginal != 0))
        work.add(
            "sam_propensities",
            year=year,
            **described(square.accounts, payees, "row_"),
            **described(square.accounts, np.full(len(payees), payer), "col_"),
            average=paid[payees] / total,
            marginal=marginal[payees],
            intercept=(paid - marginal * total)[payees],
        )
