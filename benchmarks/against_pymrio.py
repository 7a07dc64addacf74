"""Multipliers and footprints on a table of EXIOBASE's size, against pymrio and a bare scipy LU.

    pip install pymrio
    python benchmarks/against_pymrio.py [--json] [--data DATA_DIR]

Our time runs from the stored table to stored results. The others' is their calculation on arrays
already in memory. Each side has its own process, and module imports are not timed.
"""

import argparse
import importlib.util
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import sides

AGREEMENT = 1e-8
STUDIES = {
    "multipliers": (
        {"induced": False},
        "SELECT effect FROM multipliers WHERE measure LIKE 'E%' ORDER BY measure, region, code",
    ),
    "footprints": ({}, "SELECT consumption FROM footprints WHERE measure LIKE 'E%' ORDER BY measure, region"),
}


def prepare(options: argparse.Namespace) -> None:
    import world

    import sam

    grown = world.grow(options.data, options.regions, options.sectors, satellites=20)
    np.savez(options.folder / "world.npz", **grown._asdict())
    with sides.measured(), sam.open(options.folder / "world.duckdb") as warehouse:
        world.store(grown, warehouse)


def ours(options: argparse.Namespace) -> np.ndarray:
    import ibis.backends.duckdb  # noqa: F401
    import pandas  # noqa: F401
    import pyarrow.dataset  # noqa: F401

    import sam.api
    from sam.analyses import kinds

    importlib.import_module(kinds()[options.task])
    keys, query = STUDIES[options.task]
    with sides.measured(), sam.open(options.folder / "world.duckdb") as warehouse:
        warehouse.run({"analysis": options.task, "dataset": "world"} | keys)
    with sam.open(options.folder / "world.duckdb") as warehouse:
        return warehouse.sql(query).to_pyarrow().column(0).to_numpy()


def with_pymrio(options: argparse.Namespace) -> np.ndarray:
    import pandas as pd
    import pymrio

    world = np.load(options.folder / "world.npz")
    industries = pd.MultiIndex.from_product([world["regions"], world["sectors"]], names=["region", "sector"])
    users = pd.MultiIndex.from_product([world["regions"], ["final"]], names=["region", "category"])
    system = pymrio.IOSystem(
        Z=pd.DataFrame(world["flows"], industries, industries, copy=False),
        Y=pd.DataFrame(world["final_demand"], industries, users),
    )
    system.emissions = pymrio.Extension(
        name="emissions", F=pd.DataFrame(world["satellites"], columns=industries)
    )
    with sides.measured():
        if options.task == "multipliers":
            system.calc_system()
            result = pymrio.calc_M(pymrio.calc_S(system.emissions.F, system.x), system.L)
        else:
            result = system.calc_all().emissions.D_cba_reg
    return np.asarray(result).ravel()


def with_lu(options: argparse.Namespace) -> np.ndarray:
    from scipy import linalg

    world = np.load(options.folder / "world.npz")
    matrix, final, satellites = world["flows"], world["final_demand"], world["satellites"]
    with sides.measured():
        output = matrix.sum(axis=1) + final.sum(axis=1)
        matrix /= -output
        matrix[np.diag_indices_from(matrix)] += 1
        factors = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        return linalg.lu_solve(factors, (satellites / output).T).T.ravel()


def compare(options: argparse.Namespace, folder: Path) -> dict[str, float]:
    def run(side: str, task: str = "multipliers", repeat: int = options.repeat) -> dict[str, float]:
        print(f"{side}: {task}", file=sys.stderr)
        return sides.run(*sys.argv[1:], "--folder", folder, "--side", side, "--task", task, repeat=repeat)

    figures = {
        "accounts": options.regions * options.sectors,
        "storing_seconds": run("prepare", "", 1)["seconds"],
    }
    peaks: dict[str, list[float]] = {"ours": [], "pymrio": []}
    for task in STUDIES:
        for side in peaks:
            measured = run(side, task)
            figures[f"{task}_seconds_{side}"] = measured["seconds"]
            peaks[side].append(measured["gigabytes"])
        found, expected = (np.load(folder / f"{side}-{task}.npy") for side in peaks)
        figures[f"{task}_difference"] = float(abs(found / expected - 1).max())
        if not figures[f"{task}_difference"] <= AGREEMENT:
            sys.exit(
                f"The {task} differ by {figures[f'{task}_difference']:.1e}, so their times mean nothing."
            )
        figures[f"{task}_speedup"] = figures[f"{task}_seconds_pymrio"] / figures[f"{task}_seconds_ours"]
    figures |= {f"gigabytes_{side}": max(peak) for side, peak in peaks.items()}
    figures["memory_ratio"] = figures["gigabytes_ours"] / figures["gigabytes_pymrio"]
    figures["multipliers_seconds_lu"] = run("lu")["seconds"]
    figures["lu_speedup"] = figures["multipliers_seconds_lu"] / figures["multipliers_seconds_ours"]
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, default=sides.DATA)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--regions", type=int, default=49)
    parser.add_argument("--sectors", type=int, default=163)
    parser.add_argument(
        "--repeat", type=int, default=2, help="runs of each side, of which the quickest counts"
    )
    for inner, kind in (("--folder", Path), ("--side", str), ("--task", str)):
        parser.add_argument(inner, type=kind, help=argparse.SUPPRESS)
    options = parser.parse_args()

    if options.side == "prepare":
        prepare(options)
    elif options.side:
        result = {"ours": ours, "pymrio": with_pymrio, "lu": with_lu}[options.side](options)
        np.save(options.folder / f"{options.side}-{options.task}.npy", result)
    elif importlib.util.find_spec("pymrio") is None:
        sys.exit("This benchmark needs pymrio: pip install pymrio")
    else:
        with tempfile.TemporaryDirectory() as folder:
            figures = compare(options, Path(folder))
        print(
            json.dumps(figures, indent=1)
            if options.json
            else "\n".join(f"{k:32} {v:.4g}" for k, v in figures.items())
        )


if __name__ == "__main__":
    main()
