"""The best plan for a stored table under a scenario's limits."""

from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse

from sam.economy.context import Context
from sam.economy.impacts import plan_limits
from sam.economy.impacts.plan_limits import Bound, Limit
from sam.economy.impacts.technologies import COST, Activities, Technology, load_activities
from sam.economy.production import Economy, load_economy
from sam.economy.scenarios import PriceKeys, Setting
from sam.economy.scenarios.demand import of_demand
from sam.economy.scenarios.keys import Demand
from sam.economy.selection import by_industry
from sam.models.arrays import times
from sam.models.impacts.programming import InfeasibleError, Plan, Programme, cheapest, only
from sam.solver import Array
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing

FINAL_DEMAND = "final_demand"
#: A limit with less than this share of it to spare is binding.
_SLACK = 1e-8


class Targets(Demand):
    limits: dict[str, Bound] = Field(
        {},
        description='The most of each measure, such as employment or CO2: an amount, or "90%" of today\'s.',
    )
    capacity: dict[str, Bound] = Field(
        {}, description='The most output of each industry, by code or "*" for the rest, in the same way.'
    )
    floor: dict[str, float] = Field(
        {}, description='With `maximise`, the least share of final demand to meet, by industry or "*".'
    )

    @model_validator(mode="after")
    def _floors_are_shares(self) -> Self:
        if wrong := [code for code, share in self.floor.items() if not 0 <= share <= 1]:
            raise ValueError(f"the `floor` of {listing(wrong)} is no share. Give a fraction from 0 to 1.")
        return self


class Planned(NamedTuple):
    limits: list[Limit]
    programme: Programme
    plan: Plan

    def use_of_limits(self) -> dict[str, Array]:
        """For each limit: its base, its bound, how much the plan uses, and whether that is all."""
        base, bound, fixed = np.array([(x.base, x.bound, x.fixed) for x in self.limits], dtype=float).T
        used = self.programme.uses @ self.plan.levels + fixed
        binding = bound - used <= _SLACK * np.maximum(abs(bound), abs(base))
        return {"base": base, "bound": bound, "used": used, "binding": binding}


class Planner:
    def __init__(
        self,
        context: Context,
        table: Table,
        technologies: dict[str, Technology],
        minimise: str,
        maximise: str | None,
    ) -> None:
        self.economy = economy = load_economy(context.inputs, table, context.notes)
        self.activities = load_activities(context, economy, technologies)
        self._setting = Setting(context, economy, [], PriceKeys.model_construct())
        self._technologies, self._must_deliver = technologies, maximise is None
        self._demand = economy.to_industries(economy.final_demand.sum(axis=1))
        #: Each activity's level in the table's year.
        self.base = np.append(economy.system.solve(self._demand), np.zeros(len(technologies)))
        self._objectives = _objectives(minimise, maximise, economy, self.activities, context.place)
        context.notes.assume(
            "Inputs are in fixed proportions, and imports keep their share of each product. What final users "
            "themselves pay or emit counts towards totals and limits, and stays as in the table's year."
        )

    def plan(self, scenario: Targets, place: str) -> Planned:
        economy, base = self.economy, self.base
        [shock] = of_demand(self._setting, scenario, place)
        target = self._demand + shock.direct
        floor = by_industry(economy.industries, scenario.floor, f"{place}, key floor")
        limits = plan_limits.on_measures(
            economy, self.activities, scenario.limits, base, f"{place}, key limits"
        )
        limits += plan_limits.on_capacity(
            economy, scenario.capacity, self._technologies, base, f"{place}, key capacity"
        )
        floor = np.where((target < 0) | self._must_deliver, 1.0, floor)
        programme = _programme(self.activities.net, target, floor, limits)
        try:
            return Planned(limits, programme, cheapest(programme, *self._objectives))
        except InfeasibleError as error:
            raise SamError(f"{place}: {_conflict(economy, programme, limits, error)}") from None

    def totals(self, plan: Plan) -> dict[str, tuple[float, float, str | None]]:
        """Final demand and each measure: in the table's year, in the plan, and its unit."""
        measures = self.activities.measures
        totals = {FINAL_DEMAND: (self._demand.sum(), plan.delivered.sum(), measures[COST].unit)}
        for name, measure in measures.items():
            base, planned = (
                times(measure.per_output, z).sum() + measure.final.sum() for z in (self.base, plan.levels)
            )
            totals[name] = (base, planned, measure.unit)
        return totals


def _objectives(
    minimise: str, maximise: str | None, economy: Economy, activities: Activities, place: str
) -> tuple[Array, Array | None]:
    """What to minimise over activities and deliveries, and the cost that settles ties among technologies."""
    name, products = maximise or minimise, len(economy.industries)
    cost = np.append(activities.measures[COST].per_output, np.zeros(products))
    if maximise == FINAL_DEMAND:
        values = np.append(np.zeros(len(activities.supplies)), np.ones(products))
    else:
        values = np.append(plan_limits.known_rates(economy, activities, name, place), np.zeros(products))
    return -values if maximise else values, cost if activities.technologies and name != COST else None


def _programme(net: Array, target: Array, floor: Array, limits: list[Limit]) -> Programme:
    uses = sparse.lil_array((len(limits), net.shape[1]))
    for row, limit in enumerate(limits):
        uses[row, limit.positions] = limit.rates
    return Programme(
        net, target, floor, uses.tocsr(), np.array([limit.bound - limit.fixed for limit in limits])
    )


def _conflict(economy: Economy, programme: Programme, limits: list[Limit], error: InfeasibleError) -> str:
    if not (positions := error.limits):
        negative = economy.industries.take(np.flatnonzero(economy.system.solve(programme.target) < 0))
        return f"final demand calls for negative output of {listing(negative.names)}. Make the cut smaller."
    remedy = "add a technology, or let demand go unmet with `maximise` and a lower `floor`."
    if error.others:
        remedy += f" The nearest plan also overruns {listing(limits[k].name for k in error.others)}."
    if len(positions) > 1:
        names = listing((limits[k] for k in positions), 30)
        return f"no plan meets demand within these limits together: {names}. Loosen one of them, {remedy}"
    limit, uses = limits[positions[0]], programme.uses[positions].toarray()[0]
    least = uses @ cheapest(only(programme, []), np.append(uses, 0 * programme.target)).levels + limit.fixed
    return (
        f"no plan meets demand within the limit on {limit}: it takes at least {limit.amount(least)}. "
        f"Loosen it, {remedy}"
    )
