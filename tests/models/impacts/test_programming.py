import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sam.models.impacts.programming import InfeasibleError, Programme, cheapest, only

SEEDS = st.integers(0, 10_000)


def economy(seed, tightness):
    """Six products and three limits whose units differ by a factor of 1e12."""
    random = np.random.default_rng(seed)
    net, target = np.eye(6) - random.uniform(0, 0.12, (6, 6)), random.uniform(1e3, 1e6, 6)
    uses = random.uniform(0.1, 1, (3, 6)) * [[1e-4], [1], [1e8]]
    output = np.linalg.solve(net, target)
    return Programme(net, target, np.zeros(6), sparse.csr_array(uses), uses @ output * tightness), output


@given(SEEDS)
def test_loose_limits_leave_the_leontief_solution(seed):
    programme, output = economy(seed, 1.01)
    assert cheapest(programme, np.repeat([0.0, -1.0], 6)).levels == pytest.approx(output, rel=1e-9)


@given(SEEDS)
def test_the_best_value_is_the_value_of_the_limits_and_targets(seed):
    programme, _ = economy(seed, 0.7)
    plan = cheapest(programme, np.repeat([0.0, -1.0], 6))
    dual = plan.limit_prices @ programme.limits + plan.target_prices @ programme.target
    assert -plan.delivered.sum() == pytest.approx(dual, rel=1e-9)
    assert (programme.uses @ plan.levels <= programme.limits * (1 + 1e-9)).all()


@given(SEEDS)
def test_a_conflict_has_no_limit_to_spare(seed):
    """Four plants make one product. Each has a capacity, and they need all four limits to fall short."""
    capacities = np.random.default_rng(seed).uniform(1, 2, 4)
    uses = sparse.csr_array(np.vstack([np.ones(4), np.eye(4)]))
    programme = Programme(np.ones((1, 4)), np.array([9.0]), np.ones(1), uses, np.append(20, capacities))
    with pytest.raises(InfeasibleError) as refusal:
        cheapest(programme, np.ones(5))
    assert refusal.value.limits == [1, 2, 3, 4]
    assert cheapest(only(programme, [0, 1, 2, 3]), np.ones(5)).levels.sum() == pytest.approx(9)
