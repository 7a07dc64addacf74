"""The models on arrays, against the literal appendix on seeded random economies."""

from copy import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sam.models.policy.compensation import Powerless, compensate
from sam.models.policy.incomes import Incomes, Rates, accounts, levy
from sam.models.policy.national import Explosive, Nation, Policy
from sam.models.policy.regional import Regions
from sam.solver import System
from tests.models.policy.appendix import CRITERIA, Appendix

economies = st.builds(
    Appendix, st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 4), st.integers(1, 5)
)
# After the industries come three activities: paying transfers, government's buying, and consuming.
TRANSFERS, GOVERNMENT, CONSUMING = -3, -2, -1


def padded(vector, **levels):
    return np.append(vector, [levels.get(name, 0) for name in ("transfers", "government", "consuming")])


def demand(e, i, Y):
    if i == 3:
        return padded(0 * Y, transfers=Y.sum() / (1 - e.st))
    return padded(Y, government=Y.sum() * (i > 4))


def nation_of(e):
    rows, one = e.per_output(), np.eye(e.nn + 3)
    parts = (
        rows["indirect_taxes"],
        rows["depreciation"],
        e.labour,
        e.capital + rows["corporate_tax"],
        0 * e.V,
    )
    incomes = Incomes(
        *map(padded, parts), one[GOVERNMENT], one[TRANSFERS], 0 * one[0], one[CONSUMING], e.sl, e.sk, e.st
    )
    exogenous = sum(demand(e, i, Y) for i, Y in e.Y.items())
    basket = padded(e.C, consuming=1)[:, None]
    return Nation(System(np.pad(e.A, (0, 3))), basket, incomes, Rates(e.tl, e.tk, padded(e.TC)), exogenous)


def placed(e, demands):
    """Exogenous demands by region."""
    result = np.zeros((e.nn + 3, e.r))
    for i, Y in demands.items():
        whole = demand(e, i, Y)
        result[e.n : e.nn] += whole[e.n : e.nn, None] * e.D[i]
        result[e.nn :] += whole[e.nn :, None] * e.D3
    return result


def regions_of(e, nation):
    location = np.pad(e.DN, ((0, e.nn + 3 - e.n), (0, 0)))
    return Regions(nation, np.pad(e.A, (0, 3)), np.arange(e.nn + 3) >= e.n, location, e.D2, placed(e, e.Y))


def criterion_of(e, nation, name):
    return lambda rates: padded(e.E) if name == "employment" else accounts(nation.incomes, rates)[name]


@given(economies)
def test_the_base_solutions_are_equations_3_9_and_4_7(e):
    nation = nation_of(e)
    regional = regions_of(e, nation).base
    assert_allclose(nation.base[: e.nn], e.X, rtol=1e-10)
    assert_allclose(regional[: e.nn], e.regional(e.X, e.Y), rtol=1e-10)
    assert_allclose(regional.sum(axis=1), nation.base, rtol=1e-10)


@pytest.mark.parametrize("criterion", CRITERIA)
@given(e=economies, pair=st.permutations([3, 4, 5, 6]))
def test_substitutions_agree_with_the_appendix(e, pair, criterion):
    j, i = pair[:2]
    nation, dYj = nation_of(e), 0.2 * e.Y[j]
    cut, instrument = Policy(-demand(e, j, dYj)), Policy(demand(e, i, e.Y[i]))
    p = compensate(nation, criterion_of(e, nation, criterion), cut, instrument)
    assert p == pytest.approx(e.p(criterion, j, dYj, i), rel=1e-10)

    net, changes = nation.effect(cut + instrument * p), {j: -dYj, i: p * e.Y[i]}
    expected = p * e.B @ e.Y[i] - e.B @ dYj
    assert_allclose(net[: e.nn], expected, atol=1e-9)
    assert_allclose(nation.effect(cut, induced=False)[: e.nn], -np.linalg.inv(e.I - e.A) @ dYj, rtol=1e-10)
    by_region = regions_of(e, nation).effect(net, placed(e, changes), Rates())
    assert_allclose(by_region[: e.nn], e.regional(expected, changes), atol=1e-9)


@pytest.mark.parametrize("tax", ["labour", "capital", "corporate", "indirect", "value_added"])
@given(e=economies)
def test_a_compensating_tax_rate_holds_the_surplus_when_the_appendix_is_solved_again(e, tax):
    nation = nation_of(e)
    unit = levy(tax, nation.incomes, nation.rates, nation.base, padded(np.ones(e.nn))).unit
    cut, instrument = Policy(-0.01 * demand(e, 5, e.Y[5])), Policy(0 * nation.demand, unit)
    p = compensate(nation, criterion_of(e, nation, "government_surplus"), cut, instrument)

    after, change = copy(e), unit * p
    after.Y = e.Y | {5: 0.99 * e.Y[5]}
    after.tl, after.tk = e.tl + change.labour, e.tk + change.capital
    after.TC = (nation.rates + change).corporate[: e.nn]
    after.TB = 1 - (1 - e.TB) * (1 - change.indirect * np.ones(e.nn + 3))[: e.nn]
    assert after.revenue @ after.X - after.Y[5].sum() == pytest.approx(
        e.revenue @ e.X - e.Y[5].sum(), abs=1e-9
    )
    net = nation.effect(cut + instrument * p)
    by_region = regions_of(e, nation).effect(net, placed(e, {5: -0.01 * e.Y[5]}), change)
    assert_allclose(by_region[: e.nn], after.regional(after.X, after.Y) - e.regional(e.X, e.Y), atol=1e-9)


@given(economies)
def test_spending_makes_up_for_a_tax_cut_at_the_new_rate(e):
    nation = nation_of(e)
    cut = Policy(0 * nation.demand, Rates(labour=-0.03))
    p = compensate(nation, criterion_of(e, nation, "employment"), cut, Policy(demand(e, 6, e.Y[6])))
    after = copy(e)
    after.tl, after.Y = e.tl - 0.03, e.Y | {6: (1 + p) * e.Y[6]}
    assert p < 0
    assert_allclose(e.E @ after.X, e.E @ e.X, rtol=1e-11)


def test_no_tax_cut_can_make_up_for_too_large_a_loss():
    e = Appendix(1)
    nation = nation_of(e)
    unit = levy("capital", nation.incomes, nation.rates, nation.base, padded(np.ones(e.nn))).unit
    with pytest.raises(Powerless, match="no rate"):
        compensate(
            nation,
            criterion_of(e, nation, "employment"),
            Policy(-0.9 * nation.demand),
            Policy(0 * nation.demand, unit),
        )


def test_spending_more_than_comes_in_explodes():
    e = Appendix(1)
    e.sl = -5.0
    with pytest.raises(Explosive):
        nation_of(e).effect(Policy(padded(e.C)))
