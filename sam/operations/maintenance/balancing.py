"""Balancing a table under the user's targets, and storing what moved."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sam.models.arrays import Mask, divide
from sam.models.maintenance.balancing import Balanced
from sam.models.maintenance.balancing.least_squares import pooled
from sam.operations.maintenance import methods
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.checks import OTHER_UNIT
from sam.operations.maintenance.constraints import Constraints
from sam.operations.maintenance.editing import by_cell, positions_of, values_of, with_cells
from sam.operations.maintenance.macro import Macro
from sam.operations.maintenance.revision import Doubt, store
from sam.operations.maintenance.selectors import Selector
from sam.solver import Array
from warehouse import columns
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, figure, unknown
from warehouse.flows import Flows
from warehouse.intake.records.entries import Entry, Form
from warehouse.receipts import Receipt
from warehouse.store.provenance import Origin, Source

_CELL = ("row", "col")
_FORMS = {
    "totals": Form("totals", ("code",), ("total", "row_total", "col_total"), ("error",)),
    "fixed": Form("fixed cells", _CELL, (), ("value",)),
    "constraints": Form("constraints", _CELL, ("value",), ("error", "weight")),
    "reliability": Form("reliabilities", _CELL, ("error",)),
    "estimates": Form("estimates", _CELL, ("value",), ("error",)),
}
#: Balancing that moves more than this share of the table gets a note that says so.
_LARGE = 0.02


@dataclass(frozen=True)
class Request:
    """What the user asks of balancing. The five lists are files, frames or Python values."""

    method: str = "gras"
    totals: Any = None
    fixed: Any = None
    constraints: Any = None
    reliability: Any = None
    estimates: Any = None
    gdp: float | None = None
    macro: str | None = None
    through: str | None = None
    rescale: bool = False
    note: str | None = None


@dataclass
class Plan:
    """A request with its files read."""

    request: Request
    inputs: Inputs
    lists: dict[str, list[Entry]] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)
    macro: Macro | None = None

    def origin(self, operation: str) -> Origin:
        keys = ("method", "gdp", "macro", "through", "rescale")
        settings = {key: value for key in keys if (value := getattr(self.request, key))}
        settings |= {key: len(entries) for key, entries in self.lists.items() if entries}
        return Origin(operation, settings, self.request.note, self.sources, self.inputs.lineage)


@dataclass(frozen=True)
class Solution:
    flows: Flows
    #: The same cells as they stood in the table.
    before: Array
    found: Balanced
    constraints: int
    notes: list[str]


def planned(request: Request, table: Table, year: int | None) -> Plan:
    if request.method not in methods.METHODS:
        raise unknown("method", request.method, methods.METHODS)
    if request.method not in methods.WEIGHTED and (
        request.reliability is not None or request.estimates is not None
    ):
        raise SamError(f"{request.method} has no use for reliabilities. Add --method least-squares.")
    if request.gdp is not None and not 0 < request.gdp < np.inf:
        raise SamError(f"GDP is given as {request.gdp}. Give a positive amount in the table's unit.")
    if request.through and not request.macro:
        raise SamError("--through maps accounts to those of a macro SAM. Name one with --macro.")
    plan = Plan(request, Inputs(table.db))
    plan.lists = {
        key: form.read_for(year, getattr(request, key), plan.sources) for key, form in _FORMS.items()
    }
    if request.macro:
        plan.macro = Macro.load(plan.inputs, request.macro, year, request.through, table)
    return plan


def balance(table: Table, request: Request) -> Receipt:
    plan, receipt = planned(request, table, table.year), Receipt()
    solution = solved(table.flows(), plan, table.place)
    if np.array_equal(solution.before, solution.flows.values):
        receipt.notes.append("The table balances and meets every target already. Nothing was stored.")
        return receipt
    moved = np.nansum(abs(solution.flows.values - solution.before)) / abs(solution.flows.values).sum()
    if moved > _LARGE and not any([*plan.lists.values(), request.gdp, request.macro]):
        solution.notes.append(
            Doubt("That is far more than rounding. Look for a slip in the version before with `samw check`.")
        )
    with table.db.transaction():
        record(store(receipt, table, solution.flows, plan.origin("balance"), solution.notes), solution, plan)
    return receipt


def solved(flows: Flows, plan: Plan, place: str, *, grow: bool = False, held: Mask | None = None) -> Solution:
    """Balance the flows. With `grow`, free cells are first scaled by the overall growth in the targets."""
    before, accounting, errors, free = _prepared(flows, plan, grow)
    if held is not None:
        free[: len(held)] &= ~held
    accounting.require_known(place)
    constraints, notes = _constraints(accounting, plan, place)
    prior, asked = accounting.flows.values.copy(), len(constraints.names)
    ratio = float(
        divide(np.abs(constraints.targets).sum(), abs(constraints.matrix @ prior).sum(), otherwise=1.0)
    )
    if ratio and max(ratio, 1 / ratio) > OTHER_UNIT:
        notes.append(Doubt(f"The targets are {ratio:,.3g} times the table's own figures. Check their unit."))
    if grow:
        growth = np.where(free & ~_estimated(accounting, plan), ratio, 1)
        prior, errors = prior * growth, errors * growth
    prior[accounting.stranded(constraints.closed) & free & (errors > 0)] = 0
    found = methods.solve(plan.request.method, constraints, prior, free, errors, place)
    notes = [
        summary(plan.request.method, before, found),
        *notes,
        *_zeroed(accounting, constraints, found.values),
    ]
    count = asked + int(constraints.closed.sum())
    return Solution(replace(accounting.flows, values=found.values), before, found, count, notes)


def record(table: Table, solution: Solution, plan: Plan) -> None:
    """Store how a new version was balanced, and each cell that moved."""
    found, flows = solution.found, solution.flows
    row = {"version_id": table.version_id, "method": plan.request.method, "constraints": solution.constraints}
    row |= {"objective": found.objective, "residual": found.residual, "iterations": found.iterations}
    table.db.insert_row("facts.balancings", row)
    moved, fields = np.flatnonzero(flows.values != solution.before), ("kind", *columns.FIELDS)
    cells = columns.describe(flows.accounts, flows.rows[moved], "row_", fields)
    cells |= columns.describe(flows.accounts, flows.cols[moved], "col_", fields)
    before, after = solution.before[moved], flows.values[moved]
    rows = columns.arrow(cells | {"before": before, "after": after, "change": after - before})
    table.db.insert("facts.adjustments", rows, version_id=table.version_id)


def _prepared(flows: Flows, plan: Plan, carried: bool) -> tuple[Array, Accounting, Array, Mask]:
    """The cells as they stood, then with estimates and fixed values in, their errors, and which may move."""
    selector = Selector(Accounting(flows))
    estimates = by_cell(plan.lists["estimates"], selector)
    valued = by_cell([entry for entry in plan.lists["fixed"] if "value" in entry.numbers], selector)
    named = dict.fromkeys([*estimates, *valued], 0.0)
    flows = with_cells(flows, dict(zip(named, values_of(flows, named), strict=True)))
    selector, values = Selector(Accounting(flows)), flows.values.copy()
    shares = np.full(len(values), methods.CELL_ERROR)
    if carried:
        shares = np.where(abs(values) > 0, methods.carried_errors(values), shares)
    for entry in plan.lists["reliability"]:
        shares[_some(selector, entry)] = entry.number("error", least=0)
    errors = shares * abs(values)

    k = positions_of(flows, dict.fromkeys(estimates, 0.0))
    second = np.array([entry.number("value") for entry in estimates.values()])
    doubts = np.array([entry.number("error", methods.CELL_ERROR, least=0) for entry in estimates.values()])
    # A report of zero has no size of its own, so its error is a share of the other report.
    first = np.where(np.isnan(values[k]), second, values[k])
    own = shares[k] * abs(np.where(first == 0, second, first))
    values[k], errors[k] = pooled(first, own, second, doubts * abs(np.where(second == 0, first, second)))

    free = np.ones(len(values), dtype=bool)
    for entry in plan.lists["fixed"]:
        cells = _some(selector, entry)
        free[cells], values[cells] = False, flows.values[cells]
    values[positions_of(flows, dict.fromkeys(valued, 0.0))] = [
        entry.number("value") for entry in valued.values()
    ]
    return flows.values, Accounting(replace(flows, values=values)), np.nan_to_num(errors), free


def _some(selector: Selector, entry: Entry) -> np.ndarray:
    """The cells that an entry names. One cell that is zero is no mistake, but an empty block is."""
    cells = selector.cells(*entry.sides)
    if not len(cells) and any(map(selector.is_pattern, entry.sides[:2])):
        raise SamError("{2}: there are no cells in ({0}, {1}). The column pays the row.".format(*entry.sides))
    return cells


def _estimated(accounting: Accounting, plan: Plan) -> Mask:
    cells = dict.fromkeys(by_cell(plan.lists["estimates"], Selector(accounting)), 0.0)
    return np.isin(np.arange(len(accounting.flows.values)), positions_of(accounting.flows, cells))


def _constraints(accounting: Accounting, plan: Plan, place: str) -> tuple[Constraints, list[str]]:
    constraints, selector, request = Constraints(accounting), Selector(accounting), plan.request
    notes = constraints.add_totals(plan.lists["totals"], selector, request.rescale)
    constraints.add_sums(plan.lists["constraints"], selector)
    if request.gdp is not None:
        if not accounting.gdp:
            raise SamError(f"{place} does not identify value added, so GDP cannot be a target. Drop --gdp.")
        constraints.add_one(accounting.gdp["income"], "GDP", request.gdp)
    if plan.macro:
        plan.macro.constrain(constraints)
        notes += plan.macro.notes
    if not constraints.names and not constraints.closed.any():
        raise SamError(f"{place} has no account with two sides to balance. Give targets with --totals.")
    return constraints, notes


def summary(method: str, before: Array, found: Balanced) -> str:
    change = np.nan_to_num(abs(found.values - before))
    share = change.sum() / (np.nansum(abs(before)) or 1)
    return (
        f"{method.upper() if method not in methods.WEIGHTED else method.capitalize()} moved "
        f"{np.count_nonzero(change):,} cells by {figure(float(f'{change.sum():.4g}'))} in all, which is "
        f"{100 * share:.3g}% of the table. The objective is {found.objective:,.6g}."
    )


def _zeroed(accounting: Accounting, constraints: Constraints, values: Array) -> list[str]:
    gone = (values == 0) & (accounting.flows.values != 0)
    stranded = accounting.stranded(constraints.closed)
    causes = (
        (gone & stranded, "Set to zero, because they lie on no circuit of payments: {}."),
        (gone & ~stranded, "Driven to zero by the targets: {}."),
    )
    return [text.format(accounting.cell_names(cells, 30)) for cells, text in causes if cells.any()]
