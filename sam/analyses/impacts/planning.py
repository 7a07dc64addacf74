"""The best plan under limits: a linear programme over the input-output balance, with shadow prices."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse

from sam.analyses.impacts import _limits
from sam.analyses.impacts._activities import COST, Activities, Technology, load_activities
from sam.analyses.impacts._limits import Bound, Limit
from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Economy, load_economy
from sam.economy.scenarios import PriceKeys, Setting
from sam.economy.scenarios.demand import of_demand
from sam.economy.scenarios.keys import Demand
from sam.economy.selection import by_industry
from sam.keys import Name
from sam.models.arrays import times
from sam.models.impacts.programming import InfeasibleError, Plan, Programme, cheapest, only
from sam.solver import Array
from warehouse import columns
from warehouse.errors import SamError, listing

FINAL_DEMAND = "final_demand"
#: A limit with less than this share of it to spare is binding.
_SLACK = 1e-8


class Scenario(Demand):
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


class Study(BaseStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    technologies: dict[Name, Technology] = Field({}, description="Other ways to supply products, by name.")
    minimise: str = Field(COST, description="What to keep least while meeting all demand: cost or a measure.")
    maximise: str | None = Field(
        None, description="What to make greatest while demand may go unmet: final_demand or a measure."
    )

    @model_validator(mode="after")
    def _one_objective(self) -> Self:
        if self.maximise is not None and "minimise" in self.model_fields_set:
            raise ValueError("give `minimise` or `maximise`, not both.")
        if self.maximise is None and any(scenario.floor for scenario in self.scenarios.values()):
            raise ValueError("`floor` has no effect without `maximise`, as all demand is met. Remove it.")
        return self


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        activities = load_activities(work, economy, study.technologies)
        setting = Setting(work, economy, [], PriceKeys.model_construct())
        demand = economy.to_industries(economy.final_demand.sum(axis=1))
        base = np.append(economy.system.solve(demand), np.zeros(len(study.technologies)))
        costs, tie_break = _objectives(study, economy, activities, work.place)
        work.notes.assume(
            "Inputs are in fixed proportions, and imports keep their share of each product. What final users "
            "themselves pay or emit counts towards totals and limits, and stays as in the table's year."
        )
        for name, scenario in study.scenarios.items():
            place = f'{work.place}, scenario "{name}"'
            target = demand + of_demand(setting, scenario, place)[0].direct
            floor = by_industry(economy.industries, scenario.floor, f"{place}, key floor")
            limits = _limits.on_measures(economy, activities, scenario.limits, base, f"{place}, key limits")
            limits += _limits.on_capacity(
                economy, scenario.capacity, study.technologies, base, f"{place}, key capacity"
            )
            floor = np.where((target < 0) | (study.maximise is None), 1.0, floor)
            programme = _programme(activities.net, target, floor, limits)
            try:
                plan = cheapest(programme, costs, tie_break)
            except InfeasibleError as error:
                raise SamError(f"{place}: {_conflict(economy, programme, limits, error)}") from None
            case: dict[str, object] = {"year": table.year, "scenario": name}
            sign = 1 if study.maximise is None else -1
            _write_plan(work, case, economy, activities, base, programme, plan, sign)
            _write_limits(work, case, limits, programme, plan, sign)
            _write_totals(work, case, activities, (base, demand), plan, study.maximise or study.minimise)


def _objectives(
    study: Study, economy: Economy, activities: Activities, place: str
) -> tuple[Array, Array | None]:
    """What to minimise over activities and deliveries, and the cost that settles ties among technologies."""
    name, products = study.maximise or study.minimise, len(economy.industries)
    cost = np.append(activities.measures[COST].per_output, np.zeros(products))
    if study.maximise == FINAL_DEMAND:
        values = np.append(np.zeros(len(activities.supplies)), np.ones(products))
    else:
        values = np.append(_limits.known_rates(economy, activities, name, place), np.zeros(products))
    return -values if study.maximise else values, cost if study.technologies and name != COST else None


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


def _write_plan(
    work: Work,
    case: dict[str, object],
    economy: Economy,
    activities: Activities,
    base: Array,
    programme: Programme,
    plan: Plan,
    sign: int,
) -> None:
    blanks = np.full(len(activities.technologies), np.nan)
    work.add(
        "plans",
        **case,
        **columns.describe(economy.industries, activities.supplies),
        technology=[*[None] * len(economy.industries), *activities.technologies],
        base=base,
        output=plan.levels,
        demand=np.append(programme.target, blanks),
        delivered=np.append(plan.delivered, blanks),
        shadow_price=np.append(sign * plan.target_prices + 0.0, blanks),
        unit=economy.table.dataset.unit,
    )


def _write_limits(
    work: Work, case: dict[str, object], limits: list[Limit], programme: Programme, plan: Plan, sign: int
) -> None:
    if not limits:
        return
    fields = {key: [getattr(limit, key) for limit in limits] for key in ("type", "name", "unit")}
    base, bound, fixed = np.array([(limit.base, limit.bound, limit.fixed) for limit in limits], dtype=float).T
    used = programme.uses @ plan.levels + fixed
    work.add(
        "plan_limits",
        **case,
        **fields,
        base=base,
        bound=bound,
        used=used,
        binding=bound - used <= _SLACK * np.maximum(abs(bound), abs(base)),
        shadow_price=sign * plan.limit_prices + 0.0,
    )


def _write_totals(
    work: Work,
    case: dict[str, object],
    activities: Activities,
    before: tuple[Array, Array],
    plan: Plan,
    objective: str,
) -> None:
    totals = {FINAL_DEMAND: (before[1].sum(), plan.delivered.sum(), activities.measures[COST].unit)}
    for name, measure in activities.measures.items():
        base, planned = (
            times(measure.per_output, z).sum() + measure.final.sum() for z in (before[0], plan.levels)
        )
        totals[name] = (base, planned, measure.unit)
    for name, (base, planned, unit) in totals.items():
        work.add(
            "plan_totals",
            **case,
            measure=name,
            base=base,
            planned=planned,
            objective=name == objective,
            unit=unit,
        )
