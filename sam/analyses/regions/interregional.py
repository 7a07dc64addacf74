"""Impacts across regions: a choice of model, spillover and feedback, and limits on capacity."""

from typing import Any, Self

import numpy as np
import pyarrow as pa
from pydantic import Field, NonNegativeFloat, model_validator

from sam.analyses.keys import BaseStudy, HouseholdKeys
from sam.analyses.outlines import MapKeys, store_outlines
from sam.analyses.work import Work
from sam.economy import close_households, load_economy, load_measures
from sam.economy.regions import limits, spread_network, stored_network
from sam.economy.regions.layout import Layout
from sam.economy.regions.limits import Limited, padded
from sam.economy.regions.network import Network, Orders
from sam.errors import naming
from sam.keys import Keys, Name
from sam.models.regions import spillovers
from sam.models.regions.operators import totals
from sam.solver import Array, System
from warehouse import columns
from warehouse.assembly.table import Table
from warehouse.errors import listing

#: With more regions than this, spillovers are kept by region, and flows for the `_NAMED` most affected.
_MANY_REGIONS = 100
_NAMED = 8
#: A model that is never formed is solved again for each region with a direct effect, up to this many.
_MOST_SOURCES = 10


class Scenario(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    demand: dict[str, float] = Field(
        {}, description="Changes in final demand for what a region makes, by region:code."
    )
    purchases: dict[str, float] = Field(
        {}, description="Changes in a region's final purchases, by region:code, met by its usual suppliers."
    )
    scale: dict[str, float] = Field(
        {}, description='Proportional changes in columns of final demand, by code, or "*" for all of them.'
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


class Study(spread_network.SpreadKeys, MapKeys, HouseholdKeys, BaseStudy):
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
    regions: dict[str, None] = {}
    for table in work.tables():
        network = _network(study, work, table)
        regions |= dict.fromkeys(network.regions)
        rows = 3 * len(study.scenarios) * len(network.region_of) * len(network.measures)
        work.expect(rows, "Run fewer scenarios or years at once.")
        work.notes.assume(
            "Prices and technology stay as they are. Amounts are at producers' or basic prices."
        )
        systems = {"I": network.system(closed=False)}
        if network.closed:
            systems["II"] = network.system(closed=True)
        for name, scenario in study.scenarios.items():
            _scenario(work, network, systems, scenario, {"year": table.year, "scenario": name})
    store_outlines(study, work, list(regions))


def _network(study: Study, work: Work, table: Table) -> Network:
    economy = load_economy(work.inputs, table, work.notes)
    layout = Layout(economy)
    if not study.spreads:
        layout.require_regions("Regionalise it first, or give the study a `distribution` and `coordinates`.")
    measures = load_measures(work.inputs, economy, work.notes)
    closure = close_households(economy, study.household_income, work.notes) if study.induced else None
    if study.spreads:
        return spread_network.network(study, work, economy, measures, closure)
    model = study.model or ("revised-isard" if study.limited else "isard")
    return stored_network.network(layout, model, measures, closure, work.notes)


def _scenario(
    work: Work, network: Network, systems: dict[str, System], scenario: Scenario, case: dict[str, Any]
) -> None:
    place, size = f'{work.place}, scenario "{case["scenario"]}"', len(network.region_of)
    parts = [network.orders(key, getattr(scenario, key), place) for key in ("demand", "purchases", "scale")]
    orders = Orders(*(np.sum(side, axis=0) for side in zip(*parts, strict=True)))
    if scenario.purchases:
        work.notes.assume("The regions meet all of the `purchases`: none is imported from outside the table.")
    direct = padded(orders.producers + network.buying @ orders.pools, size)
    with naming(network.names, network.place):
        free = {kind: padded(system.solve(direct[: system.size]), size) for kind, system in systems.items()}
        splits = {kind: _split(work, network, system, direct, free[kind]) for kind, system in systems.items()}
    last, changes, binding = [*systems][-1], free, False
    if scenario.limited:
        spare = limits.room(network, scenario.capacity, scenario.headroom, place)
        limited = limits.expand(network, systems, orders, spare)
        binding = _store_limits(work, network, case, spare, limited, free[last])
        direct, changes = limited.direct, limited.changes
    _warn_if_negative(work, network, case["scenario"], orders, changes[last])
    _store(work, network, case, direct, changes)
    for kind, parts_of in splits.items():
        rerouted = changes[kind] - free[kind] if scenario.limited else None
        _store_split(
            work, network, case | {"type": kind}, parts_of | {"rerouted": rerouted, "total": changes[kind]}
        )
    if binding:
        work.notes.note("Where a limit binds, the flows between regions are not listed.")
    else:
        _store_flows(work, network, case, systems[last], changes[last])


def _split(work: Work, network: Network, system: System, direct: Array, total: Array) -> dict[str, Any]:
    regions, size = network.region_of[: system.size], len(direct)
    if (
        not isinstance(system.coefficients, np.ndarray)
        and len(set(network.region_of[direct != 0])) > _MOST_SOURCES
    ):
        work.notes.note(
            f"A direct effect in over {_MOST_SOURCES} regions is not split into its own effect, "
            "feedback and spillover."
        )
        return dict.fromkeys(spillovers.Split._fields)
    found = spillovers.split(system, direct[: system.size], total[: system.size], regions)
    return {name: padded(part, size) for name, part in found._asdict().items()}


def _warn_if_negative(work: Work, network: Network, name: str, orders: Orders, change: Array) -> None:
    if network.productive:
        return
    change, slack = change[: network.industries], 1e-9 * abs(change).max()
    faults = {"a negative output": network.output + change < -slack}
    if min(orders.producers.min(), orders.pools.min()) >= 0:
        faults["less output from more demand"] = change < -slack
    for fault, found in faults.items():
        if found.any():
            worst = np.flatnonzero(found)[np.argsort(change[found])]
            work.notes.warn(
                f'Scenario "{name}": this model gives {listing(map(network.name, worst), 5)} {fault}. '
                "That comes from its trade coefficients and is no forecast. Compare chenery-moses."
            )


def _amounts(rates: Array, change: Array) -> Array:
    """No change in output means no change in the measure, even where the rate is unknown."""
    return np.where(change == 0, 0, rates * change)


def _store(
    work: Work, network: Network, case: dict[str, Any], direct: Array, changes: dict[str, Array]
) -> None:
    parts = {"direct": direct, "indirect": changes["I"] - direct}
    if "II" in changes:
        parts["induced"] = changes["II"] - changes["I"]
    for at, named, rates in network.reported():
        amounts = {name: _amounts(rates, part[at]) for name, part in parts.items()}
        work.add("impacts", **case, **network.describe(at), **named, **amounts, total=sum(amounts.values()))


def _store_split(work: Work, network: Network, case: dict[str, Any], parts: dict[str, Any]) -> None:
    for at, named, rates in network.reported():
        amounts = {name: _amounts(rates, part[at]) for name, part in parts.items() if part is not None}
        if len(network.regions) > _MANY_REGIONS:
            adding = totals(network.region_of[at], int(network.region_of[at].max()) + 1)
            amounts = {name: adding @ values for name, values in amounts.items()}
            where = {"region": [*network.regions, None][: len(amounts["total"])]}
        else:
            where = {field: column for field, column in network.describe(at).items() if field != "kind"}
        work.add("spillovers", **case, **where, **named, **amounts)


def _store_flows(work: Work, network: Network, case: dict[str, Any], system: System, change: Array) -> None:
    regions, n = [*network.regions, None], network.industries
    groups = network.region_of[: system.size]
    if len(network.regions) > _MANY_REGIONS:
        top = np.argsort(-abs(np.bincount(groups[:n], change[:n])), kind="stable")[:_NAMED]
        position = np.full(len(regions), _NAMED)
        position[top] = np.arange(_NAMED)
        regions, groups = [*(regions[r] for r in top), None], position[groups]
    flows = spillovers.trade_changes(system.coefficients, change[: system.size], groups, n)
    (p, q), names = np.nonzero(flows), pa.array(regions, pa.string())
    work.add("trade_changes", **case, origin=names.take(p), destination=names.take(q), value=flows[p, q])


def _store_limits(
    work: Work, network: Network, case: dict[str, Any], spare: Array, limited: Limited, unlimited: Array
) -> bool:
    """Store the limits and any unmet demand, and say whether a limit binds."""
    at, change = np.flatnonzero(np.isfinite(spare)), [*limited.changes.values()][-1]
    base, slack = network.output[at], 1e-9 * abs(change).max()
    binding = (change[at] >= spare[at] - slack) & ((change[at] > slack) | (unlimited[at] > slack))
    described = network.describe(at)
    work.add(
        "capacity_limits",
        **case,
        **{field: described[field] for field in columns.FIELDS},
        base=base,
        capacity=base + spare[at],
        output=base + change[at],
        unlimited=base + unlimited[at],
        binding=binding,
    )
    if len(short := np.flatnonzero(abs(limited.unmet) > slack)):
        sectors = network.sectors.take(short)
        named = columns.describe(sectors, fields=("code", "label"))
        work.add("unmet_demand", **case, **named, value=limited.unmet[short])
        work.notes.warn(
            f'Scenario "{case["scenario"]}": every region is full for {listing(sectors.names)}, so demand of '
            f"{limited.unmet.sum():,.6g} goes unmet. The results hold only if buyers can import that much."
        )
    return bool(binding.any())
