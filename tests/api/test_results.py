"""Every operation answers in the same way."""

import pyarrow as pa
import pytest

import sam
from warehouse.receipts import Receipt

TABLE = ",farms,mills,exports\nfarms,10,40,50\nmills,20,60,120\nwages,70,100,\n"


@pytest.fixture
def town(warehouse, tmp_path):
    (file := tmp_path / "town.csv").write_text(TABLE)
    assert warehouse.import_table(file, name="town", year=2024).versions == {2024: 1}
    assert warehouse.import_table(file, name="town", year=2024).version is None
    return warehouse


def test_operations_return_receipts_with_the_versions_that_they_stored(town, tmp_path):
    jobs = pa.table({"code": ["farms", "mills"], "value": [8, 9]})
    receipts = [
        town.add("satellite", jobs, name="employment", dataset="town"),
        town.aggregate("town", name="macro"),
        town.normalise("town", name="shares"),
        town.edit("town", {("wages", "mills"): 300}),
        town.balance("town"),
        town.revert("town", version=1),
        town.export("town", tmp_path / "out.csv"),
    ]
    assert all(type(receipt) is Receipt and receipt.notes for receipt in receipts)
    assert [receipt.versions.get(2024) for receipt in receipts] == [1, 1, 1, 2, 3, 4, None]
    [warning] = receipts[4].warnings
    assert "far more than rounding" in warning
    assert warning not in receipts[4].notes
    assert str(receipts[4]).endswith(f"Warning: {warning}")


def test_a_misspelt_target_is_refused_by_name(town):
    with pytest.raises(sam.SamError, match=r'no argument "metod"\. Did you mean "method"'):
        town.balance("town", metod="ras")


def test_a_notebook_shows_findings_and_changes_as_tables(town):
    town.edit("town", {("wages", "mills"): 300})
    assert "<td>error</td>" in town.check("town")._repr_html_()
    assert "<td>wages</td>" in town.diff("town")._repr_html_()


def test_completion_offers_only_public_names():
    assert [name for name in dir(sam) if name[0] != "_"] == sorted(sam.__all__)
