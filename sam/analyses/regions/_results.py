"""The rows that one year of an interregional scenario stores."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sam.analyses.work import Work
from sam.economy.measures import MONEY
from sam.economy.regions.limits import binding
from sam.economy.regions.network import Counted, Network
from sam.economy.regions.response import RegionalEffects, RegionalResponse, negative_answers
from sam.models.arrays import Positions
from sam.models.regions.operators import totals
from sam.solver import Array
from warehouse import columns
from warehouse.errors import listing

#: With more regions than this, spillovers are kept by region, and flows for the `_NAMED` most affected.
_MANY_REGIONS = 100
_NAMED = 8


@dataclass(frozen=True)
class Results:
    work: Work
    response: RegionalResponse
    case: dict[str, Any]
    effects: RegionalEffects

    @property
    def network(self) -> Network:
        return self.response.network

    @property
    def change(self) -> Array:
        return self.effects.changes[self.response.fullest]

    def store(self) -> None:
        binds = self._limits()
        for fault, names in negative_answers(self.network, self.effects.orders, self.change).items():
            self.work.notes.warn(
                f'Scenario "{self.case["scenario"]}": this model gives {listing(names, 5)} {fault}. '
                "That comes from its trade coefficients and is no forecast. Compare chenery-moses."
            )
        self._impacts()
        for kind in self.effects.changes:
            self._spillovers(kind)
        if binds:
            self.work.notes.note("Where a limit binds, the flows between regions are not listed.")
        else:
            self._trade()

    def _amounts(
        self, parts: dict[str, tuple[Array, list[str]]]
    ) -> Iterator[tuple[Counted, Positions, dict[str, Array]]]:
        """For each measure: the industries and the households that have some, and each part's amounts."""
        for measure in self.network.measures:
            at = np.flatnonzero(
                (np.arange(len(measure.rates)) < self.network.industries) | (measure.rates != 0)
            )
            amounts = {
                name: self.response.amounts(self.effects, measure, change, *holds)[at]
                for name, (change, holds) in parts.items()
            }
            yield measure, at, amounts

    def _impacts(self) -> None:
        direct, changes = self.effects.direct, self.effects.changes
        parts = {"direct": direct, "indirect": changes["I"] - direct}
        if "II" in changes:
            parts["induced"] = changes["II"] - changes["I"]
        for measure, at, amounts in self._amounts({name: (part, [name]) for name, part in parts.items()}):
            self.work.add(
                "impacts",
                **self.case,
                **self.network.describe(at),
                measure=measure.name,
                unit=measure.unit,
                **amounts,
                total=sum(amounts.values()),
                price_year=self.response.setting.prices.stated_year if measure.name in MONEY else None,
            )

    def _spillovers(self, kind: str) -> None:
        network, effects = self.network, self.effects
        parts = self.response.split(effects, kind) | {"total": effects.changes[kind]}
        if effects.limited:
            parts["rerouted"] = effects.changes[kind] - effects.unlimited[kind]
        whole = ["direct", "induced"] if kind == "II" else ["direct"]
        marked = {name: (part, whole if name in ("own", "total") else []) for name, part in parts.items()}
        for measure, at, amounts in self._amounts(marked):
            if len(network.regions) > _MANY_REGIONS:
                adding = totals(network.region_of[at], int(network.region_of[at].max()) + 1)
                amounts = {name: adding @ values for name, values in amounts.items()}
                where = {"region": [*network.regions, None][: len(amounts["total"])]}
            else:
                where = {field: column for field, column in network.describe(at).items() if field != "kind"}
            self.work.add(
                "spillovers",
                **self.case,
                type=kind,
                **where,
                measure=measure.name,
                unit=measure.unit,
                **amounts,
            )

    def _trade(self) -> None:
        network, n = self.network, self.network.industries
        regions = [*network.regions, None]
        grouping = np.arange(len(regions))
        if len(network.regions) > _MANY_REGIONS:
            top = np.argsort(-abs(np.bincount(network.region_of[:n], self.change[:n])), kind="stable")[
                :_NAMED
            ]
            regions, grouping = [*(regions[r] for r in top), None], np.full(len(regions), _NAMED)
            grouping[top] = np.arange(_NAMED)
        flows = self.response.trade(self.effects, grouping)
        (p, q), names = np.nonzero(flows), pa.array(regions, pa.string())
        self.work.add(
            "trade_changes", **self.case, origin=names.take(p), destination=names.take(q), value=flows[p, q]
        )

    def _limits(self) -> bool:
        """Store any limits and unmet demand, and say whether a limit binds."""
        network, room, limited = self.network, self.effects.room, self.effects.limited
        if room is None or limited is None:
            return False
        at, unlimited = np.flatnonzero(np.isfinite(room)), self.effects.unlimited[self.response.fullest]
        binds, described = binding(room, self.change, unlimited)[at], network.describe(at)
        added = {"base": 0 * self.change, "capacity": room, "output": self.change, "unlimited": unlimited}
        self.work.add(
            "capacity_limits",
            **self.case,
            **{field: described[field] for field in columns.FIELDS},
            **{
                name: (network.output[at] + more[at]) * self.response.prices[at]
                for name, more in added.items()
            },
            binding=binds,
        )
        if len(short := np.flatnonzero(abs(limited.unmet) > 1e-9 * abs(self.change).max())):
            sectors, unmet = network.sectors.take(short), limited.unmet * self.response.sector_prices
            named = columns.describe(sectors, fields=("code", "label"))
            self.work.add("unmet_demand", **self.case, **named, value=unmet[short])
            self.work.notes.warn(
                f'Scenario "{self.case["scenario"]}": every region is full for {listing(sectors.names)}, so '
                f"demand of {unmet.sum():,.6g} goes unmet. The results hold only if buyers can import "
                "that much."
            )
        return bool(binds.any())
