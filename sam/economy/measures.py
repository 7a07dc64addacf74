"""What is counted along with output: labour income, value added and satellites."""

from dataclasses import dataclass
from typing import NamedTuple

import ibis
import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from sam.economy.notes import Notes
from sam.economy.positions import located
from sam.economy.production import BALANCE_WARNING
from sam.economy.structure import Structure
from sam.models.arrays import divide
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.assembly.concordances import known_sum
from warehouse.assembly.inputs import Inputs
from warehouse.errors import listing, unknown

#: The measures that the table's own cells give, which are sums of money.
MONEY = ("output", "labour_income", "value_added")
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
        items = _summed(rows.mutate(item=rows.item.fill_null(measure)), "item", "item_label", s.industries)
        items.amounts[:, ~items.given.any(axis=0)] = np.nan
        return items.names, items.described, divide(items.amounts, s.output)
    raise unknown("satellite", measure, known, s.table.place)


class _Sums(NamedTuple):
    names: list[str]
    described: list[str | None]
    #: Names by accounts. NaN where a part is unknown.
    amounts: Array
    #: Names by accounts: whether there was any row.
    given: NDArray[np.bool_]
    #: How many rows belong to none of the accounts.
    strays: int


def _summed(rows: ibis.Table, by: str, described_by: str, axis: Axis) -> _Sums:
    """A satellite's values added up by account and by the column `by`, in one query."""
    rows = located(rows, axis, how="left")
    sums = rows.group_by(name=rows[by], i=rows.i.fill_null(-1))
    found = sums.aggregate(
        value=known_sum(rows.value), rows=rows.count(), text=rows[described_by].max()
    ).to_pyarrow()
    heads = found.group_by("name").aggregate([("text", "max")]).sort_by("name")
    k, i = pc.index_in(found["name"], heads["name"].combine_chunks()).to_numpy(), found["i"].to_numpy()
    # Position -1 is one spare column, which takes the strays.
    amounts = np.zeros((len(heads), len(axis) + 1))
    given = np.zeros(amounts.shape, dtype=bool)
    amounts[k, i], given[k, i] = found["value"].to_numpy(), True
    strays = int(found["rows"].to_numpy()[i < 0].sum())
    return _Sums(
        heads["name"].to_pylist(), heads["text_max"].to_pylist(), amounts[:, :-1], given[:, :-1], strays
    )


def _satellite_measures(rows: ibis.Table, s: Structure, notes: Notes) -> list[Measure]:
    names, units, amounts, given, stray = _summed(rows, "measure", "unit", s.industries + s.final_users)
    count = len(s.industries)
    amounts[:, :count][~given[:, :count]] = np.nan
    if stray:
        notes.warn(
            f"{stray:,} rows of {listing(names)} belong to no industry or final user of this version of the "
            "table, and are not counted."
        )
    measures = []
    for name, unit, row in zip(names, units, amounts, strict=True):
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
