"""How a study's cost grows with cells, years and stored runs, and what a cold command line adds.

    python benchmarks/scaling.py [--data DATA_DIR]

Each measurement has its own process. Apart from the cold start, module imports are not timed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sides

STUDY = {"analysis": "multipliers", "dataset": "world", "year": 2000, "induced": False}
LIBRARIES = (
    "click, duckdb, ibis.backends.duckdb, numpy, pandas, pyarrow.dataset, pydantic, scipy.sparse.linalg"
)
#: (regions, sectors, years, earlier runs) before and after, for each kind of growth.
CASES = {
    "10 times the cells": ((14, 163, 1, 0), (44, 163, 1, 0)),
    "30 years, not 1": ((10, 100, 1, 0), (10, 100, 30, 0)),
    "200 runs, not 20": ((3, 100, 1, 20), (3, 100, 1, 200)),
}


def prepare(data: Path, path: Path, regions: int, sectors: int, years: int, runs: int) -> None:
    import world

    import sam

    with sides.measured(), sam.open(path) as warehouse:
        for k in range(years):
            world.store(world.grow(data, regions, sectors, satellites=5, seed=k), warehouse, year=2000 + k)
        for _ in range(runs):
            warehouse.run(STUDY)


def study(path: Path) -> None:
    for library in (*LIBRARIES.split(", "), "sam.api", "sam.analyses.impacts.multipliers"):
        __import__(library)
    import sam

    with sides.measured(), sam.open(path) as warehouse:
        warehouse.run(STUDY)


def quickest(*arguments: object) -> float:
    times = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def report(data: Path, folder: Path) -> None:
    def stored(size: tuple[int, ...]) -> Path:
        path = folder / f"{'-'.join(map(str, size))}.duckdb"
        sides.run("--data", data, "--path", path, "--size", *size)
        return path

    for name, sizes in CASES.items():
        before, after = (sides.run("--path", stored(size), repeat=3) for size in sizes)
        growth = (f"{before[k]:.2f} -> {after[k]:.2f} {k} (x{after[k] / before[k]:.2f})" for k in before)
        print(f"{name}: {', '.join(growth)}")

    (file := folder / "small.toml").write_text('analysis = "multipliers"\ndataset = "world"\ninduced = false')
    # The garbage collector is set as samw sets it, which makes these imports quicker too.
    libraries = quickest("-c", f"import gc; gc.set_threshold(100_000); import {LIBRARIES}; gc.freeze()")
    command = quickest("-m", "sam", "run", file, "--db", stored((1, 71, 1, 0)))
    print(f"cold start: {command:.2f} seconds, of which {command - libraries:.2f} beyond importing libraries")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, default=sides.DATA)
    parser.add_argument("--path", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--size", type=int, nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.size:
        prepare(options.data, options.path, *options.size)
    elif options.path:
        study(options.path)
    else:
        with tempfile.TemporaryDirectory() as folder:
            report(options.data, Path(folder))


if __name__ == "__main__":
    main()
