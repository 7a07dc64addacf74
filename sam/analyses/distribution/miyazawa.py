"""Miyazawa's interrelational income multipliers, between household groups or between regions."""

from typing import Literal

import numpy as np
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.income_groups import IncomeGroups
from warehouse import columns


class Study(BehaviourKeys):
    by: Literal["household", "region"] = Field(
        "household", description="The income groups: each household account, or each region's households."
    )


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        work.expect(len(circuit.accounts) ** 2, "Aggregate the table first.")
        found = IncomeGroups(circuit, study.by, work)
        for name, block in found.blocks().items():
            cells = columns.cells(*block, zeros=True, fields=("kind", *columns.FIELDS))
            work.add("miyazawa", year=table.year, block=name, **cells)
        exogenous = circuit.square.accounts.without(circuit.accounts)
        for region, income in found.sources().items():
            i, j = np.nonzero(income)
            work.add(
                "income_sources",
                year=table.year,
                **columns.describe(found.groups, i),
                **described(exogenous, j, "source_"),
                entry_region=region,
                income=income[i, j],
            )
