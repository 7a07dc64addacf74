"""An economy with a labour market: who works where, and how the employed and others spend."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sam.economy.closure import HouseholdIncome, close_households
from sam.economy.context import Context
from sam.economy.impacts.effects import Effects, Holding, Response
from sam.economy.impacts.occupations import counted_measures
from sam.economy.measures import Measure
from sam.economy.production import load_economy
from sam.economy.scenarios import PriceKeys, Setting, Shock
from sam.economy.scenarios.shocks import by_holding
from sam.models.arrays import times
from sam.models.impacts.labour import Market, Stimulus
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing, unknown

#: A household account of the table, or purchases of domestic products per unit of income.
Basket = str | dict[str, float] | None


class Spenders(NamedTuple):
    """Per unit of a group's income in each region: demand by industry, and multiples of users' columns."""

    demand: Array
    columns: Array


class Change(NamedTuple):
    """What a labour-market model makes of one year's shocks, at the table's prices."""

    #: The shocks' effects in the Type II model, whose direct and indirect parts hold here too.
    simple: list[Effects]
    output: Array
    #: The change in each final user's column, as a multiple of it.
    spent: Array
    #: The changes in the market's own variables.
    by_region: dict[str, Array]
    by_industry: dict[str, Array]
    #: Jobs and pay that change with no change in output, by measure and industry.
    unrelated: dict[str, Array]


class Labour:
    def __init__(self, context: Context, table: Table, income: HouseholdIncome, keys: PriceKeys) -> None:
        economy = load_economy(context.inputs, table, context.notes)
        measures = counted_measures(context, economy)
        closure = close_households(economy, income, context.notes)
        if closure is None:
            raise SamError(f"{table.place} needs household spending and labour income for this study.")
        if "employment" not in measures:
            raise SamError(f"{table.place} has no jobs. Add them with `samw add satellite --as employment`.")
        if missing := economy.industries.take(np.flatnonzero(np.isnan(measures["employment"].per_output))):
            raise SamError(f"{table.place}: the jobs of {listing(missing.names)} are unknown. Add estimates.")
        context.notes.assume("One job is one person. Pay per job, prices and technology stay as they are.")
        if measures["employment"].final.any():
            context.notes.note(
                "The jobs that households and other final users give directly are held as they are."
            )
        self.context, self.economy, self.measures, self.closure = context, economy, measures, closure
        #: Regions by industries: 1 where the industry's workers live in the region.
        self.homes = closure.homes(economy.industries)
        self.setting = Setting(context, economy, measures.values(), keys)
        self.response = Response(self.setting, closure)

    @property
    def jobs(self) -> Array:
        return self.measures["employment"].per_output * self.economy.output

    @property
    def pay(self) -> Array:
        return self.measures["labour_income"].per_output * self.economy.output

    def spenders(self, group: str, basket: Basket) -> Spenders:
        economy, closure, place = self.economy, self.closure, f"{self.context.place}, key consumption.{group}"
        if isinstance(basket, dict):
            if not 0 <= (total := sum(basket.values())) <= 1 + 1e-9:
                raise SamError(f"{place}: purchases per unit of income add to {total:g}. Keep them within 1.")
            bought = np.zeros((len(economy.products), len(closure.regions)))
            for code, share in basket.items():
                for k, region in enumerate(closure.regions):
                    bought[_in_region(economy.products, code, region, economy.product_word, place), k] += (
                        share
                    )
            return Spenders(economy.to_industries(bought), np.zeros_like(closure.per_income))
        multiples = closure.per_income
        if basket is None:
            self.context.notes.assume(f"The {group} spend each unit of income as all households do.")
        else:
            chosen = (_in_region(closure.households, basket, r, "household", place) for r in closure.regions)
            multiples = np.column_stack(
                [closure.spending_as(closure.households[k], economy, at) for at, k in enumerate(chosen)]
            )
        return Spenders(economy.to_industries(economy.final_demand @ multiples), multiples)

    def own_wages(self, spenders: Spenders) -> Array:
        return self.measures["labour_income"].final @ spenders.columns

    def market(self, employed: Spenders, unemployed: Spenders, model: Holding) -> Market:
        return Market(
            model.system,
            self.homes,
            self.measures["employment"].per_output,
            self.measures["labour_income"].per_output,
            employed.demand * model.free[:, None],
            unemployed.demand * model.free[:, None],
            self.own_wages(employed),
            self.own_wages(unemployed),
        )

    def stimuli(self, shocks: Sequence[Shock]) -> Iterator[tuple[Holding, Stimulus, Array]]:
        """For the ordinary shocks and then any contributions: the model, what reaches it, and columns spent.

        Wages that an event pays are income of the employed. Other income is spent as its household spends.
        """
        economy, closure, labour = self.economy, self.closure, self.measures["labour_income"]
        for held, group in by_holding(shocks):
            model = self.response.holding(held)
            demand, jobs, pay = np.zeros((3, len(economy.industries)))
            income, spent = np.zeros(len(closure.regions)), np.zeros(len(economy.final_users))
            for shock in group:
                buying, orders = shock.unusual_inputs()
                demand += shock.direct + economy.to_industries(economy.inputs_for(buying) + orders)
                jobs += shock.beyond_rate(self.measures["employment"])
                pay += shock.beyond_rate(labour)
                if shock.type == "labour-income":
                    income[shock.recipients(closure.regions)] += shock.income
                else:
                    spent += shock.income_spent(closure)
            demand += economy.to_industries(economy.final_demand @ spent)
            income += (labour.final * spent) @ (closure.per_income != 0)
            yield model, Stimulus(demand, jobs, pay, income), spent

    def amounts(self, change: Change, measure: Measure) -> Array:
        """The measure's direct, indirect and induced effects on each industry."""
        direct, indirect, _ = np.sum([effects.output for effects in change.simple], axis=0)
        induced = change.output - direct - indirect
        # What rounding leaves of no effect would turn an unknown rate into an unknown total.
        induced[abs(induced) <= 1e-12 * (abs(direct) + abs(indirect))] = 0
        amounts = times(measure.per_output, np.array([direct, indirect, induced]))
        amounts[0] = np.sum([effects.shock.direct_amounts(measure) for effects in change.simple], axis=0)
        amounts[0] += change.unrelated.get(measure.name, 0)
        return amounts

    def simpler_jobs(self, change: Change) -> tuple[Array, Array]:
        """Each region's jobs from the same shocks in the Type I and in the Type II model."""
        jobs = np.sum([effects.amounts(self.measures["employment"]) for effects in change.simple], axis=0)
        _, type_i, type_ii = jobs[:, : len(self.jobs)].cumsum(axis=0) @ self.homes.T
        return type_i, type_ii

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


def _in_region(axis: Axis, code: str, region: str | None, what: str, place: str) -> int:
    here = [position for position in axis.matching(code) if axis[position].region == region]
    return here[0] if len(here) == 1 else axis.find(code, what, place)
