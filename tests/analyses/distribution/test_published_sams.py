"""The four real SAMs, against figures worked out from their files independently."""

import pytest

from tests.support import rows

FIGURES = {
    "south_africa_2015.xlsx": (187, "cagri", 2.450133, 1.022487, 0.735553),
    "philippines_2018.csv": (97, "cmaiz", 1.983468, 0.793270, 0.669904),
    "philippines_2023.csv": (100, "cmaiz", 3.420705, 2.000514, 1.758673),
    "ethiopia_2022.csv": (101, "cmaiz", 4.060126, 2.778136, 2.579009),
}
SOUTH_AFRICA = next(iter(FIGURES))


@pytest.fixture(scope="module")
def query(data, shelf, study):
    for name in FIGURES:
        sheet = "Micro SAM 2015" if name == SOUTH_AFRICA else None
        shelf.import_table(data / "world" / "sam" / name, name=name, sheet=sheet)
        study("sam-multipliers", name)
    return lambda figures, name, code, by: shelf._db.rows(
        f"SELECT {by}, {figures} FROM sam_multipliers WHERE dataset = ? AND injection_code = ? GROUP BY ALL",
        name,
        code,
    )


@pytest.mark.parametrize("name", FIGURES)
def test_multipliers(query, name):
    endogenous, code, *expected = FIGURES[name]
    found = {row["kind"]: row for row in query("sum(total) AS total, count(*) AS n", name, code, "kind")}
    assert sum(row["n"] for row in found.values()) == endogenous
    assert [found[kind]["total"] for kind in ("activity", "factor", "household")] == pytest.approx(
        expected, abs=1e-6
    )


def test_pyatt_and_rounds_table(query):
    parts = "[sum(identity), sum(transfer), sum(open_loop), sum(closed_loop)] AS parts"
    assert {row["block"]: row["parts"] for row in query(parts, SOUTH_AFRICA, "cagri", "block")} == {
        "production": pytest.approx([1, 3.154884, 0, 1.872625], abs=1e-6),
        "factors": pytest.approx([0, 0, 0.691897, 0.330590], abs=1e-6),
        "institutions": pytest.approx([0, 0, 0.797993, 0.382649], abs=1e-6),
    }


@pytest.mark.usefixtures("query")
def test_the_structural_path(study):
    run = study("structural-paths", SOUTH_AFRICA, origin="cagri", destination="hhd-0")
    [path] = rows(run, "structural_paths", path="cagri → aagri → flab-p → hhd-0")
    influences = [path[f"{name}_influence"] for name in ("direct", "total", "global")]
    assert influences == pytest.approx([0.00212052, 0.00230596, 0.00721479], abs=1e-8)
    assert path["path_multiplier"] == pytest.approx(1.087447, abs=1e-6)
