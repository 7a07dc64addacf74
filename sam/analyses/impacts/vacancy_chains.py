"""Vacancy chains: who ends up in new jobs once people have moved, and what that does to spending."""

from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from sam.analyses.impacts._labour import Basket, Consumption, Labour, LabourStudy, Spenders
from sam.analyses.work import Work
from sam.economy.scenarios.demand import Demand, by_industry, direct_output
from sam.errors import ModelError
from sam.keys import Keys, Name
from sam.models.arrays import column_shares, divide
from sam.models.impacts.labour import Chains, vacancy_chains
from sam.solver import Array, System
from warehouse.errors import SamError, listing


class Hires(Keys):
    """The shares of vacancies filled from each source."""

    employed: NonNegativeFloat = Field(0.0, description="People who leave another job, which falls vacant.")
    unemployed: NonNegativeFloat = Field(0.0, description="The unemployed.")
    inactive: NonNegativeFloat = Field(0.0, description="People outside the labour force who drew benefits.")
    entrants: NonNegativeFloat = Field(0.0, description="People outside the labour force who drew none.")
    migrants: NonNegativeFloat = Field(0.0, description="People from outside the region.")

    @model_validator(mode="after")
    def _shares_add_to_one(self) -> Self:
        if abs((total := sum(self.model_dump().values())) - 1) > 1e-6:
            raise ValueError(f"the shares add to {total:g}. Every vacancy is filled, so make them add to 1.")
        return self


class Groups(Consumption):
    inactive: Basket = Field(None, description="How the inactive spend. Default: as all households do.")


class Scenario(Demand):
    migrant_income: float | dict[str, float] = Field(
        {}, description="The income of households that move in, or a table of it by region."
    )
    productivity: dict[str, float] = Field(
        {}, description='The share of jobs that higher productivity saves, by code, or "*" for the rest.'
    )


class Study(LabourStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    hires: Hires = Field(description="Who fills vacancies.")
    industry_hires: dict[str, Hires] = Field({}, description="The same for industries that differ, by code.")
    moves: dict[str, dict[str, NonNegativeFloat]] = Field(
        {},
        description="For a hiring industry, weights of the industries that its job changers leave. "
        "Default: the jobs of each industry in the region.",
    )
    inactive_benefit: NonNegativeFloat | None = Field(
        None, description="The yearly benefit of one inactive person, in the dataset's unit."
    )
    migrant_spending: float = Field(
        0.0, ge=0, le=1, description="The part of hired migrants' pay that is spent as residents' pay is."
    )
    consumption: Groups = Field(default_factory=Groups.model_construct, description="How each group spends.")

    @model_validator(mode="after")
    def _inactive_have_a_benefit(self) -> Self:
        if self.inactive_benefit is None and any(
            h.inactive for h in (self.hires, *self.industry_hires.values())
        ):
            raise ValueError("some vacancies go to the `inactive`, so give their `inactive_benefit`.")
        return self


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        labour = Labour.load(study, work, table)
        industries = labour.economy.industries
        groups = [labour.spenders(name, getattr(study.consumption, name)) for name in Groups.model_fields]
        shares = {
            source: by_industry(
                industries,
                {code: getattr(h, source) for code, h in ({"*": study.hires} | study.industry_hires).items()},
                f"{work.place}, key industry_hires",
            )
            for source in Hires.model_fields
        }
        market, chains = labour.market(*groups[:2]), _chains(study, labour, shares, groups[2])
        for name, scenario in study.scenarios.items():
            place = f'{work.place}, scenario "{name}"'
            arrivals = labour.by_region(scenario.migrant_income, f"{place}, key migrant_income")
            if arrivals.any() and study.migrant_spending:
                work.notes.warn(
                    f'Scenario "{name}" has `migrant_income`, and `migrant_spending` is on. '
                    "Migrants who are in both spend their pay twice."
                )
            direct = direct_output(scenario, labour.economy, place, work.notes) + groups[0].demand @ arrivals
            saved = by_industry(industries, scenario.productivity, f"{place}, key productivity")
            if (abs(saved) >= 1).any():
                raise SamError(f"{place}: `productivity` is a share of jobs. Write 2% as 0.02.")
            shed = saved * labour.jobs
            output, jobs, vacancies, incomes = vacancy_chains(market, chains, direct, shed)
            spent = np.sum([g.columns @ income for g, income in zip(groups, incomes, strict=True)], axis=0)
            labour.write_impacts(name, direct, output, spent, shed)
            labour.write(name, "jobs", jobs, labour.jobs, by_industry=True)
            labour.write(name, "vacancies", vacancies, by_industry=True)
            for source, share in shares.items():
                labour.write(name, f"hired_{source}", share * vacancies, by_industry=True)
            for variable, income in zip(
                ("employed_income", "unemployed_benefits", "inactive_benefits"), incomes, strict=True
            ):
                labour.write(name, variable, income)
            labour.write_comparisons(name, direct)


def _chains(study: Study, labour: Labour, shares: dict[str, Array], inactive: Spenders) -> Chains:
    work, benefit = labour.work, study.inactive_benefit or 0.0
    if benefit > (average := labour.pay.sum() / max(labour.jobs.sum(), np.finfo(float).tiny)):
        raise SamError(
            f"{work.place}: `inactive_benefit` is {benefit:g}, but the average job pays {average:.3g}. "
            f"Give it in the dataset's unit ({labour.economy.table.dataset.unit or 'not stated'})."
        )
    work.notes.assume(
        f"The unemployed who take a job give up {100 * study.replacement_rate:g}% of its pay in benefits. "
        "When jobs are lost the chains run backwards, with the same shares."
    )
    work.notes.assume(
        f"Of the pay of hired migrants, {100 * study.migrant_spending:g}% is spent as that of residents is. "
        "The key migrant_spending sets that share."
    )
    return Chains(
        _moves(study, labour, shares["employed"]),
        shares["unemployed"],
        shares["inactive"],
        shares["migrants"],
        divide(labour.pay, labour.jobs),
        study.replacement_rate,
        benefit,
        inactive.demand,
        labour.own_wages(inactive),
        study.migrant_spending,
    )


def _moves(study: Study, labour: Labour, changers: Array) -> System:
    """I - T, for the share of each industry's vacancies that job `changers` fill."""
    industries, place = labour.economy.industries, f"{labour.work.place}, key moves"
    regions = np.array([industry.region or "" for industry in industries])
    weights = (regions[:, None] == regions) * labour.jobs[:, None]
    for hirer, origins in study.moves.items():
        if not sum(origins.values()):
            raise SamError(f"{place}: the weights for {hirer} are all zero. Give a positive one.")
        column = industries.find(hirer, "industry", place)
        weights[:, column] = 0
        for code, weight in origins.items():
            weights[industries.find(code, "industry", place), column] += weight
    if changers.any() and len(study.moves) < len(industries):
        labour.work.notes.assume(
            "Unless the study says otherwise, job changers come from each industry of the region in "
            "proportion to its jobs."
        )
    try:
        return System(column_shares(weights) * changers)
    except ModelError as error:
        raise SamError(
            f"{labour.work.place}: the vacancies of {listing(industries.take(error.positions).names)} go "
            "only to job changers, so their chains never end. Lower the share of the `employed`."
        ) from None
