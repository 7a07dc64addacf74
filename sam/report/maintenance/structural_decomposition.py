"""The report of a `structural-decomposition` study."""

from typing import Any

from sam.report import charts, words
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
TOP = 10
PARTS = {
    "demand_level": "Level of demand",
    "demand_mix": "Mix of demand",
    "technology": "Technology",
    "intensity": "Intensity",
}
_SUMS = ", ".join(f"if(count({key}) = count(*), sum({key}), NULL) AS {key}" for key in (*PARTS, "total"))
_FIGURES = [
    *(Column(key, title, "signed") for key, title in PARTS.items()),
    Column("total", "Whole change", "signed", strong=True),
]


def context(run: StoredRun) -> dict[str, Any]:
    def sums(keys: str) -> list[Row]:
        """Sums over all steps, of the measures that every step has."""
        return run.query(
            f"""WITH own AS (SELECT *, rowid AS position FROM facts.structural_changes WHERE run_id = $1)
                SELECT {keys}, {_SUMS} FROM own WHERE measure IN (
                    SELECT measure FROM own GROUP BY ALL
                    HAVING count(DISTINCT year) = (SELECT count(DISTINCT year) FROM own))
                GROUP BY ALL ORDER BY min(position)"""
        )

    found = {row["measure"]: row for row in sums("measure, unit")}
    totals = {name: found[name] for name in words.in_headline_order(found)}
    steps = [row for row in sums("measure, base_year, year") if row["measure"] == "output"]
    industries = sums("measure, region, code, label")
    rows = {name: [row for row in industries if row["measure"] == name] for name in totals}
    headline = [row | {"name": words.titled(name, row["unit"])} for name, row in totals.items()]
    periods = [row | {"name": f"{row['base_year']}–{row['year']}"} for row in steps]
    output = totals["output"]
    return {
        "start": steps[0]["base_year"],
        "end": steps[-1]["year"],
        "output": output,
        "headline": Grid([Column("name", "Measure", "text"), *_FIGURES], headline, by_row=True),
        "causes": {name: _causes(row) for name, row in totals.items() if name != "labour_income"},
        "movers": _movers(rows["output"], output["unit"]),
        "periods": Grid([Column("name", "Years", "text"), *_FIGURES], periods, alike=True)
        if steps[1:]
        else None,
        "details": {
            name: Grid(
                [*account_columns(own), *_FIGURES], own, words.titled(name, totals[name]["unit"]), alike=True
            )
            for name, own in rows.items()
        },
    }


def _causes(row: Row) -> Chart | None:
    if row["total"] is None:
        return None
    values = [row[key] for key in PARTS]
    return charts.bars(list(PARTS.values()), {"Change": values}, words.sentence(row["unit"] or "change"))


def _movers(rows: list[Row], unit: str | None) -> Chart:
    top = sorted(rows, key=lambda row: -abs(row["total"]))[:TOP]
    parts = {title: [row[key] for row in top] for key, title in PARTS.items() if key != "intensity"}
    return charts.bars([words.account(row) for row in top], parts, words.sentence(unit or "change"))
