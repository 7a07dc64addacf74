import re
import runpy
import sys
from pathlib import Path

import duckdb
import pytest

from sam.report import drawing

EXAMPLE = Path(__file__).parents[2] / "examples" / "distribution"


def test_a_plain_client_reads_south_africas_multipliers_and_path(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["run.py", str(data)])
    # The demonstration's test draws every kind of chart at both widths. One is enough here.
    svg = drawing._svg
    monkeypatch.setattr(
        drawing, "_svg", lambda build, width: svg(build, width) if width == drawing.NARROW else ""
    )
    runpy.run_path(str(EXAMPLE / "run.py"))
    assert ["<svg" in page.read_text() for page in Path("reports").glob("*.html")] == [True] * 8
    [query] = re.findall(r"```sql(.*?)```", (EXAMPLE / "README.md").read_text(), re.DOTALL)
    with duckdb.connect("warehouse.duckdb", read_only=True) as client:
        sums = dict(client.sql(query).fetchall())
        paths = dict(client.sql("SELECT path, total_influence FROM structural_paths").fetchall())
        jobs = client.sql(
            "SELECT DISTINCT base FROM injection_totals WHERE measure = 'employment'"
        ).fetchall()
        leaks = client.sql("""SELECT sum(change) FROM injection_effects
               WHERE study = 'south-africa-injections' AND status = 'exogenous'
               GROUP BY scenario""").fetchall()
    assert [sums[kind] for kind in ("activity", "factor", "household")] == pytest.approx(
        [2.450133, 1.022487, 0.735553], abs=1e-6
    )
    assert {round(total) for (total,) in jobs} == {15_147_000}
    assert paths["cagri → aagri → flab-p → hhd-0"] == pytest.approx(0.00230596, abs=1e-8)
    assert [total for (total,) in leaks] == pytest.approx([10_000] * 3)
