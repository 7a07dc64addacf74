"""A labour market in which a vacancy filled by someone in work opens another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from sam.economy.impacts.labour import Basket, Change, Labour, Spenders
from sam.economy.scenarios import Shock
from sam.economy.selection import by_industry
from sam.errors import ModelError
from sam.keys import Keys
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


class Hiring(Keys):
    """Who fills vacancies, and what they lived on before."""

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

    @model_validator(mode="after")
    def _inactive_have_a_benefit(self) -> Self:
        if self.inactive_benefit is None and any(
            h.inactive for h in (self.hires, *self.industry_hires.values())
        ):
            raise ValueError("some vacancies go to the `inactive`, so give their `inactive_benefit`.")
        return self


_INCOMES = ("employed_income", "unemployed_benefits", "inactive_benefits")


class Vacancies:
    """`baskets` are those of the employed, the unemployed and the inactive, by those names."""

    def __init__(
        self, labour: Labour, hiring: Hiring, replacement_rate: float, baskets: Mapping[str, Basket]
    ) -> None:
        self.labour = labour
        self._groups = [
            labour.spenders(name, baskets[name]) for name in ("employed", "unemployed", "inactive")
        ]
        hires = {"*": hiring.hires} | hiring.industry_hires
        place = f"{labour.context.place}, key industry_hires"
        self._shares = {
            source: by_industry(
                labour.economy.industries, {c: getattr(h, source) for c, h in hires.items()}, place
            )
            for source in Hires.model_fields
        }
        self._chains = _chains(hiring, replacement_rate, labour, self._shares, self._groups[2])

    def follow(self, shocks: Sequence[Shock], migrant_income: Array, saved: Array, place: str) -> Change:
        """`migrant_income` is by region, at the study's prices. `saved` is the share of jobs shed."""
        labour, (employed, unemployed, _) = self.labour, self._groups
        if (abs(saved) >= 1).any():
            raise SamError(f"{place}: `productivity` is a share of jobs. Write 2% as 0.02.")
        arrivals = Shock(labour.economy, place)
        arrivals.output = employed.demand @ migrant_income / labour.setting.prices.reported[-1]
        shed = {"employment": -saved * labour.jobs, "labour_income": -saved * labour.jobs * self._chains.wage}
        shedding = Shock(labour.economy, place, own=shed)
        parts = []
        for model, stimulus, spent in labour.stimuli([*shocks, arrivals, shedding]):
            chains = replace(
                self._chains, inactive_spending=self._chains.inactive_spending * model.free[:, None]
            )
            parts.append(
                (*vacancy_chains(labour.market(employed, unemployed, model), chains, stimulus), spent)
            )
        output, jobs, vacancies, incomes, spent = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        hired = {f"hired_{source}": share * vacancies for source, share in self._shares.items()}
        return Change(
            labour.response.follow([*shocks, arrivals]),
            output,
            spent + sum(group.columns @ income for group, income in zip(self._groups, incomes, strict=True)),
            dict(zip(_INCOMES, incomes, strict=True)),
            {"jobs": jobs, "vacancies": vacancies} | hired,
            shed,
        )


def _chains(
    hiring: Hiring, replacement_rate: float, labour: Labour, shares: dict[str, Array], inactive: Spenders
) -> Chains:
    context, benefit = labour.context, hiring.inactive_benefit or 0.0
    if benefit > (average := labour.pay.sum() / max(labour.jobs.sum(), np.finfo(float).tiny)):
        raise SamError(
            f"{context.place}: `inactive_benefit` is {benefit:g}, but the average job pays {average:.3g}. "
            f"Give it in the dataset's unit ({labour.economy.table.dataset.unit or 'not stated'})."
        )
    context.notes.assume(
        f"The unemployed who take a job give up {100 * replacement_rate:g}% of its pay in benefits. "
        "When jobs are lost the chains run backwards, with the same shares."
    )
    context.notes.assume(
        f"Of the pay of hired migrants, {100 * hiring.migrant_spending:g}% is spent as that of residents is. "
        "The key migrant_spending sets that share."
    )
    return Chains(
        _moves(hiring, labour, shares["employed"]),
        shares["unemployed"],
        shares["inactive"],
        shares["migrants"],
        divide(labour.pay, labour.jobs),
        replacement_rate,
        benefit,
        inactive.demand,
        labour.own_wages(inactive),
        hiring.migrant_spending,
    )


def _moves(hiring: Hiring, labour: Labour, changers: Array) -> System:
    """I - T, for the share of each industry's vacancies that job `changers` fill."""
    industries, place = labour.economy.industries, f"{labour.context.place}, key moves"
    regions = np.array([industry.region or "" for industry in industries])
    weights = (regions[:, None] == regions) * labour.jobs[:, None]
    for hirer, origins in hiring.moves.items():
        if not sum(origins.values()):
            raise SamError(f"{place}: the weights for {hirer} are all zero. Give a positive one.")
        column = industries.find(hirer, "industry", place)
        weights[:, column] = 0
        for code, weight in origins.items():
            weights[industries.find(code, "industry", place), column] += weight
    if changers.any() and len(hiring.moves) < len(industries):
        labour.context.notes.assume(
            "Unless the study says otherwise, job changers come from each industry of the region in "
            "proportion to its jobs."
        )
    try:
        return System(column_shares(weights) * changers)
    except ModelError as error:
        raise SamError(
            f"{labour.context.place}: the vacancies of {listing(industries.take(error.positions).names)} go "
            "only to job changers, so their chains never end. Lower the share of the `employed`."
        ) from None
