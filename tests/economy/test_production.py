import numpy as np
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sam import SamError
from sam.economy import Notes, load_economy
from tests.support import store
from warehouse.assembly.inputs import Inputs
from warehouse.store import side_tables
from warehouse.store.provenance import Origin

GOODS = ["commodity x", "commodity y", "commodity z"]
USERS = ["a", "b", "household h", "world/exports out", "world/imports in"]
MAKE = (["a", "b"], GOODS, [[90, 10, 0], [0, 100, 0]])
USE = (GOODS, USERS, [[20, 30, 50, 15, -25], [10, 20, 70, 10, 0], [5, 0, 5, 0, -10]])
WAGES = (["factor/labour w"], ["a", "b"], [[65, 50]])


def load(warehouse, *blocks):
    notes = Notes()
    return load_economy(Inputs(warehouse._db), store(warehouse, "t", *blocks), notes), notes


def base_output(economy):
    return economy.system.solve(economy.to_industries(economy.final_demand.sum(axis=1)))


def test_imports_are_taken_out_by_each_commoditys_share(warehouse):
    economy, _ = load(warehouse, MAKE, USE, WAGES)
    assert economy.import_shares == pytest.approx([0.25, 0, 1])
    assert economy.inputs == pytest.approx(np.array([[0.15, 0.225], [0.1, 0.2], [0, 0]]))
    assert economy.imported_inputs == pytest.approx([0.1, 0.075])
    assert economy.final_imports == pytest.approx([17.5, 0, 0])
    assert base_output(economy) == pytest.approx([100, 100])


def test_visitors_spending_moved_to_exports_calls_forth_nothing(warehouse):
    goods = GOODS[:2]
    use = [[10, 0, 50, 40, 0], [0, 0, -200, 205, 0]]
    economy, _ = load(warehouse, (["a", "b"], goods, [[100, 0], [0, 5]]), (goods, USERS, use))
    assert economy.final_demand == pytest.approx(np.array([[50, 40, 0], [0, 5, 0]]))
    assert economy.final_imports == pytest.approx([-200, 200, 0])


def test_exports_beyond_a_products_output_call_forth_none(warehouse):
    goods = GOODS[:2]
    use = [[10, 0, 50, 40, 0], [0, 0, 50, 205, -250]]
    economy, _ = load(warehouse, (["a", "b"], goods, [[100, 0], [0, 5]]), (goods, USERS, use))
    assert economy.final_demand == pytest.approx(np.array([[50, 40, 0], [0, 5, 0]]))
    assert economy.final_imports == pytest.approx([50, 200, 0])


def test_an_import_matrix_replaces_the_shares(warehouse):
    store(warehouse, "t", MAKE, USE, WAGES)
    cells = {"row_kind": ["commodity"] * 2, "row_code": ["x"] * 2, "value": [18.0, 4.0]}
    cells |= {"col_kind": ["activity", "household"], "col_code": ["a", "h"]}
    side_tables.write(
        warehouse._db, "import_matrices", "imports", pa.table(cells), Origin("test"), dataset="t", year=2020
    )
    economy, notes = load(warehouse, MAKE, USE, WAGES)
    assert economy.inputs[0] == pytest.approx([0.02, 0.3])
    assert base_output(economy) == pytest.approx([100, 100])
    assert any("import matrix" in text for *_, text in notes.entries)


@pytest.mark.parametrize(
    ("code", "value", "message"),
    [("x", None, "unknown cells for x"), ("absent", 1.0, "has accounts that version")],
)
def test_a_faulty_import_matrix_is_refused_by_studies_and_transformations(warehouse, code, value, message):
    store(warehouse, "t", MAKE, USE, WAGES)
    cell = {
        "row_kind": "commodity",
        "row_code": code,
        "col_kind": "activity",
        "col_code": "a",
        "value": value,
    }
    cells = pa.Table.from_pylist([cell])
    side_tables.write(
        warehouse._db, "import_matrices", "imports", cells, Origin("test"), dataset="t", year=2020
    )
    with pytest.raises(SamError, match=message):
        warehouse.run({"analysis": "multipliers", "dataset": "t"})
    with pytest.raises(SamError, match=message):
        warehouse.transform("t", to="domestic", name="d")


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 9999))
def test_base_output_returns_whatever_the_import_shares(warehouse, seed):
    rng = np.random.default_rng(seed)
    make, use = rng.uniform(50, 100, (2, 3)), rng.uniform(0, 30, (3, 5))
    use[:, 4] = rng.uniform(-300, 50, 3)
    use[:, 3] += make.sum(axis=0) - use.sum(axis=1)
    economy, _ = load(warehouse, (["a", "b"], GOODS, make), (GOODS, USERS, use))
    assert base_output(economy) == pytest.approx(make.sum(axis=1))


def test_a_sam_at_purchasers_prices_returns_its_output(warehouse):
    goods = ["commodity x", "commodity trade"]
    economy, _ = load(
        warehouse,
        (["a", "b"], [*goods, "household h"], [[60, 0, 5], [0, 20, 0]]),
        (["margin m", "tax/products vat", "world row"], ["commodity x"], [[20], [10], [10]]),
        (goods, ["a", "b", "household h", "world row", "margin m"], [[10, 5, 65, 20, 0], [0, 0, 0, 0, 20]]),
        (["factor/labour w"], ["a", "b"], [[55, 15]]),
    )
    assert base_output(economy) == pytest.approx([65, 20])
    spent = economy.inputs.sum(axis=0) + economy.imported_inputs + economy.input_taxes
    assert spent == pytest.approx([10 / 65, 5 / 20])


def test_a_sams_transfers_abroad_are_not_imports(warehouse):
    economy, _ = load(
        warehouse,
        (["a", "world row"], ["commodity x"], [[80], [20]]),
        (["commodity x", "factor/labour w"], ["a"], [[10], [70]]),
        (["household h"], ["factor/labour w"], [[70]]),
        (["commodity x", "world row"], ["household h", "world row"], [[60, 30], [10, 0]]),
    )
    assert economy.final_imports == pytest.approx([0, 60 * 20 / 70])


def test_a_symmetric_table_with_a_column_of_imports_is_made_domestic(warehouse):
    users = ["a", "household h", "world/imports m"]
    economy, _ = load(warehouse, (["a", "factor w"], users, [[50, 75, -25], [50, 0, 0]]))
    assert economy.coefficients == pytest.approx(np.array([[0.4]]))


def test_sales_from_stock_call_forth_no_output(warehouse):
    supply = (["a", "stock s"], ["commodity x"], [[80], [20]])
    use = (["commodity x", "factor w"], ["a", "household h"], [[40, 60], [40, 0]])
    economy, notes = load(warehouse, supply, use)
    assert economy.coefficients == pytest.approx(np.array([[0.4]]))
    assert base_output(economy) == pytest.approx([80])
    assert any("sold by s" in text for *_, text in notes.entries)


def test_an_unbalanced_table_is_warned_about(warehouse):
    _, notes = load(warehouse, (["a", "factor w"], ["a", "household h"], [[20, 60], [80, 0]]))
    assert [text for _, kind, text in notes.entries if kind == "warning" and "20.0%, for a" in text]


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ((USE, WAGES), "no make or supply table"),
        ((MAKE,), "no use table"),
        (((["household h"], ["government g"], [[1]]),), "no industries"),
        (((["a", "factor w"], ["a"], [[np.nan], [3]]),), r"\(a, a\) is unknown"),
    ],
)
def test_a_table_that_lacks_something_says_what(warehouse, blocks, message):
    with pytest.raises(SamError, match=message):
        load(warehouse, *blocks)
