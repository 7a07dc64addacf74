"""The report of a `forecast` study."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sam.report import charts, maps, words
from sam.report.drawing import Chart
from sam.report.forecasts import _model
from sam.report.forecasts._charts import OBSERVED, futures
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
Path = dict[int, float]
TOP = 10
STAND_IN = ", as a stand-in"
#: Regions beyond this many are drawn on a map, not as lines.
_MOST_LINES = 4
_HEADLINE = (
    *("output", "value_added", "consumption", "investment", "public_spending", "exports", "imports"),
    *("employment", "unemployment_rate", "consumer_price"),
)
_PARTS = ("consumption", "investment", "exports", "imports")
_CHARTED = ("output", "employment", "unemployment_rate", "consumer_price")


@dataclass(frozen=True)
class _Outlook:
    """Each variable's national total, as observed and in each scenario. The first is the baseline."""

    run: StoredRun
    titles: dict[str, str]
    variables: dict[str, Row]
    past: dict[str, Path]
    totals: dict[str, dict[str, Path]]
    first: int
    last: int

    @property
    def baseline(self) -> str:
        return next(iter(self.titles))

    @property
    def others(self) -> list[str]:
        return list(self.titles)[1:]

    def growth(self, start: float | None, end: float | None) -> float | None:
        ratio = _ratio(end, start)
        return None if ratio is None or ratio <= 0 else float(ratio ** (1 / (self.last - self.first)) - 1)

    def axis(self, variable: str) -> tuple[str, float]:
        """The title of a variable's axis, and the factor that its figures take."""
        unit = self.variables[variable]["unit"]
        return ("per cent", 100.0) if unit == "share" else (unit or "", 1.0)


def context(run: StoredRun) -> dict[str, Any]:
    o = _outlook(run)
    lead = "output" if "output" in o.totals else "consumer_price"
    detail = "output" if "output" in o.totals else "price"
    ends = {name: path[o.last] for name, path in o.totals[lead].items()}
    start = o.totals[lead][o.baseline][o.first]
    industries = _by_item(o, "forecasts", detail, "code")
    scores = run.query("SELECT * FROM facts.forecast_scores WHERE run_id = $1 ORDER BY rowid")
    final = [row for row in scores if row["year"] == o.last]
    return {
        "o": o,
        "lead": {"name": lead, "unit": o.variables[lead]["unit"], "end": ends[o.baseline]},
        "growth": o.growth(start, ends[o.baseline]),
        "gaps": {o.titles[name]: _gap(ends[name], ends[o.baseline]) for name in o.others},
        "score": next((row for row in final if row["variable"] == detail), None),
        "told": [words.measure(name) for name, row in o.variables.items() if row["role"] == "scenario"],
        "stand_ins": [
            f"{words.measure(name)} is {row['source'].removesuffix(STAND_IN)}"
            for name, row in o.variables.items()
            if row["role"] == "scenario" and row["source"].endswith(STAND_IN)
        ],
        "scores": _scores(o, final),
        "errors": _errors(o, [row for row in scores if row["variable"] == detail]),
        "headline": _headline(o),
        "paths": {name: _paths(o, name) for name in _CHARTED if _moves(o, name)},
        "parts": {name: _paths(o, name) for name in _PARTS if name in o.totals},
        "differences": _differences(o, lead),
        "detail": detail,
        "movers": _movers(o, industries, detail),
        "industries": _table(o, industries, account_columns(industries), detail),
        "regions": _regions(o),
    } | _model.context(run, o.titles)


def _outlook(run: StoredRun) -> _Outlook:
    variables = {row["variable"]: row for row in run.rows("forecast_variables")}
    scenarios = run.definition.get("scenarios") or {"actual": {"title": "Forecast"}}
    stored = run.query(
        "SELECT scenario FROM facts.forecasts WHERE run_id = $1 GROUP BY 1 ORDER BY min(rowid)"
    )
    titles = {row["scenario"]: scenarios[row["scenario"]].get("title") or row["scenario"] for row in stored}
    if len({*titles.values(), OBSERVED}) <= len(titles):
        titles = {name: f"{title} ({name})" for name, title in titles.items()}
    query = """SELECT {}variable, year, sum(value) AS total, count(value) AS items FROM facts.{}
               WHERE run_id = $1 AND list_contains($2, variable) GROUP BY ALL ORDER BY year"""
    totals: dict[str, dict[str, Path]] = {name: {} for name in _HEADLINE if name in variables}
    sizes, past = {}, defaultdict[str, Path](dict)
    for row in run.query(query.format("scenario, ", "forecasts"), list(totals)):
        totals[row["variable"]].setdefault(row["scenario"], {})[row["year"]] = row["total"]
        sizes[row["variable"]] = row["items"]
    for row in run.query(query.format("", "forecast_history"), list(totals)):
        if row["items"] == sizes[row["variable"]]:
            past[row["variable"]][row["year"]] = row["total"]
    # A table that gives imports only by user has none by product, and zero would be the wrong figure.
    if not any(total for path in totals.get("imports", {}).values() for total in path.values()):
        totals.pop("imports", None)
    years = list(totals["consumer_price"][next(iter(titles))])
    return _Outlook(run, titles, variables, past, totals, years[0], years[-1])


def _ratio(value: float | None, reference: float | None) -> float | None:
    return value / reference if value is not None and reference else None


def _gap(value: float | None, reference: float | None) -> float | None:
    return None if (ratio := _ratio(value, reference)) is None else ratio - 1


def _moves(o: _Outlook, variable: str) -> bool:
    values = [value for path in o.totals.get(variable, {}).values() for value in path.values()]
    return bool(values) and (variable == "output" or len(o.totals) < 3 or max(values) - min(values) > 1e-9)


def _headline(o: _Outlook) -> Grid:
    rows = []
    for name, paths in o.totals.items():
        unit, factor = o.axis(name)
        row = {"name": words.titled(name, unit), "base": factor * paths[o.baseline][o.first]}
        row |= {f"in {scenario}": factor * path[o.last] for scenario, path in paths.items()}
        actual = o.past[name].get(o.last)
        rows.append(row | {"actual": None if actual is None else factor * actual})
    columns = [Column("name", "Variable", "text"), Column("base", str(o.first))]
    columns += [Column(f"in {name}", f"{title}, {o.last}") for name, title in o.titles.items()]
    observed = [Column("actual", f"Observed, {o.last}")] if o.run.definition.get("backtest") else []
    return Grid(columns + observed, rows, by_row=True)


def _paths(o: _Outlook, variable: str) -> Chart:
    unit, factor = o.axis(variable)
    paths = [o.past[variable], *(o.totals[variable][name] for name in o.titles)]
    past, *scenarios = ({year: factor * value for year, value in path.items()} for path in paths)
    return futures(dict(zip(o.titles.values(), scenarios, strict=True)), words.sentence(unit), past)


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _differences(o: _Outlook, variable: str) -> Chart | None:
    paths = o.totals[variable]
    series = {
        o.titles[name]: {
            year: _percent(_gap(value, paths[o.baseline][year])) for year, value in paths[name].items()
        }
        for name in o.others
    }
    return futures({o.titles[o.baseline]: {}} | series, "Per cent") if series else None


def _by_item(o: _Outlook, table: str, variable: str, key: str) -> list[Row]:
    """A row for each industry or region, with its first and last values, growth and differences."""
    found = o.run.query(
        f"""SELECT {key} AS code, any_value(label) AS label, scenario, year, sum(value) AS value
            FROM facts.{table} WHERE run_id = $1 AND variable = $2 AND year IN ($3, $4)
            GROUP BY ALL ORDER BY min(rowid)""",
        *(variable, o.first, o.last),
    )
    query = "SELECT code, value FROM facts.forecast_history WHERE run_id = $1 AND variable = $2 AND year = $3"
    actual = (
        {row["code"]: row["value"] for row in o.run.query(query, variable, o.last)} if key == "code" else {}
    )
    rows: dict[str, Row] = {}
    for cell in found:
        row = rows.setdefault(
            cell["code"], {"code": cell["code"], "label": cell["label"] if key == "code" else None}
        )
        row["base" if cell["year"] == o.first else f"in {cell['scenario']}"] = cell["value"]
    for code, row in rows.items():
        row["end"] = end = row[f"in {o.baseline}"]
        row |= {
            "growth": o.growth(row["base"], end),
            "actual": actual.get(code),
            "error": _gap(end, actual.get(code)),
        }
        row |= {f"gap {name}": _gap(row[f"in {name}"], end) for name in o.others}
    return list(rows.values())


def _table(o: _Outlook, rows: list[Row], names: list[Column], variable: str) -> Grid:
    columns = [
        Column("base", str(o.first)),
        Column("end", str(o.last)),
        Column("growth", "Growth a year", "percent"),
    ]
    if any(row["actual"] is not None for row in rows):
        columns += [Column("actual", f"Observed, {o.last}"), Column("error", "Error", "percent")]
    columns += [Column(f"gap {name}", f"{o.titles[name]}: difference", "percent") for name in o.others]
    caption = f"{words.titled(variable, o.variables[variable]['unit'])} in “{o.titles[o.baseline]}”"
    return Grid(names + columns, rows, caption, alike=True)


def _movers(o: _Outlook, rows: list[Row], variable: str) -> dict[str, Chart]:
    """By heading, the industries with the largest changes, errors and differences."""
    what = "prices" if variable == "price" else "output"
    views = {
        f"The largest changes in {what} from {o.first} to {o.last}, in “{o.titles[o.baseline]}”": (
            "end",
            "base",
        )
    }
    if all(row["actual"] is not None for row in rows):
        views = {f"The largest errors in {o.last}: forecast less observed": ("end", "actual")}
    for name in o.others:
        views[f"The largest differences that “{o.titles[name]}” makes in {o.last}"] = (f"in {name}", "end")
    drawn = {}
    for title, (value, reference) in views.items():
        changes = sorted(
            ((row[value] - row[reference], words.account(row)) for row in rows), key=lambda c: -abs(c[0])
        )
        if top := [change for change in changes[:TOP] if change[0]]:
            axis = words.sentence(o.variables[variable]["unit"] or "units")
            drawn[title] = charts.bars(
                [label for _, label in top], {"Change": [size for size, _ in top]}, axis
            )
    return drawn


def _regions(o: _Outlook) -> Row | None:
    if not (rows := _by_item(o, "regional_forecasts", "output", "region")):
        return None
    table = _table(o, rows, account_columns(rows, "Region"), "output")
    if len(rows) > _MOST_LINES:
        growth = {row["code"]: _percent(row["growth"]) for row in rows}
        return {
            "table": table,
            "charts": {"Growth of output a year": maps.by_region(o.run, growth, "Per cent")},
        }
    totals: dict[str, dict[str, Path]] = defaultdict(lambda: defaultdict(dict))
    for row in o.run.query(
        """SELECT scenario, region, year, sum(value) AS value FROM facts.regional_forecasts
           WHERE run_id = $1 AND variable = 'output' GROUP BY ALL ORDER BY min(rowid)"""
    ):
        totals[row["scenario"]][row["region"]][row["year"]] = row["value"]
    base = totals[o.baseline]
    index = {r: {y: _percent(_ratio(v, path[o.first])) for y, v in path.items()} for r, path in base.items()}
    drawn = {f"Output in “{o.titles[o.baseline]}”": charts.lines(index, f"{o.first} = 100")}
    for name in o.others:
        gaps = {
            r: {y: _percent(_gap(v, base[r][y])) for y, v in path.items()} for r, path in totals[name].items()
        }
        drawn[f"The difference that “{o.titles[name]}” makes"] = charts.lines(gaps, "Per cent", zero=True)
    return {"table": table, "charts": drawn}


def _scores(o: _Outlook, final: list[Row]) -> Grid:
    rows = [
        row
        | {"name": words.titled(row["variable"], None), "title": o.titles[row["scenario"]]}
        | {"total": _gap(row["forecast_total"], row["actual_total"])}
        for row in final
    ]
    columns = [
        Column("name", "Variable", "text"),
        *([Column("title", "Scenario", "text")] if o.others else []),
        Column("error", "Error", "percent", strong=True),
        Column("benchmark_error", "Benchmark’s error", "percent"),
        Column("total", "Error in the total", "percent"),
    ]
    return Grid(columns, rows, f"Errors in {o.last}")


def _errors(o: _Outlook, scores: list[Row]) -> Chart | None:
    series = {
        title: {r["year"]: _percent(r["error"]) for r in scores if r["scenario"] == name}
        for name, title in o.titles.items()
    }
    series["Uniform growth at the true rate"] = {r["year"]: _percent(r["benchmark_error"]) for r in scores}
    return charts.lines(series, "Per cent", zero=True) if scores else None
