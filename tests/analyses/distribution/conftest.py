"""One warehouse for all the studies of structure: the demonstration's tables and a SAM to work by hand."""

import numpy as np
import pytest

import sam
from tests.support import attach, store

ACCOUNTS = [
    "a",
    "commodity c",
    "factor/labour l",
    "household poor",
    "household rich",
    "government g",
    "capital s",
    "world w",
]
#          a    c   l  poor rich g   s   w
SMALL = [
    [0, 100, 0, 0, 0, 0, 0, 0],
    [30, 0, 0, 24, 20, 11, 20, 20],
    [60, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 20, 0, 0, 10, 0, 0],
    [0, 0, 40, 0, 0, 0, 0, 0],
    [10, 5, 0, 3, 8, 0, 0, 0],
    [0, 0, 0, 3, 12, 5, 0, 0],
    [0, 20, 0, 0, 0, 0, 0, 0],
]


@pytest.fixture(scope="package")
def shelf(new_file):
    assert (np.sum(SMALL, axis=0) == np.sum(SMALL, axis=1)).all()
    with sam.open(new_file(stocked=True)) as warehouse:
        store(warehouse, "small", (ACCOUNTS, ACCOUNTS, SMALL))
        attach(warehouse, "small", "employment", {"a": 500}, unit="jobs")
        yield warehouse


@pytest.fixture(scope="package")
def study(shelf):
    return lambda analysis, dataset="small", **keys: shelf.run(
        {"analysis": analysis, "dataset": dataset} | keys
    )
