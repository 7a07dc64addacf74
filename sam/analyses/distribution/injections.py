"""Who gains from payments that enter the economy from outside, with or without limits on supply."""

import numpy as np
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.injections import Scenario, outcome
from sam.economy.distribution.totals import load_totals, weighted
from sam.keys import Name
from sam.models.arrays import divide
from warehouse.errors import listing


class Study(BehaviourKeys):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        square, endogenous = circuit.square, circuit.endogenous
        totals = load_totals(circuit, work)
        if not circuit.of("household").any():
            work.notes.note("No household is endogenous, so there are no gains by household group.")
        base = np.where(endogenous, square.totals, square.flows.sum(axis=1))
        for name, scenario in study.scenarios.items():
            found = outcome(circuit, name, scenario, work.place, work.notes)
            work.add(
                "injection_effects",
                year=table.year,
                scenario=name,
                **described(square.accounts),
                status=circuit.status,
                base=base,
                **found._asdict(),
                relative=divide(found.change, base, otherwise=np.nan),
            )
            for total in totals:
                work.add(
                    "injection_totals",
                    year=table.year,
                    scenario=name,
                    measure=total.name,
                    base=float(weighted(total.weights, circuit.totals)),
                    change=float(weighted(total.weights, found.change[endogenous])),
                    unit=total.unit,
                )
            emptied = endogenous & (base > 0) & (found.change < -base * (1 + 1e-6))
            if lost := square.accounts.take(np.flatnonzero(emptied)):
                work.notes.warn(
                    f'Scenario "{name}" takes more from {listing(lost.names)} than there is. '
                    "Check that its amounts are in the dataset's unit."
                )
