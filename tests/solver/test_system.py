import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sam.errors import ModelError, SamError, naming
from sam.solver import Factored, System, methods, recording, system

FORMS = {"dense": lambda a: a, "sparse": sparse.csr_array, "factored": lambda a: Factored(np.eye(len(a)), a)}


def economy(seed, size, leak=0.2):
    rng = np.random.default_rng(seed)
    flows = rng.lognormal(0, 2, (size, size)) * (rng.random((size, size)) < 0.6) + np.eye(size)
    flows[0, -1] *= -0.1
    return flows / abs(flows).sum(axis=0) * (1 - leak), rng.normal(size=(size, 3))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", methods.METHODS)
@given(seed=st.integers(0, 999), size=st.integers(1, 60))
def test_every_method_agrees_with_the_explicit_inverse(method, form, seed, size):
    a, y = economy(seed, size)
    y[:, 1] = 0
    inverse = np.linalg.inv(np.eye(size) - a)
    with recording(method) as log:
        solver = System(FORMS[form](a))
        assert solver.solve(y) == pytest.approx(inverse @ y, abs=1e-10)
        assert solver.effects(y.T) == pytest.approx(y.T @ inverse, abs=1e-10)
        assert solver.solve(y[:, 0]).shape == (size,)
        assert not solver.solve(y)[:, 1].any()
    assert log.methods == [method]
    assert log.residual < 1e-10


def test_the_matrix_is_factored_once(monkeypatch):
    calls = []
    monkeypatch.setitem(methods.METHODS, "dense", lambda a: calls.append(1) or methods.dense(a))
    a, y = economy(1, 5)
    solver = System(a)
    solver.solve(y), solver.effects(y.T), solver.inverse()
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("form", "sides", "expected"),
    [("dense", 1, "iterative"), ("dense", 20, "refined"), ("dense", 200, "dense"), ("sparse", 20, "sparse")],
)
def test_the_method_suits_the_size_and_the_right_sides(monkeypatch, form, sides, expected):
    monkeypatch.setattr(system, "SMALL", 100)
    with recording() as log:
        System(FORMS[form](economy(2, 200)[0])).solve(np.ones((200, sides)))
    assert log.methods == [expected]


@given(seed=st.integers(0, 999), sides=st.integers(1, 3))
def test_solving_each_region_exactly_changes_no_answer(seed, sides):
    a, y = economy(seed, 12)
    inverse, y = np.linalg.inv(np.eye(12) - a), y[:, :sides]
    with recording("iterative") as log:
        solver = System(a, groups="nnnnnsswwwwn")
        assert solver.solve(y) == pytest.approx(inverse @ y, abs=1e-10)
        assert solver.effects(y.T) == pytest.approx(y.T @ inverse, abs=1e-10)
    assert log.methods == ["iterative"]


def test_a_poor_answer_falls_back_to_a_direct_method():
    # Money circles 500 accounts and hardly leaks, which restarted GMRES cannot follow to its end.
    a, y = np.roll(np.eye(500), 1, axis=0) * 0.999, np.eye(500)[0]
    with recording("iterative") as log:
        x = System(a).solve(y)
    assert log.methods == ["dense"]
    assert x.sum() == pytest.approx(1000)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("a", "message"),
    [
        ([[0.2, 0, 0.1], [0.3, 1, 0], [0.1, 0, 0.2]], "singular, because nothing leaks from b:"),
        ([[0.5, 0.25, 0.1], [0.5, 0.75, 0], [0, 0, 0.2]], "nothing leaks from b and a:"),
        ([[10, 2, 0], [3, 8, 0], [0, 0, 0.5]], "not productive. .* among a and b is 11.65 times"),
        ([[0, 0, 0], [0, -2, 0], [0, 0, 0]], "not productive. .* among b "),
        ([[0, np.nan, 0], [0, 0, 0], [0, 0, 0]], "not finite"),
    ],
)
def test_a_singular_or_unproductive_system_is_refused_by_name(form, a, message):
    with pytest.raises(SamError, match=message), naming(["a", "b", "c"], "Here"):
        System(FORMS[form](np.array(a, dtype=float)))


def test_a_large_closed_circuit_is_named():
    a = abs(economy(3, 450)[0])
    a[:, 7] = np.eye(450)[7]
    with pytest.raises(ModelError) as refusal:
        System(a)
    assert refusal.value.positions == [7]


def test_a_column_above_one_is_accepted_when_the_whole_is_productive():
    assert System(np.array([[0, 1.5], [0.2, 0]])).solve(np.array([0.7, 0])) == pytest.approx([1, 0.2])


def test_signs_that_cancel_do_not_make_a_system_unproductive():
    a = np.array([[0.6, -0.6], [0.6, 0.6]])  # its radius is 0.85, though that of |A| is 1.2
    assert System(a).solve(np.array([1.0, -0.2])) == pytest.approx([1, 1])
