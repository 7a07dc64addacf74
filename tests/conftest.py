"""Fixtures that every test can use."""

import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

import sam
from sam.cli import main
from sam.demo.stage import Demo
from sam.demo.steps import s10_tables

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real tables: $SAMW_DATA, else shared/data beside the checkout."""
    folder = Path(os.environ.get("SAMW_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"the real tables are not in {folder}; set SAMW_DATA")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _no_default_warehouse():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("SAMW_DB", raising=False)
        yield


@pytest.fixture(scope="session")
def new_file(tmp_path_factory):
    """A function that returns the path of a new warehouse: empty, or with the demonstration's datasets."""
    originals = {}

    def copy(stocked=False):
        if stocked not in originals:
            folder = tmp_path_factory.mktemp("original")
            with sam.open(folder / "warehouse.duckdb") as warehouse:
                if stocked:
                    s10_tables.build(Demo(warehouse, folder))
            originals[stocked] = folder / "warehouse.duckdb"
        return Path(shutil.copy(originals[stocked], tmp_path_factory.mktemp("copy")))

    return copy


@pytest.fixture
def warehouse(new_file):
    """An empty warehouse."""
    with sam.open(new_file()) as opened:
        yield opened


@pytest.fixture
def stocked(new_file):
    """A warehouse with the datasets hewings, invented and invented-regions."""
    with sam.open(new_file(stocked=True)) as opened:
        yield opened


@pytest.fixture(scope="session")
def samw():
    """`samw(path, *arguments)` runs a command on that warehouse and checks its exit `status`."""

    def run(path, *arguments, status=0):
        result = CliRunner().invoke(main, [*map(str, arguments), "--db", str(path)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
