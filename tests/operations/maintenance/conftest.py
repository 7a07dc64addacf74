import pytest

import sam
from tests.operations.maintenance import samples


@pytest.fixture(scope="module")
def _shapes(new_file):
    with sam.open(new_file()) as opened:
        for table in (samples.sam, samples.make_use, samples.supply_use):
            table(opened)
        yield opened


@pytest.fixture
def shapes(_shapes):
    """A warehouse with the datasets sam, pair and sut. What a test adds is rolled back."""

    class RolledBackError(Exception):
        pass

    with pytest.raises(RolledBackError), _shapes._db.transaction():  # noqa: PT012
        yield _shapes
        raise RolledBackError
