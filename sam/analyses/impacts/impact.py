"""What events and changes in final demand do to each industry: direct, indirect and induced effects."""

from collections import defaultdict
from functools import cache, partial
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from sam.analyses.impacts._results import Outcome, Writer
from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.work import Work
from sam.economy import close_households, load_economy
from sam.economy.impacts.effects import Chain
from sam.economy.impacts.occupations import measures_and_staffing
from sam.economy.impacts.taxes import load_taxes
from sam.economy.scenarios import shocks
from sam.economy.scenarios.demand import Demand
from sam.economy.scenarios.events import Event, Margins, Year, read_events
from sam.economy.scenarios.prices import Prices
from sam.economy.scenarios.setting import Scene, Setting
from sam.economy.scenarios.sourcing import Sourcing
from sam.keys import Name
from sam.models.impacts.projects import discount_factors
from warehouse.errors import SamError, listing


class Scenario(Demand):
    events: list[Event] | str = Field([], description="The events, or a spreadsheet with a row for each.")
    sheet: str | None = Field(None, description="The sheet of events, in a workbook that has several.")

    @model_validator(mode="after")
    def _sheet_needs_a_file(self) -> Self:
        if self.sheet is not None and not isinstance(self.events, str):
            raise ValueError("`sheet` needs `events` to name a workbook.")
        return self


class Study(HouseholdKeys, BaseStudy):
    scenarios: dict[Name, Scenario] = Field(min_length=1, description="The scenarios, by name.")
    rounds: int = Field(8, ge=0, le=100, description="How many rounds of spending to list.")
    price_year: Year | None = Field(
        None, description="The year of the prices of results, and of amounts. Default: the table's."
    )
    prices: str | None = Field(None, description="A stored series of price indexes, by industry or for all.")
    bridge: str | None = Field(None, description="A stored bridge, which splits purchasers' prices.")
    margins: Margins = Field({}, description="The products that supply transport, wholesale and retail.")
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


class _Entry(NamedTuple):
    name: str
    phase: str | None
    type: str
    shock: shocks.Shock


def run(study: Study, work: Work) -> None:
    events = {name: _events(study, name, work) for name in study.scenarios}
    years = [event.year for listed in events.values() for event, _ in listed if event.year is not None]
    first_year = study.discount_year or min(years, default=0)
    for count, table in enumerate(work.tables()):
        if count and years:
            raise SamError(f"{work.place}: events with a `year` act on one table. Give `year`, not `years`.")
        economy = load_economy(work.inputs, table, work.notes)
        measures, staffing = measures_and_staffing(work, economy, study.occupations)
        closure = close_households(economy, study.household_income, work.notes) if study.induced else None
        prices = Prices(work, economy, study.prices, study.price_year)
        sourcing = Sourcing(work, economy)
        setting = Setting(work, economy, measures, closure, prices, sourcing, study.bridge, study.margins)
        writer = Writer(work, setting, load_taxes(economy, work.notes), staffing)
        _state_assumptions(study, work, bool(years), first_year)
        _warn_of_prices(study, [event for listed in events.values() for event, _ in listed], prices, work)
        chain = cache(partial(Chain, setting))
        for name, scenario in study.scenarios.items():
            calendar = _calendar(setting, scenario, events[name], f'{work.place}, scenario "{name}"')
            cases = sum(map(len, calendar.values())) + len(calendar)
            work.expect(cases * len(economy.industries) * len(measures), "Give fewer events or years.")
            for year in sorted(calendar, key=lambda year: year or 0):
                held = frozenset(e.shock.held for e in calendar[year] if e.shock.held is not None)
                outcomes = []
                for entry in calendar[year]:
                    responding = chain(frozenset() if entry.shock.held is None else held)
                    effects = responding.follow(entry.shock, study.rounds)
                    outcomes.append(Outcome(entry.name, entry.phase, entry.type, effects))
                discount = None
                if study.discount_rate is not None and year is not None:
                    discount = float(discount_factors(np.array(year - first_year), study.discount_rate))
                writer.year(name, table.year if year is None else year, outcomes, discount)


def _events(study: Study, name: str, work: Work) -> list[tuple[Event, str]]:
    """The scenario's events, each with a name, and how messages place them."""
    scenario, place = study.scenarios[name], f'{work.place}, scenario "{name}"'
    if isinstance(scenario.events, str):
        given = read_events(work.file(scenario.events), scenario.sheet)
    else:
        given = [(event, place) for event in scenario.events]
    events = []
    for number, (event, source) in enumerate(given, 1):
        subject = " ".join(filter(None, (event.type, event.code or event.category)))
        named = event.model_copy(update={"name": event.name or f"{number}. {subject}"})
        events.append((named, f'{source}, event "{named.name}"'))
    undated = [where for event, where in events if event.year is None]
    undated += [f"{place}, `demand` or `scale`"] if scenario.demand or scenario.scale else []
    if undated and (study.discount_rate is not None or any(event.year is not None for event, _ in events)):
        raise SamError(
            f"{undated[0]}: this has no year, but the study discounts or the scenario has events with years. "
            "Give every change as an event with a `year`."
        )
    return events


def _calendar(
    setting: Setting, scenario: Scenario, events: list[tuple[Event, str]], place: str
) -> dict[int | None, list[_Entry]]:
    """What happens in each year. None stands for the table's year."""
    calendar: dict[int | None, list[_Entry]] = defaultdict(list)
    if scenario.demand or scenario.scale or not events:
        shock = shocks.of_demand(setting, scenario, place)
        calendar[None].append(_Entry("Final demand", None, "demand", shock))
    for event, where in events:
        entry = _Entry(
            event.name or "", event.phase, event.type, shocks.of_event(Scene(setting, event, where))
        )
        for year in event.years:
            if any(other.name == entry.name for other in calendar[year]):
                raise SamError(f"{where}: another event of the same year has this name. Rename one of them.")
            calendar[year].append(entry)
    for entries in calendar.values():
        _warn_of_size(setting, [entry for entry in entries if entry.type != "demand"])
    return calendar


def _warn_of_size(setting: Setting, entries: list[_Entry]) -> None:
    """An event that outweighs its industry is often in the wrong unit, and is never a small change."""
    economy = setting.economy
    unit = economy.table.dataset.unit or "the dataset's unit"
    # A plant with its own inputs does not lean on its industry's averages.
    direct = sum((e.shock.direct for e in entries if e.shock.inputs is None), 0 * economy.output)
    if large := economy.industries.take(np.flatnonzero(abs(direct) > abs(economy.output) * (1 + 1e-9))):
        setting.context.notes.warn(
            f"Events change the output of {listing(large.names)} by more than all that the table shows for "
            f"it, so its averages are a poor guide. Check that amounts are in {unit}, or describe a plant."
        )
    if any(abs(e.shock.spending).sum() > abs(economy.output).sum() for e in entries):
        setting.context.notes.warn(
            f"An event is larger than the whole economy. Check that amounts are in {unit}."
        )


def _warn_of_prices(study: Study, events: list[Event], prices: Prices, work: Work) -> None:
    """Today's money, read as an older table's, buys too many jobs."""
    unpriced = [e for e in events if e.amount and e.type != "jobs" and not (e.price_year or study.price_year)]
    if prices.table_year and any(e.year not in (None, prices.table_year) for e in unpriced):
        work.notes.warn(
            "Events of other years give no `price_year`, so their amounts are taken to be in "
            f"{prices.table_year} prices. If they are in later prices, jobs and other satellites are "
            "overstated. Give `price_year`, and `prices` if it is not the table's."
        )


def _state_assumptions(study: Study, work: Work, dated: bool, first_year: int) -> None:
    work.notes.assume(
        "Prices and technology stay as they are, and every industry can supply what is asked of it."
    )
    if dated:
        work.notes.assume(
            "Every year uses the same table, productivity included, and all the effects of an event fall in "
            "its own year."
        )
    if study.discount_rate is not None and dated:
        work.notes.assume(
            f"Present values are discounted to {first_year} at {100 * study.discount_rate:g}% a year. "
            "Amounts are at constant prices, so that is a real rate."
        )
