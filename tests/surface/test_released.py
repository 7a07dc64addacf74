"""A program written against a release keeps working: nothing leaves the public surface."""

import pytest

from tests.surface import listing
from tests.surface.listing import REQUIRED


@pytest.fixture(scope="module")
def surface():
    return listing.surface()


def test_all_that_was_released_is_still_there(surface):
    assert sorted(line for line in listing.released() - surface if not line.endswith(REQUIRED)) == []


def test_no_released_call_needs_more_than_it_did(surface):
    released = listing.released()
    demands = [line for line in surface - released if line.endswith(REQUIRED)]
    assert sorted(line for line in demands if line.rpartition(" > ")[0] in released) == []
