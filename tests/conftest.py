"""Fixtures that every test can use."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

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
