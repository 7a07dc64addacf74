"""Running every check on a stored table."""

import math
from dataclasses import dataclass, replace
from typing import Any

import ibis
import pyarrow as pa

from sam.operations.maintenance import checks
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.previews import summary_and_rows
from warehouse.assembly.table import Table, load_table
from warehouse.columns import KEY
from warehouse.errors import SamError, figure
from warehouse.store import datasets

DEFAULT_TOLERANCE = 1e-4
_SCHEMA = pa.schema(
    [(name, pa.string()) for name in ("check", "severity", "finding", "remedy")]
    + [(f"{side}_{field}", pa.string()) for side in ("row", "col") for field in KEY]
    + [("value", pa.float64()), ("expected", pa.float64())]
)


@dataclass(frozen=True, repr=False)
class Verdict:
    """What the checks found. It is true if the table passed."""

    dataset: str
    year: int | None
    version: int
    tolerance: float
    #: The findings as dicts, errors first.
    rows: list[dict[str, Any]]
    summary: str

    @property
    def passed(self) -> bool:
        return all(row["severity"] != "error" for row in self.rows)

    @property
    def findings(self) -> ibis.Table:
        return ibis.memtable(pa.Table.from_pylist(self.rows, _SCHEMA))

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return summary_and_rows(self.summary, self.findings.select("severity", "check", "finding", "remedy"))


def check(table: Table, tolerance: float | None = None) -> Verdict:
    tolerance = DEFAULT_TOLERANCE if tolerance is None else tolerance
    if not 0 <= tolerance < 1:
        raise SamError(f"The tolerance is {tolerance}. Give a share of an account's turnover, such as 0.001.")
    name = table.dataset.name
    earlier = [y for y in datasets.years(table.db, name) if y is not None and y < (table.year or 0)]
    subject = checks.Subject(Accounting(table.flows()), tolerance)
    if earlier and table.year:
        before = Accounting(load_table(table.db, name, earlier[-1]).flows())
        subject = replace(
            subject, before=before, year_before=earlier[-1], years_apart=table.year - earlier[-1]
        )
    rows = [
        _row(table, test.__name__.replace("_", "-"), finding)
        for test in checks.CHECKS
        for finding in test(subject)
    ]
    rows.sort(key=lambda row: ("error", "warning", "note").index(row["severity"]))
    return Verdict(name, table.year, table.version, tolerance, rows, _summary(table, subject, rows))


def _row(table: Table, name: str, finding: checks.Finding) -> dict[str, Any]:
    row: dict[str, Any] = {"check": name, "severity": finding.severity}
    row |= {"finding": finding.text, "remedy": finding.remedy}
    for side, position in (("row", finding.row), ("col", finding.col)):
        account = None if position is None else table.accounts[position]
        row |= {f"{side}_{field}": getattr(account, field, None) for field in KEY}
    for key, value in (("value", finding.value), ("expected", finding.expected)):
        row[key] = None if value is None or math.isnan(value) else float(value)
    return row


def _summary(table: Table, subject: checks.Subject, rows: list[dict[str, Any]]) -> str:
    judged, failing = int(subject.accounting.closed.sum()), int(subject.failing.sum())
    errors = [row["finding"] for row in rows if row["severity"] == "error"]
    which = "accounts" if subject.accounting.closed.all() else "production accounts"
    if failing:
        result = (
            f"fails: {failing:,} of its {judged:,} {which} {'is' if failing == 1 else 'are'} out of balance."
        )
    elif errors:
        result = f"fails. {errors[0]}"
    else:
        result = "passes." if judged == 1 else f"passes: all {judged:,} {which} balance."
    least = figure(float(f"{subject.rounding:.3g}"))
    return (
        f"{table.place}, version {table.version}, {result} The tolerance is {100 * subject.tolerance:g}% of "
        f"an account's turnover{f', and at least {least}' if subject.rounding else ''}."
    )
