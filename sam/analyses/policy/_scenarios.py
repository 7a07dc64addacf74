"""Solving and storing each cut with each compensation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sam.analyses.policy._activities import CONSUMERS
from sam.analyses.policy._calibration import Calibration
from sam.analyses.policy._model import Model, Moves
from sam.analyses.policy._programmes import Programme
from sam.analyses.policy._results import Store
from sam.analyses.work import Work
from sam.models.arrays import divide
from sam.models.policy.compensation import Criterion, Powerless, compensate
from sam.models.policy.incomes import accounts, unit_costs
from sam.models.policy.national import Explosive, Policy
from warehouse.errors import SamError, listing

#: A compensation this many times the cut draws a warning: the instrument barely moves the criterion.
WEAK = 10


@dataclass(frozen=True)
class Scenarios:
    model: Model
    calibration: Calibration
    store: Store
    work: Work

    def run(
        self, cut: Programme, size: float, instruments: Mapping[str, tuple[Programme, str] | None]
    ) -> None:
        """One cut under each scenario's name, with that scenario's instrument and criterion."""
        model, alone = self.model, [(cut, -size)]
        if not (model.nation.rates + model.policy(alone).rates).possible:
            raise SamError(f"{cut.place}: the tax rate would pass 100% or -100%. Make the change smaller.")
        try:
            gross = model.effects(alone)
        except Explosive as error:
            raise SamError(
                f"{cut.place}: this makes the economy explode, as {error}. Make it smaller."
            ) from None
        for scenario, instrument in instruments.items():
            moves, row = alone, _described("cut", cut, -size) | {"cut": size}
            if instrument:
                programme, criterion = instrument
                amount = self._amount(cut, size, programme, criterion)
                moves = [*alone, (programme, amount)]
                row |= _described("compensation", programme, amount) | {
                    "criterion": criterion,
                    "compensation": amount,
                }
            table = model.activities.economy.table
            self.work.add("substitutions", year=table.year, scenario=scenario, unit=table.dataset.unit, **row)
            net = model.effects(moves)
            self.store.add(
                scenario,
                {
                    "base": model.base,
                    "change": net[True],
                    "cut_effect": gross[True],
                    "compensation_effect": net[True] - gross[True],
                    "change_without_induced": net[False],
                    "cut_without_induced": gross[False],
                    "compensation_without_induced": net[False] - gross[False],
                },
            )
            self._flag(scenario, moves)
            self._prices(scenario, model.policy(moves))

    def _criterion(self, name: str) -> Criterion:
        if name == "employment":
            jobs = self.model.activities.of(self.calibration.measures[name])
            return lambda _: jobs
        return lambda rates: accounts(self.model.nation.incomes, rates)[name]

    def _amount(self, cut: Programme, size: float, instrument: Programme, criterion: str) -> float:
        model = self.model
        try:
            amount = compensate(
                model.nation,
                self._criterion(criterion),
                model.policy([(cut, -size)]),
                model.policy([(instrument, 1.0)]),
            )
        except Powerless as error:
            raise SamError(
                f'{instrument.place}: "{instrument.name}" cannot move {criterion} to make up for '
                f'"{cut.name}": {error}. Choose another instrument or criterion, or check [parameters].'
            ) from None
        if size and abs(amount) > WEAK * abs(size):
            self.work.notes.warn(
                f'"{instrument.name}" barely moves {criterion}: it takes {abs(amount / size):,.0f} times the '
                f'amount of "{cut.name}", so the result is sensitive to the parameters.'
            )
        return amount

    def _flag(self, scenario: str, moves: Moves) -> None:
        """Warn of a policy that takes away more than there is."""
        a, nation, notes = self.model.activities, self.model.nation, self.work.notes
        for programme, amount in moves:
            if programme.base is not None and programme.base + amount < -1e-9 * abs(amount):
                notes.warn(f'In {scenario}, "{programme.name}" falls by more than its base-year amount.')
        after = nation.base + nation.effect(self.model.policy(moves))
        fallen = (nation.base > 0) & (after < -1e-9 * nation.base)
        if below := a.accounts.take(np.flatnonzero(fallen[: len(a.accounts)])):
            notes.warn(f"In {scenario}, the output or spending of {listing(below.names)} falls below zero.")

    def _prices(self, scenario: str, policy: Policy) -> None:
        """Δp' = Δv' L for industries, and its mean over each final user's purchases."""
        a, nation, change = self.model.activities, self.model.nation, policy.rates
        shifting = (
            self.calibration.scalar("corporate_shifting", default=1.0) if np.any(change.corporate) else 0.0
        )
        if not (costs := unit_costs(nation.incomes, change, shifting)).any():
            return
        prices = nation.system.solve(costs, transposed=True)
        buyers = [
            k
            for k, b in enumerate(a.buyers)
            if (k == CONSUMERS or nation.demand[a.own(k)]) and b.demand.any() and b.account.role != "imports"
        ]
        paid = divide(
            np.array([prices @ a.demand(k) for k in buyers]),
            np.array([a.buyers[k].spending for k in buyers]),
            np.nan,
        )
        priced = a.accounts.take([*range(a.count), *map(a.own, buyers)])
        self.work.add(
            "policy_prices",
            scenario=scenario,
            kind=[account.kind for account in priced],
            code=priced.names,
            label=[account.label for account in priced],
            change=np.append(prices[: a.count], paid),
        )
        self.work.notes.assume(
            "Price effects are first-round: changes in cost pass down the supply chain while wages and "
            "import prices stay put. They do not feed back into quantities, where the "
            "same burden falls on real incomes."
        )


def _described(side: str, programme: Programme, amount: float) -> dict[str, Any]:
    rate = amount / programme.tax_base if programme.tax_base else None
    described = {"name": programme.name, "kind": programme.kind, "base": programme.base, "rate": rate}
    return {f"{side}_{key}": value for key, value in described.items()}
