"""The Batey-Madden model: new jobs go to the unemployed, who were already spending their benefits."""

import numpy as np
from pydantic import Field, NonNegativeFloat

from sam.analyses.impacts._labour import Consumption, LabourStudy, store
from sam.analyses.work import Work
from sam.economy import scenarios
from sam.economy.impacts.labour import Labour
from sam.economy.impacts.unemployment import Unemployment
from sam.economy.scenarios import Schedule
from sam.keys import Name
from warehouse.errors import listing


class Scenario(scenarios.Scenario):
    labour_force: float | dict[str, float] = Field(
        {}, description="The change in the number of people who want work, or a table of them by region."
    )


class Study(LabourStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    consumption: Consumption = Field(
        default_factory=Consumption.model_construct, description="How each group spends."
    )
    unemployed: NonNegativeFloat | dict[str, NonNegativeFloat] = Field(
        {}, description="The number of unemployed in the table's year, or a table of them by region."
    )


def run(study: Study, work: Work) -> None:
    schedule, spending = Schedule(work, study.scenarios), study.consumption
    for table in work.tables():
        labour = Labour(work, table, study.household_income, study)
        market = Unemployment(labour, study.replacement_rate, spending.employed, spending.unemployed)
        pool = labour.by_region(study.unemployed, f"{work.place}, key unemployed", absent=np.nan)
        if np.isnan(pool).any():
            work.notes.assume(
                "Where their number is not given, there are enough unemployed to fill every job."
            )
        bases = {
            "jobs": market.jobs,
            "unemployed": pool,
            "labour_force": market.jobs + pool,
            "unemployed_benefits": market.benefit * pool,
        }
        for case in schedule.cases(table, labour.setting):
            entering = labour.by_region(case.scenario.labour_force, f"{case.place}, key labour_force")
            change = market.follow(case.shocks, entering)
            store(work, labour, case, change, bases)
            left = pool + change.by_region["unemployed"]
            if short := [labour.closure.regions[k] for k in np.flatnonzero(left < 0)]:
                work.notes.warn(
                    f'Scenario "{case.name}" hires more people than are unemployed in '
                    f"{listing(region or 'the economy' for region in short)}. The jobs cannot all be filled "
                    "unless `labour_force` grows."
                )
