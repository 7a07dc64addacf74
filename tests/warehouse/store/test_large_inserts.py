import numpy as np
import pyarrow as pa
import pytest


@pytest.mark.parametrize("form", [pa.table, pa.Table.to_reader], ids=["table", "stream"])
def test_a_large_insert_after_an_empty_one_is_kept(warehouse, form):
    rows = pa.table({"row_id": np.arange(400_000), "col_id": np.arange(400_000)})
    with warehouse._db.transaction():
        for part in (rows.slice(0, 0), rows):
            warehouse._db.insert("store.cells", form(part), version_id=1)
    assert warehouse._db.value("SELECT count(*) FROM store.cells") == len(rows)
