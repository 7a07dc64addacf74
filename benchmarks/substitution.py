"""Solving and storing the ten disarmament substitutions for 51 regions, on a warm warehouse.

python benchmarks/substitution.py DATA_DIR

The ten are also set against one, which shows how little each further scenario costs.
"""

import runpy
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import sam

EXAMPLE = Path(__file__).parents[1] / "examples" / "disarmament"
TARGET_SECONDS = 5


def seconds(warehouse: sam.Warehouse, study: dict) -> tuple[float, float]:
    """The median of three runs, by the clock and in processor time."""
    times = []
    for _ in range(3):
        clock, processor = time.perf_counter(), time.process_time()
        warehouse.run(study)
        times.append((time.perf_counter() - clock, time.process_time() - processor))
    return sorted(times)[1]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    ten = tomllib.loads((EXAMPLE / "disarmament.toml").read_text())
    one = ten | {side: dict([next(iter(ten[side].items()))]) for side in ("cuts", "compensations")}
    with tempfile.TemporaryDirectory() as folder, sam.open(Path(folder, "warehouse.duckdb")) as warehouse:
        runpy.run_path(str(EXAMPLE / "run.py"))["prepare"](warehouse, Path(sys.argv[1]) / "us")
        rows = warehouse.run(ten).table("policy_effects").count().execute()
        (single, _), (clock, processor) = seconds(warehouse, one), seconds(warehouse, ten)
    print(f"ten substitutions, {rows:,} effects: {clock:.1f} s ({processor:.1f} s of processor time)")
    print(
        f"{clock / TARGET_SECONDS:.2f} of the {TARGET_SECONDS} s target, {clock / single:.1f} times one alone"
    )


if __name__ == "__main__":
    main()
