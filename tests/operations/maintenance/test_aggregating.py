import numpy as np
import pyarrow as pa
import pytest

from sam import SamError
from tests.operations.maintenance.samples import cells
from tests.support import attach, column, store
from warehouse.store import side_tables
from warehouse.store.provenance import Origin

ALL = {"code": {"x": "all", "y": "all", "z": "all"}}


def satellite(shapes, dataset):
    rows = shapes._db.rows("SELECT code, value FROM satellites WHERE dataset = ?", dataset)
    return {row["code"]: row["value"] for row in rows}


def test_merging_adds_flows_satellites_and_imports_and_keeps_other_kinds(shapes):
    attach(shapes, "pair", "employment", {"x": 3, "y": 4, "household homes": 1})
    key = {"row_kind": "commodity", "col_kind": "activity", "col_code": "y"}
    imports = pa.Table.from_pylist([key | {"row_code": "x", "value": 6}, key | {"row_code": "y", "value": 2}])
    side_tables.write(shapes._db, "import_matrices", "m", imports, Origin("test"), dataset="pair", year=2020)
    shapes.aggregate("pair", name="one", through=ALL)
    found = cells(shapes, "one")
    assert (found["all", "c.all"], found["c.all", "all"], found["c.all", "imports"]) == (300, 87, -30)
    assert satellite(shapes, "one") == {"all": 7, "homes": 1}
    assert shapes._db.column("SELECT value FROM import_matrices WHERE dataset = 'one'") == [8]
    run = shapes.run({"analysis": "multipliers", "dataset": "one", "induced": False})
    assert column(run, "multipliers", "effect", measure="output") == pytest.approx([300 / (300 - 79)])


def test_a_sum_with_an_unknown_part_is_unknown(shapes):
    store(shapes, "t", (["x", "y"], ["x", "y"], [[1, np.nan], [2, 3]]))
    attach(shapes, "t", "employment", {"x": 3})
    shapes.aggregate("t", name="one", through=ALL)
    assert np.isnan(cells(shapes, "one")["all", "all"])
    assert satellite(shapes, "one") == {"all": None}


def test_imports_merged_with_exports_still_leak(shapes):
    shapes.aggregate("pair", name="macro")
    found = cells(shapes, "macro")
    assert (found["world", "commodity"], found["commodity", "world"]) == (30, 20)
    assert shapes.check("macro").passed


def test_a_split_follows_weights_and_counts_nothing_twice(shapes):
    shapes.aggregate("sam", name="fine", through={"code": {"h": {"rich": 3, "poor": 1}}})
    found = cells(shapes, "fine")
    assert (found["c", "rich"], found["poor", "w"]) == (87 * 0.75, 113 * 0.25)
    assert shapes.check("fine", tolerance=0).passed
    bare = {"code": {"h": {"rich": None, "poor": None}}}
    with pytest.raises(SamError, match="splits h among rich and poor"):
        shapes.aggregate("sam", name="other", through=bare)
    shapes.aggregate("sam", name="other", through=bare, weights="fine")
    assert cells(shapes, "other") == pytest.approx(found)


def test_an_unmapped_code_is_refused_with_both_sides(shapes):
    partial = {"code": {"x": "all", "y": "all", "zz": "all"}}
    with pytest.raises(SamError, match=r"does not map z\. .* no partner are zz"):
        shapes.aggregate("pair", name="one", through=partial)
    assert set(shapes._db.column("SELECT dataset FROM datasets")) == {"sam", "pair", "sut"}
    shapes.aggregate("pair", name="one", through=partial, keep_unmapped=True)
    assert cells(shapes, "one")["z", "all"] == 7


def test_years_with_different_accounts_reach_one_list(shapes):
    store(shapes, "t", (["old", "b"], ["old", "b"], [[1, 2], [2, 3]]), year=2019)
    store(shapes, "t", (["n1", "n2", "b"], ["n1", "n2", "b"], np.ones((3, 3))), year=2020)
    links = pa.table({"source": ["old", "n1", "n2", "b"], "target": ["a", "a", "a", "b"]})
    shapes.add("concordance", links, name="common")
    assert shapes.aggregate("t", name="u", through="common").versions == {2019: 1, 2020: 1}
    assert (cells(shapes, "u", 2019)["a", "a"], cells(shapes, "u", 2020)["a", "a"]) == (1, 4)


def test_regions_merge(stocked):
    through = {"region": {"North": "Inland", "Valley": "Inland", "Coast": "Coast"}}
    stocked.aggregate("invented-regions", name="two", through=through, year=2024)
    old, new = cells(stocked, "invented-regions"), cells(stocked, "two")
    parts = [old[f"{r}:farm", f"{s}:food"] for r in ("North", "Valley") for s in ("North", "Valley")]
    assert new["Inland:farm", "Inland:food"] == pytest.approx(sum(parts))
    assert stocked.check("two").passed
    with pytest.raises(SamError, match=r"does not map North.*partner are N\."):
        stocked.aggregate("invented-regions", name="x", through={"region": {"N": "a", "Coast": "a"}})


@pytest.mark.parametrize("seed", range(4))
def test_any_concordance_keeps_totals(shapes, seed):
    rng = np.random.default_rng(seed)
    codes, matrix = list("abcdef"), rng.normal(5, 4, (6, 6))
    shares = rng.random((3, 6)) * (rng.random((3, 6)) < 0.4) + np.eye(3)[:, rng.integers(0, 3, 6)]
    links = {code: {f"t{k}": w for k, w in enumerate(shares[:, j]) if w} for j, code in enumerate(codes)}
    store(shapes, "t", (codes, codes, matrix))
    shapes.aggregate("t", name="u", through={"code": links})
    shares /= shares.sum(axis=0)
    found, expected = cells(shapes, "u"), shares @ matrix @ shares.T
    assert sum(found.values()) == pytest.approx(matrix.sum())
    assert found == pytest.approx({(f"t{i}", f"t{j}"): v for (i, j), v in np.ndenumerate(expected) if v})


def test_margins_cannot_join_one_of_several_commodities(shapes):
    through = {"code": {"margins": "trade", "trade": "trade", "goods": "goods"}}
    with pytest.raises(SamError, match="commodities cannot pay each other"):
        shapes.aggregate("sut", name="u", through=through)
