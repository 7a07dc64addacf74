"""The part of the past that follows from the rest, and the constants that tie it to the base year."""

from dataclasses import replace

import numpy as np

from sam.economy.context import Context
from sam.economy.forecasts.history import History
from sam.economy.forecasts.observations import satellite
from sam.economy.forecasts.specification import Capacity as CapacityKeys
from sam.economy.forecasts.specification import Forecast
from sam.economy.forecasts.variables import Variable
from sam.models.arrays import divide
from sam.models.forecasts.capacity import Capacity
from sam.models.forecasts.equations import Values
from warehouse.errors import SamError


def derive(history: History, study: Forecast, context: Context) -> None:
    """Fill in import shares, productivity and relative prices, for every year that has their ingredients."""
    values, variables, nation, base = history.values, history.variables, history.nation, history.base
    values["import_share"][:] = nation.import_shares(values["imports"], values["home_use"], values["exports"])
    if "employment" in values:
        values["productivity"][:] = divide(values["output"], values["employment"], np.nan)
        unit = f"{history.money} a job" if history.money else None
        variables["productivity"] = replace(
            variables["productivity"], unit=unit, source="output over jobs", unscaled=False
        )
    if "exchange_rate" in values:
        abroad = values["foreign_prices"] * values["exchange_rate"]
        values["import_price"][:] = divide(abroad, abroad[base], np.nan)
        variables["import_price"].source = "foreign prices times the exchange rate"
    else:
        values["import_price"][:] = np.nan
        del variables["import_price"]
        context.notes.assume("There are no foreign prices, so imports cost what domestic products do.")
    for t in np.flatnonzero(np.isfinite(values["price"]).all(axis=1)).tolist():
        # A year that has prices but no table takes the base year's import shares.
        own = values["import_share"][t]
        shares = np.where(np.isnan(own), values["import_share"][base], own)
        for name, row in nation.relative_prices(values, t, nation.bridges["consumption"], shares).items():
            values[name][t] = np.nan_to_num(row, nan=1.0) if t == base else row
    if "price" in study.series:
        for name in ("consumer_price", "relative_price"):
            variables[name].source = "the prices of industries"
    _check(history, study, context)


def _check(history: History, study: Forecast, context: Context) -> None:
    nation, year = history.nation, history.tables.year
    if study.sides != "real" and not nation.labour_cost.any():
        raise SamError(
            f"{context.place}: the price side needs labour income, which the table does not identify. "
            'Import it again with --kinds, or set sides = "real".'
        )
    if "labour_force" in history.values and "employment" not in history.values:
        raise SamError(
            f"{context.place}: unemployment needs jobs by industry. "
            'Add an "employment" satellite to the dataset, '
            "or name a series under series.employment."
        )
    for name, variable in history.variables.items():
        needed = variable.role == "scenario" or (name == "unemployment_rate" and study.sides == "price")
        if needed and name != "labour_force" and np.isnan(history.values[name][history.base]).any():
            raise SamError(
                f"{context.place}: {name} is not known for {year}, the base year. Give it under "
                "`base_values`, or name a series that reaches that year, or add a `growth` to its series."
            )
    if study.sides != "price" and study.income == "given":
        context.notes.assume(
            "Disposable income is given, so jobs won or lost do not feed back into consumption."
        )
    if nation.direct_imports.any():
        context.notes.assume(
            "The table gives some imports by user and not by product. They keep their share of each "
            "user's spending, and are in neither `imports` nor final demand."
        )
    products = history.variables["imports"].items
    if odd := products.where(nation.reexported & (history.tables.base.imports != 0), 30):
        context.notes.assume(
            f"Imports of {odd} are negative or exceed use at home, so they are a share of all use, "
            "exports included."
        )
    made = history.values["production"][history.base]
    if off := products.where(abs(nation.discrepancy) > 0.01 * np.maximum(abs(made), 1e-2 * abs(made).mean())):
        context.notes.warn(
            f"In {year} supply differs from use by over 1% for {off}. The difference is held constant."
        )


def calibrate_labour(history: History, known: Values, context: Context) -> None:
    """Complete the base year's jobs and unemployment in `known`, whose productivity is complete."""
    if "employment" not in known:
        return
    base, year = history.base, history.tables.year
    jobs, output = known["employment"], known["output"]
    last = jobs[np.flatnonzero(~np.isnan(jobs).all(axis=1))[-1]]
    estimated = np.where((last == 0) | (output[base] == 0), 0, output[base] / known["productivity"][base])
    jobs[base] = np.where(np.isnan(jobs[base]), estimated, jobs[base])
    if lacking := history.variables["employment"].items.where(np.isnan(jobs[base])):
        raise SamError(f"{context.place}: jobs are unknown for {lacking}. Add estimates for them.")
    if "labour_force" not in known:
        return
    force, rate, total = known["labour_force"], known["unemployment_rate"], jobs[base].sum()
    if not 0 <= np.nan_to_num(rate[base, 0]) < 1:
        raise SamError(
            f"{context.place}: the unemployment rate is {rate[base, 0]:g}. Give a share, such as 0.04."
        )
    variables = history.variables
    if np.isnan(force[base, 0]):
        if np.isnan(rate[base, 0]):
            raise SamError(
                f"{context.place}: unemployment needs the labour force or the unemployment rate of {year}. "
                "Give one of them under `base_values`."
            )
        force[base] = total / (1 - rate[base])
        variables["labour_force"].source = f"jobs and the unemployment rate of {year}"
        variables["labour_force"].unit = "jobs"
    elif np.isnan(rate[base, 0]):
        rate[base] = 1 - total / force[base]
        if not 0 <= rate[base, 0] < 0.5:
            raise SamError(
                f"{context.place}: a labour force of {force[base, 0]:,.0f} does not fit {total:,.0f} jobs. "
                "If they are counted differently, add base_values.unemployment_rate."
            )
    per_worker = float(total / (force - rate * force)[base, 0])
    history.nation = replace(history.nation, jobs_per_worker=per_worker)
    variables["unemployment"].unit = variables["labour_force"].unit
    for values in (known, history.values):
        force, rate = values["labour_force"], values["unemployment_rate"]
        workers = values["employment"].sum(axis=1, keepdims=True) / per_worker
        rate[:] = np.where(np.isnan(rate), 1 - divide(workers, force, np.nan), rate)
        values["unemployment"][:] = rate * force


def calibrate_income(history: History, context: Context) -> None:
    """Tie derived income to the base year's, if that is known, by the part of profits that is paid out."""
    now = {name: rows[history.base] for name, rows in history.values.items()}
    variable, kept = history.variables["disposable_income"], 1 - now["tax_rate"][0]
    if not 0 < kept <= 1:
        raise SamError(f"{context.place}: the tax rate is {1 - kept:g}. Give a share, such as 0.2.")
    labour = history.nation.labour_cost @ now["output"]
    other = now["value_added"].sum() - labour
    if variable.unscaled:
        history.values["disposable_income"] *= kept * (labour + other) + now["transfers"][0]
        variable.unit, variable.unscaled = history.money, False
        context.notes.assume("Disposable income is all value added, less taxes, plus transfers.")
        return
    payout = float(divide((now["disposable_income"] - now["transfers"]) / kept - labour, other, np.nan)[0])
    if not 0 <= payout <= 1.5:
        raise SamError(
            f"{context.place}: a disposable income of {now['disposable_income'][0]:,.0f} does not fit labour "
            "income "
            f"of {labour:,.0f} and other value added of {other:,.0f}. Check its unit, "
            "the tax rate and transfers."
        )
    history.nation = replace(history.nation, payout=payout)
    context.notes.assume(
        f"Households receive {payout:.1%} of value added other than labour income, as in the base year."
    )


def calibrate_capacity(history: History, keys: CapacityKeys, bridged: bool, context: Context) -> Capacity:
    """Make industries the investing sectors, and give them capital."""
    place, year = f"{context.place}, capacity", history.tables.year
    industries, investment = history.variables["output"].items, history.variables["investment"]
    output, amounts = history.values["output"][history.base], history.values["investment"]
    if isinstance(keys.capital, str):
        capital = satellite(history.tables.structure, keys.capital, context)
        if lacking := industries.where(~(capital >= 0)):
            raise SamError(f'{place}: no satellite of {year} gives "{keys.capital}" for {lacking}. Add one.')
    else:
        capital = industries.spread(keys.capital, f"{place}.capital") * output
    if not amounts[history.base].sum() > 0 or not capital.any():
        raise SamError(
            f"{place}: there is no investment or no capital in {year}, so capacity cannot be modelled."
        )
    bridge = history.nation.bridges["investment"]
    if bridged:
        sectors = np.eye(len(industries))[[industries.find(code, place) for code in investment.items.names]]
        amounts, bridge = amounts @ sectors, bridge @ sectors
    else:
        context.notes.assume(
            "Industries share the base year's investment as they share capital, and buy the same goods."
        )
        total = amounts[history.base].sum()
        bridge = np.outer(bridge @ amounts[history.base] / total, np.ones(len(industries)))
        amounts = np.full((len(amounts), len(industries)), np.nan)
        amounts[history.base] = total * capital / capital.sum()
    if odd := industries.where((amounts[history.base] < 0) | ((capital > 0) != (amounts[history.base] > 0))):
        raise SamError(f"{place}: {odd} must have both capital and investment in {year}, or neither.")
    history.values["investment"], investment.items = amounts, industries
    history.nation = replace(history.nation, bridges=history.nation.bridges | {"investment": bridge})
    depreciation = industries.spread(keys.depreciation, f"{place}.depreciation")
    model = Capacity.calibrated(
        capital, output, amounts[history.base], depreciation, keys.adjustment, keys.utilisation
    )
    for name, row in ({"capital": capital} | model.accounts(capital, amounts[history.base])).items():
        history.declare(
            name, Variable(industries, "solved", history.money, True, "the study's `capacity`"), {year: row}
        )
    return model
