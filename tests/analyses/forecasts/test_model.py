import numpy as np
import pyarrow as pa
import pytest

from sam import SamError
from tests.support import attach, column, rows

HELD = {"terms": []}
ABROAD = {"foreign_prices": {"growth": 0.0}, "exchange_rate": {"growth": 0.0}}


def linear(*terms):
    return {"form": "linear", "terms": [{"variable": v, "coefficient": b} | keys for v, b, keys in terms]}


def imbalance(run):
    uses = ("intermediate", "consumption", "investment", "public_spending", "inventories", "exports")
    balances = rows(run, "forecast_balances")
    return max(abs(row["production"] + row["imports"] - sum(row[use] for use in uses)) for row in balances)


def test_linear_equations_give_the_direct_solution_of_equation_7(small):
    equations = {
        "consumption": linear(
            ("output", 0.2, {}), ("disposable_income", 30.0, {}), ("consumption", 0.3, {"lag": 1})
        ),
        "investment": linear(
            ("output", {"plant": 0.2, "homes": 0.05}, {"total": True, "change": True}),
            ("consumption", 0.1, {"code": "shop"}),
        ),
        "imports": linear(("output", 0.15, {}), ("consumption", 0.25, {})),
        "exports": linear(("world_demand", 20.0, {})),
        "inventories": HELD,
    }
    growth = {"disposable_income": 0.03, "world_demand": -0.05, "public_spending": 0.1}
    run = small.run({name: {"growth": rate} for name, rate in growth.items()}, equations=equations)

    # The unknowns are F = (consumption, investment, imports, exports) and x.
    c, i, m, e, x = np.split(np.arange(14), [3, 5, 8, 11])
    f, eye = small.final, np.eye(3)
    system, lagged = np.zeros((14, 14)), np.zeros((14, 14))
    system[np.ix_(c, x)], lagged[np.ix_(c, c)] = 0.2 * eye, 0.3 * eye
    system[np.ix_(i, x)], lagged[np.ix_(i, x)] = [[0.2], [0.05]], [[-0.2], [-0.05]]
    system[i, c[2]] = 0.1
    system[np.ix_(m, x)], system[np.ix_(m, c)] = 0.15 * eye, 0.25 * eye
    system[x] = np.column_stack([eye, f["plant"] / 40, f["homes"] / 20, -eye, eye, small.A])
    base = np.concatenate([small.consumption, [40, 20], -f["imports"], f["exports"], small.output])
    expected = [base]
    for t in (1, 2, 3):
        g = base - (system + lagged) @ base + lagged @ expected[-1]
        g[c] += 30 * (1.03**t - 1)
        g[e] += 20 * (0.95**t - 1)
        g[x] += f["state"] * (1.1**t - 1)
        expected.append(np.linalg.solve(np.eye(14) - system, g))
    names = ("consumption", "investment", "imports", "exports", "output")
    assert np.hstack([small.get(run, name) for name in names]) == pytest.approx(np.array(expected), rel=1e-9)
    assert max(column(run, "forecast_iterations", "iteration")) > 10
    assert imbalance(run) < 1e-9


def test_a_scenario_in_which_nothing_moves_repeats_the_base_year(small):
    run = small.run()
    assert small.get(run, "output") == pytest.approx(np.tile(small.output, (4, 1)), rel=1e-12)
    assert small.get(run, "employment")[0] == pytest.approx(small.jobs, rel=1e-12)
    assert small.get(run, "value_added")[3] == pytest.approx(small.value_added, rel=1e-12)
    assert set(column(run, "forecast_estimates", "method")) == {"assumed", "given", "calibrated"}


def test_prices_pass_on_imports_and_wages(small):
    wage = {"change": True, "terms": [{"variable": "trend", "coefficient": float(np.log(1.05))}]}
    equations = {"wage": wage, "productivity": HELD, "import_share": HELD}
    run = small.run(ABROAD | {"exchange_rate": {"values": 1.2}}, still={}, sides="price", equations=equations)
    imported = -small.final["imports"] / (small.output - small.final["imports"] - small.final["exports"])
    costs = 1.2 * imported @ small.A + 1.05**3 * (1 - small.A.sum(axis=0))
    price = costs @ np.linalg.inv(np.eye(3) - (1 - imported)[:, None] * small.A)
    assert small.get(run, "price")[[0, 3]] == pytest.approx(np.array([np.ones(3), price]), rel=1e-10)
    paid = (1 - imported) * price + 1.2 * imported
    assert small.get(run, "consumer_price")[3] == pytest.approx(np.average(paid, weights=small.consumption))
    assert "output" not in column(run, "forecasts", "variable")


def test_with_both_sides_a_general_inflation_changes_nothing_real(small):
    wage = {"terms": [{"variable": "consumer_price", "coefficient": 1.0}]}
    run = small.run(
        ABROAD | {"foreign_prices": {"growth": 0.1}},
        sides="both",
        equations={"wage": wage, "productivity": HELD},
    )
    assert small.get(run, "price")[3] == pytest.approx(1.1**3, rel=1e-8)
    assert small.get(run, "output")[3] == pytest.approx(small.output, rel=1e-8)


def test_a_cheaper_currency_raises_exports_and_prices_and_lowers_import_shares(small):
    fall = {"extends": "base", "paths": {"exchange_rate": {"times": 1.2}}}
    run = small.run(ABROAD, others={"fall": fall}, sides="both", equations={"productivity": HELD})
    gap = {
        name: small.get(run, name, "fall")[1] - small.get(run, name)[1]
        for name in ("exports", "price", "import_share")
    }
    assert (gap["exports"] > 0).all()
    assert (gap["price"] > 0).all()
    assert (gap["import_share"][:2] < 0).all()
    assert imbalance(run) < 1e-9


def test_derived_income_gives_the_multiplier_of_the_closed_model(small):
    paths = {"public_spending": {"values": 60.0}, "tax_rate": {"growth": 0.0}, "transfers": {"growth": 0.0}}
    run = small.run(
        paths,
        still={},
        income="derived",
        base_values={"tax_rate": 0.2, "transfers": 30.0, "disposable_income": 280.0},
        equations=dict.fromkeys(("investment", "inventories", "exports"), HELD),
    )
    home = 1 + small.final["imports"] / (small.output - small.final["imports"] - small.final["exports"])
    earned = (280 - 30) * (1 - small.A.sum(axis=0)) / small.value_added.sum()
    closed = home[:, None] * (small.A + np.outer(small.consumption / 280, earned))
    change = np.linalg.solve(np.eye(3) - closed, home * small.final["state"] / 5)
    assert small.get(run, "output")[1] == pytest.approx(small.output + change, rel=1e-9)
    assert small.get(run, "disposable_income")[:2, 0] == pytest.approx([280, 280 + earned @ change])


def test_unemployment_is_the_labour_force_less_workers(small):
    run = small.run(
        {"labour_force": {"growth": 0.02}},
        base_values={"labour_force": 100.0, "unemployment_rate": 0.05},
        equations={"productivity": HELD},
    )
    assert small.get(run, "unemployment")[:, 0] == pytest.approx(100 * 1.02 ** np.arange(4) - 95)
    shrinking = small.run({"labour_force": {"growth": -0.05}}, base_values={"labour_force": 200.0})
    assert "unemployment turns negative in 2022" in shrinking.warnings[0]


def test_the_dynamic_leontief_model_equals_its_direct_solution(small):
    """With investment of 60 just replacing capital, x = A x + f + C (x - (1 - δ) x_-1)."""
    run = small.run(
        {"public_spending": {"growth": 0.05}},
        capacity={"capital": 0.25, "depreciation": 0.4, "adjustment": 1.0},
        equations={"imports": HELD, "inventories": HELD},
    )
    f = small.final
    capital = np.outer((f["plant"] + f["homes"]) / 60, np.full(3, 0.25))
    expected = [small.output]
    for t in (1, 2, 3):
        final = small.consumption + f["state"] * 1.05**t + f["stocks"] + f["exports"] + f["imports"]
        expected.append(np.linalg.solve(np.eye(3) - small.A - capital, final - 0.6 * capital @ expected[-1]))
    output = small.get(run, "output")
    assert output == pytest.approx(np.array(expected), rel=1e-9)
    assert small.get(run, "capacity")[1:] == pytest.approx(output[:-1] / 0.8)
    assert small.get(run, "expansion")[1] == pytest.approx(0.25 * (output[1] - output[0]))
    assert small.get(run, "replacement")[1] == pytest.approx(0.1 * output[0])


def test_idle_capacity_stops_investment_and_capital_wears_out(small):
    attach(small.warehouse, "small", "plant", {"farm": 100, "mill": 300, "shop": 200})
    slump = {name: {"times": 0.5} for name in small.still}
    run = small.run(
        others={"slump": {"extends": "base", "paths": slump}},
        capacity={"capital": "plant", "depreciation": {"farm": 0.2, "*": 0.1}, "adjustment": 0.3},
    )
    assert not small.get(run, "investment", "slump")[1].any()
    capital = small.get(run, "capital", "slump")
    assert capital[0].tolist() == [100, 300, 200]
    assert capital[2] == pytest.approx(capital[1] * [0.8, 0.9, 0.9])


def test_bridges_join_categories_and_investing_sectors_to_products(small):
    add, c = small.warehouse.add, small.consumption
    basket = {
        "category": ["food", "food", "goods", "goods", "goods"],
        "code": ["farm", "farm", "mill", "mill", "shop"],
        "component": ["producer", "retail", "producer", "retail", "producer"],
        "value": [c[0], 20, c[1], 30, c[2] - 50],
    }
    add("bridge", pa.table(basket), name="basket")
    investors = {
        "category": ["rural", "urban", "urban"],
        "code": ["farm", "mill", "shop"],
        "value": [1, 1, 1],
    }
    add("bridge", pa.table(investors), name="investors")
    add(
        "concordance",
        pa.table({"source": small.codes, "target": ["rural", "urban", "urban"]}),
        name="sectors",
    )
    bridges = {"consumption": {"name": "basket", "margins": {"retail": ["shop"]}}, "investment": "investors"}
    run = small.run(
        scenario={"fix": {"consumption:food": {"values": 2 * (c[0] + 20)}}},
        bridges=bridges,
        equations={
            "investment": {"terms": [{"variable": "output", "through": "sectors", "coefficient": 1.0}]}
        },
    )
    assert small.get(run, "consumption")[0] == pytest.approx([c[0] + 20, c[1] + c[2] - 20])
    assert column(run, "forecast_balances", "consumption", year=2021) == pytest.approx(
        c + np.array([c[0], 0, 20])
    )
    output = small.get(run, "output")[1]
    assert small.get(run, "investment")[1] == pytest.approx(
        [5 * output[0] / 100, 55 * output[1:].sum() / 500]
    )
    with pytest.raises(SamError, match="has retail margins"):
        small.run(bridges={"consumption": "basket"})


def test_coefficients_are_estimated_from_stored_series(small):
    rng, years = np.random.default_rng(3), np.arange(2001, 2021)
    income, rate = np.exp(rng.normal(0.02, 0.03, 20).cumsum()), rng.uniform(1, 5, 20)
    elasticities = np.array([0.4, 1.0, 1.6])
    spent = 7 * income[:, None] ** elasticities * np.exp(-0.02 * rate[:, None] + rng.normal(0, 1e-4, (20, 3)))
    for name, figures in (("income", income), ("rate", rate)):
        small.warehouse.add("series", pa.table({"year": years, "value": figures}), name=name)
    long = {"year": years.repeat(3), "code": small.codes * 20, "value": spent.ravel()}
    small.warehouse.add("series", pa.table(long), name="spent")
    terms = [{"variable": "disposable_income"}, {"variable": "interest", "log": False, "pooled": True}]
    run = small.run(
        {"interest": {"values": float(rate[-1] + 1)}},
        series={"consumption": "spent", "disposable_income": "income", "interest": "rate"},
        equations={"consumption": {"terms": terms}},
    )
    found = rows(run, "forecast_estimates", variable="consumption")[:6]
    for row, true in zip(found, [*elasticities, -0.02, -0.02, -0.02], strict=True):
        assert abs(row["coefficient"] - true) < 4 * row["standard_error"] < 2e-3
    assert column(run, "forecast_fits", "observations", variable="consumption") == [20] * 3
    assert min(column(run, "forecast_fits", "r_squared", variable="consumption")) > 0.999
    assert small.get(run, "consumption")[:2] == pytest.approx(
        np.outer([1, np.exp(-0.02)], small.consumption), rel=1e-4
    )


def test_a_python_function_can_be_an_equation(small):
    def exports(state):
        assert state.codes("exports") == small.codes
        return state("exports", lag=1) * state("world_demand") + state.year - 2020

    run = small.run({"world_demand": {"values": 2.0}}, equations={"exports": exports})
    assert small.get(run, "exports")[:3, 0].tolist() == [20, 41, 84]
    assert any("A Python function gives exports" in row["text"] for row in rows(run, "notes"))
    with pytest.raises(SamError, match="Run it again from Python"):
        small.warehouse.rerun(run.study)
    with pytest.raises(SamError, match="must return 3 numbers"):
        small.run(equations={"exports": lambda state: [1, 2]})


def test_a_year_that_does_not_converge_is_refused_and_damping_can_cure_it(small):
    keys = {
        "paths": {"public_spending": {"values": {"2021": 50, "2022": 55, "2023": 55}}},
        "equations": {"consumption": linear(("output", -1.0, {})), "investment": HELD, "productivity": HELD},
        "name": "swinging",
    }
    with pytest.raises(
        SamError, match=r'"base": 2022 did not converge in 60 iterations. Still moving: .*output \('
    ):
        small.run(**keys, iterations=60)
    with pytest.raises(SamError, match='no study "swinging"'):
        small.warehouse.result("swinging")
    run = small.run(**keys, damping=0.5)
    change = small.get(run, "output")[2] - small.output
    assert small.get(run, "consumption")[2] == pytest.approx(small.consumption - change)


def test_an_explosive_year_is_refused(small):
    explosive = {"terms": [{"variable": "output", "coefficient": 5.0}]}
    with pytest.raises(SamError, match=r"2021 did not converge.*consumption"):
        small.run({"public_spending": {"growth": 0.1}}, equations={"consumption": explosive})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"equations": {"consumtion": HELD}}, 'Did you mean "consumption"'),
        ({"equations": {"output": HELD}}, "output takes no equation"),
        ({"equations": {"exports": {"terms": [{"variable": "__import__('os')"}]}}}, "no variable"),
        ({"equations": {"exports": {"terms": [{"variable": "world_demand"}]}}}, "too few"),
        ({"equations": {"investment": {"terms": [{"variable": "output"}]}}}, "Add `total`"),
        ({"equations": {"exports": linear(("trend", {"farm": 1.0}, {}))}}, "no figure for mill and shop"),
        ({"until": 2020}, "Give a year after the base year"),
        ({"backtest": True}, "scored on stored years"),
        ({"income": "derived"}, "tax_rate is not known for 2020"),
        ({"base_values": {"output": 5.0}}, "the data settle output"),
        ({"base_values": {"unemployment_rate": 4.0}}, "Give a share"),
    ],
)
def test_bad_studies_are_refused(small, keys, message):
    with pytest.raises(SamError, match=message):
        small.run(**keys)
