"""Estimating years that have no table: from new totals, or from the years on either side."""

from sam.economy.estimates import estimated_by
from sam.operations.maintenance import balancing
from sam.operations.maintenance.comparing import aligned
from sam.operations.maintenance.revision import store
from warehouse.assembly import matrices
from warehouse.assembly.table import Table, load_table
from warehouse.errors import SamError, listing
from warehouse.flows import Flows
from warehouse.receipts import Receipt
from warehouse.store import datasets
from warehouse.store.database import Database
from warehouse.store.provenance import Lineage, Origin


def update(
    db: Database,
    dataset: str,
    year: int,
    base_year: int | None,
    version: int | str | None,
    name: str | None,
    request: balancing.Request,
) -> Receipt:
    receipt, name = Receipt(), dataset if name is None else name
    stored = datasets.years(db, name) if name in datasets.names(db) else []
    if year in stored and not estimated_by(load_table(db, name, year)):
        raise SamError(
            f'Dataset "{name}" has a table for {year} that is no estimate. '
            "Store the update under another name with --as, or use `samw balance`."
        )
    if base_year is None:
        others = [y for y in datasets.years(db, dataset) if y is not None and y != year]
        base_year = max((y for y in others if y < year), default=min(others, default=None))
    base = load_table(db, dataset, base_year, version)
    plan = balancing.planned(request, base, year)
    if not (plan.lists["totals"] or plan.lists["constraints"] or request.gdp or request.macro):
        raise SamError(f"Nothing is known of {year}. Give --totals, --constraints, --gdp or --macro.")
    solution = balancing.solved(base.flows(), plan, base.place, grow=True)
    notes = [f"An estimate from the structure of {base.year or 'the undated table'}.", *solution.notes]
    with db.transaction():
        new = store(receipt, base, solution.flows, plan.origin("update"), notes, name=name, year=year)
        balancing.record(new, solution, plan)
    return receipt


def interpolate(db: Database, dataset: str, year: int | None, note: str | None) -> Receipt:
    """Each cell on the straight line between two years. A mean of balanced tables is balanced."""
    stored = {y: load_table(db, dataset, y) for y in datasets.years(db, dataset) if y is not None}
    known = [y for y, table in stored.items() if estimated_by(table) != "interpolate"]
    between = [y for y in range(min(known, default=0), max(known, default=0)) if y not in known]
    if year is not None and year not in between:
        raise SamError(
            f'{year} is not a gap in dataset "{dataset}", which has {listing(known, 30) or "no years"}. '
            "`samw update` estimates a year beyond them."
        )
    receipt = Receipt()
    with db.transaction():
        for gap in between if year is None else [year]:
            start, end = max(y for y in known if y < gap), min(y for y in known if y > gap)
            first, last = stored[start], stored[end]
            if year is None and gap in stored and not _outdated(stored[gap], first, last):
                continue
            accounts, cells = aligned(first, last)
            share = (gap - start) / (end - start)
            mixed = cells.select("i", "j", value=cells.before * (1 - share) + cells.after * share)
            notes = [f"Each cell lies on the straight line from {start} to {end}."]
            if odd := [a.name for a in accounts if a not in first.accounts or a not in last.accounts]:
                notes.append(
                    f"Only one of {start} and {end} has {listing(odd)}, which count as zero in the other. "
                    "If they were only renamed or regrouped, use `samw aggregate` first."
                )
            origin = Origin("interpolate", {"years": [start, end]}, note, lineage=Lineage({last.version_id}))
            store(receipt, first, Flows(accounts, *matrices.triplets(mixed)), origin, notes, year=gap)
    if not receipt.versions:
        receipt.notes.append("No year is missing. Nothing was stored.")
    return receipt


def _outdated(table: Table, first: Table, last: Table) -> bool:
    """Whether the table was interpolated between other versions than these, and not corrected since."""
    ends = table.db.column(
        """SELECT i.version_id FROM store.inputs i JOIN store.versions v ON v.version_id = i.owner_id
           WHERE i.owner = 'version' AND i.owner_id = ? AND v.operation = 'interpolate'""",
        table.version_id,
    )
    return bool(ends) and set(ends) != {first.version_id, last.version_id}
