"""What events and changes in final demand do to each industry: direct, indirect and induced effects."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sam.analyses.impacts._results import Writer
from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.work import Work
from sam.economy import close_households, load_economy
from sam.economy.impacts.effects import Response
from sam.economy.impacts.occupations import measures_and_staffing
from sam.economy.impacts.taxes import load_taxes
from sam.economy.scenarios import PriceKeys, Scenario, Schedule, Setting
from sam.economy.scenarios.events import Year
from sam.keys import Name
from sam.models.impacts.projects import discount_factors


class Study(PriceKeys, HouseholdKeys, BaseStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    rounds: int = Field(8, ge=0, le=100, description="How many rounds of spending to list.")
    discount_rate: float | None = Field(
        None, ge=0, lt=1, description="The real yearly rate for present values, such as 0.03."
    )
    discount_year: Year | None = Field(
        None, description="The year to which values are discounted. Default: that of the first event."
    )
    occupations: str | None = Field(
        None, description='The satellite whose items share out jobs. Default: "occupations", if there is one.'
    )

    @model_validator(mode="after")
    def _discount_year_needs_a_rate(self) -> Self:
        if self.discount_year is not None and self.discount_rate is None:
            raise ValueError("`discount_year` has no effect without `discount_rate`. Add the rate.")
        return self


def run(study: Study, work: Work) -> None:
    rate = study.discount_rate
    schedule = Schedule(work, study.scenarios, discounted=rate is not None)
    first_year = study.discount_year or min(schedule.years, default=0)
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        measures, staffing = measures_and_staffing(work, economy, study.occupations)
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        setting = Setting(work, economy, measures.values(), study)
        response = Response(setting, closure)
        writer = Writer(work, setting, closure, load_taxes(economy, work.notes), staffing)
        work.notes.assume(
            "Prices and technology stay as they are, and every industry can supply what is asked of it."
        )
        cases = schedule.cases(table, setting)
        if rate is not None and schedule.years:
            work.notes.assume(
                f"Present values are discounted to {first_year} at {100 * rate:g}% a year. "
                "Amounts are at constant prices, so that is a real rate."
            )
        for name in study.scenarios:
            years = [case for case in cases if case.name == name]
            results = sum(len(case.shocks) + 1 for case in years)
            work.expect(results * len(economy.industries) * len(measures), "Give fewer events or years.")
            for case in years:
                discount = None
                if rate is not None and case.scenario.events and case.year is not None:
                    discount = float(discount_factors(np.array(case.year - first_year), rate))
                writer.year(case.columns, response.follow(case.shocks, study.rounds), discount)
