"""Impacts across regions: a choice of model, spillover and feedback, and limits on capacity."""

from typing import Self

from pydantic import Field, NonNegativeFloat, model_validator

from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.outlines import MapKeys, store_outlines
from sam.analyses.regions._results import Results
from sam.analyses.work import Work
from sam.economy import close_households, load_economy, load_measures, scenarios
from sam.economy.regions import spread_network, stored_network
from sam.economy.regions.layout import Layout
from sam.economy.regions.response import RegionalResponse
from sam.economy.scenarios import PriceKeys, Schedule, Setting
from sam.keys import Name
from warehouse.assembly.table import Table


class Scenario(scenarios.Scenario):
    CONDITIONS = (*scenarios.Scenario.CONDITIONS, "capacity", "headroom")

    demand: dict[str, float] = Field(
        {}, description="Changes in final demand for what a region makes, by region:code."
    )
    purchases: dict[str, float] = Field(
        {}, description="Changes in a region's final purchases, by region:code, met by its usual suppliers."
    )
    capacity: dict[str, NonNegativeFloat] = Field(
        {}, description="The most output that an industry can make, by region:code."
    )
    headroom: dict[str, NonNegativeFloat] = Field(
        {}, description='The share by which output can rise, by region:code, by code, or "*" for all.'
    )

    @property
    def limited(self) -> bool:
        return bool(self.capacity or self.headroom)


class Study(PriceKeys, spread_network.SpreadKeys, MapKeys, HouseholdKeys, BaseStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    model: stored_network.Model | None = Field(
        None, description="The interregional model. Default: isard, or revised-isard if there are limits."
    )

    @property
    def spreads(self) -> bool:
        return bool(self.model_fields_set & set(spread_network.SpreadKeys.model_fields))

    @property
    def limited(self) -> bool:
        return any(scenario.limited for scenario in self.scenarios.values())

    @model_validator(mode="after")
    def _model_suits(self) -> Self:
        if self.spreads and self.model not in (None, "chenery-moses"):
            raise ValueError(
                "a `distribution` gives the model chenery-moses. For another, regionalise first."
            )
        if self.limited and self.model not in (None, "revised-isard", "chenery-moses"):
            raise ValueError("limits need supply shares to reroute. Use revised-isard or chenery-moses.")
        return self


def run(study: Study, work: Work) -> None:
    schedule = Schedule(work, study.scenarios)
    regions: dict[str, None] = {}
    for table in work.tables():
        response = _response(study, work, table)
        network, cases = response.network, schedule.cases(table, response.setting)
        regions |= dict.fromkeys(network.regions)
        rows = 3 * len(cases) * len(network.region_of) * len(network.measures)
        work.expect(rows, "Run fewer scenarios or years at once.")
        for case in cases:
            scenario = case.scenario
            effects = response.follow(case.shocks, scenario.purchases, case.place)
            if scenario.limited:
                effects = response.within(effects, scenario.capacity, scenario.headroom, case.place)
            Results(work, response, case.columns, effects).store()
    store_outlines(study, work, list(regions))


def _response(study: Study, work: Work, table: Table) -> RegionalResponse:
    economy = load_economy(work.inputs, table, work.notes)
    layout = Layout(economy)
    if not study.spreads:
        layout.require_regions("Regionalise it first, or give the study a `distribution` and `coordinates`.")
    measures = load_measures(work.inputs, economy, work.notes)
    closure = close_households(economy, study.household_income, work.notes) if study.induced else None
    if study.spreads:
        network = spread_network.network(study, work, economy, measures, closure)
    else:
        model = study.model or ("revised-isard" if study.limited else "isard")
        network = stored_network.network(layout, model, measures, closure, work.notes)
    work.notes.assume("Prices and technology stay as they are. Amounts are at producers' or basic prices.")
    return RegionalResponse(network, Setting(work, economy, measures, study, network.spreading), closure)
