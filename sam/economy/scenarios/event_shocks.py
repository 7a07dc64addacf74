"""Turning each type of event into a shock."""

from collections.abc import Callable

import numpy as np

from sam.economy.scenarios.demand import require_buyer
from sam.economy.scenarios.margins import purchased
from sam.economy.scenarios.resolver import Resolver
from sam.economy.scenarios.shocks import IMPORTS, OUTSIDE, RESALE, TAXES, Shock, general
from sam.solver import Array


def of_event(resolver: Resolver) -> Shock:
    """Deflate, split margins, apply the local share, then apply market shares."""
    event = resolver.event
    shock = Shock(resolver.economy, resolver.place, event.name or "", event.type, event.phase, event.region)
    _BUILDERS[event.type](resolver, shock)
    if event.type != "purchase" and event.pattern is None and isinstance(event.local_share, float):
        shock.localise(event.local_share)
    return shock


def _sized(resolver: Resolver, shock: Shock) -> None:
    """Scale a shock of any size to the event's amount, deflated by the prices of what it buys."""
    if not (value := float(shock.spending @ resolver.levels)):
        raise resolver.refusal(
            f"{resolver.event.code} buys nothing in the table, so it has no pattern of spending."
        )
    shock.scale((resolver.event.amount or 0) / value)


def _output(resolver: Resolver, shock: Shock) -> None:
    industry, margin = resolver.industry(), resolver.event.margin or 1.0
    shock.output[industry] = margin
    shock.leaks[RESALE] = np.append(shock.direct, 0) * (1 - margin) / margin
    _sized(resolver, shock)


def _jobs(resolver: Resolver, shock: Shock) -> None:
    industry = resolver.industry()
    shock.output[industry] = (resolver.event.amount or 0) / resolver.rate("employment", industry)
    resolver.notes.assume("Where an event gives jobs, its output is its industry's output per job.")


def _pay(resolver: Resolver, shock: Shock) -> None:
    _output(resolver, shock)
    shock.scale(1 / resolver.rate("labour_income", resolver.industry()))
    resolver.notes.assume("Where an event gives pay, output follows from its industry's wage share.")


def _purchase(resolver: Resolver, shock: Shock) -> None:
    shock.demand, shock.purchases, outside = purchased(resolver)
    shock.leaks[IMPORTS] = general(resolver.economy, shock.products[~resolver.economy.made].sum())
    shock.leaks[OUTSIDE] = resolver.setting.prices.basket(outside)
    _sized(resolver, shock)


def _spending(resolver: Resolver, shock: Shock) -> None:
    if resolver.event.code is None:
        return _purchase(resolver, shock)
    economy, count = resolver.economy, len(resolver.economy.industries)
    buyer = resolver.find(
        economy.industries + economy.final_users, resolver.event.code, "industry or final user"
    )
    if buyer < count:
        shock.buying[buyer] = 1
        imports, taxes = economy.imported_inputs[buyer], economy.input_taxes[buyer]
    else:
        require_buyer(user := economy.final_users[buyer - count], resolver.place)
        # Exports and stocks come from the place of the event, and residents buy from their usual suppliers.
        bought = shock.demand if user.kind in ("world", "stock") else shock.purchases
        bought += economy.final_demand[:, buyer - count]
        imports, taxes = economy.final_imports[buyer - count], economy.final_taxes[buyer - count]
    shock.leaks = {IMPORTS: general(economy, imports), TAXES: general(economy, taxes)}
    resolver.notes.assume(
        "A column's pattern of spending covers goods and services only, imported ones included, and no wages."
    )
    return _sized(resolver, shock)


def _income(resolver: Resolver, shock: Shock) -> None:
    if resolver.event.code is not None:
        households = resolver.economy.final_users.of("household")
        shock.payee = households[resolver.find(households, resolver.event.code, "household")]
    shock.income = 1.0
    resolver.notes.assume(
        "Income paid by an event counts only through what households buy with it. It is not itself in the "
        "labour income or value added shown."
    )
    _sized(resolver, shock)


def _contribution(resolver: Resolver, shock: Shock) -> None:
    shock.held = resolver.industry()
    if resolver.event.amount is None:
        shock.output[shock.held] = resolver.setting.output_in(shock.region)[shock.held]
    else:
        _output(resolver, shock)
    resolver.notes.assume(
        "The industries whose contribution is measured in a scenario and year are held at their given "
        "output: none of them gains indirect or induced output from those contributions."
    )


def _plant(resolver: Resolver, shock: Shock) -> None:
    _output(resolver, shock)
    setting, event, industry = resolver.setting, resolver.event, resolver.industry()
    money = {"labour_income": event.pay}
    if event.inputs is not None:
        money["value_added"] = (event.amount or 0) - sum(event.inputs.values())
        shock.inputs = _plant_inputs(resolver, industry)
    own = {
        name: None if value is None else value / resolver.levels[industry] for name, value in money.items()
    }
    for name, value in (own | {"employment": event.jobs}).items():
        if value is not None and name in setting.measures:
            shock.own[name] = np.where(np.arange(len(shock.direct)) == industry, value, 0.0)
        elif value is not None and name != "value_added":
            raise resolver.refusal(
                f"the dataset has no {name.replace('_', ' ')}, so the plant's cannot be used."
            )
    if {"labour_income", "value_added"} <= setting.measures.keys():
        pay, value_added = (
            shock.own.get(name, setting.measures[name].per_output * shock.direct)[industry]
            for name in ("labour_income", "value_added")
        )
        if (pay - value_added) * (event.amount or 0) > 1e-9 * (event.amount or 0) ** 2:
            resolver.notes.warn(
                f"{event.name}: inputs and pay come to more than output, so the plant runs at a loss."
            )
    resolver.notes.assume(
        "A plant has its industry's rates for all that the study does not give, taxes and satellites among "
        "them. Its inputs are at producers' prices, its value added is output less inputs, and its output "
        "displaces no local sales."
    )


def _plant_inputs(resolver: Resolver, industry: int) -> tuple[Array, Array]:
    """Local inputs by product, and imported ones as a basket, each deflated by its own prices."""
    economy, prices, event = resolver.economy, resolver.setting.prices, resolver.event
    local, imported = np.zeros((2, len(economy.products)))
    for code, amount in (event.inputs or {}).items():
        here, outside = resolver.sources(
            code, economy.industries[industry].region, event.local_inputs.get(code)
        )
        real = amount / (prices.basket(here + outside) @ resolver.levels)
        local += real * here
        imported += real * outside
    return local * economy.made, prices.basket(imported + local * ~economy.made)


_BUILDERS: dict[str, Callable[[Resolver, Shock], None]] = {
    "output": _output,
    "jobs": _jobs,
    "pay": _pay,
    "purchase": _purchase,
    "spending": _spending,
    "labour-income": _income,
    "household-income": _income,
    "plant": _plant,
    "contribution": _contribution,
}
