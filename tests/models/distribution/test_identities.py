"""The accounting identities of the models of structure, on random balanced SAMs."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sam.models.distribution.decomposition import decompose
from sam.models.distribution.linkages import extraction, linkages, reduced
from sam.models.distribution.mixed import net_exports, supply_constrained
from sam.models.distribution.miyazawa import partition
from sam.models.distribution.paths import path_multipliers, strongest_paths
from sam.models.distribution.prices import cost_push
from sam.models.distribution.uncertainty import balanced_draws, interval
from sam.solver import System
from tests.random_sam import balanced_flows

EXOGENOUS = 2


class Sam:
    def __init__(self, seed, size):
        self.random = np.random.default_rng(seed)
        self.flows, self.size = balanced_flows(self.random, size + EXOGENOUS), size
        self.totals = self.flows.sum(axis=0)[:size]
        self.a, self.leaks = np.split(self.flows[:, :size] / self.totals, [size])
        self.injections = self.flows[:size, size:].sum(axis=1)
        self.m = np.linalg.inv(np.eye(size) - self.a)

    def some(self):
        """A choice of accounts that is neither empty nor all."""
        return self.random.permutation(self.size) < self.random.integers(1, self.size)


seeds = st.integers(0, 2**32)
sams, small_sams = st.builds(Sam, seeds, st.integers(3, 12)), st.builds(Sam, seeds, st.integers(3, 7))


def close(found, expected):
    assert_allclose(found, expected, rtol=1e-9, atol=1e-11)


@given(sams)
def test_own_injections_return_the_totals(sam):
    close(System(sam.a).solve(sam.injections), sam.totals)


@given(sams)
def test_injections_equal_leakages(sam):
    injection = sam.random.normal(size=sam.size)
    close((sam.leaks @ System(sam.a).solve(injection)).sum(), injection.sum())


@given(sams, st.integers(1, 4))
def test_the_factors_multiply_and_the_parts_add_to_the_multipliers(sam, count):
    blocks, identity = sam.random.integers(count, size=sam.size), np.eye(sam.size)
    parts = decompose(sam.a, blocks, identity)
    close(parts.m3 @ parts.m2 @ parts.m1, sam.m)
    close(identity + parts.transfer + parts.open_loop + parts.closed_loop, sam.m)
    assert not parts.transfer[blocks[:, None] != blocks].any()


@given(sams)
def test_two_regions_give_rounds_formulas(sam):
    r = sam.some()
    rr, rs, sr, ss = (np.ix_(i, j) for i in (r, ~r) for j in (r, ~r))
    own_r, own_s = (np.linalg.inv(np.eye(len(sam.a[b])) - sam.a[b]) for b in (rr, ss))
    to_r, to_s = own_r @ sam.a[rs], own_s @ sam.a[sr]
    parts = decompose(sam.a, r, np.eye(sam.size))
    close(parts.m1[rr], own_r)
    close(parts.m2[sr], to_s)
    close(parts.m3[rr], np.linalg.inv(np.eye(r.sum()) - to_r @ to_s))


@given(sams)
def test_miyazawas_blocks_equal_the_full_inverse(sam):
    h = sam.some()
    blocks = partition(sam.a, h)
    for found, cells in zip(blocks[:4], (np.ix_(i, j) for i in (~h, h) for j in (~h, h)), strict=True):
        close(found, sam.m[cells])
    close(np.linalg.inv(np.eye(h.sum()) - blocks.first_round), blocks.income_by_income)


@given(sams)
def test_extraction_equals_solving_again_without_the_sector(sam):
    losses = extraction(System(sam.a).inverse(), sam.totals)
    for gone in range(sam.size):
        rest, after = np.arange(sam.size) != gone, np.zeros(sam.size)
        after[rest] = np.linalg.solve(np.eye(sam.size - 1) - sam.a[np.ix_(rest, rest)], sam.injections[rest])
        assert_allclose(losses[:, gone], sam.totals - after, atol=1e-9 * sam.totals.max())


@given(sams)
def test_forward_linkages_are_row_sums_of_the_ghosh_inverse(sam):
    sales = sam.flows[: sam.size, : sam.size] / sam.totals[:, None]
    found = linkages(sam.a, sam.m, sam.totals)
    close(found.forward, np.linalg.inv(np.eye(sam.size) - sales).sum(axis=1))
    close(found.direct_forward, sales.sum(axis=1))
    close(found.sensitivity_index, sam.size * sam.m.sum(axis=1) / sam.m.sum())


@given(sams)
def test_reducing_keeps_the_block_of_the_inverse(sam):
    kept = sam.some()
    close(np.linalg.inv(np.eye(kept.sum()) - reduced(sam.a, kept)), sam.m[np.ix_(kept, kept)])


@given(sams, st.floats(-0.5, 2))
def test_a_uniform_rise_in_exogenous_costs_raises_all_prices_alike(sam, rise):
    close(cost_push(System(sam.a), rise * sam.leaks.sum(axis=0), np.full(sam.size, np.nan)), rise)


@given(sams)
def test_a_set_price_holds_and_the_others_cover_their_costs(sam):
    held, push = sam.some(), sam.random.uniform(size=sam.size)
    prices = cost_push(System(sam.a), push, np.where(held, 0.2, np.nan))
    close(prices, np.where(held, 0.2, prices @ sam.a + push))


@given(sams)
def test_the_mixed_model_equals_the_block_system_with_exports_as_unknowns(sam):
    fixed, (supply, demand) = sam.some(), sam.random.normal(size=(2, sam.size))
    identity = np.eye(sam.size)
    left = np.where(fixed, -identity, identity - sam.a)
    unknowns = np.linalg.solve(left, demand - (identity - sam.a) @ (supply * fixed))
    totals = System(supply_constrained(sam.a, fixed)).solve(np.where(fixed, supply, demand))
    close(totals, np.where(fixed, supply, unknowns))
    close(net_exports(totals, sam.a @ totals + demand, fixed), np.where(fixed, unknowns, np.nan))


@given(small_sams)
def test_all_paths_add_to_the_multiplier(sam):
    paths, direct, stopped_by = strongest_paths(sam.a, 0, 1, threshold=0, cap=1000, longest=10)
    assert stopped_by == "threshold"
    close(direct @ path_multipliers(System(sam.a), paths), sam.m[1, 0])


@given(small_sams, st.integers(1, 20), st.integers(1, 6), st.sampled_from([0, 1e-4, 1e-2]))
def test_the_search_finds_what_listing_every_path_finds(sam, cap, longest, threshold):
    a = sam.a * sam.random.choice([1, -3], sam.a.shape, p=[0.8, 0.2])
    every = [(0, *via, 1) for k in range(longest) for via in permutations(range(2, sam.size), k)]
    direct = {path: np.prod([a[i, j] for j, i in pairwise(path)]) for path in every}
    strong = sorted(
        (p for p in every if direct[p] and abs(direct[p]) >= threshold), key=lambda p: -abs(direct[p])
    )
    found = strongest_paths(a, 0, 1, threshold=threshold, cap=cap, longest=longest)
    assert found.paths == strong[:cap]
    close(found.direct, [direct[path] for path in strong[:cap]])
    assert found.stopped_by == ("cap" if len(strong) > cap else "threshold")


def test_a_maze_of_dead_ends_stops_the_search():
    # Accounts 3 onwards pay one another and account 2, which every path has already passed.
    a = np.zeros((30, 30))
    a[2, 0], a[1, 2], a[3:, 2:], a[2, 3:] = 0.5, 0.01, 0.03, 0.03
    found = strongest_paths(a, 0, 1, threshold=0, cap=5, longest=12)
    assert (found.paths, found.stopped_by) == ([(0, 2, 1)], "effort")


@given(small_sams)
def test_draws_keep_totals_signs_and_exact_cells(sam):
    flows = sam.flows * sam.random.choice([1, -0.2], sam.flows.shape, p=[0.9, 0.1])
    errors = sam.random.choice([0.2, 0], flows.shape, p=[0.9, 0.1])
    [drawn] = balanced_draws(flows, errors, 1, 1)
    for side in (0, 1):
        assert_allclose(
            drawn.sum(axis=side), flows.sum(axis=side), atol=1e-8 * abs(flows).sum(axis=side).max()
        )
    assert (np.sign(drawn) == np.sign(flows)).all()
    assert (drawn == flows)[errors == 0].all()


def test_small_and_large_tables_are_drawn_alike(monkeypatch):
    flows = np.array([[5, -1, 3], [2, 0, 4], [1, 6, 2.0]])
    errors = np.where(flows == 6, 0, 0.3)
    [by_newton] = balanced_draws(flows, errors, 0, 1)
    monkeypatch.setattr("sam.models.distribution.uncertainty.SEARCHED_FIRST", 0)
    [by_gras] = balanced_draws(flows, errors, 0, 1)
    assert by_newton == pytest.approx(by_gras)
    assert by_newton != pytest.approx(flows)


def test_draws_spread_as_the_stated_error_implies():
    # Holding the totals of an even n by n table leaves (1 - 1/n) of a cell's standard error.
    draws = np.array(list(balanced_draws(np.ones((10, 10)), np.full((10, 10), 0.05), 0, 300)))
    found = interval(draws, 0.9)
    assert found.deviation.mean() == pytest.approx(0.045, rel=0.02)
    assert (found.upper - found.lower).mean() == pytest.approx(2 * 1.645 * 0.045, rel=0.03)
