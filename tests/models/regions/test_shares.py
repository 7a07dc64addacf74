"""Quotients, pools and the entropy model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from sam.errors import ModelError
from sam.models.regions import accuracy, entropy, quotients

SEEDS = st.integers(0, 10_000)


def places(rng, count):
    return entropy.distances(rng.uniform(40, 50, count), rng.uniform(0, 15, count))


def margins(rng, count):
    supply, demand = rng.lognormal(0, 1.5, (2, count))
    supply[0] *= rng.integers(2)
    return supply, demand * supply.sum() / demand.sum()


def test_quotients_by_hand():
    simple = quotients.location_quotients(np.array([10.0, 30]), np.array([200.0, 200]))
    assert simple == pytest.approx([0.5, 1.5])
    assert quotients.cross_industry(simple, simple, np.arange(2)) == pytest.approx(
        np.array([[0.5, 1 / 3], [3, 1.5]])
    )
    assert quotients.semilogarithmic(simple, np.array([1.0, 3])) == pytest.approx(
        np.array([[0.5, 0.25], [1.5, 0.75]])
    )
    assert quotients.flegg_factor(2**0.25 - 1, 0.5) == pytest.approx(0.5)


def test_cross_hauling_lowers_the_pool():
    supply, demand, national = np.array([20.0, 80, 0]), np.array([40.0, 40, 40]), np.full(3, 100.0)
    assert quotients.pool(supply, demand) == pytest.approx([0.5, 1, 0])
    mixing = quotients.heterogeneity(*np.array([[120.0], [130], [30], [40]]))
    # The second product's two-way trade is limited by the 20 that the rest of the nation makes.
    assert quotients.charm(supply, demand, national, mixing) == pytest.approx([15 / 40, 35 / 40, 0])


def test_the_regression_recovers_known_slopes():
    features = np.random.default_rng(1).normal(size=(30, 2))
    true = expit(0.3 + features @ [1.2, -0.5])
    fit = quotients.fit_purchase_coefficients(np.where(np.arange(30) < 20, true, np.nan), features)
    assert fit.slopes == pytest.approx([0.3, 1.2, -0.5], abs=1e-6)
    assert fit.fitted == pytest.approx(true, abs=1e-6)
    with pytest.raises(ModelError, match="too few"):
        quotients.fit_purchase_coefficients(np.where(np.arange(30) < 4, true, np.nan), features)


def test_distances_are_great_circles():
    km = entropy.distances(np.array([0.0, 90, 0]), np.array([0.0, 0, 1]))
    assert [km[0, 1], km[0, 2], km[0, 0]] == pytest.approx([10_007.6, 111.195, 111.195 / 4], rel=1e-5)


@given(SEEDS, st.floats(0, 4))
def test_entropy_flows_meet_both_margins_and_keep_the_kernels_odds(seed, beta):
    rng = np.random.default_rng(seed)
    km, (supply, demand) = places(rng, 7), margins(rng, 7)
    flows = entropy.flows(entropy.kernel(np.log(km), beta), supply, demand)
    assert (flows.sum(axis=1), flows.sum(axis=0)) == (
        pytest.approx(supply, rel=1e-12),
        pytest.approx(demand, rel=1e-12),
    )
    odds = (km[1, 2] * km[3, 4] / (km[1, 4] * km[3, 2])) ** -beta
    assert flows[1, 2] * flows[3, 4] / (flows[1, 4] * flows[3, 2]) == pytest.approx(odds, rel=1e-3)


def test_balancing_converges_when_trade_is_almost_wholly_local():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        km, (supply, demand) = places(rng, 5), margins(rng, 5)
        km[:2, :2] = 1
        assert entropy.balance(entropy.kernel(np.log(km), 4), supply[:, None], demand[:, None]).gap < 1e-10


@pytest.mark.parametrize(("shape", "beta"), [(np.log, 1.7), (np.array, 0.004)])
def test_calibration_recovers_beta(shape, beta):
    rng = np.random.default_rng(2)
    km = places(rng, 9)
    observed = np.outer(*rng.lognormal(size=(2, 9))) * np.exp(-beta * shape(km))
    assert entropy.calibrate(shape(km), observed) == pytest.approx(beta, rel=1e-6)
    haul = (km * observed).sum() / observed.sum()
    found = entropy.calibrate_to_haul(shape(km), km, observed.sum(axis=1), observed.sum(axis=0), haul)
    assert found == pytest.approx(beta, rel=1e-6)


@given(SEEDS, st.integers(2, 6))
def test_any_local_purchases_can_be_reconciled_with_the_margins(seed, count):
    rng = np.random.default_rng(seed)
    supply, demand = margins(rng, count)
    own = entropy.reconcile(demand * rng.random(count), supply, demand)
    flows = entropy.flows_around(own, 1 / places(rng, count), supply, demand)
    assert flows.min() >= 0
    assert np.diag(flows) == pytest.approx(own, abs=1e-8)
    assert (flows.sum(axis=1), flows.sum(axis=0)) == (
        pytest.approx(supply, abs=1e-9),
        pytest.approx(demand, abs=1e-9),
    )


def test_inverse_importance_equals_inverting_again():
    rng = np.random.default_rng(3)
    inputs, shares, demand = rng.random((3, 2)) / 4, rng.dirichlet([1, 1], 3).T, np.array([5.0, 2])
    before = np.linalg.inv(np.eye(2) - shares @ inputs)
    found = accuracy.inverse_importance(inputs, shares, before @ demand, 0.3)
    for i, j in np.ndindex(3, 2):
        raised = inputs.copy()
        raised[i, j] *= 1.3
        after = np.linalg.inv(np.eye(2) - shares @ raised)
        assert found.output[i, j] == pytest.approx((after @ demand).sum() / (before @ demand).sum() - 1)
        assert found.multiplier[i, j] == pytest.approx(after[:, j].sum() / before[:, j].sum() - 1)
