"""A SAM from an input-output table, the flows between institutions, and a macro SAM."""

from dataclasses import replace
from typing import Any

import numpy as np

from sam.operations.maintenance import aggregating, balancing
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.classification import Link, reclassify
from sam.operations.maintenance.editing import by_cell, values_of, with_cells
from sam.operations.maintenance.macro import FALLBACKS, Macro
from sam.operations.maintenance.revision import require_new_name, store
from sam.operations.maintenance.selectors import Selector
from warehouse.accounts import KINDS, PRODUCTION, Account, Axis
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing
from warehouse.flows import Flows
from warehouse.intake.records.entries import Entry, Form
from warehouse.receipts import Receipt

_FLOWS = Form("flows", ("row", "col"), ("value",))


def build(table: Table, name: str, given: Any, request: balancing.Request) -> Receipt:
    """Store the SAM as assembled, and then, if it does not balance, a balanced version of it."""
    require_new_name(table.dataset.name, name)
    receipt, plan = Receipt(), balancing.planned(request, table, table.year)
    entries, original = _FLOWS.read_for(table.year, given, plan.sources), Accounting(table.flows())
    original.require_known(table.place)
    if original.lacks or original.is_sam:
        cause = f"has no {original.lacks} table" if original.lacks else "is a SAM already"
        raise SamError(f"{table.place} {cause}. Name a make and use pair or a symmetric table.")
    if not entries and not plan.macro:
        raise SamError("A SAM needs the flows between institutions. Give --flows, --macro or both.")
    world = table.accounts.of("world")
    links = (
        {"world": [Link("*", "world", "Rest of the world")]}
        if len(world) > 1 or world.of("world", role="imports")
        else {}
    )
    mapping = reclassify(table.accounts, links, {}, False, table.place)
    mapping = replace(
        mapping, accounts=Axis(replace(a, role=None) if a.kind == "world" else a for a in mapping.accounts)
    )
    core, _ = aggregating.mapped_flows(table, mapping)
    notes = [f"{listing(world.names)} became the account world, to which imports are paid."] if links else []
    flows = _with_flows(core, entries)
    if plan.macro:
        flows = _seeded(flows, plan.macro, notes)
    flows = _passed_on(flows, len(core.values), notes)
    _require_circuits(Accounting(flows), table.place)
    solution = _balanced(core, flows, plan, f'The SAM "{name}"')
    sides = aggregating.attached(plan.inputs, table)
    with table.db.transaction():
        assembled = store(receipt, table, flows, plan.origin("build"), notes, name=name)
        aggregating.carry(sides, table, mapping, assembled, plan.origin("build"))
        if not np.array_equal(solution.before, solution.flows.values):
            new = store(receipt, assembled, solution.flows, plan.origin("balance"), solution.notes)
            balancing.record(new, solution, plan)
            receipt.notes.append(f"Version {assembled.version} is the SAM as assembled, before balancing.")
    return receipt


def _with_flows(core: Flows, entries: list[Entry]) -> Flows:
    """The table with the user's flows. A name that it lacks is a new account, if it comes with a kind."""
    added: dict[Account, None] = {}
    for text in (side for entry in entries for side in entry.sides[:2]):
        kind, *address = text.split(":", 2)
        if address and kind.partition("/")[0] in KINDS and not core.accounts.matching(text):
            kind, _, role = kind.partition("/")
            added[Account(kind, address[-1], address[0] if len(address) > 1 else None, role=role or None)] = (
                None
            )
    flows = replace(core, accounts=core.accounts + Axis(added).without(core.accounts))
    plain = [replace(e, texts={key: _without_role(text) for key, text in e.texts.items()}) for e in entries]
    try:
        named = by_cell(plain, Selector(Accounting(flows)))
    except SamError as error:
        raise SamError(f"{error} A new account is written with its kind, as in enterprise:firms.") from None
    cells = {cell: entry.number("value") for cell, entry in named.items()}
    for entry, old in zip(named.values(), values_of(flows, cells), strict=True):
        if old:
            raise SamError(
                f"{entry.place}: the table has this cell already. Correct it there with `samw edit`."
            )
    return with_cells(flows, cells)


def _without_role(text: str) -> str:
    head, colon, rest = text.partition(":")
    kind = head.partition("/")[0]
    return kind + colon + rest if kind in KINDS else text


def _seeded(flows: Flows, macro: Macro, notes: list[str]) -> Flows:
    """The flows with each macro cell that they lack, shared among its accounts by their turnover."""
    controls, names = macro.accounting.flows, macro.accounting.names
    absent = np.setdiff1d(np.arange(len(controls.accounts)), macro.groups(flows.accounts))
    flows = replace(flows, accounts=flows.accounts + controls.accounts.take(absent).without(flows.accounts))
    groups, accounting = macro.groups(flows.accounts), Accounting(flows)
    weights = np.where(accounting.added(groups, accounting.sizes)[groups] > 0, accounting.sizes, 1)
    weights /= accounting.added(groups, weights)[groups]
    present = set(zip(groups[flows.rows], groups[flows.cols], strict=True))
    production = macro.accounting.of(*PRODUCTION)
    cells: dict[tuple[Any, Any], float] = {}
    taken = []
    for row, col, value in zip(controls.rows, controls.cols, controls.values, strict=True):
        if value and (row, col) not in present and not (production[row] or production[col]):
            payees, payers = np.flatnonzero(groups == row), np.flatnonzero(groups == col)
            cells |= {(i, j): value * weights[i] * weights[j] for i in payees for j in payers}
            taken.append(f"({names[row]}, {names[col]})")
    if taken:
        notes.append(
            f"Taken from the macro SAM, and shared among accounts by turnover: {listing(taken, 30)}."
        )
    return with_cells(flows, {cell: value for cell, value in cells.items() if value})


def _passed_on(flows: Flows, first: int, notes: list[str]) -> Flows:
    """Settle each account that the new flows leave out with the one account of its kind that they name.

    A tax is settled with government, and stocks with saving. The new flows are the cells from `first` on.
    """
    accounting = Accounting(flows)
    named = np.isin(np.arange(len(flows.accounts)), np.append(flows.rows[first:], flows.cols[first:]))
    surplus, cells = accounting.receipts - accounting.payments, {}
    settled: dict[str, list[str]] = {}
    for k in np.flatnonzero(~named & ~accounting.of(*PRODUCTION, "factor") & (surplus != 0)).tolist():
        kind = flows.accounts[k].kind
        hubs = np.flatnonzero(named & accounting.of(FALLBACKS[kind] if kind in ("tax", "stock") else kind))
        if len(hubs) == 1:
            cell, value = ((hubs[0], k), surplus[k]) if accounting.has_row[k] else ((k, hubs[0]), -surplus[k])
            cells[cell] = value
            settled.setdefault(accounting.names[hubs[0]], []).append(accounting.names[k])
    notes += [f"{hub} settles the balance of {listing(others, 20)}." for hub, others in settled.items()]
    return with_cells(flows, cells)


def _require_circuits(accounting: Accounting, place: str) -> None:
    one_sided = np.flatnonzero(
        ((accounting.inflows > 0) != (accounting.outflows > 0)) & ~accounting.of(*PRODUCTION)
    )
    if len(one_sided) or not accounting.is_sam:
        names = listing((accounting.names[k] for k in one_sided), 20) or "the factors"
        raise SamError(
            f"{place}: the flows leave {names} with income and no outlay, or outlay and no income. "
            "Add a flow for each."
        )


def _balanced(core: Flows, flows: Flows, plan: balancing.Plan, place: str) -> balancing.Solution:
    """Under a macro SAM every cell may move. Otherwise the table's own cells lose only their rounding."""
    if plan.macro:
        return balancing.solved(flows, plan, place)
    bare = balancing.Plan(balancing.Request(), plan.inputs, {key: [] for key in plan.lists})
    own = balancing.solved(core, bare, place).flows.values
    start = replace(flows, values=np.append(own, flows.values[len(own) :]))
    solution = balancing.solved(start, plan, place, held=np.ones(len(own), dtype=bool))
    before = np.append(core.values, solution.before[len(own) :])
    notes = [balancing.summary(plan.request.method, before, solution.found), *solution.notes[1:]]
    notes.append("The input-output table was balanced by itself first, and then held.")
    return replace(solution, before=before, notes=notes)
