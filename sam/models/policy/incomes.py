"""From value added to taxes, saving and consumption: equations 3.2 to 3.8 and table I-2."""

from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

import numpy as np

from sam.models.arrays import divide
from sam.solver import Array

Tax = Literal["labour", "capital", "corporate", "indirect", "value_added", "consumption"]


@dataclass(frozen=True, eq=False)
class Rates:
    """What policy can set, or a change in it. Rates add and scale like vectors."""

    #: t_l and t_k, the personal taxes on labour income and on net capital income.
    labour: float = 0.0
    capital: float = 0.0
    #: T^C, one rate or one for each activity, on profit after depreciation.
    corporate: Array | float = 0.0
    #: A tax on value added at factor cost, beyond the indirect taxes of the base year.
    indirect: Array | float = 0.0
    #: A tax on top of the price of all consumption.
    consumption: float = 0.0
    #: k by n: what each activity must buy from each abatement sector per unit of output.
    abatement: Array | float = 0.0

    def __add__(self, other: "Rates") -> "Rates":
        return Rates(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    def __mul__(self, factor: float) -> "Rates":
        return Rates(*(getattr(self, f.name) * factor for f in fields(self)))

    def __bool__(self) -> bool:
        return any(np.any(getattr(self, f.name)) for f in fields(self))

    @property
    def possible(self) -> bool:
        """Whether no tax takes, and no subsidy adds, more than the whole of its base."""
        on_incomes = (self.labour, self.capital, self.corporate, self.indirect)
        return all(np.max(np.abs(rate)) <= 1 + 1e-12 for rate in on_incomes) and abs(self.consumption) < 1


@dataclass(frozen=True)
class Incomes:
    """Amounts per unit of each activity in the base year, and the shares of income that are saved."""

    #: The four parts of value added V. `profit` is before corporate tax.
    indirect_taxes: Array
    depreciation: Array
    labour: Array
    profit: Array
    #: Taxes on purchases, which are in GDP but not in value added.
    product_taxes: Array
    #: Government's purchases and transfers.
    purchases: Array
    transfers: Array
    #: Consumption that does not depend on income, and consumption of every kind.
    autonomous: Array
    consumed: Array
    labour_saving: float = 0.0
    capital_saving: float = 0.0
    transfer_saving: float = 0.0


def accounts(incomes: Incomes, rates: Rates) -> dict[str, Array]:
    """The money outcomes of table I-2 per unit of each activity, at base-year prices.

    A new indirect tax comes out of every other part of value added alike, as T^B does in 3.3 to 3.6.
    Abatement is an input, paid for out of profit.
    """
    i, kept = incomes, 1 - rates.indirect
    profit = i.profit - np.atleast_2d(rates.abatement).sum(axis=0)
    factor_cost = i.depreciation + i.labour + profit
    labour, capital = kept * i.labour, kept * profit * (1 - rates.corporate)
    taxes = {
        "indirect_taxes": i.indirect_taxes + rates.indirect * factor_cost,
        "product_taxes": i.product_taxes,
        "corporate_tax": kept * profit * rates.corporate,
        "labour_tax": rates.labour * labour,
        "capital_tax": rates.capital * capital,
        "consumption_tax": rates.consumption * i.consumed,
    }
    net_revenue = np.sum(list(taxes.values()), axis=0) - i.transfers
    outcomes = taxes | {
        "value_added": i.indirect_taxes + factor_cost,
        "gdp": i.indirect_taxes + factor_cost + i.product_taxes,
        "depreciation": kept * i.depreciation,
        "labour_income": labour,
        "capital_income": capital,
        "net_tax_revenue": net_revenue,
        "government_surplus": net_revenue - i.purchases,
    }
    for source, disposable, saved in (
        ("labour", (1 - rates.labour) * labour, i.labour_saving),
        ("capital", (1 - rates.capital) * capital, i.capital_saving),
        ("transfer", i.transfers, i.transfer_saving),
    ):
        outcomes[f"{source}_saving"] = saved * disposable
        outcomes[f"{source}_consumption"] = (1 - saved) * disposable / (1 + rates.consumption)
    return outcomes


class Levy(NamedTuple):
    #: The change in rates that raises one more unit of money from base-year activity.
    unit: Rates
    #: What the tax raises now, and the amount on which it is levied.
    revenue: float
    base: float


def levy(tax: Tax, incomes: Incomes, rates: Rates, x: Array, liable: Array) -> Levy:
    """A tax as an instrument at activity levels x. Rates that differ by industry move in proportion.

    `liable` marks the activities that pay a corporate, indirect or value added tax.
    """
    now = accounts(incomes, rates)
    factor_cost = now["value_added"] - now["indirect_taxes"]
    profit = now["capital_income"] + now["corporate_tax"]
    indirect = divide(now["indirect_taxes"], factor_cost)
    taxes: dict[Tax, tuple[str, Array, Any, Any]] = {
        "labour": ("labour", now["labour_income"], rates.labour, 1.0),
        "capital": ("capital", now["capital_income"], rates.capital, 1.0),
        "consumption": ("consumption", incomes.consumed, rates.consumption, 1.0),
        "corporate": ("corporate", profit * liable, rates.corporate, liable),
        "indirect": ("indirect", factor_cost * liable, indirect, liable),
        "value_added": ("indirect", factor_cost * liable, 0.0, liable),
    }
    field, base, rate, payers = taxes[tax]
    revenue, total = float((rate * base) @ x), float(base @ x)
    unit = payers * (rate / revenue if revenue else 1 / total if total else 0.0)
    return Levy(Rates(**{field: unit}), revenue, total)


def unit_costs(incomes: Incomes, change: Rates, shifting: float) -> Array:
    """The first-round change in each activity's cost. Firms pass on `shifting` of the corporate tax."""
    factor_cost = incomes.depreciation + incomes.labour + incomes.profit
    return np.asarray(
        change.indirect * factor_cost
        + shifting * change.corporate * incomes.profit
        + change.consumption * incomes.consumed
        + np.atleast_2d(change.abatement).sum(axis=0)
    )
