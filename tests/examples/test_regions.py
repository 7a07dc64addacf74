"""The example on real tables, against the published and the independently computed figures."""

import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sam
from sam.economy import Notes, close_households, load_economy
from sam.economy.measures import labour_accounts, value_added_accounts
from sam.economy.regions import methods, nation, shares
from tests.regional_support import cells
from tests.support import column, rows
from warehouse.assembly.inputs import Inputs

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "regional-accuracy.md").read_text().replace("\n", " ")


@pytest.fixture(scope="module")
def example(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("regions")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(sys, "argv", ["run.py", str(data)])
        runpy.run_path(str(ROOT / "examples" / "regions" / "run.py"))
    assert len(list(folder.glob("reports/*.html"))) == 7
    with sam.open(folder / "warehouse.duckdb") as warehouse:
        yield warehouse


def test_figure_6_3(example):
    run, where = example.result("two-regions"), {"region": "1", "measure": "output"}
    assert column(run, "impacts", "total", **where) == pytest.approx(
        [18.456, 23.946, 32.139, 29.321, 27.704], abs=1e-3
    )
    assert column(run, "spillovers", "own", **where) == pytest.approx(
        [17.277, 22.378, 31.074, 28.414, 26.756], abs=1e-3
    )
    assert column(run, "spillovers", "feedback", **where) == pytest.approx(
        [1.179, 1.568, 1.065, 0.907, 0.948], abs=1e-3
    )


def test_the_world_in_2000(example):
    run = example.result("world-models")
    [food] = rows(run, "model_multipliers", region="DEU", code="D15t16")
    names = ("isard", "isard_at_home", "chenery_moses", "chenery_moses_at_home", "region_alone")
    assert [food[name] for name in names] == pytest.approx(
        [2.430129, 2.017223, 2.432341, 1.993164, 2.006668], abs=1e-6
    )
    [gaps] = rows(run, "model_gaps")
    assert (round(100 * gaps["mean_gap"], 3), round(100 * gaps["largest_gap"], 2)) == (0.145, 2.16)


@pytest.mark.parametrize("model", ["isard", "revised-isard", "chenery-moses", "row", "gravity"])
def test_each_model_returns_the_worlds_output(example, model):
    study = {"analysis": "interregional", "dataset": "world-2000", "scenarios": {"all": {"scale": {"*": 1}}}}
    found = column(example.run(study | {"model": model}), "impacts", "total", measure="output")
    observed = example._db.column(
        """SELECT sum(value) FROM cells WHERE dataset = 'world-2000' AND col_kind = 'activity'
           GROUP BY col_region, col_code ORDER BY 1"""
    )
    assert sorted(found) == pytest.approx(observed, abs=2e-3)


def test_from_the_uk_to_scotland(example):
    scores = {
        (row["method"], row["delta"]): row for row in rows(example.result("uk-to-scotland"), "accuracy")
    }
    keys = {
        ("national", None): (1.6403, 24.25, 24.60),
        ("slq", None): (1.4910, 12.94, 13.64),
        ("cilq", None): (1.4513, 10.26, 13.48),
        ("flq", 0.1): (1.3817, 5.03, 9.59),
        ("flq", 0.2): (1.3083, -0.47, 7.43),
        ("flq", 0.3): (1.2449, -5.22, 8.43),
    }
    for method, (multiplier, *errors) in keys.items():
        row = scores[method]
        assert round(row["mean_multiplier"], 4) == multiplier
        assert [round(100 * row[name], 2) for name in ("mean_error", "mean_absolute_error")] == errors
    assert len(scores) == 13
    assert scores["flq", 0.2]["reference_multiplier"] == pytest.approx(1.320960, abs=1e-6)


def test_the_manual_states_every_methods_score(example):
    stated = re.findall(
        r"\| \**`([\w-]+)`(?:, δ = ([\d.]+))?\** \| \**([\d.]+)%\** \| ([+−][\d.]+)% \| (\d+)%", MANUAL
    )
    assert sorted(stated) == sorted(
        (
            row["method"],
            str(row["delta"] or ""),
            f"{100 * row['mean_absolute_error']:.2f}",
            f"{100 * row['mean_error']:+.2f}".replace("-", "−"),
            f"{100 * row['coefficient_error']:.0f}",
        )
        for row in rows(example.result("uk-to-scotland"), "accuracy")
    )


def economy(warehouse, dataset):
    inputs = Inputs(warehouse._db)
    return load_economy(inputs, inputs.table(dataset), Notes())


def multipliers(a):
    return np.linalg.inv(np.eye(len(a)) - a).sum(axis=0)


def test_the_other_methods_scores_by_their_formulas(example):
    uk, scotland = (economy(example, f"{name}-groups") for name in ("uk", "scotland"))
    at = scotland.industries.locate(uk.industries)
    a, truth, x = uk.coefficients, scotland.coefficients[np.ix_(at, at)], scotland.output[at]
    abroad = np.array([user.kind in ("world", "stock") for user in uk.final_users])
    paid = [uk.table.col_totals(uk.industries, rows(uk)) for rows in (labour_accounts, value_added_accounts)]
    wages, added = (amounts @ (x / uk.output) / amounts.sum() for amounts in paid)
    sizes = np.array([wages if user.kind == "household" else added for user in uk.final_users])
    used = a @ uk.output + uk.final_demand @ ~abroad
    supply, demand = used * x / uk.output, a @ x + uk.final_demand @ (sizes * ~abroad)
    exports = uk.final_demand @ [user.kind == "world" for user in uk.final_users]
    smallest = np.minimum.reduce([supply, demand, used - supply, used - demand]).clip(0)
    crossing = smallest * exports / np.minimum(uk.output, used + exports)
    scaled = a * x
    for _ in range(500):
        for axis in (0, 1):
            scaled *= (truth * x).sum(axis, keepdims=True) / scaled.sum(axis, keepdims=True).clip(1e-300)
    estimates = {
        "pool": a * np.minimum(supply / demand, 1)[:, None],
        "charm": a * ((np.minimum(supply, demand) - crossing) / demand)[:, None],
        "rpc": a * np.minimum(truth @ x / (a @ x).clip(1e-300), 1)[:, None],
        "ras": scaled / x,
    }
    for method, estimate in estimates.items():
        [found] = column(example.result("uk-to-scotland"), "accuracy", "mean_absolute_error", method=method)
        assert found == pytest.approx(abs(multipliers(estimate) / multipliers(truth) - 1).mean(), abs=5e-5), (
            method
        )


def test_the_stored_scotland_has_the_scored_multipliers_and_scottish_households(example):
    output = example.sql(
        """SELECT 'Scotland' AS region, col_code AS code, sum(value) AS value FROM cells
           WHERE dataset = 'scotland-groups' AND col_kind = 'activity' GROUP BY ALL"""
    )
    example.add("distribution", output, name="scottish-output")
    example.regionalise(
        "uk-groups", name="guess", distribution="scottish-output", region="Scotland", measure="output"
    )
    guess, official = economy(example, "guess"), economy(example, "scotland-groups")
    assert multipliers(guess.coefficients).mean() == pytest.approx(1.3083, abs=5e-5)
    local, induced = [], []
    for e in (guess, official):
        spent = e.final_demand @ close_households(e, None, Notes()).per_income
        wages = e.table.col_totals(e.industries, labour_accounts(e)) / e.output
        local.append(spent.sum())
        induced.append((multipliers(e.coefficients + spent * wages) - multipliers(e.coefficients)).mean())
    assert [local[1], induced[1]] == pytest.approx([57_975.497 / 105_415.347, 0.3678], abs=1e-4)
    assert induced[0] == pytest.approx(induced[1], rel=0.05)
    assert "{:.0%} of their spending on local products, against {:.0%}".format(*local) in MANUAL
    assert "{:.3f}, against {:.3f}".format(*induced) in MANUAL

    mix = [e.output[e.industries.locate(guess.industries)] for e in (guess, economy(example, "uk-groups"))]
    special = guess.industries.take(np.flatnonzero(mix[0] / mix[0].sum() > 1.5 * mix[1] / mix[1].sum()))
    errors = pd.DataFrame(rows(example.result("uk-to-scotland"), "multiplier_errors"))
    errors = errors[errors.code.isin(special.codes)]
    bias = errors[errors.delta == 0.2].error.mean(), errors[errors.method == "charm"].error.mean()
    assert f"the {len(special)} Scottish industries" in MANUAL
    assert f"{-bias[0]:.0%} too low on average, and `charm` is {bias[1]:.0%} too high" in MANUAL


def test_ras_on_the_japanese_areas(example, data):
    tables = pd.read_csv(data / "world/regional/japan_2015_areas_io.csv", index_col=0).dropna().to_numpy()
    flows, output = tables[:, :144].reshape(-1, 12, 12), tables[:, None, 144:]
    actual, estimate = flows[1:], flows[0] / output[0] * output[1:]
    for _ in range(2000):
        for axis in (1, 2):
            estimate *= actual.sum(axis, keepdims=True) / np.maximum(
                estimate.sum(axis, keepdims=True), 1e-300
            )
    ours, theirs = (
        np.linalg.inv(np.eye(12) - z / np.maximum(output[1:], 1e-9)).sum(1) for z in (estimate, actual)
    )
    found = column(example.result("japan"), "accuracy", "mean_absolute_error", method="ras")
    assert len(found) == 48
    assert sorted(found) == pytest.approx(sorted(abs(ours / theirs - 1).mean(axis=1)), rel=1e-6)
    page = (Path(example._db.path).parent / "reports" / "japan.html").read_text()
    assert f">{abs(ours / theirs - 1).max():.1%}<" in page


def test_the_states_add_to_the_nation(example):
    assert example.check("us-states").passed
    assert example.check("michigan").passed
    query = """SELECT row_kind, replace(row_code, '@others', '') AS seller,
               replace(col_code, '@others', '') AS buyer,
               sum(value) AS value FROM cells WHERE dataset = ? AND row_kind IN ('activity', 'factor', 'tax')
               AND col_kind IN ('activity', 'commodity') GROUP BY ALL"""
    states, whole = (
        {tuple(row[:3]): row[3] for row in example._db.connection.execute(query, [name]).fetchall()}
        for name in ("us-states", "us")
    )
    assert states == pytest.approx(whole, rel=1e-9)
    jobs = example._db.value("SELECT sum(value) FROM satellites WHERE dataset = 'us-states'")
    assert jobs == pytest.approx(196_825_300)
    assert cells(example, "michigan").row.isin(["noncomparable_imports", "comparable_imports"]).any()


def test_the_shock_starts_in_michigan_and_reaches_every_state(example):
    impacts = pd.DataFrame(rows(example.result("states"), "impacts", measure="output"))
    assert (impacts.region.nunique(), impacts.code.nunique(), len(impacts)) == (51, 71, 51 * 71)
    by_state = impacts.groupby("region")[["direct", "total"]].sum()
    assert by_state.direct[by_state.direct != 0].to_dict() == pytest.approx({"MI": 1000})
    assert by_state.total.min() > 0
    housing = example._db.value("SELECT own_share FROM trade_fits WHERE code = 'HS'")
    assert housing > 0.85
    study = {"analysis": "impact", "dataset": "us", "scenarios": {"a": {"demand": {"3361MV": 1000}}}}
    national = sum(column(example.run(study), "impacts", "total", measure="output"))
    assert by_state.total.sum() == pytest.approx(national, rel=0.02)


def test_the_manual_states_the_fit_of_every_commodity(example):
    stated = {
        line[0]: line[1:]
        for line in re.findall(r"\| `(\w+)` [^|]+\| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|", MANUAL)
    }
    fits = example._db.rows("FROM trade_fits WHERE dataset = 'us-states' AND basis = 'shipments'")
    assert {row["code"]: stated[row["code"]] for row in fits} == {
        row["code"]: tuple(f"{row[name]:.2f}" for name in ("beta", "r_squared", "r_squared_between"))
        for row in fits
    }


def test_fleggs_quotients_come_nearest_to_the_states_own_shipments(example, data):
    inputs, notes = Inputs(example._db), Notes()
    us = nation.arrange(economy(example, "us"), notes)
    states, parts = shares.industry_shares(inputs, us, "state-output", None, notes)
    spread = shares.spread(inputs, us, states, parts, None, notes)
    postal = pd.read_csv(data / "us/crosswalks/states.csv", index_col="State_FIPS").Abbreviation
    groups = pd.read_csv(data / "us/crosswalks/sctg_to_bea.csv", dtype=str)
    groups = groups.assign(SCTG=groups.SCTG.str.zfill(2), code=groups.BEA_2017_Summary_Code)
    flows = pd.read_csv(data / "us/states/CFS2012_Aggregated.csv", dtype={"SCTG": str}).query(
        "ORIG_STATE > 0"
    )
    flows = flows.merge(groups[["SCTG", "code"]].drop_duplicates())
    flows["own"] = flows.TTL_SHIPMT_VALUE * (flows.ORIG_STATE == flows.DEST_STATE)
    sums = flows.groupby([flows.DEST_STATE.map(postal), "code"])[["own", "TTL_SHIPMT_VALUE"]].sum()
    misses = {}
    for method in ("flq", "charm", "slq", "pool"):
        local = [
            methods.local_use(us, spread, r, methods.Choice(method), None, notes).sum(1) for r in range(51)
        ]
        share = pd.DataFrame(local, states, us.economy.products.codes) / spread.demand
        misses[method] = round(
            100 * (share.stack().reindex(sums.index) - sums.own / sums.TTL_SHIPMT_VALUE).abs().mean()
        )
    assert min(misses, key=misses.get) == "flq"
    assert (
        "{flq} points for `flq`, {charm} for `charm`, {slq} for `slq` and {pool}".format(**misses) in MANUAL
    )
