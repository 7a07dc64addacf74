"""A three-industry economy, small enough to solve by hand, in a warehouse that these tests share."""

from types import SimpleNamespace

import numpy as np
import pytest

import sam
from tests.support import attach, rows, store

CODES = ["farm", "mill", "shop"]
A = np.array([[0.1, 0.2, 0.0], [0.1, 0.1, 0.2], [0.1, 0.1, 0.1]])
OUTPUT = np.array([100.0, 200.0, 300.0])
FINAL = {
    "capital plant": [0, 30, 10],
    "capital homes": [5, 5, 10],
    "government state": [0, 10, 40],
    "stock stocks": [2, 3, 0],
    "world/exports exports": [20, 40, 10],
    "world/imports imports": [-10, -60, 0],
}
CONSUMPTION = OUTPUT - A @ OUTPUT - np.sum(list(FINAL.values()), axis=0)
VALUE_ADDED = OUTPUT * (1 - A.sum(axis=0))
JOBS = np.array([50.0, 40.0, 100.0])
STILL = {name: {"growth": 0.0} for name in ("disposable_income", "public_spending", "world_demand")}


@pytest.fixture(scope="session")
def small(new_file):
    """`run(**keys)` forecasts 2021 to 2023 from the table of 2020, and `get` reads years by items."""
    with sam.open(new_file()) as warehouse:
        final = np.column_stack([CONSUMPTION, *FINAL.values()])
        store(
            warehouse,
            "small",
            (CODES, CODES, A * OUTPUT),
            (CODES, ["household people", *FINAL], final),
            (["factor/labour wages", "factor/capital profits"], CODES, np.outer([0.6, 0.4], VALUE_ADDED)),
        )
        attach(warehouse, "small", "employment", dict(zip(CODES, JOBS, strict=True)), unit="jobs")

        def run(paths=None, scenario=None, others=None, still=STILL, **keys):
            base = {"paths": still | (paths or {})} | (scenario or {})
            study = {"analysis": "forecast", "dataset": "small", "until": 2023}
            return warehouse.run(study | {"scenarios": {"base": base} | (others or {})} | keys)

        def get(run, variable, scenario="base", table="forecasts", **where):
            found = rows(run, table, variable=variable, scenario=scenario, **where)
            return np.array([row["value"] for row in found]).reshape(len({row["year"] for row in found}), -1)

        yield SimpleNamespace(
            warehouse=warehouse,
            run=run,
            get=get,
            codes=CODES,
            A=A,
            output=OUTPUT,
            consumption=CONSUMPTION,
            value_added=VALUE_ADDED,
            jobs=JOBS,
            still=STILL,
            final={name.split()[1]: np.array(column, dtype=float) for name, column in FINAL.items()},
        )
