"""Vacancy chains: who ends up in new jobs once people have moved, and what that does to spending."""

from pydantic import Field

from sam.analyses.impacts._labour import Consumption, LabourStudy, store
from sam.analyses.work import Work
from sam.economy import scenarios
from sam.economy.impacts.labour import Basket, Labour
from sam.economy.impacts.vacancies import Hiring, Vacancies
from sam.economy.scenarios import Schedule
from sam.economy.selection import by_industry
from sam.keys import Name


class Groups(Consumption):
    inactive: Basket = Field(None, description="How the inactive spend. Default: as all households do.")


class Scenario(scenarios.Scenario):
    migrant_income: float | dict[str, float] = Field(
        {}, description="The income of households that move in, or a table of it by region."
    )
    productivity: dict[str, float] = Field(
        {}, description='The share of jobs that higher productivity saves, by code, or "*" for the rest.'
    )


class Study(Hiring, LabourStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    consumption: Groups = Field(default_factory=Groups.model_construct, description="How each group spends.")


def run(study: Study, work: Work) -> None:
    schedule = Schedule(work, study.scenarios)
    for table in work.tables():
        labour = Labour(work, table, study.household_income, study)
        market = Vacancies(labour, study, study.replacement_rate, dict(study.consumption))
        for case in schedule.cases(table, labour.setting):
            scenario, place = case.scenario, case.place
            arrivals = labour.by_region(scenario.migrant_income, f"{place}, key migrant_income")
            if arrivals.any() and study.migrant_spending:
                work.notes.warn(
                    f'Scenario "{case.name}" has `migrant_income`, and `migrant_spending` is on. '
                    "Migrants who are in both spend their pay twice."
                )
            saved = by_industry(
                labour.economy.industries, scenario.productivity, f"{place}, key productivity"
            )
            change = market.follow(case.shocks, arrivals, saved, place)
            store(work, labour, case, change, {"jobs": labour.jobs})
