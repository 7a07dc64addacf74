"""What changes in final demand do to each industry: direct, indirect and induced effects."""

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy, HouseholdKeys, Keys, Name
from sam.analyses.work import Work
from sam.economy import Closure, Economy, Measure, close_households, load_economy, load_measures
from sam.models import leontief
from sam.solver import Array
from warehouse import columns
from warehouse.errors import listing

_FIELDS = ("kind", *columns.FIELDS)


class Scenario(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    demand: dict[str, float] = Field(
        {}, description="Changes in final demand for domestic products, by code, in the dataset's unit."
    )
    scale: dict[str, float] = Field(
        {}, description='Proportional changes in columns of final demand, by code, or "*" for all of them.'
    )


class Study(HouseholdKeys, BaseStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    rounds: int = Field(8, ge=0, le=100, description="How many rounds of spending to list.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        measures = load_measures(work.inputs, economy, work.notes)
        demands = [_demand(name, scenario, economy, work) for name, scenario in study.scenarios.items()]
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        work.notes.assume(
            "Prices and technology stay as they are, and every industry can supply what is asked of it."
        )
        direct = economy.to_industries(np.column_stack(demands))
        output = economy.system.solve(direct)
        steps = leontief.rounds(economy.system, direct, study.rounds).sum(axis=1)
        for k, name in enumerate(study.scenarios):
            _store(work, name, economy, measures, closure, direct[:, k], output[:, k])
            work.add(
                "rounds",
                year=table.year,
                scenario=name,
                round=np.arange(len(steps)),
                output=steps[:, k],
                remainder=output[:, k].sum() - steps[:, k].cumsum(),
            )


def _demand(name: str, scenario: Scenario, economy: Economy, work: Work) -> Array:
    """The scenario's change in demand for each domestic product."""
    place = f'{work.place}, scenario "{name}"'
    demand = np.zeros(len(economy.products))
    for code, amount in scenario.demand.items():
        demand[economy.products.find(code, "industry" if economy.symmetric else "commodity", place)] += amount
    if scenario.demand:
        work.notes.assume(
            "Amounts given as `demand` are spent wholly on domestic products, at the prices that their "
            "producers receive: no imports or trade margins are taken off."
        )
    if lost := economy.products.take(np.flatnonzero(demand * (economy.shares.sum(axis=0) == 0))):
        work.notes.warn(
            f'Scenario "{name}": no industry makes {listing(lost.names)}, so that demand has no effect.'
        )
    change = np.zeros(len(economy.final_users))
    for code, proportion in scenario.scale.items():
        change[slice(None) if code == "*" else economy.final_users.find(code, "final user", place)] += (
            proportion
        )
    return demand + economy.final_demand @ change


def _store(
    work: Work,
    scenario: str,
    economy: Economy,
    measures: list[Measure],
    closure: Closure | None,
    direct: Array,
    output: Array,
) -> None:
    induced, income = closure.loop.induced(output) if closure else (np.zeros_like(output), np.zeros(0))
    industries = columns.describe(economy.industries, fields=_FIELDS)
    for measure in measures:
        common = {
            "year": economy.table.year,
            "scenario": scenario,
            "measure": measure.name,
            "unit": measure.unit,
        }
        # No change in output means no change in the measure, even where the intensity is unknown.
        parts = [np.where(x == 0, 0, measure.per_output * x) for x in (direct, output - direct, induced)]
        work.add(
            "impacts",
            **common,
            **industries,
            direct=parts[0],
            indirect=parts[1],
            induced=parts[2] if closure else None,
            total=sum(parts),
        )
        if closure and (own := closure.own(measure)).any():
            payers = np.flatnonzero(own.any(axis=1))
            amounts = np.where(income == 0, 0, own[payers] * income).sum(axis=1)
            households = columns.describe(economy.final_users.take(payers), fields=_FIELDS)
            work.add(
                "impacts", **common, **households, direct=0.0, indirect=0.0, induced=amounts, total=amounts
            )
