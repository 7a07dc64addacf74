"""The best plan under limits: a linear programme over the input-output balance, with shadow prices."""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy.impacts.planning import Planned, Planner, Targets
from sam.economy.impacts.technologies import COST, Technology
from sam.keys import Name
from warehouse import columns


class Study(BaseStudy):
    scenarios: dict[Name, Targets] = Field(min_length=1, description="The scenarios, by name.")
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
    objective, sign = study.maximise or study.minimise, 1 if study.maximise is None else -1
    for table in work.tables():
        planner = Planner(work, table, study.technologies, study.minimise, study.maximise)
        for name, scenario in study.scenarios.items():
            found = planner.plan(scenario, f'{work.place}, scenario "{name}"')
            case: dict[str, Any] = {"year": table.year, "scenario": name}
            _store_plan(work, case, planner, found, sign)
            if found.limits:
                named = {
                    key: [getattr(limit, key) for limit in found.limits] for key in ("type", "name", "unit")
                }
                prices = sign * found.plan.limit_prices + 0.0
                work.add("plan_limits", **case, **named, **found.use_of_limits(), shadow_price=prices)
            for measure, (base, planned, unit) in planner.totals(found.plan).items():
                figures = {"base": base, "planned": planned, "objective": measure == objective}
                work.add("plan_totals", **case, measure=measure, **figures, unit=unit)


def _store_plan(work: Work, case: dict[str, Any], planner: Planner, found: Planned, sign: int) -> None:
    economy, activities, plan = planner.economy, planner.activities, found.plan
    blanks = np.full(len(activities.technologies), np.nan)
    work.add(
        "plans",
        **case,
        **columns.describe(economy.industries, activities.supplies),
        technology=[*[None] * len(economy.industries), *activities.technologies],
        base=planner.base,
        output=plan.levels,
        demand=np.append(found.programme.target, blanks),
        delivered=np.append(plan.delivered, blanks),
        shadow_price=np.append(sign * plan.target_prices + 0.0, blanks),
        unit=economy.table.dataset.unit,
    )
