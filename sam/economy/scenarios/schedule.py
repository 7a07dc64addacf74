"""A study's scenarios, year by year, as shocks. Every study of a change in demand starts here."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from sam.economy.context import Context
from sam.economy.scenarios.demand import of_demand
from sam.economy.scenarios.event_shocks import of_event
from sam.economy.scenarios.events import Event, read_events
from sam.economy.scenarios.keys import Scenario
from sam.economy.scenarios.resolver import Resolver
from sam.economy.scenarios.setting import Setting
from sam.economy.scenarios.shocks import Shock
from sam.solver import Array
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing

S = TypeVar("S", bound=Scenario)


@dataclass(frozen=True)
class Case(Generic[S]):
    """One year of one scenario."""

    name: str
    scenario: S
    #: How messages name the scenario.
    place: str
    #: The year of its events, or else the table's.
    year: int | None
    shocks: list[Shock]

    @property
    def columns(self) -> dict[str, Any]:
        """What tells its results from those of other cases."""
        return {"year": self.year, "scenario": self.name}


class Schedule(Generic[S]):
    """Events are read once, and turned into shocks for each table. `discounted` ones must all have years."""

    def __init__(self, context: Context, scenarios: Mapping[str, S], *, discounted: bool = False) -> None:
        self._context, self.scenarios, self._tables = context, scenarios, 0
        self._events = {name: self._read(name, discounted) for name in scenarios}
        self.events = [event for listed in self._events.values() for event, _ in listed]
        #: The first year of each event that has one.
        self.years = [event.year for event in self.events if event.year is not None]

    def cases(self, table: Table, setting: Setting | None) -> list[Case[S]]:
        """Scenarios without `demand` or events need no `setting`, if their study scales columns itself."""
        self._tables += 1
        if self.years and self._tables > 1:
            raise SamError(
                f"{self._context.place}: events with a `year` act on one table. Give `year`, not `years`."
            )
        if setting:
            self._tell_of_years(setting)
        cases = []
        for name, scenario in self.scenarios.items():
            self._warn_of_percentages(name)
            calendar = self._calendar(setting, name) if setting else {None: []}
            for year in sorted(calendar, key=lambda year: year or 0):
                cases.append(Case(name, scenario, self._place(name), year or table.year, calendar[year]))
        return cases

    def _place(self, name: str) -> str:
        return f'{self._context.place}, scenario "{name}"'

    def _read(self, name: str, discounted: bool) -> list[tuple[Event, str]]:
        """The scenario's events, each with a name, and how messages place them."""
        scenario, place = self.scenarios[name], self._place(name)
        if isinstance(scenario.events, str):
            given = read_events(self._context.file(scenario.events), scenario.sheet)
        else:
            given = [(event, place) for event in scenario.events]
        events = []
        for number, (event, source) in enumerate(given, 1):
            subject = " ".join(filter(None, (event.type, event.code or event.category)))
            named = event.model_copy(update={"name": event.name or f"{number}. {subject}"})
            events.append((named, f'{source}, event "{named.name}"'))
        undated = [where for event, where in events if event.year is None]
        undated += [f"{place}, `{key}`" for key in scenario.undated]
        if undated and (discounted or any(event.year is not None for event, _ in events)):
            cause = "the study discounts" if discounted else "the scenario has events with years"
            raise SamError(
                f"{undated[0]}: this has no year, but {cause}. Give every change as an event with a `year`"
                + ("." if discounted else ", or put this one in a scenario of its own.")
            )
        return events

    def _calendar(self, setting: Setting, name: str) -> dict[int | None, list[Shock]]:
        """What happens in each year. None stands for the table's year."""
        scenario, events = self.scenarios[name], self._events[name]
        calendar: dict[int | None, list[Shock]] = defaultdict(list)
        if scenario.demand or scenario.scaled_purchases or not events:
            calendar[None] = of_demand(setting, scenario, self._place(name))
            _tell_of_households(setting, calendar[None])
        for event, place in events:
            shock = of_event(Resolver.of(setting, event, place))
            for year in event.years:
                if any(other.name == shock.name for other in calendar[year]):
                    raise SamError(
                        f"{place}: another event of the same year has this name. Rename one of them."
                    )
                calendar[year].append(shock)
        for shocks in calendar.values():
            _warn_of_size(setting, [shock for shock in shocks if shock.type != "demand"])
        return calendar

    def _warn_of_percentages(self, name: str) -> None:
        for users, proportion in self.scenarios[name].scale.items():
            if abs(proportion) > 1:
                self._context.notes.warn(
                    f'Scenario "{name}" changes the spending of "{users}" by {100 * proportion:+,g}%. '
                    f"If {proportion:+g}% was meant, write {proportion / 100:g} in `scale`."
                )

    def _tell_of_years(self, setting: Setting) -> None:
        notes, table_year = self._context.notes, setting.prices.table_year
        if self.years:
            notes.assume(
                "Every year uses the same table, productivity included, and all the effects of an event "
                "fall in its own year."
            )
        # Today's money, read as an older table's, buys too many jobs.
        unpriced = [e for e in self.events if e.amount and e.type != "jobs" and not e.price_year]
        if (
            table_year
            and not setting.keys.price_year
            and any(e.year not in (None, table_year) for e in unpriced)
        ):
            notes.warn(
                "Events of other years give no `price_year`, so their amounts are taken to be in "
                f"{table_year} prices. If they are in later prices, jobs and other satellites are "
                "overstated. Give `price_year`, and `prices` if it is not the table's."
            )


def _tell_of_households(setting: Setting, shocks: list[Shock]) -> None:
    users = setting.economy.final_users
    if any(shock.scaled[users.locate(users.of("household"))].any() for shock in shocks):
        setting.context.notes.assume(
            "`scale` changes what households buy as if the money came from outside. Any induced effects "
            "change their purchases further."
        )


def _warn_of_size(setting: Setting, shocks: list[Shock]) -> None:
    """An event that outweighs its industry is often in the wrong unit, and is never a small change."""
    economy, notes = setting.economy, setting.context.notes
    unit = economy.table.dataset.unit or "the dataset's unit"
    direct: dict[str | None, Array] = defaultdict(lambda: np.zeros(len(economy.industries)))
    for shock in shocks:
        # A plant with its own inputs does not lean on its industry's averages.
        if shock.inputs is None and setting.spreading:
            direct[shock.region] += shock.output + economy.to_industries(shock.demand)
        elif shock.inputs is None:
            direct[None] += shock.direct
    large = [
        name if region is None else f"{region}:{name}"
        for region, change in direct.items()
        for name in economy.industries.take(
            np.flatnonzero(abs(change) > abs(setting.output_in(region)) * (1 + 1e-9))
        ).names
    ]
    if large:
        notes.warn(
            f"Events change the output of {listing(large)} by more than all that the table shows for "
            f"it, so its averages are a poor guide. Check that amounts are in {unit}, or describe a plant."
        )
    if any(abs(shock.spending).sum() > abs(economy.output).sum() for shock in shocks):
        notes.warn(f"An event is larger than the whole economy. Check that amounts are in {unit}.")
