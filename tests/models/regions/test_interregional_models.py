import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import fsolve

from sam.models.regions import capacity, entropy, footprints, gravity, interregional
from sam.models.regions.spreading import Spread
from sam.solver import System

SEEDS = st.integers(0, 10_000)
#: Three regions, the last of which lacks the second sector.
REGIONS, SECTORS = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 0, 1, 0])
TRADE = np.array([[50.0, 10, 5], [8, 70, 12], [2, 15, 30]])
ONE_SECTOR = np.zeros(3, dtype=int), np.arange(3)


def revised(coefficients):
    supply = interregional.supply_matrix(interregional.supply_shares(coefficients, SECTORS), SECTORS)
    return supply, interregional.technology_matrix(
        interregional.by_sector(coefficients, SECTORS), np.arange(5), 5
    )


@given(SEEDS)
def test_proxy_flows_keep_the_totals_and_lose_information(seed):
    flows = np.random.default_rng(seed).lognormal(size=(5, 5))
    proxy = interregional.proxy_flows(flows, SECTORS, REGIONS)
    assert (proxy.sum(axis=1), proxy.sum(axis=0)) == (
        pytest.approx(flows.sum(axis=1)),
        pytest.approx(flows.sum(axis=0)),
    )
    assert interregional.information(proxy) <= interregional.information(flows) + 1e-12


def test_information_by_hand():
    assert interregional.information(np.eye(4)) == pytest.approx(np.log(4))
    assert interregional.information(np.outer([1.0, 2], [3, 4])) == pytest.approx(0, abs=1e-12)


def test_the_row_model_keeps_each_origins_pattern_of_sales():
    change = np.array([1.0, 0, 0])
    output = interregional.row_shares(TRADE, *ONE_SECTOR) @ change
    assert output @ (TRADE / TRADE.sum(axis=1, keepdims=True)) == pytest.approx(change)
    assert output.min() < 0


def test_the_gravity_model_is_the_slope_of_leontief_and_strouts():
    supply, demand = TRADE.sum(axis=1), TRADE.sum(axis=0)
    constants = TRADE * TRADE.sum() / np.outer(supply, demand) * (1 - np.eye(3))

    def supplies(wanted):
        def gaps(made):
            between = constants * np.outer(made, wanted) / wanted.sum()
            return made - between.sum(axis=1) - (wanted - between.sum(axis=0))

        return fsolve(gaps, supply, xtol=1e-11)

    slopes = np.column_stack([(supplies(demand + e) - supplies(demand - e)) / 0.02 for e in 0.01 * np.eye(3)])
    assert interregional.gravity_shares(TRADE, *ONE_SECTOR) == pytest.approx(slopes, abs=1e-6)


@given(SEEDS)
def test_limits_hold_and_demand_is_met_or_reported(seed):
    rng = np.random.default_rng(seed)
    coefficients = rng.random((5, 5)) * (rng.random((5, 5)) > 0.3) / 6
    supply, technology = revised(coefficients)
    assert (supply @ technology).toarray() == pytest.approx(coefficients)
    pools = technology @ rng.random(5)
    plain = np.linalg.solve(np.eye(5) - coefficients, supply @ pools)
    loose = capacity.expand(supply, technology, pools, plain + 1e-6, SECTORS, np.ones(5))
    assert (loose.output, loose.unmet) == (pytest.approx(plain, abs=1e-12), pytest.approx([0, 0]))
    room = plain * rng.uniform(0, 1.6, 5)
    tight = capacity.expand(supply, technology, pools, room, SECTORS, np.ones(5))
    assert (tight.output <= room + 1e-12).all()
    wanted = (pools + technology @ tight.output).reshape(5, 2).sum(axis=0)
    assert np.bincount(SECTORS, tight.output) + tight.unmet == pytest.approx(wanted)
    assert tight.output[tight.unmet[SECTORS] > 1e-12] == pytest.approx(room[tight.unmet[SECTORS] > 1e-12])


def test_a_full_regions_share_passes_to_the_others_in_proportion():
    supply = interregional.supply_matrix(np.array([[0.5], [0.3], [0.2]]), ONE_SECTOR[0])
    room = np.array([20, np.inf, np.inf])
    found = capacity.expand(supply, np.full((1, 3), 0.5), np.array([100.0]), room, ONE_SECTOR[0], np.ones(3))
    assert found.first == pytest.approx([20, 48, 32])
    assert found.output == pytest.approx([20, 108, 72])


def test_footprints_agree_from_either_side_and_keep_unknowns_apart():
    rng = np.random.default_rng(5)
    coefficients, rates, demand = np.triu(rng.random((5, 5))) / 6, rng.random((2, 5)), np.eye(5)[:, [0, 2, 4]]
    expected = rates @ np.linalg.inv(np.eye(5) - coefficients) @ demand
    assert footprints.consumed(System(coefficients), rates, demand) == pytest.approx(expected)
    assert footprints.embodied(System(coefficients), rates, demand, REGIONS).sum(axis=1) == pytest.approx(
        expected
    )
    rates[0, 2] = expected[0, 1:] = np.nan
    assert footprints.consumed(System(coefficients), rates, demand) == pytest.approx(expected, nan_ok=True)


def test_trade_among_many_regions_returns_their_output_without_being_formed():
    rng = np.random.default_rng(7)
    shares = rng.lognormal(0, 1.5, (600, 3))
    spread = Spread(np.array([[90.0, 10], [0, 200]]), rng.random((2, 3)) * 20, shares / shares.sum(axis=0))
    cost = np.log(entropy.distances(*rng.uniform(30, 45, (2, 600))))
    supply = gravity.supply(spread, cost, np.array([1.0, 2.5]))
    wanted = supply.market_shares @ spread.supply.ravel()
    assert supply.shares @ spread.demand.ravel() == pytest.approx(wanted, rel=1.1e-5)
    assert supply.shares.T @ np.ones(1200) == pytest.approx(1, abs=1e-12)
