"""Parameters from the study, a satellite or the table, with saving set so that consumption is as observed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sam.economy import Measure
from sam.economy.context import Context
from sam.economy.policy.activities import CONSUMERS, Activities
from sam.economy.policy.parameters import Parameters
from sam.errors import naming
from sam.models.arrays import divide
from sam.models.policy.incomes import Incomes, Rates, accounts
from sam.models.policy.national import Explosive, Nation
from sam.solver import Array, System
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing, unknown


@dataclass
class Calibration:
    activities: Activities
    measures: Mapping[str, Measure]
    keys: Parameters
    context: Context
    #: Each parameter's value and source.
    parameters: dict[str, tuple[float, str]] = field(default_factory=dict)

    def nation(self, users: int, consumption: float) -> Nation:
        """The model whose base solution is the table. The first `users` buyers are its final users."""
        a = self.activities
        with naming(a.economy.industries.names, a.economy.table.place):
            system = System(a.coefficients)
        exogenous = sum((a.demand(k) for k in range(1, users)), np.zeros(a.size))
        x = system.solve(exogenous + consumption * a.demand(CONSUMERS))
        incomes, rates = self._incomes(x)
        transfers = self.scalar("transfers", self._paid(("government",), self._households))
        x[a.transfers] = transfers
        incomes, autonomous = self._saving(incomes, rates, x, consumption)
        baskets = [CONSUMERS, *(k for k, buyer in enumerate(a.buyers) if not buyer.final)]
        demand = exogenous + transfers * a.unit(a.transfers) + autonomous * a.unit(a.autonomous)
        nation = Nation(system, np.column_stack([a.demand(k) for k in baskets]), incomes, rates, demand)
        self._check(nation)
        return nation

    def scalar(self, name: str, observed: float = 0.0, default: float = 0.0) -> float:
        """The study's value, else the table's, else the default."""
        given = getattr(self.keys, name)
        found = (observed, "table") if observed else (default, "default")
        self.parameters[name] = found if given is None else (given, "study")
        return self.parameters[name][0]

    @property
    def _households(self) -> Axis:
        """Households as receivers of transfers. In a table without factors, what they receive is wages."""
        everyone = self.activities.economy.table.accounts
        return everyone.of("household") if everyone.of("factor") else Axis(())

    def _paid(self, kinds: tuple[str, ...], receivers: Axis) -> float:
        table = self.activities.economy.table
        return float(table.col_totals(table.accounts.of(*kinds), receivers).sum())

    def _per_output(self, receivers: Axis) -> Array:
        economy = self.activities.economy
        paid = economy.table.col_totals(economy.industries, receivers)
        return self.activities.vector(divide(paid, economy.output))

    def _incomes(self, x: Array) -> tuple[Incomes, Rates]:
        a, measures = self.activities, self.measures
        everyone = a.economy.table.accounts
        on_products = everyone.of("tax", role="products") + everyone.of("tax", role="duties")
        on_income = everyone.of("tax", role="income")
        treasury = everyone.of("tax", "government").without(on_products)
        labour = a.of(measures["labour_income"]) if "labour_income" in measures else np.zeros(a.size)
        indirect = self._per_output(treasury.without(on_income))
        surplus = np.zeros(a.size)
        if "value_added" in measures:
            surplus = a.of(measures["value_added"]) - indirect - labour
        else:
            self.context.notes.assume("Capital income is not identified, so none of it is taxed or spent.")
        worn = self._per_output(everyone.of("factor", role="depreciation"))
        depreciation = self._part("depreciation", surplus, worn, x)
        profit = surplus - depreciation
        by_firms = self._paid(("enterprise",), treasury) * divide(profit, np.array(profit @ x))
        corporate = divide(
            self._part("corporate_tax", profit, self._per_output(on_income) + by_firms, x), profit
        )
        if odd := a.accounts.take(np.flatnonzero(abs(corporate) > 1)):
            raise SamError(
                f"{self.context.place}: corporate tax exceeds the profit of {listing(odd.names)}. "
                "Check `depreciation`, or give `corporate_tax` as one rate."
            )
        earned = float((labour + profit * (1 - corporate)) @ x)
        personal = self._paid(("household",), treasury) / earned if earned else 0.0
        if self._paid(("enterprise", "household"), everyone.of("government")):
            self.context.notes.assume(
                "Tax rates from the table count all that enterprises and households pay to government, "
                "dividends and social contributions included."
            )
        incomes = Incomes(
            indirect_taxes=indirect,
            depreciation=depreciation,
            labour=labour,
            profit=profit,
            product_taxes=self._per_output(on_products)
            + a.vector(a.economy.input_taxes, lambda b: b.product_taxes),
            purchases=a.vector(0.0, lambda b: b.spending * (b.account.kind == "government")),
            transfers=a.unit(a.transfers),
            autonomous=a.unit(a.autonomous),
            consumed=a.unit(a.own(CONSUMERS)),
        )
        return incomes, Rates(
            self.scalar("labour_tax", personal), self.scalar("capital_tax", personal), corporate
        )

    def _part(self, name: str, whole: Array, observed: Array, x: Array) -> Array:
        """Depreciation or corporate tax per unit of output, which is a part of `whole`."""
        given, place = getattr(self.keys, name), f"{self.context.place}, key parameters.{name}"
        if isinstance(given, str):
            if given not in self.measures:
                raise unknown("satellite", given, self.measures, place)
            part, source = self.activities.of(self.measures[given]), "satellite"
            unit, money = self.measures[given].unit, self.measures["output"].unit
            if np.isnan(part).any() or (unit and money and unit != money):
                raise SamError(
                    f'{place}: "{given}" must give every industry\'s amount in {money or "money"}.'
                )
        elif given is None:
            part, source = observed, "table" if observed.any() else "default"
        else:
            part, source = given * whole, "study"
        self.parameters[name] = (float(divide(part @ x, whole @ x)), source)
        return part

    def _saving(self, incomes: Incomes, rates: Rates, x: Array, consumption: float) -> tuple[Incomes, float]:
        """Saving rates, and the autonomous consumption that they leave unexplained."""
        if not consumption:
            self.context.notes.note(
                "The table identifies no household spending, so no consumption is induced."
            )
            return replace(incomes, labour_saving=1.0, capital_saving=1.0, transfer_saving=1.0), 0.0
        unsaved = accounts(incomes, rates)
        disposable = {
            f"{s}_saving": float(unsaved[f"{s}_consumption"] @ x) for s in ("labour", "capital", "transfer")
        }
        free = [name for name in ("labour_saving", "capital_saving") if getattr(self.keys, name) is None]
        saving = {name: self.scalar(name) for name in disposable}
        left = consumption - sum((1 - saving[name]) * disposable[name] for name in saving if name not in free)
        income = sum(disposable[name] for name in free)
        spent = float(np.clip(left / income, 0, 1)) if income > 0 else 0.0
        for name in free:
            saving[name] = 1 - spent
            self.parameters[name] = (1 - spent, "calibrated")
        autonomous = 0.0 if 0 < spent < 1 else left - spent * income
        self.parameters["autonomous_consumption"] = (autonomous, "calibrated")
        if autonomous < -0.01 * consumption:
            self.context.notes.warn(
                f"Tax and saving rates imply {1 - autonomous / consumption:.0%} of observed consumption, "
                "so induced effects are on the high side. Leave a saving rate out to have it calibrated."
            )
        return replace(incomes, **saving), autonomous  # type: ignore[arg-type]

    def _check(self, nation: Nation) -> None:
        economy = self.activities.economy
        try:
            output = nation.base[: self.activities.count]
        except Explosive as error:
            saving = (
                f"`{name}` = {self.parameters[name][0]:.3g}" for name in ("labour_saving", "capital_saving")
            )
            raise SamError(
                f"{self.context.place}: the propensity to consume makes the economy explode. With "
                f"{listing(saving)}, {error}, so the rounds never die away. "
                "Give higher saving or tax rates in [parameters]."
            ) from None
        gap = abs(divide(output - economy.output, economy.output)).max()
        self.context.notes.note(
            f"The base solution returns each industry's observed output to within {gap:.1e} of it."
        )
