"""The stretches of years in which a scenario's results are the same, each of which a report shows once."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from sam.report import words
from warehouse.store.runs import StoredRun


class Period(NamedTuple):
    scenario: str
    #: The year whose rows stand for all those of the period.
    year: int | None
    title: str


def periods(run: StoredRun, figures: Mapping[str, str]) -> list[Period]:
    """Each scenario's periods, as told apart by these `figures`: a column of each of some result tables.

    In a study of several tables each year is a period, because each has a base of its own.
    """
    rows = " UNION ALL ".join(
        f"SELECT scenario, year, {k} AS source, rowid AS position, {column} AS figure "
        f"FROM facts.{table} WHERE run_id = $1"
        for k, (table, column) in enumerate(figures.items())
    )
    found = run.query(
        f"""SELECT scenario, year, sum(hash(figure)) AS results FROM ({rows})
            GROUP BY ALL ORDER BY min((source, position))"""
    )
    tables = table_years(run)
    years: dict[tuple[Any, ...], list[int | None]] = defaultdict(list)
    for row in found:
        years[row["scenario"], row["year"] if len(tables) > 1 else row["results"]].append(row["year"])
    titles = scenario_titles(run)
    return [Period(name, own[0], titles[name] + _when(own, tables)) for (name, _), own in years.items()]


def table_years(run: StoredRun) -> list[int | None]:
    """The years of the tables that a run read."""
    read = "SELECT year FROM history.run_inputs WHERE run_id = $1 AND kind = 'cells' AND dataset = $2"
    return sorted({row["year"] for row in run.query(read, run.dataset.name)}, key=lambda year: year or 0)


def scenario_titles(run: StoredRun) -> dict[str, str]:
    return {name: keys.get("title") or name for name, keys in run.definition.get("scenarios", {}).items()}


def _when(years: list[int | None], tables: list[int | None]) -> str:
    if years == tables:
        return ""
    return f", {'each year of ' if len(years) > 1 else ''}{words.years(years)}"
