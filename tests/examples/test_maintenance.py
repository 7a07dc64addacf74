import contextlib
import io
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sam
from tests.operations.maintenance.samples import cells

EXAMPLE = Path(__file__).parents[2] / "examples" / "maintenance"


@pytest.fixture(scope="module")
def ran(data, tmp_path_factory):
    """The example's warehouse, and what it printed."""
    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(io.StringIO()) as printed:
        patch.chdir(folder := tmp_path_factory.mktemp("maintenance"))
        patch.setattr(sys, "argv", ["run.py", str(data)])
        runpy.run_path(str(EXAMPLE / "run.py"))
    assert len(list(folder.glob("reports/*.html"))) == 5
    with sam.open(folder / "warehouse.duckdb", read_only=True) as warehouse:
        yield warehouse, printed.getvalue()


def test_the_philippines_fail_and_then_pass_with_no_flips_or_fills(ran):
    warehouse, printed = ran
    name = "philippines-kept"
    assert "fails: 83 of its 105" in warehouse.check(name, year=2018, version=1).summary
    assert warehouse.check(name, year=2018, version="published", tolerance=0)
    first, balanced = cells(warehouse, name, 2018, 1), cells(warehouse, name, 2018)
    assert sum(first.values()) == 148_751
    assert all(value * first.get(cell, 0) > 0 for cell, value in balanced.items())
    assert set(first) - set(balanced) == {("aocer", "cocer"), ("cocer", "afood")}
    assert "no circuit of payments: (aocer, cocer) and (cocer, afood)" in printed
    comparison = warehouse.diff(name, year=2023, base_year=2018)
    assert set(comparison.added) == {"apuls", "cpuls", "acott", "ccott", "ftax"}
    assert set(comparison.dropped) == {"aocer", "atax"}


def test_mozambique_reaches_the_published_objective(ran, data):
    warehouse, _ = ran
    objective = warehouse._db.value("SELECT objective FROM balancings WHERE dataset = 'mozambique'")
    assert objective == pytest.approx(0.5079604, abs=1e-7)
    key = pd.read_csv(
        data / "world" / "balancing" / "mozambique_macro_cross_entropy.csv", index_col=0
    ).stack()
    assert cells(warehouse, "mozambique") == pytest.approx(key[key != 0].to_dict(), abs=1e-3)


def test_south_africa_aggregates_to_its_published_macro_sam(ran):
    warehouse, _ = ran
    billions = {cell: value / 1000 for cell, value in cells(warehouse, "za-macro").items()}
    assert billions == pytest.approx(cells(warehouse, "za-published"), abs=0.002)


def test_the_us_update_beats_fixed_coefficients(ran):
    _, printed = ran
    assert "fixed coefficients: 19.1%\ngras: 14.3%" in printed
    readme = (EXAMPLE / "README.md").read_text().casefold()
    for line in (line for line in printed.splitlines() if "100 largest" in line):
        method, free, _, fixed = line.replace(":", "").replace(",", "").split()[:4]
        assert float(fixed[:-1]) < float(free[:-1]) < 19.1
        assert f"| {method.replace('least-', 'least ')} | {free} | {fixed} |" in readme


def test_rounded_tables_pass_and_the_us_sam_and_decomposition_add_up(ran):
    warehouse, _ = ran
    assert warehouse.check("us", year=2017)
    assert not warehouse.check("us", year=2017, tolerance=0)
    assert warehouse.check("us-sam", tolerance=0)
    rows = warehouse.table("structural_changes").to_pandas()
    parts = rows.intensity + rows.technology + rows.demand_mix + rows.demand_level
    assert np.abs(parts - rows.total).max() < 1e-6
