"""A scenario as the paths of its own variables, and what it imposes on the others."""

from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from sam.economy.context import Context
from sam.economy.forecasts.history import History
from sam.economy.forecasts.paths import Calendar, gap, traced
from sam.economy.forecasts.series import read_series
from sam.economy.forecasts.specification import Coefficient, Path, Scenario
from sam.economy.forecasts.variables import ONE, Items, lookup
from sam.models.forecasts.equations import Values, spread
from sam.models.forecasts.nation import Imposed
from sam.models.forecasts.simulation import Solved
from sam.solver import Array
from warehouse.errors import SamError, listing, unknown

#: Variables that are only sums or ratios of others, with what to fix in their place.
_IDENTITIES = {
    "value_added": "output",
    "production": "output",
    "home_use": "output or final demand",
    "unit_value_added": "price, wage or markup",
    "capacity": "capital",
    "replacement": "investment",
    "expansion": "investment",
    "consumer_price": "price",
    "relative_import_price": "price or import_price",
}
#: An index that moves by this factor in its first year was surely given in other units.
_JUMP = 3
#: The same for an amount.
_OTHER_UNIT = 100
#: Yearly growth of this size may be a percentage.
_FAST = 0.3


@dataclass
class Case:
    """A scenario and, once it is solved, its results."""

    name: str
    title: str
    values: Values
    imposed: Imposed
    #: How each variable's future was set, for those that the scenario touches.
    assumptions: dict[str, list[str]]
    solved: list[Solved] = field(default_factory=list)


def in_order(scenarios: dict[str, Scenario], place: str) -> list[str]:
    """The names, each after the scenario that it extends."""
    order: list[str] = []
    for name in scenarios:
        chain = [name]
        while (parent := scenarios[chain[-1]].extends) is not None:
            if parent not in scenarios:
                raise unknown("scenario", parent, scenarios, f'{place}, scenario "{chain[-1]}", key extends')
            if parent in chain:
                raise SamError(
                    f"{place}: the scenarios {listing(chain)} extend in a circle. Remove one `extends`."
                )
            chain.append(parent)
        order += [link for link in reversed(chain) if link not in order]
    return order


def starting_case(history: History, known: Values, backtest: bool) -> Case:
    """What a scenario that extends none starts from: in a backtest, the true scenario variables."""
    values, assumptions = deepcopy(known), {}
    for name, variable in history.variables.items():
        later = history.values[name][history.base + 1 :]
        if backtest and variable.role == "scenario" and not np.isnan(later).all():
            values[name][history.base + 1 :], assumptions[name] = later, ["as it turned out"]
    return Case("", "", values, Imposed(), assumptions)


def build_case(
    name: str, scenario: Scenario, filed: dict[str, Path], parent: Case, history: History, context: Context
) -> Case:
    """`filed` has the paths of the scenario's spreadsheet, which its own keys override."""
    place = f'{context.place}, scenario "{name}"'
    case = Case(name, scenario.title or name, *deepcopy((parent.values, parent.imposed, parent.assumptions)))
    for table, paths in (("file", filed), ("paths", scenario.paths), ("fix", scenario.fix)):
        for key in sorted(paths, key=lambda key: ":" in key):
            _apply(case, table, key, paths[key], history, f"{place}, {table}.{key}", context)
    for cell in scenario.coefficients:
        _apply_to_cell(case, cell, history, f"{place}, coefficient ({cell.row}, {cell.col})", context)
    calendar = Calendar(history.years, history.base)
    for variable in (n for n, v in history.variables.items() if v.role == "scenario"):
        lacking = np.isnan(case.values[variable])
        lacking[: history.base + 1] = False
        if lacking[history.base + 1 :].all() and lacking.size:
            raise SamError(
                f"{place}: there is no path for {variable}, and a gap is not a zero. "
                f"Add one, such as paths.{variable} = {{ growth = 0.0 }}."
            )
        if lacking.any():
            items = history.variables[variable].items
            of = "" if lacking.any(axis=0).all() else f" of {items.where(lacking.any(axis=0))}"
            raise gap(calendar.named(lacking.any(axis=1)), f"{place}, {variable}{of}")
    return case


def check_fixes(case: Case, history: History, place: str) -> None:
    """Refuse a solved scenario in which one fix has overridden another."""
    wanted = [(name, rows, case.values[name]) for name, rows in case.imposed.items.items()]
    wanted += [
        (name, rows[:, None], case.values[name].sum(axis=1, keepdims=True))
        for name, rows in case.imposed.totals.items()
    ]
    for name, fixed, found in wanted:
        if (missed := (abs(found - fixed) > 1e-6 * abs(fixed) + 1e-9).any(axis=1)).any():
            others = sorted({other for other, _, _ in wanted} - {name})
            raise SamError(
                f"{place}: {name} is fixed twice in {history.years[missed.argmax()]}, because the fixes on "
                f"{listing(others) or 'its items'} already settle it. Remove one of them."
            )


def _apply(
    case: Case, table: str, key: str, path: Path, history: History, place: str, context: Context
) -> None:
    name, _, code = key.partition(":")
    variable = lookup({n: v for n, v in history.variables.items() if n != "trend"}, name, place)
    given = variable.role == "scenario"
    if table != "file" and given != (table == "paths"):
        nature, other = ("a scenario variable", "paths") if given else ("found by the model", "fix")
        raise SamError(f"{place}: in this study {name} is {nature}. Move it to `{other}`.")
    if name in _IDENTITIES:
        raise SamError(
            f"{place}: {name} is only an account of other variables. Fix {_IDENTITIES[name]} instead."
        )
    columns = [variable.items.find(code, place)] if code else list(range(len(variable.items)))
    if not columns:
        raise SamError(f"{place}: the table has no {name}. Remove the path.")
    earlier = case.values[name][:, columns]
    stored = None
    if path.series is not None:
        stored = read_series(path.series, variable.items, history.years, place, context)
        stored = stored if stored.shape[1] == 1 else stored[:, columns]
    whole = variable.additive and len(columns) > 1 and (stored is None or stored.shape[1] == 1)
    calendar = Calendar(history.years, history.base)
    rows = traced(path, earlier.sum(axis=1, keepdims=True) if whole else earlier, stored, calendar, place)
    years = np.flatnonzero(~np.isnan(rows).all(axis=1))
    before = (earlier.sum(axis=1, keepdims=True) if whole else earlier)[years[0] - 1]
    _check_scale(name, path, np.vstack([before, rows[years]]), history, place, context)
    if given:
        if whole:
            pattern = np.where(np.isnan(earlier), earlier[history.base], earlier)
            rows = np.array([spread(parts, total) for parts, total in zip(pattern, rows[:, 0], strict=True)])
        case.values[name][years[0] :, columns] = rows[years[0] :]
    elif whole:
        case.imposed.totals.setdefault(name, np.full(len(rows), np.nan))[years] = rows[years, 0]
    else:
        fixed = case.imposed.items.setdefault(name, np.full(case.values[name].shape, np.nan))
        fixed[np.ix_(years, np.array(columns))] = rows[years]
    span = f"{history.years[years[0]]} to {history.years[years[-1]]}"
    text = f"{code + ': ' if code else ''}{'' if given else 'fixed at '}{_described(path)}, {span}"
    replaces = (
        given and not code and years[0] == history.base + 1 and path.times is None and path.plus is None
    )
    case.assumptions[name] = [*([] if replaces else case.assumptions.get(name, [])), text]


def _check_scale(name: str, path: Path, rows: Array, history: History, place: str, context: Context) -> None:
    """Catch percentages given for shares, and levels in another unit. `rows` starts a year early."""
    variable, levels = history.variables[name], path.values is not None or path.series is not None
    year = history.tables.year
    if variable.unit == "share":
        if (abs(rows[1:]) > np.fmax(1, abs(rows[0]))).any():
            raise SamError(f"{place}: {name} reaches {abs(rows[1:]).max():g}. Give a share, such as 0.04.")
    elif levels and variable.unscaled:
        if (abs(rows[1]) > _JUMP).any() or (abs(rows[1]) < 1 / _JUMP).any():
            raise SamError(
                f"{place}: {name} is an index that is 1 in {year}, and this path is on "
                f"another scale. Add the path's own figure for {year}, to which it will be linked."
            )
    elif levels and name != "inventories":
        start, first = np.nansum(abs(rows[:2]), axis=1)
        if start and first and max(start / first, first / start) > _OTHER_UNIT:
            raise SamError(
                f"{place}: the path goes from {start:,.6g} to {first:,.6g} in a year, as if in another unit. "
                f"Add its own figure for {year}, to which it will be linked, or use `growth`."
            )
    rates = list(path.growth.values()) if isinstance(path.growth, dict) else [path.growth or 0]
    if abs(fastest := max(rates, key=abs, default=0)) >= _FAST:
        context.notes.warn(
            f"A path of {name} grows by {fastest:.0%} in a year. Growth is a share: "
            f"write {fastest / 100:g} if {fastest:g}% was meant."
        )


def _apply_to_cell(case: Case, cell: Coefficient, history: History, place: str, context: Context) -> None:
    nation, variables = history.nation, history.variables
    buyers: Items = variables["output" if cell.matrix == "inputs" else cell.matrix].items
    position = (variables["exports"].items.find(cell.row, place), buyers.find(cell.col, place))
    if not (nation.inputs if cell.matrix == "inputs" else nation.bridges[cell.matrix])[position]:
        raise SamError(f"{place} is zero in the base year, so no multiple of it has any effect. Remove it.")
    multiples = case.imposed.cells.setdefault(cell.matrix, {}).setdefault(
        position, np.ones(len(history.years))
    )
    stored = None if cell.series is None else read_series(cell.series, ONE, history.years, place, context)
    calendar = Calendar(history.years, history.base)
    rows = traced(cell, multiples[:, None], stored, calendar, place)[:, 0]
    first = int(np.isnan(rows).argmin())
    if np.isnan(rows[first:]).any():
        raise gap(calendar.named(np.isnan(rows) & (np.arange(len(rows)) > first)), place)
    multiples[first:] = rows[first:]
    text = f"coefficient ({cell.row}, {cell.col}): {_described(cell)}, from {history.years[first]}"
    case.assumptions.setdefault("technology" if cell.matrix == "inputs" else cell.matrix, []).append(text)


def _described(path: Path) -> str:
    wordings = (
        (path.values, "{:,.12g}", "levels given by year"),
        (path.series, 'series "{}"', ""),
        (path.growth, "growth of {:.2%} a year", "growth rates given by year"),
        (path.times, "{:g} times the path extended", "yearly multiples of the path extended"),
        (path.plus, "{:+,.12g} on the path extended", "yearly additions to the path extended"),
    )
    return " and ".join(
        by_year if isinstance(v, dict) else one.format(v) for v, one, by_year in wordings if v is not None
    )
