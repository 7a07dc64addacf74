"""Who gains from payments that enter the economy from outside, with or without limits on supply."""

import numpy as np
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.injections import Injections, Scenario
from sam.economy.distribution.totals import load_totals
from sam.economy.scenarios import PriceKeys, Schedule
from sam.keys import Name
from sam.models.arrays import divide
from warehouse.errors import listing


class Study(PriceKeys, BehaviourKeys):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")


def run(study: Study, work: Work) -> None:
    schedule = Schedule(work, study.scenarios)
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        square, endogenous = circuit.square, circuit.endogenous
        totals = load_totals(circuit, work)
        if not circuit.of("household").any():
            work.notes.note("No household is endogenous, so there are no gains by household group.")
        injections = Injections(work, square, schedule, study)
        base = np.where(endogenous, square.totals, square.flows.sum(axis=1)) * injections.prices
        for case in injections.cases:
            found = injections.outcome(circuit, case, work.notes)
            work.add(
                "injection_effects",
                **case.columns,
                **described(square.accounts),
                status=circuit.status,
                base=base,
                **found._asdict(),
                relative=divide(found.change, base, otherwise=np.nan),
            )
            for total in totals:
                work.add(
                    "injection_totals",
                    **case.columns,
                    measure=total.name,
                    base=injections.total(circuit, total, base),
                    change=injections.total(circuit, total, found.change, case.shocks),
                    unit=total.unit,
                )
            emptied = endogenous & (base > 0) & (found.change < -base * (1 + 1e-6))
            if lost := square.accounts.take(np.flatnonzero(emptied)):
                work.notes.warn(
                    f'Scenario "{case.name}" takes more from {listing(lost.names)} than there is. '
                    "Check that its amounts are in the dataset's unit."
                )
