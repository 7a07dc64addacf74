"""The report of a `regional-accuracy` study."""

from typing import Any

from sam.report import charts, words
from sam.report.grids import Column, Grid
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
_NAMES = {
    "national": "National coefficients",
    "slq": "Simple quotients",
    "cilq": "Cross-industry quotients",
    "flq": "Flegg quotients",
    "pool": "Supply-demand pool",
    "charm": "CHARM",
    "round": "Round’s two regions",
    "rpc": "Purchase coefficients, known",
    "rpc-fitted": "Purchase coefficients, fitted",
    "ras": "RAS",
    "ras-held": "RAS with key cells held",
}
_SCORES = {
    "mean_absolute_error": "Multiplier error",
    "mean_error": "Bias",
    "largest_error": "Worst multiplier",
    "coefficient_error": "Coefficient error",
    "flow_error": "Flow error",
}
_BEST = "run_id = $1 AND method = $2 AND delta IS NOT DISTINCT FROM $3"


def _named(rows: list[Row]) -> list[Row]:
    for row in rows:
        row["name"] = (_NAMES.get(row["method"]) or row["method"]) + (
            "" if row["delta"] is None else f", δ = {row['delta']:g}"
        )
        row["needs"] = "Survey" if row["surveyed"] else ""
    return rows


def context(run: StoredRun) -> dict[str, Any]:
    means = ", ".join(f"{'max' if s == 'largest_error' else 'avg'}({s}) AS {s}" for s in _SCORES)
    methods = _named(
        run.query(
            f"""SELECT method, delta, surveyed, count(*) AS tables, {means} FROM facts.accuracy
                WHERE run_id = $1 GROUP BY ALL ORDER BY mean_absolute_error"""
        )
    )
    plain = [row for row in methods if not row["surveyed"] and row["method"] != "national"]
    best = (plain or methods)[0]
    scores = [
        Column(key, title, "percent", 2 if k < 2 else 1) for k, (key, title) in enumerate(_SCORES.items())
    ]
    key = best["method"], best["delta"]
    worst = run.query(
        f"FROM facts.multiplier_errors WHERE {_BEST} ORDER BY abs(error) DESC, rowid LIMIT 10", *key
    )
    cells = run.query(
        f"FROM facts.coefficient_errors WHERE {_BEST} ORDER BY abs(estimate - reference) DESC LIMIT 20",
        *key,
    )
    where = [
        Column(k, k.title(), "code")
        for k in ("region", "year")
        if len({row[k] for row in run.rows("accuracy")}) > 1
    ]
    pair = [Column("estimate", "Estimate", digits=4), Column("reference", "Reference", digits=4)]
    return {
        "best": best,
        "surveyed": next((row for row in methods if row["surveyed"] and row is not best), None),
        "national": next((row for row in methods if row["method"] == "national" and row is not best), None),
        "methods": Grid(
            [Column("name", "Method", "text"), *scores, Column("needs", "Needs", "text")], methods
        ),
        "ranking": charts.bars(
            [r["name"] for r in methods],
            {"error": [100 * r["mean_absolute_error"] for r in methods]},
            "Percent",
        ),
        "worst": charts.bars(
            [words.account(r) for r in worst], {"error": [100 * r["error"] for r in worst]}, "Percent"
        ),
        "cells": Grid(
            [*where, Column("row_code", "Seller", "code"), Column("col_code", "Buyer", "code"), *pair], cells
        ),
        "tables": Grid([*where, Column("name", "Method", "text"), *scores], _named(run.rows("accuracy")))
        if where
        else None,
    }
