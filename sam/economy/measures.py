"""What is counted along with output: labour income, value added and satellites."""

from dataclasses import dataclass

import ibis
import numpy as np

from sam.economy.notes import Notes
from sam.economy.positions import located
from sam.economy.production import BALANCE_WARNING
from sam.economy.structure import Structure
from sam.models.arrays import divide
from sam.solver import Array
from warehouse import assembly
from warehouse.accounts import Axis
from warehouse.errors import listing, unknown
from warehouse.inputs import Inputs

#: An intensity this many times the economy's average is flagged: the output is probably a rounding residue.
EXTREME_INTENSITY = 1e5


@dataclass(frozen=True)
class Measure:
    """A quantity that moves in step with output. NaN is unknown."""

    name: str
    unit: str | None
    #: The amount per unit of each industry's output.
    per_output: Array
    #: The amount that each final user pays or emits itself.
    final: Array


def labour_accounts(s: Structure) -> Axis:
    """The accounts that receive labour income: labour factors, or households in a table without factors."""
    accounts = s.table.accounts
    return accounts.of("factor", role="labour") if accounts.of("factor") else accounts.of("household")


def value_added_accounts(s: Structure) -> Axis:
    """The accounts whose receipts from industries are value added. None if some inputs are unexplained."""
    accounts = s.table.accounts.of("factor", "tax", "household", "enterprise", "government", "capital")
    if accounts.of("factor", role="residual"):
        return Axis(())
    return Axis(account for account in accounts if account.role not in ("products", "duties"))


def load_measures(inputs: Inputs, s: Structure, notes: Notes) -> list[Measure]:
    """Output, then labour income and value added where the table has them, then every satellite."""
    table = s.table
    measures = [
        Measure("output", table.dataset.unit, np.ones(len(s.industries)), np.zeros(len(s.final_users)))
    ]
    labour = labour_accounts(s)
    for name, accounts in (("labour_income", labour), ("value_added", value_added_accounts(s))):
        if (paid := table.col_totals(s.industries, accounts)).any():
            final = table.col_totals(s.final_users, accounts.of("factor") or labour)
            measures.append(Measure(name, table.dataset.unit, divide(paid, s.output), final))
        else:
            notes.note(f"The table does not identify {name.replace('_', ' ')}, so it is not reported.")
    if "value_added" in (measure.name for measure in measures) and not table.unknown_cells:
        _warn_if_costs_are_missing(s, notes)
    for side in inputs.attached("satellites", table):
        measures += _satellite_measures(side.rows, s, notes)
    if "employment" not in (measure.name for measure in measures):
        notes.note('Jobs are not reported, because this year of the dataset has no "employment" satellite.')
    return measures


def _warn_if_costs_are_missing(s: Structure, notes: Notes) -> None:
    costs, output = s.table.col_totals(s.industries).sum(), s.output.sum()
    if output and abs(costs / output - 1) > BALANCE_WARNING:
        notes.warn(
            f"Industries' inputs and value added come to {costs / output:.1%} of their output. If rows of "
            "value added are missing or counted twice, its effects are wrong. Check the use table."
        )


def itemised(inputs: Inputs, s: Structure, measure: str) -> tuple[list[str], list[str | None], Array]:
    """A satellite's items, their labels, and items by industries per unit of output. NaN is unknown."""
    known: list[str] = []
    for side in inputs.attached("satellites", s.table):
        known += (names := side.rows.select("measure").distinct().to_pyarrow()["measure"].to_pylist())
        if measure not in names:
            continue
        rows = side.rows.filter(ibis._.measure == measure)
        rows = rows.mutate(item=rows.item.fill_null(measure))
        items = rows.group_by("item").aggregate(label=rows.item_label.max()).order_by("item").to_pyarrow()
        amounts = _amounts(rows, "item", items["item"].to_pylist(), s.industries)
        covered = _covered(rows, s.industries)
        amounts[:, ~covered] = np.nan
        return items["item"].to_pylist(), items["label"].to_pylist(), divide(amounts, s.output)
    raise unknown("satellite", measure, known, s.table.place)


def _covered(rows: ibis.Table, axis: Axis) -> np.ndarray:
    found = located(rows, axis).select("i").distinct().mutate(value=1.0)
    return assembly.dense(found, len(axis)) > 0


def _amounts(rows: ibis.Table, by: str, names: list[str], axis: Axis, absent: float = 0.0) -> Array:
    """Sums by name and account: NaN where a part is unknown, and `absent` where there is no row."""
    order = ibis.memtable({by: names, "k": range(len(names))})
    grouped = located(rows, axis).join(order, by).group_by("k", "i")
    whole = ibis._.value.count() == ibis._.count()
    k, i, values = assembly.triplets(grouped.aggregate(value=whole.ifelse(ibis._.value.sum(), None)))
    amounts = np.full((len(names), len(axis)), absent)
    amounts[k, i] = values
    return amounts


def _satellite_measures(rows: ibis.Table, s: Structure, notes: Notes) -> list[Measure]:
    units = rows.group_by("measure").aggregate(unit=rows.unit.max()).order_by("measure").to_pyarrow()
    names, count = units["measure"].to_pylist(), len(s.industries)
    holders = s.industries + s.final_users
    amounts = _amounts(rows, "measure", names, holders)
    amounts[:, :count] = _amounts(rows, "measure", names, s.industries, absent=np.nan)
    if stray := rows.count().execute() - located(rows, holders).count().execute():
        notes.warn(
            f"{stray:,} rows of {listing(names)} belong to no industry or final user of this version of the "
            "table, and are not counted."
        )
    measures = []
    for name, unit, row in zip(names, units["unit"].to_pylist(), amounts, strict=True):
        _flag(name, row[:count], s, notes)
        measures.append(Measure(name, unit, divide(row[:count], s.output), row[count:]))
    return measures


def _flag(name: str, amounts: Array, s: Structure, notes: Notes) -> None:
    if missing := s.industries.take(np.flatnonzero(np.isnan(amounts) & (s.output != 0))):
        notes.warn(
            f'"{name}" is unknown for {listing(missing.names)}. Every figure that depends on them is left '
            "empty, and a sum over the other industries is not the whole."
        )
    size = abs(np.nan_to_num(amounts))
    extreme = size * abs(s.output).sum() > EXTREME_INTENSITY * size.sum() * abs(s.output)
    if odd := s.industries.take(np.flatnonzero(extreme)):
        notes.warn(
            f'{listing(odd.names)}: "{name}" is large beside an output of nothing or next to nothing, '
            "so the amount per unit of output is not credible. Check both figures."
        )
