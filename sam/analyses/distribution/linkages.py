"""Backward and forward linkages, key sectors, and what the economy would lose without each industry."""

import numpy as np

from sam.analyses.distribution._circuit import circuit_for
from sam.analyses.distribution._keys import ProductionKeys
from sam.analyses.work import Work
from sam.economy.distribution.circuit import Circuit
from sam.economy.distribution.totals import load_totals
from sam.errors import naming
from sam.models.arrays import divide, weighted
from sam.models.distribution.linkages import categories, extraction, linkages, reduced
from sam.solver import Array, System
from warehouse import columns
from warehouse.errors import SamError


class Study(ProductionKeys):
    pass


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        is_industry, industries = circuit.of("activity"), circuit.accounts.of("activity")
        output = circuit.totals[is_industry]
        if not output.any():
            raise SamError(
                f"{table.place} has no endogenous industries (accounts of kind activity) with any output, "
                "and linkages are between them. Check the kinds of its accounts, and `exogenous`."
            )
        with circuit.solving():
            coefficients = reduced(circuit.coefficients, is_industry)
        with naming(industries.names, table.place):
            inverse = System(coefficients).inverse()
        found = linkages(coefficients, inverse, output)
        work.add(
            "linkages",
            year=table.year,
            **columns.describe(industries),
            industry_output=output,
            **found._asdict(),
            category=categories(found),
        )
        _store_extractions(circuit, extraction(inverse, output), work)


def _store_extractions(circuit: Circuit, losses: Array, work: Work) -> None:
    is_industry = circuit.of("activity")
    output = circuit.totals[is_industry]
    for total in load_totals(circuit, work):
        if not (weights := total.weights[is_industry]).any():
            continue
        lost, own = weighted(weights, losses), np.where(output == 0, 0, weights * output)
        work.add(
            "extractions",
            year=circuit.square.table.year,
            **columns.describe(circuit.accounts.of("activity")),
            measure=total.name,
            own=own,
            elsewhere=lost - own,
            total=lost,
            share=divide(lost, own.sum(), otherwise=np.nan),
            unit=total.unit,
        )
