"""Writing the effects of events, at the study's prices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sam.analyses.work import Work
from sam.economy import Closure, Measure
from sam.economy.impacts.effects import Effects
from sam.economy.impacts.occupations import Staffing
from sam.economy.impacts.taxes import Taxes
from sam.economy.measures import MONEY
from sam.economy.scenarios.setting import Setting
from sam.solver import Array
from warehouse import columns

ACCOUNT_FIELDS = ("kind", *columns.FIELDS)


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
    closure: Closure | None
    taxes: Taxes
    staffing: Staffing | None

    def year(self, case: dict[str, Any], outcomes: list[Effects], discount: float | None) -> None:
        """Write one year of a scenario. `discount` is that year's factor."""
        for measure in self.setting.measures.values():
            self._measure(case, measure, outcomes, discount)
        for outcome in outcomes:
            self._event(case | _named(outcome), outcome, discount)
        levels = self.setting.prices.reported[:-1]
        steps = np.sum([outcome.rounds @ levels for outcome in outcomes], axis=0)
        whole = sum(outcome.output[:2].sum(axis=0) @ levels for outcome in outcomes)
        self.work.add(
            "rounds", **case, round=np.arange(len(steps)), output=steps, remainder=whole - steps.cumsum()
        )

    def _measure(
        self, case: dict[str, Any], measure: Measure, outcomes: list[Effects], discount: float | None
    ) -> None:
        economy, prices, closure = self.setting.economy, self.setting.prices, self.closure
        count, money = len(economy.industries), measure.name in MONEY
        payers = np.flatnonzero(closure.own(measure).any(axis=1)) if closure else np.zeros(0, dtype=int)
        kept = np.append(np.arange(count), count + payers)
        accounts = columns.describe(
            economy.industries + economy.final_users.take(payers), fields=ACCOUNT_FIELDS
        )
        levels = prices.reported[np.minimum(kept, count)] if money else 1.0
        common = case | {"measure": measure.name, "unit": measure.unit}
        parts = [outcome.amounts(measure)[:, kept] * levels for outcome in outcomes]
        for outcome, amounts in zip(outcomes, parts, strict=True):
            named = common | _named(outcome)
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

    def _event(self, case: dict[str, Any], effects: Effects, discount: float | None) -> None:
        setting, shock = self.setting, effects.shock
        levels, priced = setting.prices.reported, case | {"unit": setting.economy.table.dataset.unit}
        initial = {name: basket @ levels for name, basket in shock.leaks.items()}
        self.work.add(
            "impact_events",
            **priced,
            type=shock.type,
            spending=shock.spending @ levels,
            direct_output=shock.direct @ levels[:-1],
            passed_on=shock.passed_on @ levels,
            leakage=float(sum(initial.values())),
            discount_factor=discount,
        )
        for stage, leaks in (("initial", initial), ("later", effects.later_leaks(levels))):
            if found := {name: value for name, value in leaks.items() if value}:
                values = np.array(list(found.values()))
                self.work.add("impact_leakages", **priced, stage=stage, leakage=list(found), value=values)
        names, amounts = self.taxes.raised(effects, levels)
        self._add("impact_taxes", priced | names, amounts)
        if self.staffing:
            jobs = setting.measures["employment"]
            names = {"code": self.staffing.codes, "label": self.staffing.labels, "unit": jobs.unit}
            self._add("impact_occupations", case | names, self.staffing.split(effects.amounts(jobs)))

    def _add(self, table: str, names: dict[str, Any], amounts: Array) -> None:
        """Add the rows in which there is some effect."""
        rows = columns.arrow(names | effect_columns(amounts, bool(self.closure)))
        rows = rows.filter(pa.array(amounts.any(axis=0)))
        if len(rows):
            self.work.add(table, **dict(zip(rows.column_names, rows.columns, strict=True)))


def _named(effects: Effects) -> dict[str, str | None]:
    return {"event": effects.shock.name, "phase": effects.shock.phase}


def _differs_from_zero(parts: Array) -> bool:
    """Whether the sum of the parts is more than what rounding leaves of gains and losses that cancel."""
    return bool(abs(parts.sum()) > 1e-12 * abs(parts).sum())
