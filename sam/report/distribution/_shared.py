"""What the reports on distribution share."""

from collections.abc import Mapping, Sequence
from typing import Any

from sam.report import charts, words
from sam.report.drawing import Chart
from sam.report.grids import Column, account_columns
from sam.report.periods import Period, periods, scenario_titles, table_years
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
#: The bars in a ranking, and the most groups that are drawn in their own order.
TOP, MOST_GROUPS = 12, 30
#: Only the first few scenarios get charts, though all get tables.
CHARTED = 4


def last_year(run: StoredRun) -> int | None:
    """The year that the report shows. The warehouse has the others."""
    year: int | None = run.query("SELECT max(year) AS year FROM facts.sam_accounts WHERE run_id = $1")[0][
        "year"
    ]
    return year


def rows_of(run: StoredRun, table: str, where: str = "true") -> list[Row]:
    """The last year's rows of a result table, in the order in which they were written."""
    query = (
        f"FROM facts.{table} WHERE run_id = $1 AND year IS NOT DISTINCT FROM $2 AND {where} ORDER BY rowid"
    )
    return run.query(query, last_year(run))


def shown_periods(run: StoredRun, figures: Mapping[str, str]) -> list[Period]:
    """Every period of a study of one table, or else the scenarios on the last table."""
    found, titles = periods(run, figures), scenario_titles(run)
    if len(table_years(run)) == 1:
        return found
    last = last_year(run)
    return [period._replace(title=titles[period.scenario]) for period in found if period.year == last]


def rows_in(run: StoredRun, table: str, period: Period) -> list[Row]:
    query = f"""FROM facts.{table} WHERE run_id = $1 AND scenario = $2 AND year IS NOT DISTINCT FROM $3
                ORDER BY rowid"""
    return run.query(query, period.scenario, period.year)


def having(rows: Sequence[Row], **values: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def products(rows: Sequence[Row]) -> list[Row]:
    """The commodities among the rows, or else the activities, or else all."""
    return having(rows, kind="commodity") or having(rows, kind="activity") or list(rows)


def largest(rows: Sequence[Row], key: str, count: int = TOP) -> list[Row]:
    return sorted((row for row in rows if row[key]), key=lambda row: -abs(row[key]))[:count]


def groups(rows: Sequence[Row], key: str) -> list[Row]:
    """Groups in their own order, which often means something, unless they are too many to draw."""
    return list(rows) if len(rows) <= MOST_GROUPS else largest(rows, key, MOST_GROUPS)


def bars(rows: Sequence[Row], key: str, axis: str, times: float = 1) -> Chart | None:
    """A bar for each account, or no chart if all are zero."""
    if not any(row[key] for row in rows):
        return None
    values = [None if row[key] is None else times * row[key] for row in rows]
    return charts.bars([words.account(row) for row in rows], {axis: values}, axis)


def named_columns(rows: Sequence[Row], title: str = "Account") -> list[Column]:
    """The columns that name accounts, with their kind if they are of several."""
    mixed = len({row["kind"] for row in rows}) > 1
    return [*account_columns(rows, title), *([Column("kind", "Kind", "code")] if mixed else [])]


def money(run: StoredRun) -> str:
    return run.dataset.unit or "units"
