import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sam.models.arrays import column_shares
from sam.models.forecasts import markets, scoring
from sam.models.forecasts.handing_down import Regional, to_all_regions
from sam.solver import System

seeds = st.integers(0, 10_000)


def economy(seed):
    """B, D and import shares for five products and four industries."""
    rng = np.random.default_rng(seed)
    shares = column_shares(np.eye(4, 5) + rng.uniform(0.01, 0.1, (4, 5)))
    return rng, rng.uniform(0, 0.15, (5, 4)), shares, rng.uniform(0, 0.6, 5)


@given(seeds, st.booleans())
def test_supply_equals_use_whether_or_not_output_is_fixed(seed, fix):
    rng, inputs, shares, imported = economy(seed)
    final, wanted = rng.uniform(10, 90, 5), np.array([np.nan, 40 if fix else np.nan, np.nan, np.nan])
    found = markets.quantities(inputs, shares, final, imported, imported * final, shares.T, lambda _: wanted)
    assert found.production + found.imports == pytest.approx(inputs @ found.output + final)
    assert shares @ found.production == pytest.approx(found.output)
    assert (
        found.output[1] == 40
        if fix
        else found.imports == pytest.approx(imported * (inputs @ found.output + final))
    )


@given(seeds, st.booleans())
def test_prices_cover_costs_whether_or_not_one_is_fixed(seed, fix):
    rng, inputs, shares, imported = economy(seed)
    abroad, primary = rng.uniform(0.5, 2, 5), rng.uniform(0.2, 0.6, 4)
    wanted = np.array([1.5 if fix else np.nan, np.nan, np.nan, np.nan])
    price, absorbed = markets.prices(inputs, shares, imported, abroad, primary, lambda _: wanted)
    paid = (1 - imported) * (price @ shares) + imported * abroad
    assert price == pytest.approx(paid @ inputs + primary + absorbed)
    assert not absorbed[1:].any()
    assert price[0] == 1.5 if fix else not absorbed[0]


@given(seeds)
def test_regions_add_to_the_nation_and_keep_their_shares_in_the_base_year(seed):
    rng = np.random.default_rng(seed)
    system, final = System(rng.uniform(0, 0.1, (6, 6))), rng.uniform(1, 9, (6, 2))
    regional = Regional(system, np.tile([0, 1], 3), system.solve(final.sum(axis=1)), final)
    output, demand = rng.uniform(90, 110, (4, 2)), rng.uniform(20, 25, (4, 2, 2))
    found = to_all_regions(regional, output, demand).output.reshape(4, 3, 2)
    assert found.sum(axis=1) == pytest.approx(output)
    assert column_shares(found[0]) == pytest.approx(column_shares(regional.output.reshape(3, 2)))


def test_scores_by_hand():
    actual = np.array([[30.0, 30.0]])
    benchmark = scoring.uniform_growth(np.array([10.0, 20.0]), actual)
    assert benchmark.tolist() == [[20, 40]]
    assert scoring.weighted_error(benchmark, actual) == pytest.approx([20 / 60])
