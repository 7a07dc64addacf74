"""The Batey-Madden model: new jobs go to the unemployed, who were already spending their benefits."""

import numpy as np
from pydantic import Field, NonNegativeFloat

from sam.analyses.impacts._labour import Consumption, Labour, LabourStudy
from sam.analyses.work import Work
from sam.economy.scenarios.demand import Demand, direct_output
from sam.keys import Name
from sam.models.arrays import divide
from sam.models.impacts.labour import batey_madden
from warehouse.errors import listing


class Scenario(Demand):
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
    for table in work.tables():
        labour = Labour.load(study, work, table)
        employed = labour.spenders("employed", study.consumption.employed)
        unemployed = labour.spenders("unemployed", study.consumption.unemployed)
        market, jobs, pay = (
            labour.market(employed, unemployed),
            labour.homes @ labour.jobs,
            labour.homes @ labour.pay,
        )
        benefit = study.replacement_rate * divide(pay, jobs)
        pool = labour.by_region(study.unemployed, f"{work.place}, key unemployed", absent=np.nan)
        work.notes.assume(
            "Every job gained or lost moves one person out of or into unemployment in its region. The "
            f"unemployed receive {100 * study.replacement_rate:g}% of average pay, financed from outside."
        )
        if np.isnan(pool).any():
            work.notes.assume(
                "Where their number is not given, there are enough unemployed to fill every job."
            )
        for name, scenario in study.scenarios.items():
            place = f'{work.place}, scenario "{name}"'
            direct = direct_output(scenario, labour.economy, place, work.notes)
            supply = labour.by_region(scenario.labour_force, f"{place}, key labour_force")
            output, income, hired, jobless = batey_madden(market, benefit, direct, supply)
            spent = employed.columns @ income + unemployed.columns @ (benefit * jobless)
            labour.write_impacts(name, direct, output, spent)
            labour.write(name, "jobs", hired, jobs)
            labour.write(name, "unemployed", jobless, pool)
            labour.write(name, "labour_force", supply, jobs + pool)
            labour.write(name, "employed_income", income)
            labour.write(name, "unemployed_benefits", benefit * jobless, benefit * pool)
            labour.write_comparisons(name, direct)
            if short := [labour.closure.regions[k] for k in np.flatnonzero(pool + jobless < 0)]:
                work.notes.warn(
                    f'Scenario "{name}" hires more people than are unemployed in '
                    f"{listing(region or 'the economy' for region in short)}. The jobs cannot all be filled "
                    "unless `labour_force` grows."
                )
