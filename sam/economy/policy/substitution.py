"""Solving each cut with each compensation."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from sam.economy.context import Context
from sam.economy.measures import Measure, load_measures
from sam.economy.policy.activities import CONSUMERS, Activities, final_users, marked
from sam.economy.policy.calibration import Calibration
from sam.economy.policy.geography import Geography
from sam.economy.policy.model import Model, Moves
from sam.economy.policy.outcomes import NEEDS, Outcome, money_outcomes, satellite_outcomes
from sam.economy.policy.parameters import Design
from sam.economy.policy.programmes import Programme, Reader, calibrated, size_of
from sam.economy.production import load_economy
from sam.models.arrays import divide
from sam.models.policy.compensation import Criterion, Powerless, compensate
from sam.models.policy.incomes import Rates, accounts, unit_costs
from sam.models.policy.national import Explosive, Policy
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing

#: A compensation this many times the cut draws a warning: the instrument barely moves the criterion.
WEAK = 10


class Substituted(NamedTuple):
    """One scenario. Effects are as from `Model.effects`: `gross` of the cut alone, `net` of all the moves."""

    name: str
    #: The cut, then any compensation, and the criterion that it holds.
    moves: Moves
    criterion: str | None
    gross: Mapping[bool, Array]
    net: Mapping[bool, Array]
    #: Industries and final users, with the change in their prices, if costs change.
    prices: tuple[Axis, Array] | None


class Substitution:
    """IDIOM calibrated to a table, with a study's programmes in it."""

    def __init__(self, design: Design, table: Table, context: Context) -> None:
        self.design, self.context = design, context
        economy = load_economy(context.inputs, table, context.notes)
        measures = {
            measure.name: measure for measure in load_measures(context.inputs, economy, context.notes)
        }
        if "employment" in measures:
            # Occupations only divide jobs, so an industry that they lack leaves nothing unknown.
            context.notes.entries = [
                e for e in context.notes.entries if not e[2].startswith('"occupations" is unknown')
            ]
        missing = {name for need, names in NEEDS.items() if need not in measures for name in names}

        buyers, consumption = final_users(economy, measures.values())
        users, reader = len(buyers), Reader(economy, measures, buyers, consumption, context)
        drafts = [
            reader.read(name, keys, f"{context.place}, key {side}.{name}")
            for side in ("cuts", "compensations")
            for name, keys in getattr(design, side).items()
        ]
        local = design.regions.local if design.regions else []
        a = Activities(
            economy,
            buyers,
            marked(economy.industries, local, "industry", f"{context.place}, key regions.local"),
        )
        _require_criteria(design, a, measures, missing, context)
        calibration = Calibration(a, measures, design.parameters, context)
        nation = calibration.nation(users, consumption)
        self._programmes = {draft.name: calibrated(draft, a, nation, measures) for draft in drafts}

        used = {value for value in design.parameters.model_dump().values() if isinstance(value, str)}
        taken = {outcome.name for outcome in money_outcomes(a, nation.incomes, nation.rates, True)}
        satellites = satellite_outcomes(a, measures, used, taken, context)

        def outcomes(rates: Rates) -> list[Outcome]:
            money = money_outcomes(a, nation.incomes, rates, design.regions is not None)
            return [outcome for outcome in money if outcome.name not in missing] + satellites

        geography = Geography(a, nation, design.regions, context) if design.regions else None
        self.model, self.calibration = Model(a, nation, geography, outcomes), calibration

    def scenarios(self) -> Iterator[Substituted]:
        """A scenario is named cut/compensation, with /criterion after it if the study has several."""
        criteria, model = list(dict.fromkeys(self.design.criterion)), self.model
        tried: list[tuple[str | None, str | None]] = [*product(self.design.compensations, criteria)]
        for name, keys in self.design.cuts.items():
            cut = self._programmes[name]
            size = size_of(cut, keys)
            gross = self._alone(cut, size)
            for compensation, criterion in tried or [(None, None)]:
                scenario, moves = name, [(cut, -size)]
                if compensation and criterion:
                    scenario = "/".join([name, compensation, criterion][: 2 + (len(criteria) > 1)])
                    instrument = self._programmes[compensation]
                    moves.append((instrument, self._amount(cut, size, instrument, criterion)))
                net = model.effects(moves)
                self._flag(scenario, moves)
                yield Substituted(scenario, moves, criterion, gross, net, self._prices(model.policy(moves)))

    def note_defaults(self) -> None:
        """Say which parameters the scenarios took as zero for want of a figure."""
        design, context, calibration = self.design, self.context, self.calibration
        lacking = [
            name
            for name, (value, source) in calibration.parameters.items()
            if source == "default" and not value
        ]
        if lacking:
            context.notes.assume(
                f"Neither the table nor [parameters] gives {listing(lacking)}. They are taken as zero, and "
                "what they would take out of income is counted as saving."
            )
        taxes = [name for name in lacking if name.endswith("_tax")]
        fiscal = {"government_surplus", "net_tax_revenue"} & set(design.criterion)
        if taxes and (fiscal or any(p.tax for p in [*design.cuts.values(), *design.compensations.values()])):
            context.notes.warn(
                f"Government's revenue leaves out {listing(taxes)}. Give the rates in [parameters]."
            )

    def _alone(self, cut: Programme, size: float) -> Mapping[bool, Array]:
        model, alone = self.model, [(cut, -size)]
        if not (model.nation.rates + model.policy(alone).rates).possible:
            raise SamError(f"{cut.place}: the tax rate would pass 100% or -100%. Make the change smaller.")
        try:
            return model.effects(alone)
        except Explosive as error:
            raise SamError(
                f"{cut.place}: this makes the economy explode, as {error}. Make it smaller."
            ) from None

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
            self.context.notes.warn(
                f'"{instrument.name}" barely moves {criterion}: it takes {abs(amount / size):,.0f} times the '
                f'amount of "{cut.name}", so the result is sensitive to the parameters.'
            )
        return amount

    def _flag(self, scenario: str, moves: Moves) -> None:
        """Warn of a policy that takes away more than there is."""
        a, nation, notes = self.model.activities, self.model.nation, self.context.notes
        for programme, amount in moves:
            if programme.base is not None and programme.base + amount < -1e-9 * abs(amount):
                notes.warn(f'In {scenario}, "{programme.name}" falls by more than its base-year amount.')
        after = nation.base + nation.effect(self.model.policy(moves))
        fallen = (nation.base > 0) & (after < -1e-9 * nation.base)
        if below := a.accounts.take(np.flatnonzero(fallen[: len(a.accounts)])):
            notes.warn(f"In {scenario}, the output or spending of {listing(below.names)} falls below zero.")

    def _prices(self, policy: Policy) -> tuple[Axis, Array] | None:
        """Δp' = Δv' L for industries, and its mean over each final user's purchases."""
        a, nation, change = self.model.activities, self.model.nation, policy.rates
        shifting = (
            self.calibration.scalar("corporate_shifting", default=1.0) if np.any(change.corporate) else 0.0
        )
        if not (costs := unit_costs(nation.incomes, change, shifting)).any():
            return None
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
        self.context.notes.assume(
            "Price effects are first-round: changes in cost pass down the supply chain while wages and "
            "import prices stay put. They do not feed back into quantities, where the "
            "same burden falls on real incomes."
        )
        return priced, np.append(prices[: a.count], paid)


def _require_criteria(
    design: Design, a: Activities, measures: Mapping[str, Measure], missing: set[str], context: Context
) -> None:
    for criterion in design.criterion if design.compensations else ():
        if criterion in missing:
            remedy = (
                'Add a satellite named "employment"'
                if criterion == "employment"
                else "Mark its accounts with --kinds"
            )
            raise SamError(
                f"{context.place}: {a.economy.table.place} has no {criterion} to hold constant. "
                f"{remedy}, or choose another `criterion`."
            )
        if criterion == "employment" and (
            gaps := a.accounts.take(np.flatnonzero(np.isnan(a.of(measures[criterion]))))
        ):
            raise SamError(
                f"{context.place}: employment is unknown for {listing(gaps.names)}, so it cannot be held "
                "constant. Add their jobs to the satellite, or choose another `criterion`."
            )
