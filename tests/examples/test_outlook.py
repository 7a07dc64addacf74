import runpy
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from tests.support import us_pair

EXAMPLE = Path(__file__).parents[2] / "examples" / "outlook"


@pytest.fixture(scope="module")
def query(data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("outlook"))
        patch.setattr(sys, "argv", ["run.py", str(data)])
        runpy.run_path(str(EXAMPLE / "run.py"))
        assert "What is observed and what is assumed" in Path("reports/outlook.html").read_text()
        client = duckdb.connect("warehouse.duckdb", read_only=True)
    with client:
        yield lambda sql: client.sql(sql).df()


def published(path):
    return pd.read_csv(path, index_col=0, dtype={"code": str})


def output(query, study):
    """Industries by scenario and year."""
    found = query(f"SELECT * FROM forecasts WHERE study = '{study}' AND variable = 'output'")
    return found.pivot(index="code", columns=["scenario", "year"], values="value")


def test_the_base_year_is_reproduced(data, query):
    make, found = published(us_pair(data, 2024)[0]).iloc[:71, :73], output(query, "outlook")
    assert found.shape == (71, 3 * 12)
    for scenario in ("baseline", "weak-world", "rearmament"):
        assert found[scenario, 2024].to_dict() == pytest.approx(make.sum(axis=1).to_dict(), rel=1e-9)
    assert (found > 0).all().all()
    assert query("SELECT text FROM notes WHERE study LIKE 'outlook%' AND kind = 'warning'").empty


def test_jobs_and_consumption_agree_with_their_sources(query):
    jobs = query("SELECT sum(value) FROM forecast_history WHERE variable = 'employment' AND year = 2018")
    assert jobs.iloc[0, 0] == pytest.approx(200_746_000)
    spent = query(
        """SELECT f.value, sum(b.value) AS published FROM forecasts f JOIN bridges b
           ON b.category = f.code AND b.year = f.year AND b.name = 'us-consumption'
           WHERE study = 'outlook' AND scenario = 'baseline' AND variable = 'consumption'
           GROUP BY f.code, f.value"""
    )
    assert len(spent) == 76
    assert abs(spent.value - spent.published).sum() / spent.published.sum() < 0.005


def test_supply_equals_use_in_every_year(data, query):
    found = query("SELECT * FROM forecast_balances WHERE study = 'outlook'")
    use = found[["intermediate", "consumption", "investment", "public_spending", "inventories", "exports"]]
    assert abs(found.production + found.imports - use.sum(axis=1) - found.discrepancy).max() < 1e-6
    # BEA rounds every cell to a million dollars.
    assert abs(found.discrepancy).max() < 15
    make = published(us_pair(data, 2024)[0]).iloc[:71, :73]
    made = (make / make.sum()) @ found.pivot(index="code", columns=["scenario", "year"], values="production")
    assert abs(made / output(query, "outlook") - 1).max().max() < 1e-9


def test_michigan_and_the_rest_add_to_the_nation(query):
    found = query(
        """SELECT sum(r.value) / any_value(n.value) AS ratio, min(r.value) AS least,
                  list(region ORDER BY region) AS regions
           FROM regional_forecasts r JOIN forecasts n USING (study, scenario, year, variable, code)
           GROUP BY scenario, year, variable, code"""
    )
    assert len(found) == 3 * 12 * 3 * 71
    assert abs(found.ratio - 1).max() < 1e-12
    assert found.least.min() >= 0
    assert set(map(tuple, found.regions)) == {("Michigan", "rest")}


def test_the_backtest_is_as_published(data, query):
    prices = data / "us" / "bridges_prices"
    real = published(prices / "gross_output_1997_2024.csv") / published(
        prices / "gross_output_price_index_1997_2024.csv"
    )
    start, actual, found = real["2019"], real["2024"], output(query, "outlook-backtest")["actual"]
    benchmark, model = (
        abs(start * growth - actual).sum() / actual.sum()
        for growth in (actual.sum() / start.sum(), found[2024] / found[2019])
    )
    assert round(benchmark, 3) == 0.102
    assert model <= 0.08
    page = (EXAMPLE / "README.md").read_text()
    assert f"**{model:.1%}**" in page
    for row in query("SELECT * FROM forecast_scores WHERE variable = 'output'").itertuples():
        assert f"| {row.year} | {row.error:.1%} | {row.benchmark_error:.1%} |" in page.replace("*", "")
    assert row.error <= 0.08
    history = query("FROM forecast_history WHERE study = 'outlook-backtest' AND variable = 'output'")
    true = history.query("year == 2024").set_index("code").value
    private = true[~true.index.str.startswith("G")]
    guesses = (found[2024], found[2019] * true.sum() / found[2019].sum())
    assert "{:.1%} and {:.1%}".format(*(abs(g - private).sum() / private.sum() for g in guesses)) in page
