"""What the two labour-market studies share: who spends on what, and writing their effects."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import Field, PositiveFloat

from sam.analyses.impacts._results import ACCOUNT_FIELDS, effect_columns
from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Closure, Economy, Measure, close_households, load_economy
from sam.economy.impacts.effects import homes, times
from sam.economy.impacts.occupations import counted_measures
from sam.economy.scenarios.demand import product_word
from sam.keys import Keys
from sam.models.arrays import divide
from sam.models.impacts.labour import Market
from sam.solver import Array
from warehouse import columns
from warehouse.accounts import Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing, unknown

#: A household account of the table, or purchases of domestic products per unit of income.
Basket = str | dict[str, float] | None


class Consumption(Keys):
    employed: Basket = Field(None, description="How the employed spend. Default: as all households do.")
    unemployed: Basket = Field(None, description="How the unemployed spend. Default: as all households do.")


class LabourStudy(BaseStudy):
    household_income: PositiveFloat | dict[str, PositiveFloat] | None = Field(
        None, description="The income total that closes households. Default: the household column's total."
    )
    replacement_rate: float = Field(
        ge=0, le=1, description="The income of an unemployed person as a share of pay per job."
    )


class Spenders(NamedTuple):
    """Per unit of a group's income in each region: demand by industry, and multiples of users' columns."""

    demand: Array
    columns: Array


@dataclass(frozen=True)
class Labour:
    work: Work
    economy: Economy
    measures: dict[str, Measure]
    closure: Closure
    #: Regions by industries: 1 where the industry's workers live in the region.
    homes: Array

    @classmethod
    def load(cls, study: LabourStudy, work: Work, table: Table) -> "Labour":
        economy = load_economy(work.inputs, table, work.notes)
        measures = counted_measures(work, economy)
        closure = close_households(economy, study.household_income, work.notes)
        if closure is None:
            raise SamError(f"{table.place} needs household spending and labour income for this study.")
        if "employment" not in measures:
            raise SamError(f"{table.place} has no jobs. Add them with `samw add satellite --as employment`.")
        if missing := economy.industries.take(np.flatnonzero(np.isnan(measures["employment"].per_output))):
            raise SamError(f"{table.place}: the jobs of {listing(missing.names)} are unknown. Add estimates.")
        work.notes.assume("One job is one person. Pay per job, prices and technology stay as they are.")
        if measures["employment"].final.any():
            work.notes.note(
                "The jobs that households and other final users give directly are held as they are."
            )
        return cls(work, economy, measures, closure, homes(economy.industries, closure))

    @property
    def jobs(self) -> Array:
        return self.measures["employment"].per_output * self.economy.output

    @property
    def pay(self) -> Array:
        return self.measures["labour_income"].per_output * self.economy.output

    def spenders(self, group: str, basket: Basket) -> Spenders:
        economy, closure, place = self.economy, self.closure, f"{self.work.place}, key consumption.{group}"
        if isinstance(basket, dict):
            if not 0 <= (total := sum(basket.values())) <= 1 + 1e-9:
                raise SamError(f"{place}: purchases per unit of income add to {total:g}. Keep them within 1.")
            bought = np.zeros((len(economy.products), len(closure.regions)))
            for code, share in basket.items():
                for k, region in enumerate(closure.regions):
                    bought[_in_region(economy.products, code, region, product_word(economy), place), k] += (
                        share
                    )
            return Spenders(economy.to_industries(bought), np.zeros_like(closure.per_income))
        multiples = closure.per_income
        if basket is None:
            self.work.notes.assume(f"The {group} spend each unit of income as all households do.")
        else:
            totals, multiples = economy.table.col_totals(economy.final_users), np.zeros_like(multiples)
            for k, region in enumerate(closure.regions):
                household = closure.households[
                    _in_region(closure.households, basket, region, "household", place)
                ]
                (user,) = economy.final_users.locate([household])
                multiples[user, k] = totals @ closure.per_income[:, k] / totals[user]
        return Spenders(economy.to_industries(economy.final_demand @ multiples), multiples)

    def own_wages(self, spenders: Spenders) -> Array:
        return self.measures["labour_income"].final @ spenders.columns

    def market(self, employed: Spenders, unemployed: Spenders) -> Market:
        return Market(
            self.economy.system,
            self.homes,
            self.measures["employment"].per_output,
            self.measures["labour_income"].per_output,
            employed.demand,
            unemployed.demand,
            self.own_wages(employed),
            self.own_wages(unemployed),
        )

    def by_region(self, given: float | dict[str, float], place: str, absent: float = 0.0) -> Array:
        """One figure for a single economy, or a table of them by region, as a vector."""
        regions = self.closure.regions
        if not isinstance(given, dict):
            if len(regions) > 1:
                raise SamError(f'{place}: give a figure for each region, as in {{ "{regions[0]}" = 100 }}.')
            return np.array([given])
        for region in given.keys() - set(regions):
            raise unknown("region", region, filter(None, regions), place)
        return np.array([given.get(region or "", absent) for region in regions])

    def write_impacts(
        self, scenario: str, direct: Array, output: Array, spent: Array, shed: Array | None = None
    ) -> None:
        """`spent` is the change in each final user's column, and `shed` the jobs lost to productivity."""
        economy, open_output = self.economy, self.economy.system.solve(direct)
        parts = np.array([direct, open_output - direct, output - open_output])
        for name, measure in self.measures.items():
            amounts = times(measure.per_output, parts)
            if shed is not None and name in ("employment", "labour_income"):
                amounts[0] -= shed * divide(measure.per_output * economy.output, self.jobs)
            payers = np.flatnonzero(self.closure.own(measure).any(axis=1) & (name != "employment"))
            own = np.zeros((3, len(payers)))
            own[2] = times(measure.final[payers], spent[payers])
            self.work.add(
                "impacts",
                year=economy.table.year,
                scenario=scenario,
                measure=name,
                unit=measure.unit,
                **columns.describe(
                    economy.industries + economy.final_users.take(payers), fields=ACCOUNT_FIELDS
                ),
                **effect_columns(np.hstack([amounts, own])),
            )

    def write(
        self,
        scenario: str,
        variable: str,
        change: Array,
        base: Array | None = None,
        *,
        by_industry: bool = False,
    ) -> None:
        """Write a variable of the labour market, for each region or each industry."""
        where = columns.describe(self.economy.industries) if by_industry else {"region": self.closure.regions}
        money = variable.endswith(("income", "benefits"))
        self.work.add(
            "labour_market",
            year=self.economy.table.year,
            scenario=scenario,
            **where,
            variable=variable,
            base=base,
            change=change,
            unit=self.measures["output" if money else "employment"].unit,
        )

    def write_comparisons(self, scenario: str, direct: Array) -> None:
        """The jobs that the same demand would bring in the Type I and Type II models."""
        rates, output = self.measures["employment"].per_output, self.economy.system.solve(direct)
        self.write(scenario, "jobs_type_i", self.homes @ (rates * output))
        self.write(
            scenario, "jobs_type_ii", self.homes @ (rates * (output + self.closure.loop.induced(output)[0]))
        )


def _in_region(axis: Axis, code: str, region: str | None, what: str, place: str) -> int:
    here = [position for position in axis.matching(code) if axis[position].region == region]
    return here[0] if len(here) == 1 else axis.find(code, what, place)
