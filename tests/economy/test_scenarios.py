"""`demand`, `scale` and `events` mean the same in every study of a change in demand.

The impact study's figures are worked by hand in its own tests, and here once more with numpy. With no
benefits both labour-market models are the Type II model, and so is the circuit that a table implies.
"""

import re

import numpy as np
import pandas as pd
import pytest

import sam
from sam import SamError
from tests.regional_support import PLACES, long, store_nation
from tests.support import attach, column, rows, store

INDUSTRIES = ["n:farm", "n:mill", "s:farm", "s:mill"]
USERS = ["household n:rich", "household n:poor", "household s:homes", "government state", "world/exports x"]
Z = np.array([[5, 30, 2, 10], [10, 5, 4, 6], [1, 8, 10, 60], [3, 2, 12, 20]], dtype=float)
Y = np.array([[4, 16, 3, 2, 28], [30, 10, 9, 6, 120], [2, 3, 25, 1, 40], [8, 1, 50, 14, 190]], dtype=float)
X = Z.sum(axis=1) + Y.sum(axis=1)
WAGES, JOBS = np.array([30, 50, 45, 70.0]), np.array([900, 400, 1200, 500.0])
LEVELS = np.array([1.5, 1.2, 1.5, 1.2])
STUDIES = {
    "interregional": {},
    "batey-madden": {"replacement_rate": 0.0},
    "vacancy-chains": {"replacement_rate": 0.0, "hires": {"employed": 0.4, "unemployed": 0.6}},
    "injections": {},
    "uncertainty": {"draws": 2},
}
PLANT = {"type": "plant", "code": "n:mill", "amount": 40}
EVENTS = {
    "output": {"type": "output", "code": "n:mill", "amount": 10, "margin": 0.5, "local_share": 0.8},
    "jobs": {"type": "jobs", "code": "farm", "region": "s", "amount": -60},
    "pay": {"type": "pay", "code": "s:mill", "amount": 3},
    "purchase": {"type": "purchase", "code": "mill", "region": "n", "amount": 9, "local_share": "average"},
    "category": {"type": "purchase", "category": "bread", "region": "s", "amount": 7},
    "pattern": {"type": "spending", "pattern": {"n:farm": 0.3, "s:mill": 0.7}, "amount": 5},
    "column": {"type": "spending", "code": "state", "amount": 5},
    "inputs": {"type": "spending", "code": "s:mill", "amount": 5},
    "wages": {"type": "labour-income", "region": "s", "amount": 6},
    "income": {"type": "household-income", "region": "n", "amount": 6},
    "household": {"type": "household-income", "code": "n:poor", "amount": 6},
    "plant": PLANT
    | {"inputs": {"farm": 12, "s:mill": 4}, "local_inputs": {"farm": 0.5}, "pay": 3, "jobs": 20},
    "staffed": PLANT | {"pay": 15, "jobs": 200},
    "contribution": {"type": "contribution", "code": "n:farm"},
}
SCENARIOS = {name: {"events": [event]} for name, event in EVENTS.items()} | {
    "demand": {"demand": {"n:mill": 12, "s:farm": -3}},
    "scale": {"scale": {"state": 0.1, "x": -0.05}},
    "by kind": {"scale": {"government": 0.1}},
    "together": {
        "demand": {"n:farm": 2},
        "events": [*EVENTS.values(), {"type": "contribution", "code": "s:mill"}],
    },
}
MARGINS = {"bridge": "basket", "margins": {"retail": "farm"}}


@pytest.fixture(scope="module")
def land(new_file):
    """Two regions as the dataset `land`, and the make and use tables `nation` with their distribution."""
    imports = np.array([6, 20, 9, 30.0])
    primary = np.array([WAGES, X - Z.sum(axis=0) - WAGES - imports, imports])
    inputs = ["factor/labour wages", "factor/capital surplus", "world/imports m"]
    with sam.open(new_file()) as warehouse:
        store(
            warehouse,
            "land",
            (INDUSTRIES, INDUSTRIES + USERS, np.hstack([Z, Y])),
            (inputs, INDUSTRIES, primary),
            (inputs[::2], USERS[:3], [[4, 0, 2], [30, 12, 60]]),
        )
        attach(warehouse, "land", "employment", dict(zip(INDUSTRIES, JOBS, strict=True)), unit="jobs")
        codes = ["farm", "mill", "farms", "mills"]
        prices = {"code": codes * 2, "year": [2020] * 4 + [2024] * 4, "value": [100] * 4 + [150, 120] * 2}
        warehouse.add("series", pd.DataFrame(prices), name="prices")
        bridge = {"category": "bread", "code": "mill", "component": ["producer", "retail"], "value": [3, 1]}
        warehouse.add("bridge", pd.DataFrame(bridge), name="basket")
        store_nation(warehouse)
        yield warehouse


def study(warehouse, analysis, scenarios, dataset="land", **keys):
    keys = (
        {"analysis": analysis, "dataset": dataset, "scenarios": scenarios} | STUDIES.get(analysis, {}) | keys
    )
    return warehouse.run(keys)


def totals(run, **where):
    """What industries gain, by scenario, year and measure."""
    table, figure = {
        "injections": ("injection_totals", "change"),
        "uncertainty": ("impact_intervals", "estimate"),
    }.get(run.analysis, ("impacts", "total"))
    found = {}
    for row in rows(run, table, **where):
        if row["measure"] not in (None, "household_income") and row.get("kind") in (None, "activity"):
            key = row["scenario"], row["year"], row["measure"]
            found[key] = found.get(key, 0) + row[figure]
    return found


@pytest.mark.parametrize("prices", [{}, {"price_year": 2024, "prices": "prices"}], ids=["table's", "later"])
@pytest.mark.parametrize("analysis", STUDIES)
def test_every_key_gives_the_impact_studys_totals(land, analysis, prices):
    expected, run = (study(land, kind, SCENARIOS, **MARGINS, **prices) for kind in ("impact", analysis))
    assert totals(run) == pytest.approx(totals(expected), rel=1e-9)
    assert len(totals(run)) == 4 * len(SCENARIOS)
    if "impacts" in run.tables:
        for effect in ("direct", "indirect", "induced"):
            found, wanted = (column(r, "impacts", effect, measure="labour_income") for r in (run, expected))
            assert found == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("analysis", ["impact", "interregional", "injections", "uncertainty"])
def test_a_plant_in_later_prices_agrees_with_numpy(land, analysis):
    plant = PLANT | {"amount": 48, "inputs": {"s:farm": 15}, "jobs": 20}
    closed = {"exogenous": ["household", "government", "world"]}
    keys = {"induced": False} if analysis in ("impact", "interregional") else closed
    run = study(land, analysis, {"s": {"events": [plant]}}, price_year=2024, prices="prices", **keys)
    suppliers = np.linalg.solve(np.eye(4) - Z / X, [0, 0, 15 / 1.5, 0])
    assert totals(run)["s", 2020, "output"] == pytest.approx(48 + suppliers @ LEVELS)
    assert totals(run)["s", 2020, "employment"] == pytest.approx(20 + suppliers @ (JOBS / X))


@pytest.mark.parametrize("analysis", STUDIES)
def test_one_file_of_dated_events_serves_every_study(land, tmp_path, analysis):
    (path := tmp_path / "events.csv").write_text(
        "name,type,code,region,amount,year,until,jobs\n"
        "Building,output,mill,s,20,2026,,\nRunning,plant,mill,n,40,2027,2030,25\n"
    )
    keys = {"price_year": 2024, "prices": "prices"}
    expected, run = (
        study(land, kind, {"works": {"events": str(path)}}, **keys) for kind in ("impact", analysis)
    )
    assert totals(run) == pytest.approx(totals(expected), rel=1e-9)
    assert {year for _, year, _ in totals(run)} == set(range(2026, 2031))
    page = run.report(tmp_path / "page.html").read_text()
    for words in ("orks, 2026", "orks, each year of 2027–2030", "at 2024 prices"):
        assert words in page


def test_a_plants_orders_elsewhere_are_spillover(land):
    plant = PLANT | {"inputs": {"s:farm": 10}}
    run = study(land, "interregional", {"s": {"events": [plant]}}, induced=False)
    suppliers = np.linalg.solve(np.eye(4) - Z / X, [0, 0, 10, 0])
    parts = {p: column(run, "spillovers", p, measure="output") for p in ("own", "feedback", "spillover")}
    assert parts["own"] == pytest.approx([0, 40, 0, 0])
    assert parts["feedback"] == pytest.approx([*suppliers[:2], 0, 0])
    assert parts["spillover"] == pytest.approx([0, 0, *suppliers[2:]])
    assert column(run, "trade_changes", "value", origin="s", destination="n") == pytest.approx(
        [10 + (Z / X)[2:, :2].sum(axis=0) @ suppliers[:2]]
    )


def test_the_parts_of_a_spillover_add_to_the_impact(land):
    run = study(land, "interregional", SCENARIOS, **MARGINS, price_year=2024, prices="prices")
    split = rows(run, "spillovers", type="II")
    whole = column(run, "impacts", "total")
    assert [row["own"] + row["feedback"] + row["spillover"] for row in split] == pytest.approx(
        whole, abs=1e-9
    )
    assert [row["total"] for row in split] == pytest.approx(whole, abs=1e-9)


def test_all_that_enters_a_circuit_leaks(land):
    run = study(land, "injections", SCENARIOS, **MARGINS)
    for name in SCENARIOS:
        found = rows(run, "injection_effects", scenario=name)
        entered = sum(row["injection"] + (row["exports"] or 0) for row in found)
        assert sum(row["change"] for row in found if row["status"] == "exogenous") == pytest.approx(entered)


@pytest.fixture
def trade(tmp_path):
    """The keys that spread a national table over three regions."""
    PLACES.to_csv(path := tmp_path / "places.csv", index=False)
    return {"distribution": "output", "coordinates": str(path), "beta": 1.0}


@pytest.mark.parametrize("small", [0, 1000])
def test_events_on_a_spread_table_equal_those_on_the_regionalised_one(land, trade, monkeypatch, small):
    land.regionalise("nation", name="three", **trade)
    events = [
        {"type": "output", "code": "north:mills", "amount": 5},
        {"type": "purchase", "code": "flour", "region": "west", "amount": 4},
        {"type": "spending", "code": "mills", "region": "south", "amount": 4},
        {"type": "labour-income", "region": "west", "amount": 3},
        {"type": "plant", "code": "farms", "region": "south", "amount": 9, "pay": 1, "jobs": 7},
        {"type": "contribution", "code": "farms", "region": "north"},
    ]
    scenarios = {event["type"]: {"events": [event]} for event in events}
    stored = study(land, "impact", scenarios, "three")
    monkeypatch.setattr("sam.economy.regions.network.SMALL", small)
    spread = study(land, "interregional", scenarios, "nation", **trade)
    for region in PLACES.region:
        assert totals(spread, region=region) == pytest.approx(totals(stored, region=region), abs=1e-7)
    with pytest.raises(SamError, match='say where it happens, as in region = "north"'):
        study(land, "interregional", {"s": {"events": [events[0] | {"code": "mills"}]}}, "nation", **trade)


def test_purchases_on_a_spread_table_add_up_and_draw_one_warning(land, trade):
    bought = {"north:flour": 4, "west:grain": -2, "north:spice": 1, "west:spice": 2, "south:spice": 0}
    alone = {name: {"purchases": {name: bought[name]}} for name in ("north:flour", "west:grain")}
    scenarios = alone | {"all": {"purchases": bought}}
    run = study(land, "interregional", scenarios, "nation", price_year=2024, prices="prices", **trade)
    direct = {name: column(run, "impacts", "direct", scenario=name, measure="output") for name in scenarios}
    assert [sum(direct[name]) for name in alone] == pytest.approx([4, -2])
    assert direct["all"] == pytest.approx(np.add(*(direct[name] for name in alone)))
    assert [note for note in run.warnings if "No industry makes" in note] == [
        "No industry makes north:spice and west:spice, so that demand has no effect."
    ]


def test_a_spread_table_scales_the_sales_that_no_column_accounts_for(warehouse, trade):
    """Farms make 100 and sell 20 to themselves and 70 to homes, so 10 are unallocated."""
    paid = ["farms", "factor/labour wages"]
    store(warehouse, "open", (paid, ["farms"], [[20], [80]]), (["farms"], ["household homes"], [[70]]))
    warehouse.add("distribution", long(dict.fromkeys(PLACES.region, (1,)), ["farms"]), name="output")
    scenarios = {user: {"scale": {user: 0.5}} for user in ("unallocated", "*")}
    found = totals(study(warehouse, "interregional", scenarios, "open", induced=False, **trade))
    assert [found[user, 2020, "output"] for user in scenarios] == pytest.approx([5 / 0.8, 40 / 0.8])


def test_a_kind_in_scale_leaves_out_the_column_of_imports(land):
    scenarios = {users: {"scale": {users: 0.1}} for users in ("world", "exports")}
    run = study(land, "impact", scenarios, "nation")
    by_kind, by_code = (column(run, "impacts", "total", scenario=name) for name in scenarios)
    assert by_kind == by_code


@pytest.mark.parametrize("analysis", ["batey-madden", "vacancy-chains"])
def test_an_unknown_rate_leaves_an_effect_of_zero_known(warehouse, analysis):
    """Nothing that households buy needs the mine, so its induced smoke is zero whatever its rate."""
    industries, homes = ["mine", "works", "shops"], ["household homes"]
    flows = [[7, 13, 0, 0, 77], [11, 3, 0, 0, 89], [5, 9, 17, 70, 0]]
    paid = [[31, 37, 41], [43, 41, 43]]
    store(
        warehouse,
        "town",
        (industries, [*industries, *homes, "world/exports x"], flows),
        (["factor/labour wages", "factor/capital surplus"], industries, paid),
    )
    attach(warehouse, "town", "employment", dict.fromkeys(industries, 10), unit="jobs")
    attach(warehouse, "town", "smoke", {"mine": None, "works": 1, "shops": 1}, unit="t")
    scenarios = {f"s{k}": {"demand": {"mine": k / 7, "works": 3}} for k in range(1, 9)}
    run = study(warehouse, analysis, scenarios, "town")
    assert column(run, "impacts", "induced", measure="smoke", code="mine") == [0] * 8


def test_limits_and_purchases_are_in_the_studys_prices(land):
    now = {"purchases": {"n:mill": 24}, "events": [PLANT | {"type": "output"}], "capacity": {"n:mill": 264}}
    then = {"purchases": {"n:mill": 20}, "demand": {"n:mill": 40 / 1.2}, "capacity": {"n:mill": 220}}
    later = study(land, "interregional", {"s": now}, price_year=2024, prices="prices")
    found, real = (
        column(run, "impacts", "total", measure="output")
        for run in (later, study(land, "interregional", {"s": then}))
    )
    assert found == pytest.approx(real * LEVELS)
    assert column(later, "capacity_limits", "output") == pytest.approx([264])


@pytest.fixture
def village(warehouse):
    """A SAM in which a fifth of the good is imported, and a tenth of wages is taxed."""
    accounts = [
        "a",
        "commodity c",
        "factor/labour l",
        "factor/capital k",
        "household h",
        "government g",
        "world w",
    ]
    flows = [
        [0, 100, 0, 0, 0, 0, 0],
        [25, 0, 0, 0, 50, 25, 25],
        [50, 0, 0, 0, 0, 0, 0],
        [25, 0, 0, 0, 0, 0, 0],
        [0, 0, 45, 25, 0, 5, 0],
        [0, 0, 5, 0, 25, 0, 0],
        [0, 25, 0, 0, 0, 0, 0],
    ]
    store(warehouse, "village", (accounts, accounts, flows))
    shares = (np.array(flows) / np.sum(flows, axis=0))[:5, :5]
    return lambda scenario, **keys: study(warehouse, "injections", {"s": scenario}, "village", **keys), shares


@pytest.mark.parametrize(
    ("scenario", "entering", "besides"),
    [
        # Demand for what is made at home passes the commodity whole, with no imports taken off.
        ({"demand": {"c": 10}}, [10, 0, 0, 0, 0], [0, 10, 0, 0, 0]),
        ({"events": [{"type": "labour-income", "amount": 10}]}, [0, 0, 10, 0, 0], 0),
        ({"events": [{"type": "household-income", "code": "h", "amount": 10}]}, [0, 0, 0, 0, 10], 0),
        # The plant buys 4, half of it at home, pays 3 in wages and so has a surplus of 3.
        (
            {
                "events": [
                    PLANT
                    | {"code": "a", "amount": 10, "inputs": {"c": 4}, "local_inputs": {"c": 0.5}, "pay": 3}
                ]
            },
            [2, 0, 3, 3, 0],
            [10, 2, 0, 0, 0],
        ),
    ],
    ids=["demand", "wages", "income", "plant"],
)
def test_a_shock_enters_a_sam_where_its_money_goes(village, scenario, entering, besides):
    inject, shares = village
    expected = np.linalg.solve(np.eye(5) - shares, entering) + besides
    assert column(inject(scenario), "injection_effects", "change")[:5] == pytest.approx(expected)


def test_demand_for_a_fixed_product_comes_out_of_exports_and_a_plant_does_not(village):
    inject, _ = village
    run = inject({"demand": {"c": 10}}, fixed="c")
    assert column(run, "injection_effects", "change") == pytest.approx([0] * 7)
    assert column(run, "injection_effects", "exports", code="c") == pytest.approx([-10])
    run = inject({"events": [PLANT | {"code": "a"}]}, fixed="a")
    assert column(run, "injection_effects", "change", code="a") == pytest.approx([40])


def test_a_circuit_says_that_it_scales_transfers_too(village):
    inject, _ = village
    run = inject({"scale": {"g": 0.2}})
    assert column(run, "injection_effects", "injection")[:5] == pytest.approx([0, 5, 0, 0, 1])
    assert any("Besides purchases, `scale` changes what its columns pay to h" in note for note in run.notes)


@pytest.mark.parametrize("analysis", ["impact", *STUDIES])
def test_a_scale_that_looks_like_a_percentage_draws_a_warning(land, analysis):
    run = study(land, analysis, {"slip": {"scale": {"state": -10}}, "meant": {"scale": {"state": -1}}})
    assert [warning for warning in run.warnings if "`scale`" in warning] == [
        'Scenario "slip" changes the spending of "state" by -1,000%. '
        "If -10% was meant, write -0.1 in `scale`."
    ]


@pytest.mark.parametrize(("users", "told"), [("*", True), ("state", False)])
def test_a_run_says_when_scale_covers_households(land, users, told):
    run = study(land, "impact", {"s": {"scale": {users: 0.1}}})
    assert any("changes what households buy" in note for note in run.notes) == told


def test_a_pattern_keeps_its_mix_at_the_tables_prices_and_says_so(land):
    scenarios = {"s": SCENARIOS["pattern"]}
    run = study(land, "impact", scenarios, price_year=2024, prices="prices")
    money = np.array([0.3, 0, 0, 0.7]) * LEVELS
    assert column(run, "impacts", "direct", measure="output") == pytest.approx(5 * money / money.sum())
    assert any("read at the table's prices" in warning for warning in run.warnings)
    assert not study(land, "impact", scenarios).warnings


DATED = [EVENTS["output"] | {"year": 2030}]


@pytest.mark.parametrize(
    ("analysis", "scenario", "keys", "message"),
    [
        ("interregional", {"events": [PLANT], "headroom": {"*": 0.1}}, {}, "this event is no final demand"),
        ("interregional", {"events": DATED, "purchases": {"n:mill": 1}}, {}, "`purchases`: this has no year"),
        ("interregional", SCENARIOS["wages"], {"induced": False}, "income has induced effects only"),
        ("batey-madden", {"events": DATED, "labour_force": {"n": 5}}, {}, "`labour_force`: this has no year"),
        ("injections", {"events": DATED, "inject": {"n:mill": 1}}, {}, "`inject`: this has no year"),
        (
            "injections",
            SCENARIOS["wages"],
            {"exogenous": ["household", "world"]},
            "need endogenous households",
        ),
        (
            "injections",
            SCENARIOS["demand"],
            {"exogenous": ["n:mill", "world"]},
            "falls on n:mill, which `exo",
        ),
        ("uncertainty", SCENARIOS["demand"], {"price_year": 2024}, "Name a stored series of price indexes"),
    ],
)
def test_refusals(land, analysis, scenario, keys, message):
    with pytest.raises(SamError, match=re.escape(message)):
        study(land, analysis, {"s": scenario}, **keys)
