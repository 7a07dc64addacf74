"""The past of every variable, from the tables and from stored series."""

from dataclasses import dataclass, field

import numpy as np

from sam.economy.context import Context
from sam.economy.forecasts import observations
from sam.economy.forecasts.bridges import load_spending
from sam.economy.forecasts.observations import Tables
from sam.economy.forecasts.series import first_year, read_series, unit_of
from sam.economy.forecasts.specification import Forecast, Series
from sam.economy.forecasts.variables import ONE, Items, Role, Variable, lookup
from sam.models.arrays import column_shares, divide
from sam.models.forecasts.equations import Values
from sam.models.forecasts.nation import BRIDGED, Nation
from sam.models.imports import import_shares
from sam.solver import Array
from warehouse.errors import SamError

INDEX = "index"
_TABLES, _NONE = "the tables", "no past"
#: The solved variables whose past a series may give.
_OBSERVABLE = (
    "output",
    "value_added",
    "imports",
    "price",
    "employment",
    "disposable_income",
    "unemployment_rate",
)


@dataclass
class History:
    """`values` has a row for each of `years`, and also holds what the model needs but users never see."""

    tables: Tables
    years: range
    nation: Nation = field(init=False)
    variables: dict[str, Variable] = field(default_factory=dict)
    values: Values = field(default_factory=dict)

    @property
    def base(self) -> int:
        return self.tables.year - self.years.start

    @property
    def money(self) -> str | None:
        return self.tables.structure.table.dataset.unit

    def declare(self, name: str, variable: Variable, by_year: dict[int, Array] | None = None) -> None:
        self.variables[name] = variable
        self.values[name] = np.full((len(self.years), len(variable.items)), np.nan)
        for year, row in (by_year or {}).items():
            self.values[name][year - self.years.start] = row

    def index(self, name: str, items: Items, role: Role) -> None:
        """Declare a variable of which nothing is known yet."""
        variable = Variable(items, role, INDEX, False, _NONE, unscaled=True)
        self.declare(name, variable, {self.tables.year: np.ones(len(items))})

    def known(self) -> Values:
        """A copy without anything that was learnt after the base year."""
        later = (np.arange(len(self.years)) > self.base)[:, None]
        return {name: np.where(later & (name != "trend"), np.nan, rows) for name, rows in self.values.items()}


def load_history(
    study: Forecast, tables: Tables, listed: bool, mentioned: set[str], context: Context
) -> History:
    """`mentioned` has the variables to which some scenario gives a path."""
    series = {
        name: Series(name=s, growth=None) if isinstance(s, str) else s for name, s in study.series.items()
    }
    starts = [] if listed else [first_year(s.name, context) for s in series.values()]
    # Blank years in front give every lag a row to read.
    first = min([*tables.observed, *starts]) - 2 - study.longest_lag()
    history = History(tables, range(first, study.until + 1))
    history.declare("trend", Variable(ONE, "scenario", None, False, ""))
    history.values["trend"][:, 0] = np.arange(len(history.years)) - history.base
    _from_tables(history, study, context)
    named = mentioned | {*series, *study.base_values} | study.read_by_equations()
    _declare_others(history, study, named)
    _declare_optional(history, study, named)
    for name, given in series.items():
        _from_series(history, name, given, context)
    for name, value in study.base_values.items():
        _from_base_value(history, name, value, name in series, context)
    return history


def _from_tables(history: History, study: Forecast, context: Context) -> None:
    tables, s, money = history.tables, history.tables.structure, history.money
    industries, products = Items.of("industry", s.industries), Items.of("product", s.products)
    seen, base = tables.observed, tables.base

    def flow(name: str, items: Items, role: Role, by_year: dict[int, Array], source: str = _TABLES) -> None:
        history.declare(name, Variable(items, role, money, True, source), by_year)

    def ratio(name: str, by_year: dict[int, Array], unit: str = INDEX) -> None:
        history.declare(name, Variable(products, "behavioural", unit, False, _TABLES), by_year)

    flow("output", industries, "solved", {year: o.output for year, o in seen.items()})
    flow("value_added", industries, "solved", {year: o.value_added for year, o in seen.items()})
    bridges = {}
    for part, mix in BRIDGED.items():
        spending = load_spending(part, tables, products, study, context)
        bridges[part] = bridge = column_shares(spending.flows[tables.year])
        amounts = {year: flows.sum(axis=0) for year, flows in spending.flows.items()}
        flow(
            part,
            spending.items,
            "scenario" if part == "public_spending" else "behavioural",
            amounts,
            spending.source,
        )
        ratio(
            mix,
            {y: divide(flows.sum(axis=1), bridge @ amounts[y], 1.0) for y, flows in spending.flows.items()},
        )
        if ((bridge != 0).sum(axis=0) <= 1).all():
            del history.variables[mix]
    for part in ("inventories", "exports"):
        flow(
            part,
            products,
            "behavioural",
            {y: o.final[:, tables.buyers(part)].sum(axis=1) for y, o in seen.items()},
        )
    flow("imports", products, "solved", {year: o.imports for year, o in seen.items()})
    used = {year: o.inputs @ o.output + o.final.sum(axis=1) for year, o in seen.items()}
    made, row = observations.production(s), {year: year - history.years.start for year in seen}
    flow("home_use", products, "solved", {y: used[y] - history.values["exports"][row[y]] for y in seen})
    flow(
        "production",
        products,
        "solved",
        {y: used[y] - o.imports for y, o in seen.items()} | {tables.year: made},
    )
    ratio(
        "technology", {y: divide(o.inputs @ o.output, base.inputs @ o.output, 1.0) for y, o in seen.items()}
    )
    ratio("import_share", {}, "share")

    shares = s.shares.toarray()
    now = {name: rows[history.base] for name, rows in history.values.items()}
    # What the bridges cannot carry, such as a category whose purchases and sales cancel, stays as it is.
    carried = sum(bridges[part] @ now[part] for part in BRIDGED) + now["inventories"] + now["exports"]
    history.nation = Nation(
        history.base,
        base.inputs,
        shares,
        divide((shares * made).T, base.output),
        bridges,
        reexported=import_shares(base.imports, now["home_use"])[1] | ~shares.any(axis=0),
        discrepancy=made + base.imports - base.inputs @ base.output - carried,
        value_added=divide(base.value_added, base.output),
        labour_cost=divide(observations.labour_income(s), base.output),
        direct_imports=divide(s.table.col_totals(s.industries, s.table.accounts.of("world")), base.output),
    )
    jobs = {year: o.employment for year, o in seen.items()}
    if "employment" in study.series or not np.isnan(list(jobs.values())).all():
        history.declare("employment", Variable(industries, "solved", "jobs", True, "a satellite"), jobs)


def _declare_others(history: History, study: Forecast, named: set[str]) -> None:
    """The variables that the tables do not hold."""
    variables, nation = history.variables, history.nation
    industries, products = variables["output"].items, variables["exports"].items
    for name in ("price", "productivity", *(() if study.sides == "real" else ("wage", "markup"))):
        history.index(
            name, industries, "solved" if name == "price" and study.sides != "real" else "behavioural"
        )
    for name, items in (
        ("import_price", products),
        ("consumer_price", ONE),
        ("relative_price", variables["consumption"].items),
        ("relative_import_price", products),
    ):
        history.index(name, items, "solved")
    importing = history.tables.base.imports.any() or nation.direct_imports.any()
    if named & {"foreign_prices", "exchange_rate"} or (study.sides != "real" and importing):
        history.index("foreign_prices", products, "scenario")
        history.index("exchange_rate", ONE, "scenario")
    if study.sides != "real":
        history.declare("unit_value_added", Variable(industries, "solved", "share", False, _NONE))
        history.values["unit_value_added"][history.base] = nation.value_added
    if study.sides != "price":
        history.index("world_demand", products, "scenario")
        history.index("disposable_income", ONE, "scenario" if study.income == "given" else "solved")
        for name, stand_in in (("world_demand", "exports"), ("disposable_income", "value_added")):
            totals = history.values[stand_in].sum(axis=1, keepdims=True)
            if totals[history.base] > 0:
                history.values[name][:] = totals / totals[history.base]
                variables[name].source = f"total {stand_in.replace('_', ' ')} in the tables, as a stand-in"


def _declare_optional(history: History, study: Forecast, named: set[str]) -> None:
    """The variables that exist only if the study asks for them."""
    variables = history.variables
    if study.income == "derived":
        history.declare("tax_rate", Variable(ONE, "scenario", "share", False, _NONE))
        history.declare("transfers", Variable(ONE, "scenario", history.money, True, _NONE))
    if named & {"labour_force", "unemployment", "unemployment_rate"}:
        role: Role = "behavioural" if study.sides == "price" else "solved"
        history.declare("unemployment_rate", Variable(ONE, role, "share", False, _NONE))
        if study.sides != "price":
            history.declare("labour_force", Variable(ONE, "scenario", None, True, _NONE))
            history.declare("unemployment", Variable(ONE, "solved", None, True, _NONE))
    # Any other name is the study's own variable, provided that an equation can read it.
    own = {*study.series, *study.base_values}
    if not any(map(callable, study.equations.values())):
        own &= study.read_by_equations()
    for name in sorted((own | (named & {"population"})) - variables.keys() - history.values.keys()):
        history.index(name, ONE, "scenario")


def _from_series(history: History, name: str, given: Series, context: Context) -> None:
    place = f"{context.place}, series.{name}"
    variable, base = lookup(history.variables, name, place), history.base
    if name == "trend" or (variable.role == "solved" and name not in _OBSERVABLE):
        raise SamError(f"{place}: {name} follows from other variables, and cannot be read from a series.")
    rows = read_series(given.name, variable.items, history.years, place, context)
    if rows.shape[1] < len(variable.items) and variable.additive:
        raise SamError(
            f'{place}: series "{given.name}" has no codes, but {name} is needed by {variable.items.name}.'
        )
    if not len(filled := np.flatnonzero(~np.isnan(rows[: base + 1]).all(axis=1))):
        raise SamError(f'{place}: series "{given.name}" has no figure up to {history.tables.year}.')
    variable.source = f'series "{given.name}", {history.years[filled[0]]} to {history.years[filled[-1]]}'
    last = np.flatnonzero(~np.isnan(rows).all(axis=1))[-1]
    if given.growth is not None and last + 1 < len(rows):
        rows[last:] = rows[last] * (1 + given.growth) ** np.arange(len(rows) - last)[:, None]
        variable.source += f"; assumed to grow by {given.growth:.2%} a year after {history.years[last]}"
    current = history.values[name]
    if name == "price" or not (variable.unscaled or name == "employment" or np.isnan(current[base]).all()):
        # The table's base year stands, and the series gives the movement around it.
        if lacking := variable.items.where(np.isnan(rows[base] + current[base])):
            raise SamError(
                f'{place}: series "{given.name}" has no figure for {lacking} in {history.tables.year}.'
            )
        linked = rows * divide(current[base], rows[base], np.nan)
        rows = rows + (current[base] - rows[base]) if name == "inventories" else linked
        rows[base] = current[base]
    else:
        variable.unit = unit_of(given.name, context) or (None if variable.unscaled else variable.unit)
        variable.unscaled = False
    current[:] = rows


def _from_base_value(history: History, name: str, value: float, has_series: bool, context: Context) -> None:
    place = f"{context.place}, base_values.{name}"
    variable, rows = lookup(history.variables, name, place), history.values[name]
    settable = variable.role == "scenario" or name in ("disposable_income", "unemployment_rate")
    if not settable or not (variable.unscaled or np.isnan(rows[history.base]).all()):
        raise SamError(
            f"{place}: the data settle {name} in {history.tables.year}. Remove it from `base_values`."
        )
    if variable.unscaled:
        rows *= value
        variable.unit, variable.unscaled = history.money if name == "disposable_income" else None, False
    rows[history.base] = value
    given = f"the study gives {value:,.12g} for {history.tables.year}"
    variable.source = f"{variable.source}; {given}" if has_series or variable.source != _NONE else given
