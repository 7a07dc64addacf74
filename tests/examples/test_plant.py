import runpy
import sys
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sam
from tests.support import column, rows

EXAMPLE = Path(__file__).parents[2] / "examples" / "plant"


@pytest.fixture(scope="module")
def folder(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(sys, "argv", ["run.py", str(data)])
        runpy.run_path(str(EXAMPLE / "run.py"))
    return folder


@pytest.fixture(scope="module")
def ohio(folder):
    with sam.open(folder / "warehouse.duckdb") as warehouse:
        yield warehouse


def test_two_years_of_building_and_ten_of_running(ohio, folder):
    impacts = ohio.table("impacts").to_pandas().query("study == 'plant'")
    assert not impacts.duplicated(["year", "scenario", "kind", "code", "measure"]).any()
    assert np.allclose(impacts.direct + impacts.indirect + impacts.induced, impacts.total, rtol=1e-12)
    direct = impacts.groupby(["measure", "year"]).direct.sum()
    assert list(direct["output"].index) == list(range(2026, 2038))
    stated = {"output": 320, "employment": 650, "labour_income": 52, "value_added": 320 - 218}
    assert {measure: direct[measure, 2037] for measure in stated} == pytest.approx(stated)
    run, jobs = ohio.result("plant"), impacts.query("measure == 'employment'").total.sum()
    assert sum(column(run, "impacts_by_event", "total", measure="employment")) == pytest.approx(jobs)
    assert sum(column(run, "impact_occupations", "total")) == pytest.approx(jobs)
    assert column(run, "impact_events", "spending", event="Machinery") == pytest.approx([140])
    [warning] = run.warnings
    assert "The local effects of 3361MV" in warning
    assert list(openpyxl.load_workbook(folder / "reports" / "plant.xlsx", read_only=True)["Headline"].values)[
        -1
    ][1] == pytest.approx(jobs)


def test_margins_from_the_consumption_bridge_add_to_its_purchasers_values(ohio, data):
    names = [
        "line",
        "category",
        "code",
        "label",
        "producer",
        "transport",
        "wholesale",
        "retail",
        "paid",
        "year",
    ]
    file = data / "us" / "bridges_prices" / "PCEBridge_Summary.xlsx"
    bridge = pd.read_excel(file, "2017", header=None, skiprows=5, names=names, engine="calamine")
    sums = bridge.groupby("line")[names[4:9]].sum()
    paid = sums[sums.paid != 0]
    # With no local producers, direct output is the margins and the leakage is the producers' value.
    events = [
        {
            "type": "purchase",
            "name": str(line),
            "category": str(line),
            "amount": float(row.paid),
            "local_share": {"producer": 0},
        }
        for line, row in paid.iterrows()
    ]
    study = {
        "analysis": "impact",
        "dataset": "United States",
        "induced": False,
        "bridge": "plant-consumption",
    }
    margins = {"transport": "484", "wholesale": "42", "retail": "445"}
    run = ohio.run(study | {"margins": margins, "scenarios": {"all": {"events": events}}})
    assert len(events) == 76
    for event in rows(run, "impact_events"):
        published = paid.loc[int(event["event"])]
        # BEA rounds each of a category's cells to a million.
        rounding = 0.5 * np.sqrt(4 * (bridge.line == int(event["event"])).sum()) + 1
        assert event["direct_output"] + event["leakage"] == pytest.approx(published.paid, rel=1e-12)
        assert event["direct_output"] == pytest.approx(
            published[["transport", "wholesale", "retail"]].sum(), abs=rounding
        )
        assert event["leakage"] == pytest.approx(published.producer, abs=rounding)


def test_limits_at_exactly_todays_levels_can_be_met(ohio):
    scenario = {"limits": {"employment": "100%"}, "capacity": {"*": "100%"}}
    run = ohio.run({"analysis": "planning", "dataset": "United States", "scenarios": {"s": scenario}})
    assert column(run, "plans", "output") == pytest.approx(column(run, "plans", "base"), rel=1e-7)
    assert "occupations" not in column(run, "plan_totals", "measure")
    assert sum(column(run, "plans", "output")) == pytest.approx(34_468_130, rel=1e-6)


def on_the_nation(scenario, **keys):
    return {"analysis": "impact", "dataset": "United States", "scenarios": {"s": scenario}} | keys


def test_the_refusal_of_unknown_margins_gives_lines_that_work(ohio):
    clothes = {"type": "purchase", "code": "315AL", "price_basis": "purchasers", "amount": 100}
    study = on_the_nation({"events": [clothes]}, bridge="plant-consumption", induced=False)
    with pytest.raises(sam.SamError, match="who earns the margin") as refusal:
        ohio.run(study)
    keys = tomllib.loads("\n".join(str(refusal.value).splitlines()[1:4]))
    assert column(ohio.run(study | keys), "impact_events", "direct_output") == pytest.approx([100])


@pytest.mark.parametrize(
    "scenario", [{"scale": {"F050": 0.1}}, {"events": [{"type": "spending", "code": "F050", "amount": 1}]}]
)
def test_more_imports_are_not_taken_for_more_demand(ohio, scenario):
    with pytest.raises(sam.SamError, match="F050 is the column of imports"):
        ohio.run(on_the_nation(scenario, induced=False))
