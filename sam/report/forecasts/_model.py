"""The part of a forecast's report that shows how it was made: sources, equations and convergence."""

from collections import Counter, defaultdict
from statistics import median
from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

Row = dict[str, Any]


def context(run: StoredRun, titles: dict[str, str]) -> dict[str, Any]:
    years = run.query(
        """SELECT scenario, year, max(iteration) AS iterations, arg_max(change, iteration) AS change
           FROM facts.forecast_iterations WHERE run_id = $1 GROUP BY ALL ORDER BY year"""
    )
    [balance] = run.query(
        """SELECT max(abs(production + imports - intermediate - consumption - investment - public_spending
                          - inventories - exports - discrepancy)) AS gap, max(abs(discrepancy)) AS discrepancy
           FROM facts.forecast_balances WHERE run_id = $1"""
    )
    counts = {
        t: {r["year"]: r["iterations"] for r in years if r["scenario"] == name} for name, t in titles.items()
    }
    return {
        "sources": _sources(run, titles),
        "equations": _equations(run),
        "iterations": charts.lines(counts, "Iterations", zero=True),
        "most_iterations": max(row["iterations"] for row in years),
        "last_change": max(row["change"] for row in years),
        "balance": balance,
    }


def _sources(run: StoredRun, titles: dict[str, str]) -> dict[str, Grid]:
    """Where each variable's past comes from, and what each scenario assumes beyond the first."""
    assumed: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in run.rows("forecast_assumptions"):
        assumed[row["scenario"], row["variable"]].append(row["assumption"])
    baseline = next(iter(titles))
    variables = run.rows("forecast_variables")
    future = [
        {
            "title": title,
            "name": words.titled(name, None),
            "text": words.sentence("; ".join(texts) or "not fixed"),
        }
        for scenario, title in titles.items()
        for name in (row["variable"] for row in variables)
        if (texts := assumed[scenario, name]) != (assumed[baseline, name] if scenario != baseline else [])
    ]
    by_source = defaultdict(list)
    for row in variables:
        by_source[row["source"]].append(words.measure(row["variable"]))
    past = [
        {"name": words.sentence(", ".join(n)), "text": words.sentence(source)}
        for source, n in by_source.items()
    ]
    name = Column("name", "Variable", "text")
    return {
        "past": Grid([name, Column("text", "Where its past comes from", "text")], past),
        "future": Grid([Column("title", "Scenario", "text"), name, Column("text", "Path", "text")], future),
    }


def _median(rows: list[Row], key: str) -> float | None:
    known = [row[key] for row in rows if row[key] is not None]
    return median(known) if known else None


def _equations(run: StoredRun) -> list[Row]:
    fits: dict[str, list[Row]] = defaultdict(list)
    terms: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in run.rows("forecast_fits"):
        fits[row["variable"]].append(row)
    for row in run.rows("forecast_estimates"):
        terms[row["variable"]][row["term"]].append(row)
    return [
        {
            "name": words.titled(variable, None),
            "text": rows[0]["equation"],
            "count": len(rows),
            "years": max(row["observations"] for row in rows),
            "r_squared": _median(rows, "r_squared"),
            "summary": _summary(terms[variable]),
            "detail": _detail(rows, terms[variable]),
        }
        for variable in (row["variable"] for row in run.rows("forecast_variables"))
        if (rows := fits.get(variable))
    ]


def _summary(terms: dict[str, list[Row]]) -> Grid:
    rows = []
    for term, own in terms.items():
        first, methods = own[0], Counter(row["method"] for row in own)
        limits = [
            f"{word} {first[key]:g}"
            for word, key in (("at least", "lower_limit"), ("at most", "upper_limit"))
            if first[key] is not None
        ]
        prior = [f"prior {_median(own, 'prior'):g} ± {first['spread']:g}"] if first["spread"] else []
        rows.append(
            {
                "term": term,
                "coefficient": _median(own, "coefficient"),
                "error": _median(own, "standard_error"),
                "belief": ", ".join(prior + limits).replace("-", "−"),
                "method": ", ".join(
                    f"{count} {'at a limit' if m == 'limit' else m}" for m, count in methods.items()
                ),
            }
        )
    figures = [Column("coefficient", "Median", digits=3), Column("error", "Standard error", digits=3)]
    return Grid(
        [
            Column("term", "Term", "text"),
            *figures,
            Column("belief", "Held beforehand", "text"),
            Column("method", "Items", "text"),
        ],
        rows,
    )


def _detail(fits: list[Row], terms: dict[str, list[Row]]) -> Grid:
    rows = {row["code"]: row | {"code": row["code"] or "All"} for row in fits}
    columns = account_columns(list(rows.values()), "Item")
    for k, (term, own) in enumerate(terms.items()):
        columns += [Column(f"b{k}", term, digits=3), Column(f"se{k}", "±", digits=3)]
        for row in own:
            rows[row["code"]] |= {f"b{k}": row["coefficient"], f"se{k}": row["standard_error"]}
    columns += [Column("r_squared", "R²", digits=2), Column("durbin_watson", "Durbin–Watson", digits=2)]
    return Grid(columns, list(rows.values()))
