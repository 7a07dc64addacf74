"""The report of a `substitution` study."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from sam.report import charts, maps, words
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid
from sam.report.policy._comparison import comparison, per_cent
from warehouse.store.runs import StoredRun

Row = dict[str, Any]
#: How many winners, and how many losers, a chart shows.
ENDS = 5
#: Only the first scenarios get charts, though all are in the tables.
CHARTED = 12

_NAMES = {"gdp": "GDP", "capital_income": "net capital income"}
_SUMMARY = (
    *("employment", "labour_income", "capital_income", "gdp", "output", "consumption", "imports"),
    *("net_tax_revenue", "government_surplus"),
)
_PARAMETERS = {
    "depreciation": "Depreciation, of gross operating surplus",
    "corporate_tax": "Corporate tax, of profit",
    "labour_tax": "Personal tax, of labour income",
    "capital_tax": "Personal tax, of net capital income",
    "transfers": "Transfers to households",
    "labour_saving": "Saving, of disposable labour income",
    "capital_saving": "Saving, of disposable capital income",
    "transfer_saving": "Saving, of transfers",
    "autonomous_consumption": "Consumption that does not depend on income",
    "corporate_shifting": "Part of a change in corporate tax that goes into prices",
}
_SOURCES = {
    "study": "Given in the study",
    "satellite": "Average from a satellite",
    "table": "Average from the table",
    "calibrated": "Set to return observed consumption",
    "default": "Assumed for want of data",
}
_EFFECTS = """
    SELECT *, (measure, item) AS key, coalesce(label, item, measure) AS name FROM facts.policy_effects
    WHERE run_id = $1 AND region IS NULL ORDER BY rowid"""
_REGIONS = """
    SELECT scenario, region AS key, region AS name, base, change, unit FROM facts.policy_effects
    WHERE run_id = $1 AND measure = $2 AND region IS NOT NULL AND item IS NULL ORDER BY rowid"""
_GROUPS = """
    SELECT scenario, industry_groups, region_groups, coalesce(item, region) AS key, base, change,
           coalesce(label, item, region_label, region) AS name
    FROM facts.grouped_policy_effects
    WHERE run_id = $1 AND measure = $2 AND (region IS NULL OR item IS NULL) ORDER BY rowid"""


def context(run: StoredRun) -> dict[str, Any]:
    scenarios = [_described(row, run.definition) for row in run.rows("substitutions")]
    names = [row["scenario"] for row in scenarios]
    effects = run.query(_EFFECTS)
    totals = [row | {"name": _name(row["measure"])} for row in effects if row["item"] is None]
    items = _grouped((row for row in effects if row["item"] is not None), "measure")
    lead = "employment" if "employment" in items else "output"
    regions, prices = run.query(_REGIONS, lead), run.rows("policy_prices")
    for position, scenario in enumerate(scenarios):
        mine = {"industries": items[lead], "occupations": items.get("occupations", []), "regions": regions}
        mine = {what: _of(scenario, rows) for what, rows in mine.items()}
        scenario |= {what: _extremes(rows, what == "regions") for what, rows in mine.items()}
        scenario["gross"] = _gross(_of(scenario, totals), run.dataset.unit)
        scenario["charts"] = _charts(run, lead, mine, _of(scenario, prices)) if position < CHARTED else {}
    summary = [row for measure in _SUMMARY for row in totals if row["measure"] == measure]
    return {
        "scenarios": scenarios,
        "lead": lead,
        "lead_unit": items[lead][0]["unit"],
        "headline": _headline(scenarios, run.dataset.unit),
        "summary": comparison(summary, names, "Measure", "Net change, per cent of the base", summary=False),
        "tables": _tables(run, names, lead, items, totals, regions),
        "prices": _prices(prices),
        "parameters": _parameters(run),
    }


def _name(measure: str) -> str:
    return words.sentence(_NAMES.get(measure) or words.measure(measure))


def _grouped(rows: Iterable[Row], by: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[by]].append(row)
    return dict(groups)


def _of(scenario: Row, rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row["scenario"] == scenario["scenario"]]


def _described(row: Row, definition: Row) -> Row:
    for side in ("cut", "compensation"):
        name = row[f"{side}_name"]
        row[f"{side}_title"] = name and (definition[f"{side}s"][name].get("title") or name)
    criterion = row["criterion"]
    return row | {"held": criterion and (_NAMES.get(criterion) or words.measure(criterion))}


def _extremes(rows: Sequence[Row], relative: bool = False) -> Row:
    """The largest gain and the largest loss, where there is one."""
    valued: list[Row] = [row | {"value": per_cent(row) if relative else row["change"]} for row in rows]
    ranked = sorted((row for row in valued if row["value"] is not None), key=lambda row: row["value"])
    return {
        "winner": ranked[-1] if ranked and ranked[-1]["value"] > 0 else None,
        "loser": ranked[0] if ranked and ranked[0]["value"] < 0 else None,
    }


def _ends(rows: Sequence[Row], axis: str) -> Chart | None:
    ranked = sorted((row for row in rows if row["change"]), key=lambda row: -row["change"])
    shown = ranked[:ENDS] + ranked[ENDS:][-ENDS:]
    return (
        charts.bars([r["name"] for r in shown], {axis: [r["change"] for r in shown]}, axis) if shown else None
    )


def _charts(
    run: StoredRun, lead: str, rows: dict[str, list[Row]], prices: list[Row]
) -> dict[str, Chart | None]:
    axis = words.titled(f"net change in {lead}", rows["industries"][0]["unit"])
    by_region = {row["key"]: per_cent(row) for row in rows["regions"]}
    dearer = [
        {"name": row["label"] or row["code"], "change": 100 * row["change"]}
        for row in prices
        if row["kind"] == "activity"
    ]
    return {
        f"Net change in {lead} by region": maps.by_region(run, by_region, "Per cent of the base")
        if by_region
        else None,
        "Industries at the top and bottom": _ends(rows["industries"], axis),
        "Occupations at the top and bottom": _ends(rows["occupations"], axis),
        "Prices at the top and bottom": _ends(dearer, "Change in price (per cent)"),
    }


def _headline(scenarios: list[Row], unit: str | None) -> Grid:
    def ratio(row: Row, whole: str) -> float | None:
        return row["compensation"] / row[whole] if row["compensation"] is not None and row[whole] else None

    rows = [
        {key: value for key, value in row.items() if not key.endswith("_rate")}
        | {"of_cut": ratio(row, "cut"), "of_base": ratio(row, "compensation_base")}
        | {
            f"{side}_rate": 100 * rate
            for side in ("cut", "compensation")
            if (rate := row[f"{side}_rate"]) is not None
        }
        for row in scenarios
    ]
    columns = [
        Column("scenario", "Scenario", "text"),
        Column("cut", "Cut"),
        Column("cut_rate", "Tax rate (points)", "signed", 2),
        Column("compensation", "Compensation", strong=True),
        Column("compensation_rate", "Tax rate (points)", "signed", 2),
        Column("of_cut", "Of the cut", "percent"),
        Column("of_base", "Of its own base", "percent"),
    ]
    used = [column for column in columns if any(row.get(column.key) is not None for row in rows)]
    return Grid(used, rows, words.titled("amounts", unit), alike=True)


def _gross(totals: list[Row], unit: str | None) -> Grid:
    columns = [
        Column("name", "Measure", "text"),
        Column("cut_effect", "Cut", "signed"),
        Column("compensation_effect", "Compensation", "signed"),
        Column("change", "Net", "signed", strong=True),
        Column("cut_without_induced", "Cut, without induced", "signed"),
        Column("compensation_without_induced", "Compensation, without induced", "signed"),
        Column("change_without_induced", "Net, without induced", "signed"),
    ]
    rows = [
        row | {"name": row["name"] + (f" ({row['unit']})" if measure == "employment" and row["unit"] else "")}
        for measure in _SUMMARY
        for row in totals
        if row["measure"] == measure
    ]
    return Grid(
        columns,
        rows,
        words.titled("gross and net effects, with and without induced consumption", unit),
        by_row=True,
    )


def _tables(
    run: StoredRun,
    names: list[str],
    lead: str,
    items: dict[str, list[Row]],
    totals: list[Row],
    regions: list[Row],
) -> dict[str, Grid]:
    """The paper's tables 4.2 to 4.7, by heading."""
    groups, what = run.query(_GROUPS, lead), _name(lead)
    sections: list[tuple[str, str, list[Row]]] = [
        (f"{what} by group of industries: {name}", "Group", rows)
        for name, rows in _grouped(groups, "industry_groups").items()
        if name not in (None, "local-national")
    ]
    sections.append((f"{what} by industry", "Industry", items[lead]))
    for satellite, rows in _grouped(totals, "satellite").items():
        measures = [m for m in _grouped(rows, "measure") if satellite and m != lead]
        sections += [(_name(m), "Item", items[m]) for m in measures if m in items]
        if plain := [row for row in rows if row["measure"] in measures and row["measure"] not in items]:
            sections.append((_name(satellite), "Measure", plain))
    sections += [
        (f"{what} by group of regions: {name}", "Group", rows)
        for name, rows in _grouped(groups, "region_groups").items()
        if name
    ]
    sections.append((f"{what} by region", "Region", regions))
    caption = "Net change, per cent of the base"
    tables = {heading: comparison(rows, names, title, caption) for heading, title, rows in sections}
    return {heading: table for heading, table in tables.items() if table}


def _prices(prices: list[Row]) -> Grid | None:
    rows = [
        row | {"key": (row["kind"], row["code"]), "name": row["label"] or row["code"], "base": 1.0}
        for row in sorted(prices, key=lambda row: row["kind"] == "activity")
    ]
    caption = "Change in the price of each final user’s purchases and each industry’s output, per cent"
    return comparison(rows, list(_grouped(prices, "scenario")), "Buyer or industry", caption, summary=False)


def _parameters(run: StoredRun) -> Grid:
    found = {row["parameter"]: row for row in run.rows("policy_parameters")}
    rows = [
        {
            "name": title,
            "value": words.amount(found[key]["value"], run.dataset.unit)
            if key in ("transfers", "autonomous_consumption")
            else words.percent(found[key]["value"]),
            "source": _SOURCES[found[key]["source"]],
        }
        for key, title in _PARAMETERS.items()
        if key in found
    ]
    titles = {"name": "Parameter", "value": "Value", "source": "Source"}
    return Grid([Column(key, title, "text") for key, title in titles.items()], rows)
