"""What a change in wages, taxes or import prices does to all prices, and to the cost of living."""

from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import ProductionKeys
from sam.analyses.work import Work
from sam.economy.distribution.costs import Costs, push
from sam.keys import Name
from warehouse import columns


class Study(ProductionKeys):
    scenarios: dict[Name, Costs] = Field(min_length=1, description="The scenarios, by name.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        for name, scenario in study.scenarios.items():
            found, case = push(circuit, name, scenario, work), {"year": table.year, "scenario": name}
            work.add(
                "price_changes",
                **case,
                **described(circuit.accounts),
                base=circuit.totals,
                direct=found.direct,
                indirect=found.total - found.direct,
                total=found.total,
            )
            work.add(
                "living_costs",
                **case,
                **columns.describe(circuit.square.accounts, found.households),
                spending=found.spending,
                change=found.living_costs,
                extra_cost=found.living_costs * found.spending,
            )
