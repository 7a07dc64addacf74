import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sam
from sam import SamError
from sam.models.maintenance.supply_use import to_products, transformation
from warehouse.accounts import Account, Axis
from warehouse.assembly.table import load_table
from warehouse.flows import Flows
from warehouse.store import versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

INDUSTRIES = Axis(Account("activity", code) for code in ("farms", "mills"))
PRODUCTS = Axis(Account("commodity", code) for code in ("grain", "flour"))
PAY, HOMES = Account("factor", "pay", role="labour"), Account("household", "homes")


def store(w, name, make, *blocks, others=()):
    """Use is (0, 80; 60, 30), and final demand (50, 130)."""
    accounts = INDUSTRIES + PRODUCTS + Axis([PAY, HOMES, *others])
    use = (PRODUCTS, INDUSTRIES + Axis([HOMES]), [[0, 80, 50], [60, 30, 130]])
    flows = Flows.of_blocks(
        accounts, (INDUSTRIES, PRODUCTS, make), use, (Axis([PAY]), INDUSTRIES, [90, 90]), *blocks
    )
    versions.write(w._db, Dataset(name), 2020, flows, Origin("test"))


@pytest.fixture(scope="module")
def w(new_file):
    with sam.open(new_file(stocked=True)) as opened:
        store(opened, "pair", [[130, 20], [0, 200]])
        opened.add(
            "satellite",
            pd.DataFrame({"code": INDUSTRIES.codes, "value": [15, 40]}),
            name="jobs",
            dataset="pair",
        )
        yield opened


def intermediate(w, name):
    table = load_table(w._db, name)
    industries = table.accounts.of("activity")
    return table.matrix(table.accounts.of("commodity") or industries, industries)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("A", [[-8, 88], [57, 33]]),  # the farms' 20 of flour uses 0.4 of grain and 0.15 of flour a unit
        ("B", [[0, 80], [52, 38]]),  # 2/15 of the farms' inputs go to flour
        ("C", [[0, 80 * 15 / 13], [60, 30 - 80 * 2 / 13]]),  # farms sell 2 of flour with each 13 of grain
        ("D", [[60 / 11, 80 + 30 / 11], [600 / 11, 300 / 11]]),  # farms make 1/11 of the flour
    ],
)
def test_the_four_models_by_hand(w, model, expected):
    receipt = w.transform("pair", "symmetric", name=model, model=model)
    assert intermediate(w, model) == pytest.approx(np.array(expected))
    assert bool(receipt.warnings) == (model == "A")


def test_satellites_follow_inputs_and_lineage_is_kept(w):
    w.transform("pair", "symmetric", name="products", model="b")
    jobs = w._db.rows("SELECT code, value FROM satellites WHERE dataset = 'products'")
    assert {row["code"]: row["value"] for row in jobs} == pytest.approx({"grain": 13, "flour": 42})
    query = "SELECT version_id FROM store.inputs WHERE owner = 'version' AND owner_id = ? AND version_id > 0"
    made, source = (load_table(w._db, name).version_id for name in ("products", "pair"))
    assert w._db.column(query, made) == [source]


def test_basic_prices_by_hand(w):
    """Grain's 130 at purchasers' prices holds 13 of tax and 26 of margin, which comes from flour."""
    tax, margin = Account("tax", "vat", role="products"), Account("margin", "trade")
    store(
        w,
        "taxed",
        [[91, 59], [0, 187]],
        (Axis([tax, margin]), PRODUCTS, [[13, 0], [26, -26]]),
        others=[tax, margin],
    )
    w.transform("taxed", "basic-prices", name="basic")
    table = load_table(w._db, "basic")
    assert table.dataset.price_basis == "basic"
    assert margin not in table.accounts
    found = table.matrix(PRODUCTS + Axis([tax]), INDUSTRIES + Axis([HOMES]))
    assert found == pytest.approx(np.array([[0, 56, 35], [60, 46, 140], [0, 8, 5]]))


@pytest.mark.parametrize("model", "ABCD")
@pytest.mark.parametrize("to", [["symmetric"], ["domestic", "symmetric"]])
def test_a_balanced_sam_stays_balanced(w, model, to):
    w.transform("invented", to, name=(name := f"{model}{len(to)}"), model=model, year=2024)
    square = load_table(w._db, name).flows().square()
    assert square.sum(axis=0) == pytest.approx(square.sum(axis=1), abs=1e-7)


def test_the_domestic_industry_table_has_the_multipliers_of_the_pair(w):
    w.transform("invented", ["domestic", "symmetric"], name="industries", year=2024)
    effects = [
        [
            row["effect"]
            for row in w.run({"name": name, "analysis": "multipliers", "dataset": name})._stored.rows(
                "multipliers"
            )
            if row["type"] == "I"
        ]
        for name in ("invented", "industries")
    ]
    assert effects[1] == pytest.approx(effects[0], rel=1e-12)


def test_refusals(w, samw, new_file):
    store(w, "twins", [[65, 110], [65, 110]])
    for dataset, to, model, message in [
        ("twins", "symmetric", "A", "cannot tell farms and mills apart"),
        ("pair", "domestic", None, "no imports by product"),
        ("pair", "basic-prices", None, "no taxes or margins"),
        ("hewings", "symmetric", None, "symmetric already"),
        ("pair", "domestic", "A", "Add --to symmetric"),
    ]:
        with pytest.raises(SamError, match=message):
            w.transform(dataset, to, name="refused", model=model)
    assert not w._db.column("SELECT 1 FROM store.datasets WHERE name = 'refused'")
    said = samw(
        new_file(stocked=True), "transform", "invented", "--to", "symetric", "--as", "x", status=1
    ).output
    assert 'Did you mean "symmetric"' in said


@given(st.integers(0, 1000), st.sampled_from("ABCD"))
def test_every_model_turns_one_kind_of_output_into_the_other(seed, model):
    make = np.random.default_rng(seed).uniform(0, 10, (4, 4)) + 50 * np.eye(4)
    shares, g, q = transformation(make, model), make.sum(axis=1), make.sum(axis=0)
    assert shares.sum(axis=1 if model in "AB" else 0) == pytest.approx(np.ones(4))
    assert (g @ shares == pytest.approx(q)) if model in "AB" else (shares @ q == pytest.approx(g))


def test_unknown_reaches_only_the_products_that_the_industry_makes():
    shared = to_products(np.array([[10, np.nan]]), np.array([[0.8, 0.2], [0, 1]]))
    assert shared[0, 0] == 8
    assert np.isnan(shared[0, 1])


def test_croatia_against_its_published_tables(w, data):
    parts = {"purchasers": [1, 2], "basic": [1, 3], "split": [1, 3, 5], "total": [6], "domestic": [7]}
    for name, tables in parts.items():
        w.import_table(data / "world/sut/croatia_2010.xlsx", name=f"hr-{name}", table=tables)

    def difference(source, to, published, model="B"):
        w.transform(f"hr-{source}", to, name=(name := f"hr {source} {to}"), model=model)
        made, wanted = intermediate(w, name), intermediate(w, f"hr-{published}")
        return abs(made - wanted).sum() / abs(wanted).sum()

    assert difference("basic", "symmetric", "total") < 1e-12
    assert difference("split", ["domestic", "symmetric"], "domestic") < 1e-12
    assert difference("basic", ["domestic", "symmetric"], "domestic") == pytest.approx(0.095, abs=5e-4)
    assert difference("purchasers", "basic-prices", "basic", None) == pytest.approx(0.055, abs=5e-4)


def test_beas_supply_and_use_become_a_balanced_domestic_table(w, data):
    folder = data / "us/supply_use"
    w.import_table(folder / "supply_2024.csv", folder / "Use_SUT_2024_Summary.xlsx", name="us")
    w.transform("us", ["domestic", "symmetric"], name="us-industries")
    table = load_table(w._db, "us-industries")
    industries = table.accounts.of("activity")
    assert len(industries) == 71
    assert table.row_totals(industries) == pytest.approx(
        table.col_totals(industries), abs=12
    )  # rounded cells
    with pytest.raises(SamError, match="71 industries make 73 products"):
        w.transform("us", "symmetric", name="refused", model="A")
