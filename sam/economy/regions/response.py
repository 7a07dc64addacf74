"""Following a year's shocks through a network of regions, with or without limits on output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sam.economy.closure import Closure
from sam.economy.measures import MONEY
from sam.economy.regions import limits
from sam.economy.regions.network import Counted, Network, Orders, padded
from sam.economy.scenarios import Setting, Shock
from sam.economy.scenarios.shocks import by_holding
from sam.errors import naming
from sam.models.arrays import Positions, divide, times
from sam.models.regions import spillovers
from sam.models.regions.operators import totals
from sam.solver import Array, System
from warehouse.errors import SamError

#: A model that is never formed is solved again for each region with a direct effect, up to this many.
_MOST_SOURCES = 10


class _Part(NamedTuple):
    """Shocks that one model answers, and the answer. Dicts are by type: "I", and "II" if it is closed."""

    systems: dict[str, System]
    direct: Array
    #: By region: what starts there besides the direct effect, such as a plant's own orders.
    further: dict[str, dict[int, Array]]
    changes: dict[str, Array]


@dataclass(frozen=True)
class RegionalEffects:
    """One year of a scenario, by the network's accounts and at the table's prices. Dicts are by type."""

    shocks: Sequence[Shock]
    groups: list[_Part]
    #: The direct demand of the shocks that all industries answer.
    orders: Orders
    #: The most that each account can add, and the outcome within that, if there are limits.
    room: Array | None = None
    limited: limits.Limited | None = None

    @cached_property
    def unlimited(self) -> dict[str, Array]:
        return {t: np.sum([part.changes[t] for part in self.groups], axis=0) for t in self.groups[0].changes}

    @property
    def changes(self) -> dict[str, Array]:
        return self.limited.changes if self.limited else self.unlimited

    @property
    def direct(self) -> Array:
        return self.limited.direct if self.limited else np.sum([part.direct for part in self.groups], axis=0)


class RegionalResponse:
    def __init__(self, network: Network, setting: Setting, closure: Closure | None) -> None:
        self.network, self.setting, self.closure = network, setting, closure
        self._size, self._notes = len(network.region_of), setting.context.notes
        #: The last type, which counts the most.
        self.fullest = "II" if network.closed else "I"
        levels = setting.prices.reported
        #: The study's price level for each account.
        self.prices = np.full(self._size, levels[-1])
        self.prices[: network.industries] = np.resize(levels[:-1], network.industries)

    @cached_property
    def _systems(self) -> dict[str, System]:
        return {kind: self.network.system(closed=kind == "II") for kind in dict.fromkeys(("I", self.fullest))}

    @property
    def sector_prices(self) -> Array:
        """The study's price level for each sector: that of its industries, weighted by their output."""
        sectors, output = self.network.sector_of, abs(padded(self.network.output, self._size))
        adding = totals(sectors, len(self.network.sectors))
        return divide(adding @ (output * self.prices), adding @ output, otherwise=1.0)

    def follow(self, shocks: Sequence[Shock], purchases: Mapping[str, float], place: str) -> RegionalEffects:
        """`purchases` are further final purchases by `region:code`, at the study's prices."""
        (_, ordinary), *contributions = by_holding(shocks)
        orders = self.network.placement.orders(ordinary)
        if purchases:
            orders = Orders(orders.producers, orders.pools + self._purchases(purchases, place))
            self._notes.assume(
                "The regions meet all of the `purchases`: none is imported from outside the table."
            )
        groups = [self._part(self._systems, orders, ordinary)]
        for _, group in contributions:
            outputs = [
                self.network.placement.industries(np.eye(1, len(s.output), s.held or 0)[0], s) for s in group
            ]
            held = np.any(outputs, axis=0)
            systems = {kind: self.network.system(kind == "II", held) for kind in self._systems}
            groups.append(self._part(systems, self.network.placement.orders(group), group))
        return RegionalEffects(shocks, groups, orders)

    def within(
        self, effects: RegionalEffects, capacity: dict[str, float], headroom: dict[str, float], place: str
    ) -> RegionalEffects:
        """The same shocks against limits on output, which reroute final demand and nothing else."""
        for shock in effects.shocks:
            if shock.type in ("plant", "contribution") or shock.passed_on.any():
                raise SamError(
                    f"{shock.place}: limits pass final demand on to other regions, and this event is no "
                    "final demand. Remove `capacity` and `headroom`, or give it as `output` or a `purchase`."
                )
        room = limits.room(self.network, capacity, headroom, self.prices, place)
        return replace(
            effects, room=room, limited=limits.expand(self.network, self._systems, effects.orders, room)
        )

    def split(self, effects: RegionalEffects, kind: str) -> dict[str, Array]:
        """The change without limits as own effect, feedback and spillover, or nothing if that is too slow."""
        regions, parts = self.network.region_of, []
        for part in effects.groups:
            system, size = part.systems[kind], part.systems[kind].size
            sources = {*regions[part.direct != 0], *part.further[kind]}
            if not isinstance(system.coefficients, np.ndarray) and len(sources) > _MOST_SOURCES:
                self._notes.note(
                    f"A direct effect in over {_MOST_SOURCES} regions is not split into its own effect, "
                    "feedback and spillover."
                )
                return {}
            with naming(self.network.names, self.network.place):
                found = spillovers.split(
                    system, part.direct[:size], part.changes[kind][:size], regions[:size], part.further[kind]
                )
            parts.append([padded(values, self._size) for values in found])
        return dict(zip(spillovers.Split._fields, np.sum(parts, axis=0), strict=True))

    def trade(self, effects: RegionalEffects, grouping: Positions) -> Array:
        """Sales between groups of regions at the study's prices. `grouping` has each region's group."""
        kind, flows = self.fullest, []
        for part in effects.groups:
            system = part.systems[kind]
            further: dict[int, Array] = {}
            for region, orders in part.further[kind].items():
                further[grouping[region]] = further.get(grouping[region], 0) + orders
            accounts, prices = (
                grouping[self.network.region_of[: system.size]],
                self.prices[: self.network.industries],
            )
            change = part.changes[kind][: system.size]
            flows.append(spillovers.trade_changes(system.coefficients, change, accounts, prices, further))
        return np.asarray(np.sum(flows, axis=0))

    def amounts(self, effects: RegionalEffects, measure: Counted, change: Array, *parts: str) -> Array:
        """The measure that goes with a `change` in every account, at the study's prices if it is money.

        With "direct" among the `parts` that the change holds, a plant's own amounts stand for those at its
        industry's rate. With "induced", what a household pays or emits as it first spends income is its own.
        """
        own, spread = np.zeros(self._size), self.network.placement.industries
        for shock in effects.shocks:
            if "direct" in parts and measure.name in shock.own:
                change = change - padded(spread(shock.direct, shock), self._size)
                own += padded(spread(shock.own[measure.name], shock), self._size)
            if "induced" in parts and shock.payee:
                account, unusual = self._income(shock)
                own[account] += times(self.setting.measures[measure.name].final, unusual).sum()
        amounts = times(measure.rates, change) + own
        return amounts * self.prices if measure.name in MONEY else amounts

    def _purchases(self, amounts: Mapping[str, float], place: str) -> Array:
        """What is asked of each pool. A purchase is deflated by the prices of those who supply it."""
        bought, buying = self.network.placement.purchases(amounts, place), self.network.buying
        prices = self.prices[: self.network.industries]
        real, priced = (bought.T @ (buying.T @ levels) for levels in (np.ones_like(prices), prices))
        return np.asarray(bought @ divide(real, priced, otherwise=1.0))

    def _part(self, systems: dict[str, System], orders: Orders, shocks: Sequence[Shock]) -> _Part:
        direct = self.network.output_for(orders)
        further: dict[str, dict[int, Array]] = {kind: {} for kind in systems}
        for shock in shocks:
            for kind, (region, demand) in self._further(shock).items():
                further[kind][region] = further[kind].get(region, 0) + demand[: systems[kind].size]
        with naming(self.network.names, self.network.place):
            changes = {
                kind: padded(system.solve(direct[: system.size] + sum(further[kind].values())), self._size)
                for kind, system in systems.items()
            }
        return _Part(systems, direct, further, changes)

    def _further(self, shock: Shock) -> dict[str, tuple[int, Array]]:
        """By type: the shock's region, and any demand and income that it adds to its direct effect."""
        network, placement, n = self.network, self.network.placement, self.network.industries
        if shock.type.endswith("income"):
            account, unusual = self._income(shock)
            demand = network.output_for(placement.inputs(shock.economy.final_demand @ unusual, shock))
            demand[account] = shock.income + self.setting.measures["labour_income"].final @ unusual
            return {"II": (int(network.region_of[account]), demand)}
        buying, orders = shock.unusual_inputs()
        if not (buying.any() or (shock.own and shock.output.any())):
            return {}
        [buyer] = np.flatnonzero(placement.industries(shock.output + shock.buying, shock))
        demand = network.output_for(placement.inputs(orders, shock))
        demand[:n] += self._systems["I"].coefficients @ placement.industries(buying, shock)
        if self.closure:
            pay = shock.beyond_rate(self.setting.measures["labour_income"])
            demand[n:] = self._earned(placement.industries(pay, shock))
        return dict.fromkeys(self._systems, (int(network.region_of[buyer]), demand))

    def _earned(self, pay: Array) -> Array:
        """What each group of households earns of the industries' `pay`."""
        assert self.closure is not None
        if self.network.spreading:
            return np.asarray(pay.reshape(len(self.network.regions), -1).sum(axis=1))
        return self.closure.homes(self.setting.economy.industries) @ pay

    def _income(self, shock: Shock) -> tuple[int, Array]:
        """The account that receives a shock's income, and how its first spending departs from the group's."""
        spent, closure = shock.income_spent(self.closure), self.closure
        assert closure is not None
        group = shock.recipients(closure.regions)
        position = self.network.regions.index(shock.region or "") if self.network.spreading else group
        return self.network.industries + position, spent - shock.income * closure.per_income[:, group]


def negative_answers(network: Network, orders: Orders, change: Array) -> dict[str, list[str]]:
    """The industries to which the row and gravity models give what cannot be, the worst first."""
    if network.productive:
        return {}
    change, slack = change[: network.industries], 1e-9 * abs(change).max()
    faults = {"a negative output": network.output + change < -slack}
    if min(orders.producers.min(), orders.pools.min()) >= 0:
        faults["less output from more demand"] = change < -slack
    return {
        fault: list(map(network.name, np.flatnonzero(found)[np.argsort(change[found])]))
        for fault, found in faults.items()
        if found.any()
    }
