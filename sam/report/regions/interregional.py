"""The report of an `interregional` study. Sums are taken in SQL, because there can be a million rows."""

from typing import Any

from sam.report import charts, maps, words
from sam.report.grids import Column, Grid, account_columns
from sam.report.periods import periods
from sam.report.regions._flow_matrix import OTHERS, flow_matrix
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
_TOP = 10
_CASE = "run_id = $1 AND scenario = $2 AND year IS NOT DISTINCT FROM $3"
_EFFECTS = ("direct", "indirect", "induced")
_PARTS = {"own": "Own region", "feedback": "Feedback", "spillover": "Spillover", "rerouted": "Rerouted"}


def _sums(*names: str) -> str:
    """Each column's sum, unknown if any part is."""
    return ", ".join(f"if(count({name}) = count(*), sum({name}), NULL) AS {name}" for name in names)


def context(run: StoredRun) -> dict[str, Any]:
    scenarios = [
        _scenario(run, (period.scenario, period.year)) | {"title": period.title}
        for period in periods(run, {"impacts": "total"})
    ]
    return {"scenarios": scenarios, "closed": scenarios[0]["closed"]}


def _scenario(run: StoredRun, case: tuple[str, int | None]) -> Row:
    query = f"""SELECT measure, unit, {_sums(*_EFFECTS, "total")} FROM facts.impacts
                WHERE {_CASE} GROUP BY ALL ORDER BY min(rowid)"""
    found = {row["measure"]: row for row in run.query(query, *case)}
    totals = {
        name: found[name] | {"name": words.titled(name, found[name]["unit"])}
        for name in words.in_headline_order(found)
    }
    closed, unit = totals["output"]["induced"] is not None, totals["output"]["unit"] or "units"
    effects = _EFFECTS if closed else _EFFECTS[:2]
    total = Column("total", "Total", strong=True)
    splits = run.query(
        f"""SELECT type, {_sums(*_PARTS, "total")} FROM facts.spillovers
            WHERE {_CASE} AND measure = 'output' GROUP BY ALL ORDER BY ALL""",
        *case,
    )
    parts = [Column(name, title) for name, title in _PARTS.items() if splits[0][name] is not None]
    regions = run.query(
        f"""SELECT measure, coalesce(region, '(none)') AS region, {_sums(*_PARTS, "total")}
            FROM facts.spillovers WHERE {_CASE} AND type = $4
            GROUP BY ALL ORDER BY abs(sum(total)) DESC NULLS LAST, region""",
        *(*case, splits[-1]["type"]),
    )
    by_measure = {name: [row for row in regions if row["measure"] == name] for name in totals}
    for row in splits:
        row["name"] = "Supply chains (Type I)" if row["type"] == "I" else "With wages spent (Type II)"
    top = run.query(
        f"""FROM facts.impacts WHERE {_CASE} AND measure = 'output' AND total <> 0
            ORDER BY abs(total) DESC, rowid LIMIT {_TOP}""",
        *case,
    )
    bars = {effect.title(): [row[effect] for row in top] for effect in effects}
    flows = run.query(f"FROM facts.trade_changes WHERE {_CASE}", *case)
    return {
        "closed": closed,
        "totals": totals,
        "split": splits[-1],
        "leader": by_measure["output"][0],
        "headline": Grid(
            [Column("name", "Measure", "text"), *(Column(e, e.title()) for e in effects), total],
            list(totals.values()),
            by_row=True,
        ),
        "splits": Grid([Column("name", f"Output ({unit})", "text"), *parts, total], splits, alike=True),
        "map": maps.by_region(
            run, {r["region"]: r["total"] for r in by_measure["output"]}, f"Change in output ({unit})"
        ),
        "industries": charts.bars([words.account(r) for r in top], bars, words.sentence(unit))
        if top
        else None,
        "matrix": flow_matrix(
            {(r["origin"] or OTHERS, r["destination"] or OTHERS): r["value"] for r in flows},
            "Sold by",
            f"Bought by ({unit})",
        ),
        "regions": {
            name: Grid(
                [Column("region", "Region", "text"), *parts, total], rows, totals[name]["name"], alike=True
            )
            for name, rows in by_measure.items()
        },
    } | _limits(run, case)


def _limits(run: StoredRun, case: tuple[str, int | None]) -> Row:
    limits = run.query(f"FROM facts.capacity_limits WHERE {_CASE} ORDER BY rowid", *case)
    full = sorted((row for row in limits if row["binding"]), key=lambda row: row["output"] - row["unlimited"])
    unmet = run.query(f"FROM facts.unmet_demand WHERE {_CASE} ORDER BY value DESC", *case)
    figures = [
        Column("base", "Base output"),
        Column("capacity", "Capacity"),
        Column("unlimited", "Without limits"),
    ]
    return {
        "limits": len(limits),
        "full": Grid([*account_columns(full), *figures], full, "Industries at their limit", alike=True),
        "unmet": Grid(
            [*account_columns(unmet), Column("value", "Unmet")], unmet, "Demand that no region can meet"
        ),
    }
