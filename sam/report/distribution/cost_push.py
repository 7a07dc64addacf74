"""The report of a `cost-push` study."""

from typing import Any

from sam.report import charts, words
from sam.report.distribution import _shared as shared
from sam.report.distribution._shared import Row
from sam.report.grids import Column, Grid, account_columns
from sam.report.periods import scenario_titles
from warehouse.store.runs import StoredRun


def context(run: StoredRun) -> dict[str, Any]:
    prices, living = (
        shared.rows_of(run, "price_changes", "total IS NOT NULL"),
        shared.rows_of(run, "living_costs"),
    )
    unit = shared.money(run)
    scenarios = [
        _scenario(title, shared.having(prices, scenario=name), shared.having(living, scenario=name), unit, k)
        for k, (name, title) in enumerate(scenario_titles(run).items())
    ]
    columns = [Column("title", "Scenario", "text"), Column("prices", "Average price", "percent", digits=2)]
    if living:
        columns.append(Column("living", "Cost of living", "percent", digits=2, strong=True))
        columns.append(
            Column("extra_cost", words.titled("extra cost to households", run.dataset.unit), "signed")
        )
    return {
        "year": shared.last_year(run),
        "scenarios": scenarios,
        "headline": Grid(columns, scenarios, "Changes"),
    }


def _mean(rows: list[Row], key: str, weight: str) -> float | None:
    whole = sum(row[weight] for row in rows)
    return sum(row[key] * row[weight] for row in rows) / whole if whole else None


def _scenario(title: str, prices: list[Row], living: list[Row], unit: str, position: int) -> Row:
    products = shared.products(prices)
    several: list[Row] = [row | {"name": words.account(row)} for row in living] if len(living) > 1 else []
    ranked = sorted(several, key=lambda row: abs(row["change"]))
    drawn = {}
    if position < shared.CHARTED and (top := shared.largest(products, "total", 8)):
        parts = {
            name: [100 * row[key] for row in top]
            for key, name in (("direct", "Own costs"), ("indirect", "Through suppliers"))
        }
        drawn = {
            "The cost of living of each household group": shared.bars(
                shared.groups(several, "change"), "change", "Change, %", 100
            ),
            "The prices that change most": charts.bars(
                [words.account(row) for row in top], parts, "Change, %"
            ),
        }
    costs = [
        Column("spending", "Purchases"),
        Column("change", "Change in their cost", "percent", digits=2, strong=True),
        Column("extra_cost", "Extra cost", "signed"),
    ]
    changes = [
        Column(key, name, "percent", digits=2, strong=key == "total")
        for key, name in (
            ("direct", "Own costs"),
            ("indirect", "Through suppliers"),
            ("total", "Change in price"),
        )
    ]
    tables = {
        "Household groups": Grid(
            [*account_columns(living, "Households"), *costs], living, words.sentence(unit)
        ),
        "Every price": Grid([*shared.named_columns(prices), *changes], prices),
    }
    uneven = ranked and abs(ranked[-1]["change"] - ranked[0]["change"]) >= 5e-5
    return {
        "title": title,
        "prices": _mean(products, "total", "base"),
        "living": _mean(living, "change", "spending"),
        "extra_cost": sum(row["extra_cost"] for row in living),
        "ends": (ranked[0], ranked[-1]) if uneven else None,
        "charts": drawn,
        "tables": {name: grid for name, grid in tables.items() if grid.rows},
    }
