"""Accounting and fixed-price multipliers of a SAM, their leakages and their decomposition."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.circuit import Circuit, blocks_of
from sam.keys import Name, Names
from sam.models.distribution.decomposition import decompose
from sam.solver import Array


class Study(BehaviourKeys):
    into: Names | None = Field(None, description="The accounts to inject into. Default: all endogenous ones.")
    region: Name | None = Field(
        None, description="Decompose between this region and the rest, not between kinds of account."
    )


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        size = len(circuit.accounts)
        into = np.flatnonzero(circuit.chosen(study.into or "*", f"{work.place}, key into"))
        work.expect(len(circuit.square.accounts) * len(into), "Name fewer accounts in `into`.")
        blocks, units = blocks_of(circuit, study.region, work), np.eye(size)[:, into]
        with circuit.solving():
            total = circuit.system.solve(units)
            parts = decompose(circuit.coefficients, blocks, units)
        j, i = np.divmod(np.arange(total.size), size)
        figures = {"total": total, "identity": units} | parts._asdict()
        work.add(
            "sam_multipliers",
            year=table.year,
            **described(circuit.accounts, into[j], "injection_"),
            **described(circuit.accounts, i),
            block=blocks[i],
            **{name: values.T.ravel() for name, values in figures.items()},
        )
        _store_leakages(circuit, into, total, work)


def _store_leakages(circuit: Circuit, into: NDArray[np.intp], total: Array, work: Work) -> None:
    """Payments to exogenous accounts, and demand that fixed accounts meet from their exports."""
    leaks = np.flatnonzero((~circuit.endogenous | circuit.fixed) & circuit.shares.any(axis=1))
    j, i = np.divmod(np.arange(len(leaks) * len(into)), len(leaks) or 1)
    work.add(
        "sam_leakages",
        year=circuit.square.table.year,
        **described(circuit.accounts, into[j], "injection_"),
        **described(circuit.square.accounts, leaks[i]),
        value=(circuit.shares[leaks] @ total).T.ravel(),
    )
