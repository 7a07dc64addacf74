"""Stored direct, indirect and induced effects of a scenario, as the tables of a report."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sam.report import charts, words
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid, account_columns
from sam.report.periods import scenario_titles, table_years
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
HEADLINE = ("employment", "labour_income", "value_added", "output")
EFFECTS = ("direct", "indirect", "induced", "total")
TOP = 10


@dataclass(frozen=True)
class Case:
    """A scenario over all its years, or in one `year` if the study ran on several tables."""

    run: StoredRun
    scenario: str
    title: str
    year: int | None

    def sums(self, table: str, by: Sequence[str], figures: Sequence[str] = EFFECTS) -> list[Row]:
        """The figures added up by these columns, in the order written. A sum with an unknown part is None."""
        sums = [f"CASE WHEN count({f}) = count(*) THEN sum({f}) END AS {f}" for f in figures]
        return self.run.query(
            f"""SELECT {", ".join([*by, *sums])} FROM facts.{table}
                WHERE run_id = $1 AND scenario = $2 AND ($3::INTEGER IS NULL OR year = $3)
                GROUP BY {", ".join(by)} ORDER BY min(rowid)""",
            self.scenario,
            self.year,
        )


def cases(run: StoredRun) -> list[Case]:
    """The scenarios of a run, once for each table that it read."""
    years, titles = table_years(run), scenario_titles(run)
    if len(years) == 1:
        return [Case(run, name, title, None) for name, title in titles.items()]
    return [Case(run, name, f"{title}, {year}", year) for year in years for name, title in titles.items()]


@dataclass(frozen=True)
class Impact:
    """The tables that follow from a case's rows of `impacts`."""

    case: Case

    @cached_property
    def years(self) -> list[int]:
        return [row["year"] for row in self.case.sums("impacts", ["year"], ())]

    @cached_property
    def closed(self) -> bool:
        found = self.case.run.query("SELECT count(induced) AS n FROM facts.impacts WHERE run_id = $1")
        return bool(found[0]["n"])

    @property
    def effects(self) -> list[str]:
        return [effect for effect in EFFECTS[:3] if self.closed or effect != "induced"]

    @property
    def figures(self) -> list[Column]:
        return [*(Column(e, e.title()) for e in self.effects), Column("total", "Total", strong=True)]

    @cached_property
    def totals(self) -> dict[str, Row]:
        """By measure: the effects, their ratio, a heading, and the unit of a sum over the years."""
        rows = {row["measure"]: row for row in self.case.sums("impacts", ["measure", "unit"])}
        for name, row in rows.items():
            row["yearly_unit"] = row["unit"]
            if name == "employment" and len(self.years) > 1:
                row["unit"] = f"{(row['unit'] or 'jobs').removesuffix('s')}-years"
            known = row["total"] is not None and abs(row["direct"] or 0) > 1e-12 * abs(row["total"])
            row["ratio"] = row["total"] / row["direct"] if known else None
            row["name"] = words.titled(name, row["unit"])
        return {name: rows[name] for name in words.in_headline_order(rows)}

    @property
    def main(self) -> list[str]:
        """Those of the four headline measures that the run has."""
        return [name for name in HEADLINE if name in self.totals]

    def headline(self) -> Grid:
        rows = [
            {"effect": e.title()} | {m: self.totals[m][e] for m in self.main}
            for e in (*self.effects, "total")
        ]
        return Grid([Column("effect", "Effect", "text"), *self.measure_columns()], rows[:-1], total=rows[-1])

    def measures(self, names: Sequence[str]) -> Grid:
        columns = [Column("name", "Measure", "text"), *self.figures, Column("ratio", "Multiplier", digits=2)]
        return Grid(columns, [self.totals[name] for name in names], by_row=True)

    def measure_columns(self, unit: str = "unit") -> list[Column]:
        return [Column(name, words.titled(name, self.totals[name][unit])) for name in self.main]

    def across(self, table: str, by: Sequence[str]) -> list[Row]:
        """A row for each value of these columns, with the total effect on each headline measure."""
        rows: dict[tuple[Any, ...], Row] = defaultdict(lambda: dict.fromkeys(self.main, 0.0))
        for row in self.case.sums(table, [*by, "measure"], ["total"]):
            if row["measure"] in self.main:
                rows[tuple(row[key] for key in by)][row["measure"]] = row["total"]
        return [dict(zip(by, key, strict=True)) | figures for key, figures in rows.items()]

    def spread(self, names: list[Column], rows: list[Row], unit: str = "unit") -> Grid:
        """Rows from `across`, over their total."""
        total = {names[0].key: "All"} | {name: self.totals[name]["total"] for name in self.main}
        return Grid([*names, *self.measure_columns(unit)], rows, total=total)

    @cached_property
    def accounts(self) -> dict[str, list[Row]]:
        """By measure, each account's effects, the largest first."""
        rows: dict[str, list[Row]] = {name: [] for name in self.totals}
        for row in by_size(self.case.sums("impacts", ["measure", "kind", "region", "code", "label"])):
            rows[row["measure"]].append(row)
        return rows

    def details(self) -> dict[str, Grid]:
        grids = {}
        for name, rows in self.accounts.items():
            names, total = account_columns(rows), self.totals[name]
            grids[name] = Grid(
                [*names, *self.figures], rows, total["name"], alike=True, total=total | {names[0].key: "All"}
            )
        return grids

    def bars(self, rows: list[Row], labels: list[str], unit: str | None) -> Chart | None:
        """The first rows that have an effect, with their effects stacked."""
        top = [(row, label) for row, label in zip(rows, labels, strict=True) if row["total"]][:TOP]
        parts = {effect.title(): [row[effect] for row, _ in top] for effect in self.effects}
        return (
            charts.bars([label for _, label in top], parts, words.sentence(unit or "units")) if top else None
        )

    def top_industries(self, measure: str) -> Chart | None:
        rows = self.accounts.get(measure, [])
        return self.bars(rows, list(map(words.account, rows)), self.totals[measure]["unit"]) if rows else None


def by_size(rows: list[Row], key: str = "total") -> list[Row]:
    return sorted(rows, key=lambda row: -abs(row[key] or 0))


def added(rows: Sequence[Row], keys: Sequence[str] = EFFECTS) -> Row:
    """The sum of each figure, unknown if any part is."""
    parts = {key: [row[key] for row in rows] for key in keys}
    return {key: None if None in values else sum(values) for key, values in parts.items()}
