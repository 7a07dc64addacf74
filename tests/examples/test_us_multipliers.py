import re
import runpy
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

from tests.support import us_pair

EXAMPLE = Path(__file__).parents[2] / "examples" / "us-multipliers"


def vehicles_multiplier(data, year):
    """The domestic Type I multiplier, straight from the published files."""
    make, use = (pd.read_csv(file, index_col=0, dtype={"code": str}) for file in us_pair(data, year))
    make = make.iloc[:71, :73]
    use = use.loc[make.columns]
    at_home = [
        *make.index,
        *(code for code in use if code[:2] in ("F0", "F1") and code not in ("F040", "F050")),
    ]
    domestic = 1 - (-use["F050"] / use[at_home].sum(axis=1).clip(lower=1e-9)).clip(0, 1)
    coefficients = (make / make.sum()) @ (use[make.index].mul(domestic, axis=0) / make.sum(axis=1))
    return np.linalg.inv(np.eye(71) - coefficients).sum(axis=0)[make.index.get_loc("3361MV")]


def test_a_plain_client_reads_thirteen_years_of_a_multiplier(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["run.py", str(data)])
    runpy.run_path(str(EXAMPLE / "run.py"))
    assert len(list(Path("reports").glob("*.html"))) == 4
    [query] = re.findall(r"```sql(.*?)```", (EXAMPLE / "README.md").read_text(), re.DOTALL)
    with duckdb.connect("warehouse.duckdb", read_only=True) as client:
        series = dict(client.sql(query).fetchall())
    assert series == pytest.approx({year: vehicles_multiplier(data, year) for year in range(2012, 2025)})
