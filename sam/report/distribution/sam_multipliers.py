"""The report of a `sam-multipliers` study."""

from typing import Any

from sam.report import charts, words
from sam.report.distribution import _shared as shared
from sam.report.distribution._shared import Row
from sam.report.drawing import Chart
from sam.report.grids import Column, Grid, account_columns
from warehouse.store.runs import StoredRun

_GROUPS = {
    "activity": "Output of industries",
    "commodity": "Supply of products",
    "margin": "Trade and transport margins",
    "factor": "Factor income",
    "enterprise": "Enterprise income",
    "household": "Household income",
}
_PARTS = ("identity", "transfer", "open_loop", "closed_loop")
_BY_KIND = ("The injection", "Within its block", "Passed to other blocks", "Come full circle")
_BY_REGION = ("The injection", "Within its region", "Spillover", "Feedback")

_INJECTED = """
    JOIN facts.sam_accounts a ON a.run_id = f.run_id AND a.year IS NOT DISTINCT FROM f.year
     AND a.kind = injection_kind AND a.code = injection_code
     AND a.region IS NOT DISTINCT FROM injection_region
    WHERE f.run_id = $1 AND f.year IS NOT DISTINCT FROM $2"""
_BY_INJECTION = f"""
    SELECT a.kind, a.region, a.code, a.label, a.spending, f.kind AS receiver, min(f.rowid) AS position,
           sum(total) AS total, {", ".join(f"sum({part}) AS {part}" for part in _PARTS)}
    FROM facts.sam_multipliers f {_INJECTED} GROUP BY ALL ORDER BY position"""
# Averages over the injections of kind $3, in region $4 if there is one, weighted by their totals.
_AVERAGE = f"""
    SELECT f.kind, f.region, f.code, f.label, min(f.rowid) AS position, {{figures}}
    FROM facts.{{table}} f {_INJECTED} AND a.kind = $3 AND ($4::VARCHAR IS NULL OR a.region = $4)
    GROUP BY ALL ORDER BY position"""


def context(run: StoredRun) -> dict[str, Any]:
    year, region, unit = shared.last_year(run), run.definition.get("region"), shared.money(run)
    sums = run.query(_BY_INJECTION, year)
    home = region if shared.having(sums, region=region) else None
    kind = shared.products(shared.having(sums, region=home) if home else sums)[0]["kind"]

    def average(table: str, figures: tuple[str, ...], also: str = "") -> list[Row]:
        means = (
            f"coalesce(weighted_avg({name}, nullif(abs(a.spending), 0)), avg({name})) AS {name}"
            for name in figures
        )
        return run.query(_AVERAGE.format(table=table, figures=also + ", ".join(means)), year, kind, home)

    mean = average("sam_multipliers", ("total", *_PARTS), "block, ")
    titles = dict(zip(_PARTS, _BY_KIND if region is None else _BY_REGION, strict=True))
    totals = _totals(mean, region is not None)
    households = _households(shared.having(mean, kind="household"), shared.rows_of(run, "sam_accounts"))
    receivers = list(dict.fromkeys(row["receiver"] for row in sums))
    focus = next((name for name in ("household", "activity") if name in receivers), receivers[0])
    candidates = [
        row for row in shared.having(sums, kind=kind, receiver=focus) if home in (None, row["region"])
    ]
    leaders = shared.largest(candidates, "total")
    per = f"{words.sentence(unit)} per {run.dataset.unit or 'unit'} injected"
    parts = [Column(part, title, digits=3) for part, title in titles.items()]
    return {
        "year": year,
        "region": region,
        "target": _target(candidates, kind, home),
        "single": len(candidates) == 1,
        "sums": {name: sum(row["total"] for row in shared.having(mean, kind=name)) for name in receivers},
        "fixed_price": bool({"elasticities", "propensities", "households"} & run.definition.keys()),
        "winner": _winner(households),
        "headline": Grid(
            [
                Column("name", "Who receives it", "text"),
                *parts,
                Column("total", "Total", digits=3, strong=True),
            ],
            totals,
            per,
        ),
        "gains": shared.bars(shared.groups(households, "total"), "total", per)
        if len(households) > 1
        else None,
        "tilt": shared.bars(
            shared.groups(households, "tilt"), "tilt", "Share of the gain over share of income"
        )
        if len(households) > 1
        else None,
        "decomposition": _stacked([row["name"] for row in totals], totals, titles, per),
        "focus": _name(focus),
        "leaders": _stacked([words.account(row) for row in leaders], leaders, titles, per)
        if len(leaders) > 1
        else None,
        "leakages": shared.bars(
            shared.largest(average("sam_leakages", ("value",)), "value"), "value", "% of the injection", 100
        ),
        "households": _household_grid(households, per),
        "detail": _detail(sums, receivers, per),
    }


def _name(kind: str) -> str:
    return _GROUPS.get(kind, f"Income of {kind} accounts")


def _target(injections: list[Row], kind: str, region: str | None) -> str:
    if len(injections) == 1:
        return words.account(injections[0])
    name = {"commodity": "products", "activity": "industries"}.get(kind, f"{kind} accounts")
    return f"{name} in {region}" if region else name


def _totals(mean: list[Row], by_block: bool) -> list[Row]:
    totals: dict[str, Row] = {}
    order = {kind: k for k, kind in enumerate(_GROUPS)}
    for row in sorted(
        mean, key=lambda row: (order.get(row["kind"], len(order)), row["block"] != row["region"])
    ):
        name = _name(row["kind"]) + (f", {row['block']}" if by_block else "")
        entry = totals.setdefault(name, {"name": name} | dict.fromkeys(("total", *_PARTS), 0.0))
        entry |= {figure: entry[figure] + row[figure] for figure in ("total", *_PARTS)}
    return list(totals.values())


def _households(rows: list[Row], accounts: list[Row]) -> list[Row]:
    """Each group's share of the gain, its share of income, and the one over the other."""
    income = {
        (row["region"], row["code"]): row["spending"] for row in shared.having(accounts, kind="household")
    }
    gain, whole = sum(row["total"] for row in rows), sum(income[row["region"], row["code"]] for row in rows)
    for row in rows:
        row["gain_share"] = row["total"] / gain if gain else None
        row["income_share"] = income[row["region"], row["code"]] / whole if whole else None
        row["tilt"] = row["gain_share"] / row["income_share"] if gain and row["income_share"] else None
    return rows


def _winner(households: list[Row]) -> Row | None:
    if len(households) < 2 or not (tilted := shared.largest(households, "tilt")):
        return None
    most = max(households, key=lambda row: row["total"])
    return {"name": words.account(most), "share": most["gain_share"], "relative": words.account(tilted[0])}


def _stacked(labels: list[str], rows: list[Row], titles: dict[str, str], axis: str) -> Chart:
    return charts.bars(labels, {title: [row[part] for row in rows] for part, title in titles.items()}, axis)


def _household_grid(rows: list[Row], per: str) -> Grid | None:
    figures = [
        Column("total", "Gain"),
        Column("gain_share", "Share of the gain", "percent"),
        Column("income_share", "Share of income", "percent"),
    ]
    return Grid([*account_columns(rows, "Households"), *figures], rows, per) if len(rows) > 1 else None


def _detail(sums: list[Row], receivers: list[str], per: str) -> Grid:
    injections: dict[tuple[str, ...], Row] = {}
    for row in sums:
        injections.setdefault((row["kind"], row["region"], row["code"]), dict(row))[row["receiver"]] = row[
            "total"
        ]
    rows = list(injections.values())
    shown = [kind for kind in receivers if kind not in ("commodity", "margin", "enterprise")] or receivers
    figures = [Column(kind, _name(kind), digits=3) for kind in shown]
    return Grid([*shared.named_columns(rows, "Injection into"), *figures], rows, per)
