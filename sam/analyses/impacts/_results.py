"""Writing the effects of events, at the study's prices."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sam.analyses.work import Work
from sam.economy import Measure
from sam.economy.impacts.effects import Effects
from sam.economy.impacts.occupations import Staffing
from sam.economy.impacts.taxes import Taxes
from sam.economy.scenarios.setting import Setting
from sam.solver import Array
from warehouse import columns

MONEY = ("output", "labour_income", "value_added")
ACCOUNT_FIELDS = ("kind", *columns.FIELDS)


class Outcome(NamedTuple):
    """An event's name, phase and type, and its effects in one year."""

    event: str
    phase: str | None
    type: str
    effects: Effects


def effect_columns(amounts: Array, closed: bool = True) -> dict[str, Any]:
    """Direct, indirect, induced and total, from the three rows of `amounts`."""
    return {
        "direct": amounts[0],
        "indirect": amounts[1],
        "induced": amounts[2] if closed else None,
        "total": amounts.sum(axis=0),
    }


@dataclass(frozen=True)
class Writer:
    work: Work
    setting: Setting
    taxes: Taxes
    staffing: Staffing | None

    def year(self, scenario: str, year: int | None, outcomes: list[Outcome], discount: float | None) -> None:
        """Write one year of a scenario. `discount` is that year's factor."""
        case = {"year": year, "scenario": scenario}
        for measure in self.setting.measures.values():
            self._measure(case, measure, outcomes, discount)
        for outcome in outcomes:
            self._event(case | {"event": outcome.event, "phase": outcome.phase}, outcome, discount)
        levels = self.setting.prices.reported[:-1]
        steps = np.sum([outcome.effects.rounds @ levels for outcome in outcomes], axis=0)
        whole = sum(outcome.effects.output[:2].sum(axis=0) @ levels for outcome in outcomes)
        self.work.add(
            "rounds", **case, round=np.arange(len(steps)), output=steps, remainder=whole - steps.cumsum()
        )

    def _measure(
        self, case: dict[str, Any], measure: Measure, outcomes: list[Outcome], discount: float | None
    ) -> None:
        economy, prices, closure = self.setting.economy, self.setting.prices, self.setting.closure
        count, money = len(economy.industries), measure.name in MONEY
        payers = np.flatnonzero(closure.own(measure).any(axis=1)) if closure else np.zeros(0, dtype=int)
        kept = np.append(np.arange(count), count + payers)
        accounts = columns.describe(
            economy.industries + economy.final_users.take(payers), fields=ACCOUNT_FIELDS
        )
        levels = prices.reported[np.minimum(kept, count)] if money else 1.0
        common = case | {"measure": measure.name, "unit": measure.unit}
        parts = [outcome.effects.amounts(measure)[:, kept] * levels for outcome in outcomes]
        for outcome, amounts in zip(outcomes, parts, strict=True):
            named = common | {"event": outcome.event, "phase": outcome.phase}
            self._add("impacts_by_event", named | accounts, amounts)
        amounts, add = np.sum(parts, axis=0), self.work.add
        price_year = prices.year if money else None
        add("impacts", **common, **accounts, **effect_columns(amounts, bool(closure)), price_year=price_year)
        sums = effect_columns(amounts.sum(axis=1, keepdims=True), bool(closure))
        add(
            "impact_totals",
            **common,
            **sums,
            ratio=sums["total"] / sums["direct"] if _differs_from_zero(amounts[0]) else None,
            present_value=sums["total"] * discount if money and discount is not None else None,
        )

    def _event(self, case: dict[str, Any], outcome: Outcome, discount: float | None) -> None:
        setting, effects, shock = self.setting, outcome.effects, outcome.effects.shock
        levels, priced = setting.prices.reported, case | {"unit": setting.economy.table.dataset.unit}
        initial = {name: basket @ levels for name, basket in shock.leaks.items()}
        self.work.add(
            "impact_events",
            **priced,
            type=outcome.type,
            spending=shock.spending @ levels,
            direct_output=shock.direct @ levels[:-1],
            passed_on=shock.passed_on @ levels,
            leakage=float(sum(initial.values())),
            discount_factor=discount,
        )
        for stage, leaks in (("initial", initial), ("later", self._later_leaks(effects))):
            if found := {name: value for name, value in leaks.items() if value}:
                values = np.array(list(found.values()))
                self.work.add("impact_leakages", **priced, stage=stage, leakage=list(found), value=values)
        names, amounts = self.taxes.raised(effects, levels)
        self._add("impact_taxes", priced | names, amounts)
        if self.staffing:
            jobs = setting.measures["employment"]
            names = {"code": self.staffing.codes, "label": self.staffing.labels, "unit": jobs.unit}
            self._add("impact_occupations", case | names, self.staffing.split(effects.amounts(jobs)))

    def _later_leaks(self, effects: Effects) -> dict[str, float]:
        economy, levels, inputs = self.setting.economy, self.setting.prices.reported, effects.shock.inputs
        imported = (effects.output * levels[:-1]) @ economy.imported_inputs
        if inputs is not None:
            imported[0] = inputs[1] @ levels
        return {
            "imported inputs": imported.sum(),
            "household imports": economy.final_imports @ effects.columns * levels[-1],
        }

    def _add(self, table: str, names: dict[str, Any], amounts: Array) -> None:
        """Add the rows in which there is some effect."""
        rows = columns.arrow(names | effect_columns(amounts, bool(self.setting.closure)))
        rows = rows.filter(pa.array(amounts.any(axis=0)))
        if len(rows):
            self.work.add(table, **dict(zip(rows.column_names, rows.columns, strict=True)))


def _differs_from_zero(parts: Array) -> bool:
    """Whether the sum of the parts is more than what rounding leaves of gains and losses that cancel."""
    return bool(abs(parts.sum()) > 1e-12 * abs(parts).sum())
