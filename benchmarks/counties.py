"""An impact on 3,143 regions by 71 sectors, through a real study. Usage: python counties.py [--json]

The national table, the distribution and the coordinates are invented, with the skew of US counties: a
few large regions, clustered places, and industries that many regions lack. The study runs in its own
process, so that the time and the peak memory are its own, module imports included.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import sam

SECTORS = 71
#: Goods, then traded services, local services, and those that hardly travel.
BETAS = (1.1, 1.5, 2.0, 2.5)
CODES = [f"s{k:02}" for k in range(SECTORS)]


def national_cells(rng):
    """Make and use tables with secondary products, skewed inputs, wages, households and exports."""
    make = np.eye(SECTORS) + 0.02 * rng.random((SECTORS, SECTORS)) * (rng.random((SECTORS, SECTORS)) < 0.1)
    shares = make / make.sum(axis=0)
    inputs = rng.lognormal(0, 1.8, (SECTORS, SECTORS)) + 30 * np.eye(SECTORS)
    inputs *= rng.uniform(0.25, 0.7, SECTORS) / inputs.sum(axis=0)
    final = rng.lognormal(11, 1, (SECTORS, 3)) * [1.8, 0.7, 0.3]
    made = np.linalg.solve(np.eye(SECTORS) - inputs @ shares, final.sum(axis=1))
    output = shares @ made
    added = np.outer([0.5, 0.5], output * (1 - inputs.sum(axis=0)))
    industries, products = ([(kind, None, code) for code in CODES] for kind in ("activity", "commodity"))
    users = [("household", None, "homes"), ("government", None, "state"), ("world", "exports", "exports")]
    factors = [("factor", "labour", "wages"), ("factor", "capital", "profits")]
    blocks = [
        (industries, products, shares * made),
        (products, industries + users, np.hstack([inputs * output, final])),
        (factors, industries, added),
    ]
    cells = [(*r[i], *c[j], m[i, j]) for r, c, m in blocks for i, j in np.argwhere(m)]
    names = [f"{side}_{field}" for side in ("row", "col") for field in ("kind", "role", "code")]
    return pd.DataFrame(cells, columns=[*names, "value"])


def prepare(folder, count):
    rng = np.random.default_rng(6)
    regions = np.array([f"{k:05}" for k in range(count)])
    hubs = rng.uniform((27, -122), (48, -70), (60, 2))
    places = hubs[rng.integers(len(hubs), size=count)] + rng.normal(0, 1.6, (count, 2))
    coordinates = pd.DataFrame({"region": regions, "latitude": places[:, 0], "longitude": places[:, 1]})
    coordinates.to_csv(folder / "places.csv", index=False)
    kind = np.arange(SECTORS) * len(BETAS) // SECTORS
    size = rng.lognormal(0, 1.5, (count, 1))
    amounts = size * rng.lognormal(0, np.array([1.5, 0.9, 0.5, 0.3])[kind], (count, SECTORS))
    amounts *= rng.random(amounts.shape) > np.array([0.3, 0.1, 0, 0])[kind] * (size < 5)
    sizes = {"region": regions.repeat(SECTORS), "code": CODES * count, "value": amounts.ravel()}
    with sam.open(folder / "warehouse.duckdb") as warehouse:
        warehouse.import_table(national_cells(rng), name="nation", year=2017, unit="million dollars")
        jobs = pd.DataFrame({"code": CODES, "value": rng.lognormal(14, 1, SECTORS)})
        warehouse.add("satellite", jobs, name="employment", dataset="nation", unit="jobs")
        warehouse.add("distribution", pd.DataFrame(sizes), name="counties")
    betas = "\n".join(f"{code} = {BETAS[k]}" for code, k in zip(CODES, kind, strict=True))
    (folder / "plant.toml").write_text(
        'analysis = "interregional"\ndataset = "nation"\ndistribution = "counties"\n'
        f'coordinates = "places.csv"\n[beta]\n{betas}\n'
        f'[scenarios.plant]\ndemand = {{ "{regions[size.argmax()]}:s05" = 1000 }}\n'
    )


def measure(folder):
    database = folder / "warehouse.duckdb"
    command = [sys.executable, "-m", "sam", "run", folder / "plant.toml", "--db", database]
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    with sam.open(database, read_only=True) as warehouse:
        run = warehouse.result("plant")
        if run.warnings:
            sys.exit("\n".join(run.warnings))
        impacts = run.table("impacts")
        output = impacts.filter(impacts.measure == "output")
        return {
            "accounts": int(output.count().execute()),
            "seconds": round(seconds, 2),
            "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 2),
            "peak_gb": round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, 2),
            "multiplier": round(float(output.total.sum().execute()) / 1000, 4),
            "residual": run.residual,
        }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--regions", type=int, default=3143)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        prepare(Path(scratch), options.regions)
        figures = measure(Path(scratch))
    print(json.dumps(figures) if options.json else "\n".join(f"{k}: {v}" for k, v in figures.items()))
