"""The report of a `footprints` study."""

from typing import Any

from sam.report import charts, maps, words
from sam.report.grids import Column, Grid
from sam.report.regions._flow_matrix import flow_matrix
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
#: Measures beyond this many get their table but no charts.
_CHARTED = 3
_HOME = "The economy"


def context(run: StoredRun) -> dict[str, Any]:
    rows = run.rows("footprints")
    year = rows[-1]["year"]
    for row in rows:
        row["party"] = row["region"] or row["final_user"] or _HOME
        row["net"] = (
            None
            if None in (row["consumption"], row["production"])
            else row["consumption"] - row["production"]
        )
    names = list(dict.fromkeys(row["measure"] for row in rows if row["year"] == year))
    measures = [
        _measure(run, [row for row in rows if row["measure"] == name], year, charted=k < _CHARTED)
        for k, name in enumerate(names)
    ]
    return {"year": year, "measures": measures}


def _measure(run: StoredRun, history: list[Row], year: int | None, charted: bool) -> Row:
    rows = sorted(
        (row for row in history if row["year"] == year), key=lambda row: -abs(row["consumption"] or 0)
    )
    name, unit = rows[0]["measure"], rows[0]["unit"]
    title = words.titled(name, unit)
    figures = {"production": "Production-based", "consumption": "Consumption-based"}
    if any(row["imports"] is not None for row in rows):
        figures |= {"imports": "In imports", "exports": "In exports"}
    columns = [
        Column("party", "Region or user", "text"),
        *(Column(key, text) for key, text in figures.items()),
    ]
    total = {key: None if any(r[key] is None for r in rows) else sum(r[key] for r in rows) for key in figures}
    homes = [row for row in rows if not row["final_user"]]
    known = sorted((row for row in homes if row["net"] is not None), key=lambda row: row["net"])
    measure = {
        "name": name,
        "unit": unit,
        "total": total["production"],
        "importer": known[-1] if len(known) > 1 and known[-1]["net"] > 0 else None,
        "exporter": known[0] if known and known[0]["net"] < 0 else None,
        "table": Grid(
            [*columns, Column("net", "Net imports", "signed")],
            rows,
            title,
            alike=True,
            total=total | {"party": "All"},
        ),
    }
    return measure | (_charts(run, history, homes, title) if charted else {})


def _charts(run: StoredRun, history: list[Row], homes: list[Row], title: str) -> Row:
    first = homes[0]
    flows = run.query(
        "FROM facts.embodied_flows WHERE run_id = $1 AND measure = $2 AND year IS NOT DISTINCT FROM $3",
        *(first["measure"], first["year"]),
    )
    pairs = {(r["origin"] or _HOME, r["destination"] or r["final_user"] or _HOME): r["value"] for r in flows}
    trend = {
        row["party"]: {r["year"]: r["consumption"] for r in history if r["party"] == row["party"]}
        for row in homes[:6]
    }
    return {
        "map": maps.by_region(run, {row["party"]: row["net"] for row in homes}, title)
        if len(homes) > 1
        else None,
        "matrix": None
        if None in pairs.values()
        else flow_matrix(pairs, "Arises in", "For the final demand of"),
        "trend": charts.lines(trend, title, zero=True) if len(trend[first["party"]]) > 1 else None,
    }
