"""Real processes, killed or starved of disk at seeded moments, leave each operation whole or absent."""

import multiprocessing
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import numpy as np
import pytest

import sam
from tests.support import store
from warehouse.store import integrity, migrations
from warehouse.store.database import Database

KILLS, FULL_DISKS = 30, 6
SIZE = 150
NEXT_FORMAT = "CREATE TABLE store.copies AS SELECT c.* FROM store.cells c, range(20);"

processes = multiprocessing.get_context("forkserver")
processes.set_forkserver_preload(["sam.api", "sam.analyses.impacts.requirements", "ibis.backends.duckdb"])


def migrate(path):
    (script := path.with_name("next.sql")).write_text(NEXT_FORMAT)
    steps = migrations.available()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(migrations, "available", lambda: steps | {max(steps) + 1: [script]})
        sam.open(path).close()


def operate(operation, path, table, started, file_limit=None):
    if file_limit:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    started.set()
    try:
        if operation == "migration":
            return migrate(path)
        with sam.open(path) as warehouse:
            if operation == "import":
                warehouse.import_table(table, name="copy")
            elif operation == "balance":
                warehouse.balance("t")
            else:
                warehouse.run({"analysis": "requirements", "dataset": "t"})
    except sam.SamError:
        sys.exit(3)


def sizes(path):
    with duckdb.connect(path, read_only=True) as client:
        names = client.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()").fetchall()
        return {name: client.sql(f"SELECT count(*) FROM {name}").fetchone()[0] for (name,) in names}


@pytest.fixture(scope="module")
def original(new_file):
    """A warehouse with a table that is a little out of balance, and that table as a file."""
    rng, path = np.random.default_rng(0), new_file()
    names = [*(f"a{k}" for k in range(SIZE)), "factor f", "household h"]
    cells = rng.uniform(1, 2, (SIZE + 2, SIZE + 2))
    cells[SIZE:, :], cells[:, SIZE:] = 50, 50
    with sam.open(path) as warehouse:
        store(warehouse, "t", (names, names, cells))
        warehouse.export("t", table := path.with_name("t.parquet"))
    return path, table


def attempt(operation, original, folder, *, kill_after=None, file_limit=None):
    """Run the operation on a copy. Return the copy, the exit code and the time taken."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    path, started = Path(shutil.copy(original[0], folder)), processes.Event()
    process = processes.Process(target=operate, args=(operation, path, original[1], started, file_limit))
    process.start()
    assert started.wait(120)
    start = time.monotonic()
    process.join(kill_after)
    process.kill()
    process.join()
    return path, process.exitcode, time.monotonic() - start


def assert_whole(path, before, after):
    found = sizes(path)
    assert found in (before, after)
    if "store.copies" in found:
        assert sizes(next(path.parent.glob("warehouse.duckdb.format-*"))) == before
        return
    db = Database(path)
    assert list(integrity.problems(db)) == []
    db.close()


@pytest.mark.parametrize("operation", ["import", "balance", "run", "migration"])
def test_an_operation_is_whole_or_absent(operation, original, tmp_path):
    rng, folder = random.Random(operation), tmp_path / "attempt"
    path, code, seconds = attempt(operation, original, folder)
    before, after = sizes(original[0]), sizes(path)
    assert code == 0
    assert after != before

    kills = 0
    while kills < KILLS:
        # Most moments fall late, where the writing is.
        path, code, _ = attempt(operation, original, folder, kill_after=seconds * rng.random() ** 0.4)
        kills += code == -signal.SIGKILL
        assert_whole(path, before, after)

    codes = set()
    for limit in np.geomspace(2_000, original[0].stat().st_size * 1.1, FULL_DISKS):
        path, code, _ = attempt(operation, original, folder, file_limit=int(limit))
        codes.add(code)
        assert_whole(path, before, after)
        assert code != 0 or sizes(path) == after
    assert codes in ({3}, {0, 3})


def test_ctrl_c_stops_a_command_and_stores_nothing(original, tmp_path):
    path = Path(shutil.copy(original[0], tmp_path))
    (tmp_path / "first.toml").write_text('analysis = "requirements"\ndataset = "t"')
    # The first study is done but not committed by the time that the command waits for the second.
    wait = "import sam.analyses.study_files as s, sam.cli, time; read = s.read\n"
    wait += (
        "s.read = lambda p: read(p) if p.exists() else print(flush=True) or time.sleep(600)\nsam.cli.start()"
    )
    command = [sys.executable, "-c", wait, "run", tmp_path / "first.toml", "second.toml", "--db", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        os.kill(process.pid, signal.SIGINT)
        assert process.communicate()[1] == b""
    assert process.returncode == -signal.SIGINT
    assert sizes(path) == sizes(original[0])
