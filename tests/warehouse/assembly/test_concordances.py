import ibis
import numpy as np
import pyarrow as pa
import pytest

from warehouse.assembly.concordances import Concordance
from warehouse.errors import SamError

LINES = Concordance.of_pairs("lines", [("a", "X"), ("b", "X"), ("c", "Y"), ("c", "Z")])


def table(**columns):
    return ibis.memtable(pa.table(columns))


def amounts(mapped):
    return {tuple(row.values())[:-1]: row["value"] for row in mapped.rows.to_pyarrow().to_pylist()}


def test_many_to_one_adds_and_one_to_many_splits_by_a_table_of_weights():
    rows = table(code=["a", "b", "c"], value=[1.0, 2.0, 8.0])
    mapped = LINES.apply(rows, weights=table(code=["Y", "Z"], value=[30.0, 10.0]))
    assert amounts(mapped) == {("X",): 3, ("Y",): 6, ("Z",): 2}


def test_the_concordances_own_weights_come_first():
    own = Concordance("own", LINES.pairs.mutate(weight=ibis.ifelse(ibis._.target == "Z", 4.0, 1.0)))
    mapped = own.apply(table(code=["c"], value=[10.0]), weights=table(code=["Y", "Z"], value=[1.0, 1.0]))
    assert amounts(mapped) == {("Y",): 2, ("Z",): 8}


def test_weights_can_differ_by_region_and_null_is_a_region():
    rows = table(region=["N", None], code=["c", "c"], value=[4.0, 4.0])
    weights = table(region=["N", "N", None, None], code=list("YZYZ"), value=[1.0, 3.0, 1.0, 0.0])
    expected = {("N", "Y"): 1, ("N", "Z"): 3, (None, "Y"): 4, (None, "Z"): 0}
    assert amounts(LINES.apply(rows, weights=weights)) == expected


@pytest.mark.parametrize("sizes", [None, [0.0, 0.0], [1.0, None], [2.0, -1.0]])
def test_a_split_without_usable_weights_is_refused(sizes):
    weights = sizes and table(code=["Y", "Z"], value=sizes)
    with pytest.raises(SamError, match="splits c among several"):
        LINES.apply(table(code=["c"], value=[8.0]), weights=weights)


def test_zero_needs_no_weights_and_unknown_stays_unknown():
    mapped = LINES.apply(table(code=["a", "b", "c"], value=[1.0, None, 0.0]))
    assert amounts(mapped) == {("X",): None, ("Y",): 0, ("Z",): 0}


def test_unmapped_codes_are_listed_on_both_sides_or_dropped_on_request():
    countries = Concordance.of_pairs("countries", [("AUT", "EU"), ("DE", "EU")])
    rows = table(code=["AT", "DE"], value=[1.0, 2.0])
    with pytest.raises(SamError, match=r"does not map AT\..* AUT"):
        countries.apply(rows)
    mapped = countries.apply(rows, drop_unmapped=True)
    assert (amounts(mapped), mapped.dropped) == ({("EU",): 2}, ["AT"])


def test_matrix_follows_the_order_of_both_lists():
    shares = LINES.matrix(["c", "a"], ["Z", "X", "Y"], weights=np.array([1.0, 9.0, 3.0]))
    assert shares.toarray().tolist() == [[0.25, 0], [0, 1], [0.75, 0]]
    with pytest.raises(SamError, match="leads to X"):
        LINES.matrix(["a"], ["Y"])
