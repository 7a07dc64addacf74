import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sam import SamError
from tests.support import attach, axis, store
from warehouse.assembly.table import load_table

NAMES = list("abcdef")


def square(warehouse, matrix, **options):
    return store(warehouse, "t", (NAMES, NAMES, matrix), **options)


@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(seed=st.integers(0, 9999))
def test_every_version_reads_back_exactly_in_python_and_in_sql(warehouse, seed):
    rng = np.random.default_rng(seed)
    matrices = [rng.normal(size=(6, 6)) * (rng.random((6, 6)) < 0.8)]
    for changes in (1, 3, 30):
        matrices.append(matrices[-1].copy())
        matrices[-1].flat[rng.choice(36, changes)] = rng.choice([0, np.nan, 7.5], changes)
    for matrix, table in [(matrix, square(warehouse, matrix)) for matrix in matrices]:
        np.testing.assert_array_equal(
            load_table(warehouse._db, "t", 2020, table.version).flows().square(), matrix
        )
        seen = np.zeros((6, 6))
        for cell in warehouse._db.rows("FROM history.cells WHERE version = ?", table.version):
            value = np.nan if cell["value"] is None else cell["value"]
            seen[NAMES.index(cell["row_code"]), NAMES.index(cell["col_code"])] += value
        np.testing.assert_array_equal(seen, matrix)


def test_a_small_correction_does_not_store_the_table_again(warehouse):
    matrix = np.ones((6, 6))
    square(warehouse, matrix)
    matrix[2, 3] = 5
    square(warehouse, matrix)
    counts = [warehouse._db.value(f"SELECT count(*) FROM store.{name}") for name in ("cells", "patches")]
    assert counts == [36, 1]
    assert warehouse.table("cells").value.sum().execute() == 40


@pytest.mark.parametrize("large", [0, 100])
def test_matrices_follow_the_order_of_the_axes(warehouse, monkeypatch, large):
    monkeypatch.setattr("warehouse.assembly.table.LARGE", large)
    limit = warehouse._db.value("SELECT current_setting('memory_limit')")
    table = store(warehouse, "t", (["a", "b"], ["a", "b", "c"], [[1, 2, 3], [4, 5, 6]]))
    rows, cols = axis("b", "a"), axis("c", "a")
    assert table.matrix(rows, cols).tolist() == [[6, 4], [3, 1]]
    assert table.sparse(rows, cols, per=np.array([3.0, 0])).toarray().tolist() == [[2, 0], [1, 0]]
    assert table.matrix(rows, cols, per=np.array([3.0, 0])).tolist() == [[2, 0], [1, 0]]
    assert warehouse._db.value("SELECT current_setting('memory_limit')")[:2] == limit[:2]
    assert table.matrix(rows, axis("b", "c"), per=np.array([1.0, 3])).tolist() == [[5, 2], [2, 1]]
    assert table.matrix(axis("a", "b"), cols, per=np.array([3.0, 1])).tolist() == [[1, 1], [2, 4]]
    assert table.row_totals(rows).tolist() == [15, 6]
    assert table.col_totals(cols, axis("b")).tolist() == [6, 4]


def test_another_unit_is_refused_and_nothing_is_stored(warehouse):
    square(warehouse, np.eye(6))
    with pytest.raises(SamError, match=r"unit million dollars, but this table has thousand dollars"):
        square(warehouse, np.eye(6), year=2021, unit="thousand dollars")
    assert warehouse.table("versions", history=True).count().execute() == 1


def test_an_account_appears_once_however_many_years_have_it(warehouse):
    store(warehouse, "t", (["a"], ["old"], [[1]]), year=2019)
    store(warehouse, "t", (["a"], ["new"], [[1]]), year=2020)
    assert sorted(warehouse.table("accounts").code.to_list()) == ["a", "new", "old"]


def test_views_show_the_newest_run_and_history_knows_its_inputs(warehouse):
    study = {"analysis": "multipliers", "dataset": "t", "name": "m"}
    for own in (50, 75):
        store(warehouse, "t", (["a", "factor w"], ["a", "world x"], [[own, 100 - own], [100 - own, 0]]))
        attach(warehouse, "t", "employment", {"a": own})
        warehouse.run(study)
    effects = "SELECT effect FROM {}.multipliers WHERE measure = 'output' ORDER BY run_id"
    assert warehouse.sql(effects.format("main")).effect.to_list() == [4]
    assert warehouse.sql(effects.format("history")).effect.to_list() == [2, 4]
    inputs = warehouse._db.rows(
        "SELECT run_id, kind, version, superseded FROM history.run_inputs ORDER BY ALL"
    )
    assert [tuple(row.values()) for row in inputs] == [
        (1, "cells", 1, True),
        (1, "satellites", 1, True),
        (2, "cells", 2, False),
        (2, "satellites", 2, False),
    ]
