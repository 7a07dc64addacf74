"""Turning an event into what the model needs, at the table's prices."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sam.economy import Closure
from sam.economy.scenarios import demand
from sam.economy.scenarios.margins import purchased
from sam.economy.scenarios.setting import Scene, Setting
from sam.solver import Array

OUTSIDE, IMPORTS, TAXES, RESALE = "spent outside", "imports", "taxes on products", "goods for resale"


@dataclass
class Shock:
    """One year of an event. Baskets are as in `Prices`; other vectors are by industry."""

    direct: Array
    #: Orders to local suppliers that are no direct effect: an industry's spending pattern.
    orders: Array
    #: Income paid to each final user, as a multiple of the column that it spends.
    columns: Array
    #: That income, as an amount.
    income: float = 0.0
    #: Baskets of the spending that leaks at once, by where it goes.
    leaks: dict[str, Array] = field(default_factory=dict)
    #: A plant's own local and imported inputs. None means that direct output buys as its industries do.
    inputs: tuple[Array, Array] | None = None
    #: A plant's own amounts of measures, by industry, in place of those at its industry's rates.
    own: dict[str, Array] = field(default_factory=dict)
    #: The industry whose output is held, in a contribution.
    held: int | None = None

    @classmethod
    def empty(cls, setting: Setting) -> "Shock":
        count = len(setting.economy.industries)
        return cls(np.zeros(count), np.zeros(count), np.zeros(len(setting.economy.final_users)))

    @property
    def passed_on(self) -> Array:
        return np.append(self.orders, self.income)

    @property
    def spending(self) -> Array:
        """The whole event as a basket."""
        return np.asarray(np.append(self.direct, 0) + self.passed_on + sum(self.leaks.values()))

    def scale(self, factor: float) -> None:
        self.direct, self.orders = self.direct * factor, self.orders * factor
        self.columns, self.income = self.columns * factor, self.income * factor
        self.leaks = {name: basket * factor for name, basket in self.leaks.items()}
        self.own = {name: amounts * factor for name, amounts in self.own.items()}
        if self.inputs:
            self.inputs = (self.inputs[0] * factor, self.inputs[1] * factor)

    def localise(self, share: float) -> None:
        """Keep only the part of the event that falls in the economy."""
        outside = self.spending * (1 - share)
        self.scale(share)
        self.leaks[OUTSIDE] = outside


def of_demand(setting: Setting, scenario: demand.Demand, place: str) -> Shock:
    """A scenario's `demand`, which is in the study's prices, and `scale`."""
    economy, shock = setting.economy, Shock.empty(setting)
    stated = demand.stated_demand(scenario, economy, place, setting.context.notes)
    made = economy.shares.sum(axis=0) != 0
    levels = setting.prices.reported
    product_levels = np.where(made, economy.shares.T @ levels[:-1], levels[-1]) if (levels != 1).any() else 1
    _buy(setting, shock, stated / product_levels + demand.scaled_demand(scenario, economy, place))
    return shock


def of_event(scene: Scene) -> Shock:
    """Deflate, split margins, apply the local share, then apply market shares."""
    shock, event = Shock.empty(scene.setting), scene.event
    _BUILDERS[event.type](scene, shock)
    if event.type != "purchase" and event.pattern is None and isinstance(event.local_share, float):
        shock.localise(event.local_share)
    return shock


def _sized(scene: Scene, shock: Shock) -> None:
    """Scale a shock of any size to the event's amount, deflated by the prices of what it buys."""
    if not (value := float(shock.spending @ scene.levels)):
        raise scene.refusal(
            f"{scene.event.code} buys nothing in the table, so it has no pattern of spending."
        )
    shock.scale((scene.event.amount or 0) / value)


def _general(setting: Setting, amount: float) -> Array:
    return np.append(np.zeros(len(setting.economy.industries)), amount)


def _buy(setting: Setting, shock: Shock, products: Array) -> None:
    basket = setting.prices.basket(products)
    shock.direct = basket[:-1]
    shock.leaks[IMPORTS] = _general(setting, basket[-1])


def _output(scene: Scene, shock: Shock) -> None:
    industry, margin = scene.industry(), scene.event.margin or 1.0
    shock.direct[industry] = margin
    shock.leaks[RESALE] = np.append(shock.direct, 0) * (1 - margin) / margin
    _sized(scene, shock)


def _jobs(scene: Scene, shock: Shock) -> None:
    industry = scene.industry()
    shock.direct[industry] = (scene.event.amount or 0) / scene.rate("employment", industry)
    scene.setting.context.notes.assume(
        "Where an event gives jobs, its output is its industry's output per job."
    )


def _pay(scene: Scene, shock: Shock) -> None:
    _output(scene, shock)
    shock.scale(1 / scene.rate("labour_income", scene.industry()))
    scene.setting.context.notes.assume(
        "Where an event gives pay, output follows from its industry's wage share."
    )


def _purchase(scene: Scene, shock: Shock) -> None:
    local, outside = purchased(scene)
    _buy(scene.setting, shock, local)
    shock.leaks[OUTSIDE] = scene.setting.prices.basket(outside)
    _sized(scene, shock)


def _spending(scene: Scene, shock: Shock) -> None:
    if scene.event.code is None:
        return _purchase(scene, shock)
    economy, count = scene.economy, len(scene.economy.industries)
    buyer = scene.find(economy.industries + economy.final_users, scene.event.code, "industry or final user")
    if buyer < count:
        shock.orders = economy.coefficients[:, buyer]
        imports, taxes = economy.imported_inputs[buyer], economy.input_taxes[buyer]
    else:
        demand.require_buyer(economy.final_users[buyer - count], scene.place)
        shock.direct = economy.to_industries(economy.final_demand[:, buyer - count])
        imports, taxes = economy.final_imports[buyer - count], economy.final_taxes[buyer - count]
    shock.leaks = {IMPORTS: _general(scene.setting, imports), TAXES: _general(scene.setting, taxes)}
    scene.setting.context.notes.assume(
        "A column's pattern of spending covers goods and services only, imported ones included, and no wages."
    )
    return _sized(scene, shock)


def _income(scene: Scene, shock: Shock) -> None:
    closure, users, event = scene.setting.closure, scene.economy.final_users, scene.event
    if closure is None:
        raise scene.refusal(
            "income has induced effects only, which need `induced = true` and a table that has "
            "households and labour income."
        )
    if event.code is None:
        shock.columns = closure.per_income[:, _group(scene, closure)]
    else:
        household = closure.households[scene.find(closure.households, event.code, "household")]
        (user,) = users.locate([household])
        totals, per_income = scene.economy.table.col_totals(users), closure.per_income
        # This household's part of its region's income is its part of their columns' total.
        shock.columns[user] = totals @ per_income[:, closure.regions.index(household.region)] / totals[user]
    shock.income = 1.0
    scene.setting.context.notes.assume(
        "Income paid by an event counts only through what households buy with it. It is not itself in the "
        "labour income or value added shown."
    )
    _sized(scene, shock)


def _group(scene: Scene, closure: Closure) -> int:
    region = scene.event.region
    if region in closure.regions:
        return closure.regions.index(region)
    if closure.regions == [None] or (region is None and len(closure.regions) == 1):
        return 0
    raise scene.refusal(f"give a `region` that has households, such as {closure.regions[0]}.")


def _contribution(scene: Scene, shock: Shock) -> None:
    shock.held = scene.industry()
    if scene.event.amount is None:
        shock.direct[shock.held] = scene.economy.output[shock.held]
    else:
        _output(scene, shock)
    scene.setting.context.notes.assume(
        "The industries whose contribution is measured in a scenario and year are held at their given "
        "output: none of them gains indirect or induced output from those contributions."
    )


def _plant(scene: Scene, shock: Shock) -> None:
    _output(scene, shock)
    setting, event, industry = scene.setting, scene.event, scene.industry()
    money = {"labour_income": event.pay}
    if event.inputs is not None:
        money["value_added"] = (event.amount or 0) - sum(event.inputs.values())
        shock.inputs = _plant_inputs(scene, industry)
    own = {name: None if value is None else value / scene.levels[industry] for name, value in money.items()}
    for name, value in (own | {"employment": event.jobs}).items():
        if value is not None and name in setting.measures:
            shock.own[name] = np.where(np.arange(len(shock.direct)) == industry, value, 0.0)
        elif value is not None and name != "value_added":
            raise scene.refusal(
                f"the dataset has no {name.replace('_', ' ')}, so the plant's cannot be used."
            )
    if {"labour_income", "value_added"} <= setting.measures.keys():
        pay, value_added = (
            shock.own.get(name, setting.measures[name].per_output * shock.direct)[industry]
            for name in ("labour_income", "value_added")
        )
        if (pay - value_added) * (event.amount or 0) > 1e-9 * (event.amount or 0) ** 2:
            setting.context.notes.warn(
                f"{event.name}: inputs and pay come to more than output, so the plant runs at a loss."
            )
    setting.context.notes.assume(
        "A plant has its industry's rates for all that the study does not give, taxes and satellites among "
        "them. Its inputs are at producers' prices, its value added is output less inputs, and its output "
        "displaces no local sales."
    )


def _plant_inputs(scene: Scene, industry: int) -> tuple[Array, Array]:
    """Local inputs by industry, and imported ones as a basket, each deflated by its own prices."""
    prices, region = scene.setting.prices, scene.economy.industries[industry].region
    local, imported = np.zeros((2, len(scene.economy.industries) + 1))
    for code, amount in (scene.event.inputs or {}).items():
        here, outside = map(prices.basket, scene.sources(code, region, scene.event.local_inputs.get(code)))
        real = amount / ((here + outside) @ scene.levels)
        local += real * here
        imported += real * outside
    imported[-1] += local[-1]
    return local[:-1], imported


_BUILDERS: dict[str, Callable[[Scene, Shock], None]] = {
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
