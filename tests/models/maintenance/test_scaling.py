import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sam.errors import ModelError, SamError, naming
from sam.models.maintenance.balancing import Problem, dual, gras, gras_cells, ras
from sam.models.maintenance.balancing.feasibility import off_circuit
from sam.models.maintenance.balancing.least_squares import least_squares, pooled
from sam.models.maintenance.balancing.problem import totals_matrix

PRIOR = np.array([(7, 3, 5, -3), (2, 9, 8, 0), (-2, 0, 2, 0)], dtype=float)
ROWS, COLS = np.array([15.0, 26, -1]), np.array([9.0, 16, 17, -2])
PUBLISHED = [
    (8.424341, 3.375237, 5.200422, -2),
    (3.000998, 12.624763, 10.374239, 0),
    (-2.425339, 0, 1.425339, 0),
]
seeds = st.integers(0, 2**32 - 1)


def as_problem(prior, rows, cols):
    i, j = np.indices(prior.shape).reshape(2, -1)
    sums = sparse.vstack([totals_matrix(i, len(rows)), totals_matrix(j, len(cols))], "csr")
    return Problem(prior.ravel(), sums, np.append(rows, cols), np.ones(prior.size, dtype=bool))


def drawn(seed):
    """A prior with zeros and negatives over six orders of size, and a truth with the same signs."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 9, 2)
    prior = 10 ** rng.uniform(-2, 4, shape) * rng.choice([1, 0, -1], shape, p=[0.7, 0.2, 0.1])
    return prior, prior * rng.uniform(0.5, 2, shape), rng.random(shape) < 0.15


def test_the_gras_example_by_alternate_scaling_and_by_newton():
    assert abs(gras(PRIOR, ROWS, COLS).values - PUBLISHED).max() < 1e-6
    assert abs(gras_cells(as_problem(PRIOR, ROWS, COLS)).values - np.ravel(PUBLISHED)).max() < 1e-6


def test_many_constraints_are_solved_by_iteration(monkeypatch):
    monkeypatch.setattr(dual, "_FACTORED", 0)
    assert abs(gras_cells(as_problem(PRIOR, ROWS, COLS)).values - np.ravel(PUBLISHED)).max() < 1e-6


@given(seeds)
def test_gras_meets_its_totals_and_keeps_signs_zeros_and_fixed_cells(seed):
    prior, truth, fixed = drawn(seed)
    prior = np.where(fixed, truth, prior)
    found = gras(prior, truth.sum(axis=1), truth.sum(axis=0), fixed).values
    for side in (0, 1):
        assert (abs((found - truth).sum(axis=side)) <= 2e-9 * abs(truth).sum(axis=side)).all()
    assert (np.sign(found) == np.sign(prior)).all()
    assert (found[fixed] == prior[fixed]).all()


@given(seeds)
def test_least_squares_meets_its_totals_and_flips_no_sign(seed):
    prior, truth, _ = drawn(seed)
    problem = as_problem(prior, truth.sum(axis=1), truth.sum(axis=0))
    found = least_squares(problem, abs(problem.prior) / 4).values.reshape(prior.shape)
    for side in (0, 1):
        assert (abs((found - truth).sum(axis=side)) <= 2e-9 * abs(truth).sum(axis=side)).all()
    assert (found * prior >= 0).all()
    assert not found[prior == 0].any()


@given(seeds)
def test_a_matrix_that_has_its_totals_is_left_alone(seed):
    prior, _, _ = drawn(seed)
    totals = prior.sum(axis=1), prior.sum(axis=0)
    problem = as_problem(prior, *totals)
    assert (gras(prior, *totals).values == prior).all()
    assert (gras_cells(problem).values == problem.prior).all()
    assert (least_squares(problem, abs(problem.prior)).values == problem.prior).all()


def test_ras_of_a_flat_prior_is_the_product_of_the_totals():
    found = ras(np.ones((2, 3)), np.array([4.0, 6]), np.array([2.0, 3, 5]))
    assert found.values == pytest.approx(np.outer([4, 6], [2, 3, 5]) / 10)


def test_the_identity_cannot_take_crossed_totals():
    with pytest.raises(SamError, match="row a and column a cannot hold together|row b and column b cannot"):  # noqa: RUF043, SIM117
        with naming(["row a", "row b", "column a", "column b"], "Here"):
            ras(np.eye(2), np.array([1.0, 2]), np.array([2.0, 1]))


def test_totals_that_disagree_are_refused():
    with pytest.raises(ModelError, match="add to 100 and the column totals to 101"):
        gras(np.ones((2, 2)), np.array([50.0, 50]), np.array([50.0, 51]))


def test_ras_refuses_negative_cells():
    with pytest.raises(ModelError, match="Use GRAS") as refusal:
        ras(PRIOR, ROWS, COLS)
    assert refusal.value.positions == [0, 2]


def test_a_total_of_the_wrong_sign_is_refused():
    with pytest.raises(ModelError, match="cannot be reached") as refusal:
        gras(np.ones((2, 2)), np.array([-1.0, 5]), np.array([2.0, 2]))
    assert refusal.value.positions == [0]


def test_cells_that_the_totals_squeeze_out_become_exactly_zero():
    assert gras(np.ones((2, 2)), np.array([0.0, 4]), np.array([1.0, 3])).values.tolist() == [[0, 0], [1, 3]]
    corner = gras(np.array([[1.0, 1], [0, 1]]), np.ones(2), np.ones(2)).values
    assert corner[0, 1] == 0
    assert corner == pytest.approx(np.eye(2))


def test_a_negative_cell_closes_a_circuit_backwards():
    rows, cols = np.array([1, 1, 2, 0]), np.array([0, 2, 0, 3])
    assert off_circuit(rows, cols, np.array([5.0, -1, -2, 1])).tolist() == [False, False, False, True]
    assert off_circuit(rows, cols, np.array([5.0, 1, 2, 1])).all()


def test_least_squares_agrees_with_the_closed_form():
    problem = as_problem(PRIOR, ROWS, COLS)
    sums, variance = problem.sums.toarray(), np.diag((problem.prior / 4) ** 2)
    gap = problem.targets - sums @ problem.prior
    expected = problem.prior + variance @ sums.T @ np.linalg.pinv(sums @ variance @ sums.T) @ gap
    assert least_squares(problem, abs(problem.prior) / 4).values == pytest.approx(expected)


def test_an_uncertain_target_is_met_halfway():
    problem = Problem(np.array([10.0]), sparse.csr_array([[1.0]]), np.array([14.0]), np.array([True]))
    found = least_squares(problem, np.array([2.0]), np.array([2.0]))
    assert (found.values[0], found.objective) == pytest.approx((12, 2))


def test_pooling_weights_by_precision():
    value, error = pooled(np.array([100.0]), np.array([3.0]), np.array([125.0]), np.array([4.0]))
    assert (value[0], error[0]) == pytest.approx((109, 2.4))
