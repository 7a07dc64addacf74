import numpy as np
import pytest
from scipy import stats

from sam.errors import ModelError
from sam.models.forecasts.equations import Equation, Reading, Term, fit
from sam.models.forecasts.estimation import Belief, estimate

FREE = Belief()


def panel(years, items, terms, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(terms, years, items)), rng.normal(size=(years, items))


def test_one_term_agrees_with_the_textbook_regression():
    x, noise = panel(12, 1, 1)
    y = 3 + 0.7 * x[0] + 0.2 * noise
    found, line = estimate(y, x, [FREE], intercept=True), stats.linregress(x.ravel(), y.ravel())
    assert found.coefficients.item() == pytest.approx(line.slope)
    assert found.errors.item() == pytest.approx(line.stderr)
    assert found.intercepts.item() == pytest.approx(line.intercept)
    assert found.intercept_errors.item() == pytest.approx(line.intercept_stderr)
    assert found.r_squared.item() == pytest.approx(line.rvalue**2)
    left = y.ravel() - line.intercept - line.slope * x.ravel()
    assert found.durbin_watson.item() == pytest.approx(np.sum(np.diff(left) ** 2) / np.sum(left**2))


def test_known_coefficients_are_recovered_and_the_errors_cover_them():
    x, noise = panel(30, 200, 2)
    own = np.linspace(-1, 1, 200)
    y = 2 + own * x[0] - 0.5 * x[1] + np.linspace(0.05, 0.2, 200) * noise
    found = estimate(y, x, [FREE, Belief(pooled=True)], intercept=True)
    assert found.coefficients[0] == pytest.approx(own, abs=0.15)
    assert found.coefficients[1] == pytest.approx(-0.5, abs=0.005)
    assert abs(found.coefficients[1, 0] + 0.5) < 3 * found.errors[1, 0]
    assert 0.9 < np.mean(abs(found.coefficients[0] - own) < 2.05 * found.errors[0]) < 0.99
    assert found.methods[:, 0].tolist() == ["estimated", "pooled"]


def test_a_limit_holds_one_coefficient_and_the_other_is_fitted_again():
    x, noise = panel(20, 1, 2)
    y = -x[0] + 2 * x[1] + 0.1 * noise
    found = estimate(y, x, [Belief(low=0.0), FREE], intercept=False)
    assert found.coefficients.ravel() == pytest.approx([0, np.sum(x[1] * y) / np.sum(x[1] ** 2)])
    assert found.methods.ravel().tolist() == ["limit", "estimated"]
    assert np.isnan(found.errors[0, 0])


def test_a_prior_and_a_mean_are_weighted_by_their_precisions():
    y = np.array([[0.01], [0.05], [0.02], [0.04], [0.08]])
    found = estimate(y, np.ones((1, 5, 1)), [Belief(np.array([0.01]), 0.02)], intercept=False)
    data, prior = 5 / y.var(ddof=1), 1 / 0.02**2
    assert found.coefficients.item() == pytest.approx((data * 0.04 + prior * 0.01) / (data + prior))
    assert found.errors.item() == pytest.approx((data + prior) ** -0.5)


def test_too_few_years_leave_a_prior_standing_and_are_refused_without_one():
    x, y = panel(6, 2, 2)
    y[2:, 1] = np.nan
    found = estimate(y, x, [Belief(np.full(2, 0.4), 0.1)] * 2, intercept=False)
    assert found.methods[0].tolist() == ["estimated", "assumed"]
    assert found.coefficients[:, 1].tolist() == [0.4, 0.4]
    with pytest.raises(ModelError, match=r"too few.*position 1"):
        estimate(y, x, [FREE, FREE], intercept=False)


def test_terms_that_move_together_are_refused():
    x, y = panel(10, 1, 1)
    with pytest.raises(ModelError, match="too alike"):
        estimate(y, np.concatenate([x, 2 * x]), [FREE, FREE], intercept=True)


@pytest.mark.parametrize(
    ("form", "inverse"), [("log", np.exp), ("logit", lambda g: 1 / (1 + np.exp(-g))), ("linear", lambda g: g)]
)
def test_a_nonlinear_equation_with_lags_is_recovered_and_continues_its_series(form, inverse):
    driver = np.exp(np.random.default_rng(1).normal(size=(16, 2)))
    g = np.zeros((16, 2))
    for t in range(2, 16):
        g[t] = [0.2, -0.3] + [0.8, 0.4] * np.log(driver[t - 1] / driver[t - 2]) + 0.01 * t
    values = {"y": inverse(g), "x": driver, "trend": np.arange(16.0)[:, None]}
    terms = (Term(Reading("x"), log=True, lag=1, change=True), Term(Reading("trend"), Belief(pooled=True)))
    known = values | {"y": np.where(np.arange(16)[:, None] > 12, np.nan, values["y"])}
    rule = fit(Equation("y", terms, form), known, known, 12)
    assert rule.estimates.coefficients == pytest.approx(np.array([[0.8, 0.4], [0.01, 0.01]]), abs=1e-9)
    assert rule.estimates.intercepts == pytest.approx([0.2, -0.3], abs=1e-9)
    assert rule(known, 15) == pytest.approx(values["y"][15], abs=1e-9)


def test_logarithms_keep_signs_and_zeros_and_the_residual_fades_as_asked():
    history = {"y": np.array([[1.0, -1, 0], [1, -1, 0], [8, -8, 0], [np.nan] * 3])}
    rule = fit(Equation("y", (), "log", carry=0.5), history, history, 2)
    assert rule(history, 2) == pytest.approx([8, -8, 0])
    # The geometric mean is 2, and half of the last year's log(8 / 2) is kept.
    assert rule(history, 3) == pytest.approx([4, -4, 0])
