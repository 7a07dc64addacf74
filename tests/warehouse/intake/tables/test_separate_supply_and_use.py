"""A make table and a use table in two imports."""

import pytest

from sam import SamError
from tests.reader_support import save
from tests.support import us_pair
from tests.warehouse.intake.tables.test_input_cases import TABLE, changed, pair

CODED_ALIKE = ("Farms", "Mills", "Shops", "Government")


def cells(warehouse, name):
    query = f"SELECT row_kind, row_code, col_kind, col_code, value FROM cells WHERE dataset = '{name}'"
    return warehouse._db.rows(f"{query} ORDER BY ALL")


@pytest.fixture
def titled(tmp_path):
    make, use = pair(CODED_ALIKE)
    return [
        save(tmp_path / f"{word}.csv", [[f"{word} table, 2019"], *lines])
        for word, lines in (("Make", make), ("Use", use))
    ]


@pytest.fixture
def bare(tmp_path):
    """Halves that look like symmetric tables: no titles, and the same codes for industries and products."""
    make, use = pair(CODED_ALIKE, CODED_ALIKE)
    return [save(tmp_path / "one.csv", make), save(tmp_path / "two.csv", use)]


@pytest.fixture
def published(data):
    return us_pair(data, 2017)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("source", ["titled", "bare", "published"])
def test_two_imports_give_what_one_does_and_again_add_nothing(warehouse, request, source, order):
    paths = request.getfixturevalue(source)[::order]
    warehouse.import_table(*paths, name="once")
    _, second = (warehouse.import_table(path, name="twice") for path in paths)
    assert "Joined to the other half, which was version 1." in second.notes
    assert cells(warehouse, "twice") == cells(warehouse, "once")
    for path in paths:
        assert "Nothing was added" in warehouse.import_table(path, name="twice").notes[-1]
    assert warehouse._db.column("SELECT version FROM versions WHERE dataset = 'twice'") == [2]


@pytest.mark.parametrize("source", ["titled", "bare"])
def test_a_half_never_displaces_a_whole(warehouse, request, source):
    paths = request.getfixturevalue(source)
    warehouse.import_table(*paths, name="whole")
    before = cells(warehouse, "whole")
    for path in paths:
        path.write_text(path.read_text() + "\n")
        with pytest.raises(SamError, match="would displace a whole table"):
            warehouse.import_table(path, name="whole")
    assert cells(warehouse, "whole") == before


def test_a_symmetric_table_is_replaced_by_another_but_not_by_a_half(warehouse, tmp_path, titled):
    for lines in (TABLE, changed(1, 3, 90)):
        warehouse.import_table(save(tmp_path / "table.csv", lines[:-1]), name="t", year=2019)
    warehouse.import_table(save(tmp_path / "table.csv", TABLE), name="t", year=2019)
    with pytest.raises(SamError, match="only a use table"):
        warehouse.import_table(titled[1], name="t")
    assert warehouse._db.column("SELECT version FROM versions") == [3]
