import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sam.models import leontief, make_use
from sam.models.imports import import_shares
from sam.models.valuation import to_basic_prices
from sam.solver import System

seeds = st.integers(0, 9999)


def shares(rng, rows, cols, total):
    matrix = rng.random((rows, cols))
    return matrix / matrix.sum(axis=0) * total


@given(seeds, st.integers(1, 6), st.integers(1, 3))
def test_the_household_loop_equals_the_inverse_of_the_closed_matrix(seed, n, k):
    rng = np.random.default_rng(seed)
    closed = shares(rng, n + k, n + k, 0.9)
    inverse, open_inverse = np.linalg.inv(np.eye(n + k) - closed), np.linalg.inv(np.eye(n) - closed[:n, :n])
    loop = leontief.close(System(closed[:n, :n]), closed[:n, n:], closed[n:, :n], closed[n:, n:])
    demand, rows = rng.normal(size=n), rng.random((2, n + k))

    induced, income = loop.induced(open_inverse @ demand)
    assert np.append(open_inverse @ demand + induced, income) == pytest.approx(inverse[:, :n] @ demand)
    expected = rows @ inverse[:, :n] - rows[:, :n] @ open_inverse
    assert loop.induced_effects(rows[:, :n], rows[:, n:]) == pytest.approx(expected)


@given(seeds, st.integers(1, 5), st.integers(1, 7))
def test_total_requirements_equal_the_three_separate_inverses(seed, industries, commodities):
    rng = np.random.default_rng(seed)
    b, w = shares(rng, commodities, industries, 0.7), shares(rng, industries, commodities, 1)
    by_commodity = np.linalg.inv(np.eye(commodities) - b @ w)
    total = make_use.total_requirements(b, w)
    assert total.commodity_by_commodity == pytest.approx(by_commodity)
    assert total.industry_by_commodity == pytest.approx(w @ by_commodity)
    assert total.industry_by_industry == pytest.approx(np.linalg.inv(np.eye(industries) - w @ b))


def test_import_shares_are_held_between_nothing_and_all():
    found, held = import_shares(np.array([25.0, 360, -5, 4, 0, 0]), np.array([100.0, 100, 100, -2, 0, -3]))
    assert found.tolist() == [0.25, 1, 0, 1, 0, 0]
    assert held.tolist() == [False, True, True, True, False, False]


@pytest.mark.parametrize(("paid", "supplied"), [([30, 0], [0, 30]), ([30, -30], [0, 0])])
def test_margins_pass_to_the_trade_that_supplies_them(paid, supplied):
    use = np.array([[80.0, 20], [0, 5]])
    basic = to_basic_prices(use, np.array([10.0, 0]), np.array([paid]).T * 1.0, np.array([supplied]).T * 1.0)
    assert basic.use == pytest.approx(np.array([[48, 12], [24, 11]]))
    assert basic.taxes == pytest.approx([8, 2])
