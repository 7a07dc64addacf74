import json

import numpy as np
import pandas as pd
import pytest

import sam
from sam import SamError
from tests.regional_support import INDUSTRIES, OUTPUT, PLACES, cells, long, store_nation
from tests.support import column

SURVEY = pd.DataFrame(
    [
        ("grain", None, 10),
        ("flour", None, 1.5),
        ("bran", None, 3),
        (None, "farms", 8),
        (None, "mills", 6.5),
    ],
    columns=["seller", "buyer", "value"],
)
SHIPMENTS = pd.DataFrame(
    [(p, q, "flour", 40 if p == q else 3 + len(p)) for p in OUTPUT for q in OUTPUT],
    columns=["origin", "destination", "code", "value"],
)
#: The south makes 67 of the nation's 170 of flour, so its quotient is above 1 and it has enough for itself.
SOUTHERN_FLOUR = {"cilq": 1, "pool": 1, "rpc": 0.2}
OPTIONS = {
    "rpc": {"coefficients": "local"},
    "shipments": {"shipments": SHIPMENTS},
}


@pytest.fixture(scope="module")
def nation(new_file):
    with sam.open(new_file(stocked=True)) as warehouse:
        store_nation(warehouse)
        shares = long(dict.fromkeys(OUTPUT, (0.3, 0.2, 0.1)), ["grain", "flour", "bran"])
        warehouse.add("distribution", shares, name="local")
        yield warehouse


def made(warehouse, dataset="nation", name="made", **options):
    warehouse.regionalise(dataset, name=name, **{"distribution": "output"} | options)
    assert warehouse.check(name, tolerance=1e-9).passed
    return cells(warehouse, name).set_index(["row", "col"]).value


def test_make_and_use_tables_follow_dipietre(nation):
    table = made(nation, region="north", method="slq")
    assert [table["farms", "grain"], table["farms", "flour"], table["mills", "flour"]] == [54, 6, 16]
    # Flour's quotient uses the commodity's output, 6 + 16, not that of the mills.
    flour = (22 / 80) / (170 / 300)
    assert table["flour", "mills"] == pytest.approx(2 * flour)
    assert table["grain", "mills"] == pytest.approx(5 * 0.75)
    assert table["noncomparable_imports", "mills"] == pytest.approx(1)
    assert table["comparable_imports", "mills"] == pytest.approx(5 * 0.25 + 2 * (1 - flour))
    assert table["wages", "farms"] == pytest.approx(24)
    assert table["grain", "exports"] == pytest.approx(18)
    assert table.xs("homes", level="col").sum() == pytest.approx(130 * (24 + 7) / 110)


def test_fleggs_factor_spares_final_users_and_a_speciality_draws_a_warning(nation):
    said = nation.regionalise("nation", name="made", distribution="output", region="north")
    table, factor = cells(nation, "made").set_index(["row", "col"]).value, np.log2(1 + 80 / 300) ** 0.2
    # Households take 100 of the 120 of flour used at home, and the north pays 31 of the 110 in wages.
    local = (22 / 80) / (170 / 300) * (factor + (1 - factor) * 100 / 120)
    assert table["flour", "homes"] == pytest.approx(100 * 31 / 110 * local)
    [warning] = said.warnings
    assert "effects of farms are probably too low" in warning


@pytest.mark.parametrize("method", SOUTHERN_FLOUR)
def test_a_method_balances_for_one_region(nation, method):
    table = made(nation, region="south", method=method, **OPTIONS.get(method, {}))
    assert table["flour", "homes"] == pytest.approx(100 * 40 / 110 * SOUTHERN_FLOUR[method])


@pytest.mark.parametrize("method", ["charm", "rpc", "shipments"])
def test_the_regions_balance_and_add_to_the_nation(nation, method):
    made(nation, method=method, **OPTIONS.get(method, {}))
    frame = cells(nation, "made")
    assert frame.value.min() > 0
    totals = frame.groupby([frame.row_code.str.removesuffix("@others"), frame.col_code.str.split("@").str[0]])
    expected = {
        ("mills", "bran"): 40,
        ("flour", "homes"): 100,
        ("grain", "mills"): 37.5,
        ("wages", "mills"): 70,
    }
    assert totals.value.sum()[[*expected]].to_dict() == pytest.approx(expected)


def test_a_predicted_purchase_coefficient_stays_within_local_supply(nation):
    known = long(dict.fromkeys(OUTPUT, (0.7, 0.9, 0.9)), ["grain", "flour", "bran"]).drop(index=2)
    nation.add("distribution", known, name="high")
    table = made(nation, region="north", coefficients="high")
    # The north makes a tenth of the 35 of bran that stays in the nation. Its farms need 18, its homes 1.4.
    assert table["bran", "farms"] == pytest.approx(18 * 3.5 / (18 + 5 * 31 / 110))


def test_rounds_method_gives_the_region_and_the_rest(nation):
    table = made(nation, region="north", method="round")
    assert set(cells(nation, "made").row_region.dropna()) == {"north", "rest"}
    assert table["wages", "rest:mills"] == pytest.approx(63)


def test_ras_meets_the_surveyed_totals_and_holds_surveyed_cells(nation):
    survey = pd.concat([SURVEY, pd.DataFrame([("bran", "farms", 3)], columns=SURVEY.columns)])
    table = made(nation, region="north", method="ras", survey=survey)
    found = [table[cell] for cell in [("grain", "farms"), ("grain", "mills"), ("bran", "farms")]]
    assert found == pytest.approx([5, 5, 3])
    held = made(nation, region="north", survey=survey.tail(1))
    assert held["bran", "farms"] == 3


def test_one_regions_jobs_are_enough_though_anothers_are_withheld(nation):
    nation.add("distribution", long({"east": [250, 40], "isles": [None, 0]}), name="east-jobs", unit="jobs")
    table = made(nation, distribution="east-jobs", region="east", measure="employment")
    assert table["farms", "grain"] == pytest.approx(22.5)
    study = {"analysis": "impact", "dataset": "made", "scenarios": {"all": {"scale": {"*": 1}}}}
    run = nation.run(study | {"induced": False})
    assert column(run, "impacts", "total", measure="employment") == pytest.approx([250, 40])
    [(parameters, parent)] = nation._db.connection.sql(
        "SELECT parameters, operation FROM versions WHERE dataset = 'made'"
    ).fetchall()
    assert (json.loads(parameters)["delta"], parent) == (0.2, "regionalise")


def test_the_multipliers_of_all_regions_average_to_the_nations(nation):
    made(nation, coordinates=PLACES)
    runs = [nation.run({"analysis": "multipliers", "dataset": name}) for name in ("nation", "made")]
    for kind in ("I", "II"):
        national, regional = (column(r, "multipliers", "effect", measure="smoke", type=kind) for r in runs)
        # Only the mix of industries that make flour differs from region to region.
        assert regional == pytest.approx(national * 3, rel=0.06)
    smoke = nation._db.value("SELECT sum(value) FROM satellites WHERE dataset = 'made' AND name = 'smoke'")
    assert smoke == pytest.approx(87)


@pytest.mark.parametrize("dataset", ["hewings", "invented"])
def test_symmetric_tables_and_sams(nation, dataset):
    frame = cells(nation, dataset)
    frame = frame[frame.year.fillna(2024) == 2024]
    codes = frame[frame.col_kind == "activity"].col_code.unique()
    sizes = {"a": range(1, len(codes) + 1), "b": [3] * len(codes), "c": range(len(codes))}
    nation.add("distribution", long(sizes, codes), name=dataset)
    output = frame[frame.col_kind == "activity"].groupby("col_code").value.sum()
    one = made(nation, dataset, f"{dataset}-made", distribution=dataset, region="c")
    assert one.xs(codes[1], level="col").sum() == pytest.approx(output[codes[1]] / 6)
    assert one.index.is_unique
    every = made(nation, dataset, f"{dataset}-made", distribution=dataset)
    assert every.xs(f"b:{codes[1]}", level="col").sum() == pytest.approx(output[codes[1]] / 2)


def test_final_spending_can_be_given(nation):
    nation.add("distribution", long({"north": [1], "south": [1], "west": [2]}, ["homes"]), name="people")
    assert made(nation, spending="people").xs("west:homes", level="col").sum() == pytest.approx(65)


def test_a_mean_haul_is_met(nation):
    made(nation, coordinates=PLACES, mean_haul={"flour": 200}, beta=2)
    fits = nation._db.rows("SELECT code, basis, beta, mean_haul FROM trade_fits WHERE dataset = 'made'")
    grain, flour = (next(row for row in fits if row["code"] == code) for code in ("grain", "flour"))
    assert (grain["basis"], grain["beta"]) == ("given", 2)
    assert (flour["basis"], flour["mean_haul"]) == ("mean-haul", pytest.approx(200))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"region": "nort"}, 'Did you mean "north"'),
        ({"name": "nation"}, "holds other tables"),
        ({"name": "hewings"}, "holds other tables"),
        ({"method": "slq", "delta": 0.3}, "would ignore `delta`"),
        ({"method": "gravity"}, "needs `coordinates` or `costs`"),
        ({"beta": 1}, "needs distances"),
        ({"coordinates": PLACES[:2]}, "no row for west"),
        ({"coordinates": PLACES, "decay": "exponential"}, "no default β"),
        ({"costs": SHIPMENTS[:4]}, "no cost for south to south"),
        ({"shipments": SHIPMENTS.replace("west", "WEST")}, "has WEST as origin, where the model has west"),
        ({"region": "north", "method": "ras", "survey": SURVEY[1:]}, "lacks the sales of grain"),
        ({"region": "north", "method": "ras", "survey": SURVEY.replace(8, 9)}, "add to 14.5 and .* 15.5"),
        ({"region": "north", "method": "ras", "survey": SURVEY.replace(8, 8000)}, "buyer's whole output"),
        ({"coefficients": "output"}, "has farms and mills, where the table has grain"),
        ({"figures": {"a": [1, None], "b": [1, 1]}}, "a:mills is unknown"),
        ({"figures": {"a": [1, 0], "b": [1, 0]}}, "no positive figure for mills"),
        ({"figures": {"a": [1, 1]}}, "has one region"),
        ({"figures": {"a": [80, 1], "b": [80, 1]}, "measure": "output"}, "1.6 times the nation"),
    ],
)
def test_refusals_store_nothing(nation, options, message):
    options = {"name": "refused", "distribution": "output"} | options
    if figures := options.pop("figures", None):
        nation.add("distribution", long(figures, INDUSTRIES), name="faulty")
        options["distribution"] = "faulty"
    before = nation._db.value("SELECT count(*) FROM history.versions")
    with pytest.raises(SamError, match=message):
        nation.regionalise("nation", **options)
    assert nation._db.value("SELECT count(*) FROM history.versions") == before


def test_from_the_command_line(new_file, samw, tmp_path):
    with sam.open(path := new_file()) as warehouse:
        store_nation(warehouse)
    PLACES.to_csv(tmp_path / "places.csv", index=False)
    options = ["--distribution", "output", "--coordinates", tmp_path / "places.csv", "--beta", "flour=2"]
    said = samw(path, "regionalise", "nation", "--as", "three", *options).stdout
    assert "an estimate for 3 regions, by the entropy model" in said
    assert "Warning: Trade in grain and bran is assumed" in said
    samw(path, "check", "three")
    assert "places.csv" in samw(path, "sql", "SELECT sources FROM versions").stdout
