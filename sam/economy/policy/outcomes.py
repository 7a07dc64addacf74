"""The outputs of tables I-2 and II-2, each as rows that multiply the activity levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from sam.economy import Measure, itemised
from sam.economy.context import Context
from sam.economy.policy.activities import CONSUMERS, Activities
from sam.models.arrays import divide
from sam.models.policy.incomes import Incomes, Rates, accounts
from sam.solver import Array
from warehouse.errors import listing

_BY_INDUSTRY = (
    "value_added",
    "labour_income",
    "capital_income",
    "depreciation",
    "indirect_taxes",
    "corporate_tax",
)
_TAXES = {
    "indirect_taxes": "Indirect business taxes",
    "product_taxes": "Taxes on products",
    "corporate_tax": "Corporate tax",
    "labour_tax": "Personal taxes on labour income",
    "capital_tax": "Personal taxes on capital income",
    "consumption_tax": "New tax on consumption",
}
_SOURCES = {"labour": "From labour income", "capital": "From capital income", "transfer": "From transfers"}
#: The measures that cannot be reported if the table lacks the one in the key.
NEEDS = {
    "value_added": (
        "value_added",
        "gdp",
        "capital_income",
        "capital_income_received",
        "depreciation",
        "corporate_tax",
    ),
    "labour_income": ("labour_income", "capital_income", "capital_income_received"),
    "employment": ("employment",),
}


@dataclass(frozen=True)
class Outcome:
    """A measure as items by activities. If it has just one item, None, only its total is stored."""

    name: str
    unit: str | None
    items: Sequence[str | None]
    labels: Sequence[str | None]
    rows: Any
    #: The part of `rows` that falls where capital's owners live, not where the activity is.
    owners: Any = None
    #: Marks the items that are consumption out of labour and capital income.
    induced: Sequence[bool] | None = None
    #: Whether the first items are the industries.
    by_industry: bool = False
    satellite: str | None = None


def money_outcomes(a: Activities, incomes: Incomes, rates: Rates, regional: bool) -> list[Outcome]:
    """The measures in money at these rates. Their items are the same at all rates."""
    per, unit = accounts(incomes, rates), a.economy.table.dataset.unit
    own = (incomes.labour != 0) | (incomes.profit != 0) | (incomes.depreciation != 0)
    nothing = np.zeros(a.size)

    def parts(name: str, lines: Mapping[str | None, tuple[str | None, Array]], owned: str = "") -> Outcome:
        rows = np.array([row for _, row in lines.values()]).reshape(-1, a.size)
        owners = rows * np.array([item == owned for item in lines])[:, None]
        return Outcome(name, unit, list(lines), [label for label, _ in lines.values()], rows, owners)

    def total(name: str, row: Array, owners: Array = nothing) -> Outcome:
        return Outcome(name, unit, [None], [None], row[None], owners[None])

    spent: dict[str | None, tuple[str, Array]] = {
        s: (label, per[f"{s}_consumption"]) for s, label in _SOURCES.items()
    }
    if regional:
        label, wages = spent.pop("labour")
        spent = {
            "labour-local": (f"{label} in local industries", wages * a.local),
            "labour-national": (f"{label} in national industries", wages * ~a.local),
            **spent,
        }
    spent["autonomous"] = ("Autonomous", incomes.autonomous)
    consumption = parts("consumption", spent, "capital")
    consumption = replace(consumption, induced=[item not in ("transfer", "autonomous") for item in spent])
    users = [(k, buyer) for k, buyer in enumerate(a.buyers) if k != CONSUMERS and buyer.final]
    outcomes = [
        by_industry(a, "output", unit, a.vector(1.0)),
        total("gdp", per["gdp"]),
        *(by_industry(a, name, unit, per[name], own) for name in _BY_INDUSTRY),
        total("capital_income_received", per["capital_income"], per["capital_income"]),
        consumption,
        parts("saving", {s: (label, per[f"{s}_saving"]) for s, label in _SOURCES.items()}, "capital"),
        parts(
            "final_demand",
            {b.account.name: (b.account.label, b.spending * a.unit(a.own(k))) for k, b in users},
        ),
        total("imports", a.vector(a.economy.imported_inputs, lambda buyer: buyer.imports)),
        parts("tax_revenue", {name: (label, per[name]) for name, label in _TAXES.items()}, "capital_tax"),
        total("transfers", incomes.transfers),
        total("net_tax_revenue", per["net_tax_revenue"], per["capital_tax"]),
        total("government_purchases", incomes.purchases),
        total("government_surplus", per["government_surplus"], per["capital_tax"]),
    ]
    if sectors := [(k, buyer.account) for k, buyer in enumerate(a.buyers) if not buyer.final]:
        outcomes.append(parts("abatement", {s.name: (s.label, a.unit(a.own(k))) for k, s in sectors}))
    if regional:
        share = a.buyers[CONSUMERS].demand[a.local_industries].sum()
        outcomes += [
            replace(
                consumption,
                name="local_consumption",
                rows=share * consumption.rows,
                owners=share * consumption.owners,
            ),
            parts(
                "local_demand",
                {b.account.name: (b.account.label, a.unit(a.bought_locally(k))) for k, b in users},
            ),
        ]
    return outcomes


def by_industry(a: Activities, name: str, unit: str | None, row: Array, own: Array | None = None) -> Outcome:
    """A measure with an item for each industry, and for each buyer that has some of its `own`."""
    held = np.flatnonzero((a.vector(1.0) != 0) | ((row if own is None else own) != 0))
    holders = a.accounts.take(held)
    rows = sparse.diags_array(row, format="csr")[held]
    return Outcome(name, unit, holders.names, [h.label for h in holders], rows, by_industry=True)


def satellite_outcomes(
    a: Activities, measures: Mapping[str, Measure], skip: set[str], taken: set[str], context: Context
) -> list[Outcome]:
    """Jobs by industry, occupations, capital by producer and by user, and every other satellite.

    Measures in `skip` serve as parameters. One whose name is `taken` by the model gets a longer name.
    """
    outcomes = []
    for side in context.inputs.attached("satellites", a.economy.table):
        counts = side.rows.group_by("measure").aggregate(items=side.rows.item.count()).order_by("measure")
        for name, items in zip(*counts.to_pyarrow().to_pydict().values(), strict=True):
            if name in skip:
                continue
            measure, row = measures[name], a.of(measures[name])
            if name == "employment":
                found = [by_industry(a, name, measure.unit, row)]
            elif not items:
                found = [Outcome(name, measure.unit, [None], [None], row[None])]
            elif name == "occupations" and "employment" in measures:
                found = [_occupations(a, _items(a, measure, context), measures["employment"], context)]
            elif name == "capital":
                found = [
                    replace(_with_buyers(a, _items(a, measure, context), row), name="capital_by_producer"),
                    by_industry(a, "capital_by_user", measure.unit, row),
                ]
            else:
                found = [_with_buyers(a, _items(a, measure, context), row)]
            if name in taken:
                found = [replace(found[0], name=f"{name}_satellite")]
                context.notes.note(f'The model has its own "{name}". The satellite\'s is {found[0].name}.')
            outcomes += [replace(outcome, satellite=side.name) for outcome in found]
    return outcomes


def _items(a: Activities, measure: Measure, context: Context) -> Outcome:
    """The industries' part of a satellite, by item."""
    items, labels, per_output = itemised(context.inputs, a.economy, measure.name)
    used = np.flatnonzero(per_output.any(axis=1))
    rows = np.pad(per_output[used], ((0, 0), (0, a.size - a.count)))
    return Outcome(measure.name, measure.unit, [items[k] for k in used], [labels[k] for k in used], rows)


def _with_buyers(a: Activities, outcome: Outcome, row: Array) -> Outcome:
    """What a buyer has of its own is one more item."""
    return _with_own_items(a, outcome, np.where(a.vector(1.0) == 0, row, 0.0), "")


def _occupations(a: Activities, counted: Outcome, jobs: Measure, context: Context) -> Outcome:
    """O Ê: each industry's jobs in the satellite's proportions. One without any is an item of its own."""
    totals = counted.rows.sum(axis=0)
    covered = totals > 0
    rows = np.where(covered, divide(counted.rows, totals) * a.of(jobs), 0.0)
    context.notes.assume(
        'Each industry\'s jobs are divided in the proportions of "occupations".'
        + (
            f" It does not cover {listing(left.names)}, whose jobs are shown as items of their own."
            if (left := a.accounts.take(np.flatnonzero(~covered & (a.of(jobs) != 0))))
            else ""
        )
    )
    return _with_own_items(
        a, replace(counted, unit=jobs.unit, rows=rows), np.where(covered, 0.0, a.of(jobs)), "All jobs in: "
    )


def _with_own_items(a: Activities, outcome: Outcome, row: Array, prefix: str) -> Outcome:
    holders = a.accounts.take(held := np.flatnonzero(row))
    return replace(
        outcome,
        items=[*outcome.items, *(f"{h.kind}:{h.name}" for h in holders)],
        labels=[*outcome.labels, *(prefix + (h.label or h.name) for h in holders)],
        rows=sparse.vstack([sparse.csr_array(outcome.rows), sparse.diags_array(row, format="csr")[held]]),
    )
