"""Running each side of a comparison in its own process."""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

#: The folder of real tables, found as the tests find it.
DATA = Path(os.environ.get("SAMW_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")


@contextmanager
def measured() -> Iterator[None]:
    """Print the block's seconds and the process's peak memory, for `run` to read."""
    start = time.perf_counter()
    yield
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"seconds": seconds, "gigabytes": peak / 1e9}), flush=True)


def run(*arguments: object, repeat: int = 1) -> dict[str, float]:
    """Run this script again with these arguments, and return the quickest of its measurements.

    The caller must stay small: on Linux a child's peak memory starts from its parent's.
    """
    command = [sys.executable, sys.argv[0], *map(str, arguments)]
    outputs = [
        subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout for _ in range(repeat)
    ]
    return min((json.loads(output.splitlines()[-1]) for output in outputs), key=lambda m: m["seconds"])
