import numpy as np
import pandas as pd
import pytest

import sam
from sam import SamError
from tests.regional_support import OUTPUT, PLACES, store_nation
from tests.support import attach, column, rows, store

MODELS = ["isard", "revised-isard", "chenery-moses", "row", "gravity"]
MILLER_BLAIR = np.array(
    [
        [150, 500, 50, 25, 75],
        [200, 100, 400, 200, 100],
        [300, 500, 50, 60, 40],
        [75, 100, 60, 200, 250],
        [50, 25, 25, 150, 100],
    ]
)
MADE = np.array([1000, 2000, 1000, 1200, 800])
ORDER = {"demand": {"Coast:machines": 2000}}


@pytest.fixture(scope="module")
def shop(new_file):
    with sam.open(new_file(stocked=True)) as warehouse:
        names, final = ["r:1", "r:2", "r:3", "s:1", "s:2"], MADE - MILLER_BLAIR.sum(axis=1)
        users = ["household r:homes", "household s:homes"]
        store(
            warehouse,
            "textbook",
            (names, names + users, np.column_stack([MILLER_BLAIR, np.outer(final, [0.6, 0.4])])),
            (["factor/capital added"], names, [MADE - MILLER_BLAIR.sum(axis=0)]),
        )
        attach(warehouse, "textbook", "smoke", dict(zip(names + users, [9, 1, 2, 30, 4, 7, 0], strict=True)))
        store_nation(warehouse)
        yield warehouse


def across(warehouse, dataset="invented-regions", scenarios=None, **keys):
    scenarios = scenarios or {"order": ORDER}
    return warehouse.run({"analysis": "interregional", "dataset": dataset, "scenarios": scenarios} | keys)


def output(run, scenario="order", name="total"):
    return np.array(column(run, "impacts", name, measure="output", scenario=scenario))


def test_miller_and_blair(shop):
    run = across(shop, "textbook", {"order": {"demand": {"r:1": 1}}})
    assert output(run) == pytest.approx([1.423409, 0.634613, 0.638291, 0.267195, 0.146811], abs=1e-6)
    own, feedback, spillover = (
        np.array(column(run, "spillovers", part, measure="output"))
        for part in ("own", "feedback", "spillover")
    )
    assert own == pytest.approx([1.365086, 0.527323, 0.569849, 0, 0], abs=1e-6)
    assert (own + feedback)[:3] == pytest.approx(output(run)[:3])
    assert spillover == pytest.approx([0, 0, 0, 0.267195, 0.146811], abs=1e-6)
    [sent] = column(run, "trade_changes", "value", origin="s", destination="r")
    assert sent == pytest.approx(((MILLER_BLAIR / MADE)[3:, :3] @ output(run)[:3]).sum())


@pytest.mark.parametrize("model", MODELS)
def test_each_model_returns_base_output_where_regions_have_different_sectors(shop, model):
    run = across(shop, "textbook", {"order": {"scale": {"*": 1}}}, model=model)
    assert output(run) == pytest.approx(MADE, rel=1e-10)


def test_isard_revised_isard_and_the_impact_study_agree_with_households(shop):
    study = {"analysis": "impact", "dataset": "invented-regions", "scenarios": {"order": ORDER}}
    plain = rows(shop.run(study), "impacts")
    for model in MODELS[:2]:
        run = across(shop, model=model)
        for part in ("direct", "indirect", "induced"):
            found = {(r["measure"], r["region"], r["code"]): r[part] for r in rows(run, "impacts")}
            assert found == pytest.approx({(r["measure"], r["region"], r["code"]): r[part] for r in plain})
    assert column(run, "spillovers", "total", measure="output", type="II") == pytest.approx(output(run))


def test_the_row_model_says_when_output_turns_negative(shop):
    run = across(shop, "textbook", {"order": {"purchases": {"s:1": 20_000}}}, model="row")
    assert (output(run) < -MADE).any()
    assert "a negative output" in run.warnings[0]
    assert any("none is imported" in note for note in run.notes)


@pytest.mark.parametrize("model", MODELS[1:3])
def test_capacity(shop, model):
    scenarios = {
        "order": ORDER,
        "loose": ORDER | {"headroom": {"*": 5}},
        "tight": ORDER | {"headroom": {"Coast:services": 0.002, "energy": 0.001}},
    }
    run = across(shop, scenarios=scenarios, model=model)
    for part in ("direct", "indirect", "induced"):
        assert output(run, "loose", part) == pytest.approx(output(run, "order", part), abs=1e-9)
    assert not any(column(run, "capacity_limits", "binding", scenario="loose"))
    limits = rows(run, "capacity_limits", scenario="tight")
    assert [row["binding"] for row in limits] == [True] * 4
    assert [row["output"] for row in limits] == pytest.approx([row["capacity"] for row in limits], rel=1e-12)
    [unmet] = rows(run, "unmet_demand")
    assert (unmet["scenario"], unmet["code"]) == ("tight", "energy")
    assert "goes unmet" in run.warnings[0]
    rerouted = column(
        run, "spillovers", "rerouted", scenario="tight", measure="output", type="II", code="services"
    )
    assert np.sign(rerouted).tolist() == [1, -1, 1]


def test_a_cut_frees_capacity_and_the_report_shows_what_is_unmet(shop, tmp_path):
    scenario = {"demand": {"r:3": 400, "r:2": -100}, "capacity": {"r:3": 1100}}
    run = across(shop, "textbook", {"order": scenario})
    assert output(run)[2] == pytest.approx(100)
    wanted = 400 + (MILLER_BLAIR / MADE)[2] @ output(run)
    assert column(run, "unmet_demand", "value") == pytest.approx([wanted - 100])
    page = run.report(tmp_path / "page.html").read_text()
    assert "Demand that no region can meet" in page
    assert "Spillover to other regions is" not in page, "that figure is worked out without the limits"


def test_a_model_in_factors_equals_the_stored_table(shop, tmp_path, monkeypatch):
    PLACES.to_csv(path := tmp_path / "places.csv", index=False)
    trade = {"distribution": "output", "coordinates": str(path), "beta": {"flour": 2.0, "*": 1.0}}
    shop.regionalise("nation", name="three", **trade)
    order = {"demand": {"north:flour": 10}, "scale": {"west:homes": 0.1, "exports": 0.2}}
    scenarios = {"order": order, "tight": order | {"headroom": {"farms": 0.05}}}
    stored = across(shop, "three", scenarios)
    monkeypatch.setattr("sam.economy.regions.network.SMALL", 0)
    factored = across(shop, "nation", scenarios, **trade)
    for table, name in (("impacts", "total"), ("spillovers", "own"), ("trade_changes", "value")):
        found, expected = (column(run, table, name, scenario="order") for run in (factored, stored))
        assert found == pytest.approx(expected, abs=1e-8)
    assert output(factored, "tight")[::2] == pytest.approx([3, 1.5, 0.5])
    monkeypatch.setattr("sam.analyses.regions._results._MANY_REGIONS", 2)
    monkeypatch.setattr("sam.analyses.regions._results._NAMED", 1)
    base = across(shop, "nation", {"order": {"scale": {"*": 1}}}, induced=False, **trade)
    assert output(base) == pytest.approx(np.ravel([*OUTPUT.values()]))
    assert column(base, "spillovers", "total", measure="output") == pytest.approx([80, 110, 110])
    assert sum(column(base, "trade_changes", "value")) == pytest.approx(95)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dataset": "hewings"}, "Regionalise it first"),
        ({"dataset": "nation", "distribution": "output"}, "go together"),
        ({"scenarios": {"a": {"demand": {"1": 1}}}}, "Write one of r:1 and s:1"),
        ({"scenarios": {"a": {"purchases": {"t:1": 1}}}}, 'no region "t"'),
        ({"scenarios": {"a": {"capacity": {"r:1": 50}}}}, "below its output of 1,000"),
        ({"scenarios": {"a": {"capacity": {"s:3": 50}}}}, 'no industry "s:3"'),
        ({"scenarios": {"a": {"headroom": {"*": 1}}}, "model": "isard"}, "Use revised-isard"),
    ],
)
def test_refusals(shop, keys, message):
    with pytest.raises(SamError, match=message):
        across(shop, **{"dataset": "textbook"} | keys)


def test_an_empty_scenario_changes_nothing(shop, tmp_path):
    run = across(shop, "textbook", {"order": {"headroom": {"*": 0}}})
    assert not output(run).any()
    assert "leaves output unchanged" in run.report(tmp_path / "page.html").read_text()


def test_footprints_add_up_with_households_own_emissions(shop):
    final = np.outer(MADE - MILLER_BLAIR.sum(axis=1), [0.6, 0.4])
    caused = (np.array([9, 1, 2, 30, 4]) / MADE)[:, None] * np.linalg.solve(
        np.eye(5) - MILLER_BLAIR / MADE, final
    )
    run = shop.run({"analysis": "footprints", "dataset": "textbook"})
    assert column(run, "footprints", "production") == pytest.approx([19, 34])
    assert column(run, "footprints", "consumption") == pytest.approx(caused.sum(axis=0) + np.array([7, 0]))
    assert column(run, "footprints", "imports") == pytest.approx([caused[3:, 0].sum(), caused[:3, 1].sum()])
    assert column(run, "embodied_flows", "value", origin="s", destination="r") == pytest.approx(
        [caused[3:, 0].sum()]
    )
    quick = shop.run({"analysis": "footprints", "dataset": "textbook", "trade": False})
    assert column(quick, "footprints", "consumption") == pytest.approx(
        column(run, "footprints", "consumption")
    )


def test_footprints_of_one_economy_set_exports_apart(shop):
    run = shop.run({"analysis": "footprints", "dataset": "nation", "measures": ["smoke"]})
    assert column(run, "footprints", "final_user") == [None, "exports"]
    assert sum(column(run, "footprints", "consumption")) == pytest.approx(87)


def test_proxy_flows_by_hand(shop):
    run = shop.run({"analysis": "interregional-comparison", "dataset": "textbook"})
    # Region r's industries buy 700 of product 1 at home and 235 from s. Its second industry uses 600.
    cell = {"row_region": "s", "row_code": "1", "col_region": "r", "col_code": "2"}
    assert column(run, "proxy_flows", "proxy", **cell) == pytest.approx([600 * 235 / 935])
    [gaps] = rows(run, "model_gaps")
    assert gaps["isard_information"] > gaps["chenery_moses_information"]


def test_hewings_economic_base_and_keynesian_multipliers(shop):
    sectors = ["basic", "nonbasic"]
    users = ["household homes", "world/exports exports"]
    store(
        shop,
        "city",
        (sectors, users, [[0, 20], [80, 0]]),
        (["factor/labour wages"], sectors, [[20, 80]]),
        (["capital saving"], users[:1], [[20]]),
    )
    attach(shop, "city", "employment", {"basic": 60_000, "nonbasic": 40_000})
    run = shop.run({"analysis": "regional-profile", "dataset": "city"})
    found = {row["method"]: row["multiplier"] for row in rows(run, "base_multipliers")}
    assert found == pytest.approx({"export-base": 5 / 3, "keynesian": 5, "keynesian-wages": 5})


def test_a_profile_finds_its_nation_and_a_stored_estimate_can_be_scored(shop):
    shop.regionalise("nation", name="north", distribution="output", region="north")
    run = shop.run({"analysis": "regional-profile", "dataset": "north"})
    quotients = [(600 / 640) / (1000 / 1400), (40 / 640) / (400 / 1400)]
    assert column(run, "regional_industries", "location_quotient") == pytest.approx(quotients)
    basic = 600 * (1 - 1 / quotients[0])
    assert column(run, "base_multipliers", "multiplier", method="quotient-base") == pytest.approx(
        [640 / basic]
    )
    assert any("by Flegg" in note for note in run.notes)
    study = {
        "analysis": "regional-accuracy",
        "dataset": "nation",
        "reference": "north",
        "estimates": ["north"],
    }
    scores = rows(shop.run(study), "accuracy")
    exact = [(row["method"], row["delta"]) for row in scores if row["flow_error"] < 1e-12]
    assert {("flq", 0.2), ("north", None)} <= set(exact)
    assert ("flq", 0.1) not in exact


def test_a_table_is_still_called_an_estimate_after_a_later_operation(shop):
    shop.regionalise("nation", name="west", distribution="output", region="west")
    kinds = shop.sql("SELECT kind FROM version_notes WHERE dataset = 'west' AND position = 1").to_pandas()
    assert kinds.kind.tolist() == ["assumption"]
    shop.add("concordance", pd.DataFrame({"source": ["farms", "mills"], "target": "all"}), name="all")
    shop.aggregate("west", through={"activity": "all"}, name="west-in-short")
    run = shop.run({"analysis": "footprints", "dataset": "west-in-short"})
    assert any("an estimate for west" in note for note in run.notes)


def test_a_profile_of_one_region_among_several(shop):
    run = shop.run({"analysis": "regional-profile", "dataset": "textbook", "region": "r"})
    assert column(run, "regional_industries", "multiplier")[0] == pytest.approx(
        1.365086 + 0.527323 + 0.569849, abs=2e-6
    )
    assert column(run, "regional_industries", "location_quotient")[2] == pytest.approx(1.5)
    assert column(run, "regional_industries", "export_share")[0] == pytest.approx(
        (25 + 75 + 0.4 * 200) / 1000
    )
