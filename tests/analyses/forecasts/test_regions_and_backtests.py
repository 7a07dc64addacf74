import numpy as np
import pyarrow as pa
import pytest

from sam import SamError
from tests.support import column, rows, store

HELD = {name: {"terms": []} for name in ("consumption", "inventories", "exports")}
BOTH = [f"{region}:{code}" for region in ("east", "west") for code in ("land", "town")]


@pytest.fixture(scope="module")
def two_sectors(small):
    """A closed nation of three industries, and its two regions with two sectors each."""
    flows = np.array([[4, 6, 1, 2], [5, 10, 2, 3], [1, 2, 8, 4], [2, 1, 6, 12]], dtype=float)
    final = np.array([[27, 10], [30, 0], [5, 0], [49, 10]], dtype=float)
    output, users = flows.sum(axis=1) + final.sum(axis=1), ["household people", "government state"]
    wages = output - flows.sum(axis=0)
    store(small.warehouse, "both", (BOTH, BOTH, flows), (BOTH, users, final), (["factor wages"], BOTH, wages))
    # The nation's mill and shop are each half of the town.
    up = np.tile([[1, 0], [0, 0.5], [0, 0.5]], 2)
    blocks = (up @ flows @ up.T, up @ final, up @ wages)
    codes = small.codes
    store(
        small.warehouse,
        "whole",
        (codes, codes, blocks[0]),
        (codes, users, blocks[1]),
        (["factor wages"], codes, blocks[2]),
    )
    exports = flows[:2, 2:].sum(axis=1)
    paid = np.vstack([flows[2:, :2].sum(axis=0), wages[:2]])
    for name, year in (("east", 2020), ("old-east", 2019)):
        own = ["land", "town"]
        sales = (own, [*users, "world outside"], np.column_stack([final[:2], exports]))
        store(
            small.warehouse,
            name,
            (own, own, flows[:2, :2]),
            sales,
            (["world outside", "factor wages"], own, paid),
            year=year,
        )
    small.warehouse.add(
        "concordance", pa.table({"source": codes, "target": ["land", "town", "town"]}), name="two"
    )

    def run(dataset, **keys):
        regions = {"dataset": dataset, "through": "two"} | keys
        paths = {"public_spending": {"values": 30.0}}
        return small.run(paths, still={}, dataset="whole", until=2021, equations=HELD, regions=regions)

    return run, flows / output, final, output


def test_the_multiregional_model_shares_out_the_nation(small, two_sectors):
    forecast, coefficients, final, output = two_sectors
    run = forecast("both")
    nation = small.get(run, "output") @ [[1, 0], [0, 1], [0, 1]]
    solved = np.linalg.solve(np.eye(4) - coefficients, final @ [1, 1.5]).reshape(2, 2)
    found = small.get(run, "output", table="regional_forecasts")
    assert found[0] == pytest.approx(output)
    assert found[1] == pytest.approx((solved / solved.sum(axis=0) * nation[1]).ravel())
    added = small.get(run, "value_added", table="regional_forecasts")
    assert added.sum(axis=1) == pytest.approx(small.get(run, "value_added").sum(axis=1))


def test_one_region_is_solved_and_the_rest_is_the_difference(small, two_sectors):
    forecast, coefficients, final, output = two_sectors
    run = forecast("east")
    nation = small.get(run, "output") @ [[1, 0], [0, 1], [0, 1]]
    exports = coefficients[:2, 2:] @ output[2:] * nation[1] / nation[0]
    east = np.linalg.solve(np.eye(2) - coefficients[:2, :2], final[:2] @ [1, 1.5] + exports)
    assert small.get(run, "output", table="regional_forecasts", region="east")[1] == pytest.approx(east)
    rest = small.get(run, "output", table="regional_forecasts", region="rest")
    assert rest == pytest.approx(np.array([output[2:], nation[1] - east]))
    with pytest.raises(SamError, match="cannot be found by difference"):
        forecast("old-east")
    with pytest.raises(SamError, match="Map them with `through`"):
        forecast("both", through=None)
    with pytest.raises(SamError, match="has several regions"):
        small.run(dataset="both")


def growing(small, name, years, surprise=0.0):
    """Tables in which farm and mill grow at different rates, with a shift between them after 2020."""
    for year in years:
        final = np.array([100 * 1.05 ** (year - 2015), 100, 50]) + (year > 2020) * surprise * np.array(
            [1, -1, 0]
        )
        output = np.linalg.solve(np.eye(3) - small.A, final)
        codes, wages = small.codes, output * (1 - small.A.sum(axis=0))
        blocks = (
            (codes, codes, small.A * output),
            (codes, ["household people"], final),
            (["factor wages"], codes, wages),
        )
        store(small.warehouse, name, *blocks, year=year)
    return output


def test_a_backtest_sees_only_scenario_variables_after_its_base_year(small, tmp_path):
    runs, truths = [], []
    for name, surprise in (("calm", 0.0), ("shaken", 30.0)):
        truths.append(growing(small, name, range(2016, 2022), surprise))
        study = {"analysis": "forecast", "dataset": name, "year": 2020, "until": 2021, "backtest": True}
        runs.append(small.warehouse.run(study))
    calm, shaken = (small.get(run, "output", "actual") for run in runs)
    assert shaken == pytest.approx(calm, rel=1e-12)
    assert column(runs[0], "forecast_estimates", "coefficient") == column(
        runs[1], "forecast_estimates", "coefficient"
    )
    for run, truth in zip(runs, truths, strict=True):
        [score] = rows(run, "forecast_scores", variable="output")
        assert score["error"] == pytest.approx(abs(calm[1] - truth).sum() / truth.sum())
        assert score["benchmark_error"] == pytest.approx(
            abs(calm[0] / calm[0].sum() - truth / truth.sum()).sum()
        )
    assert "in current prices" in runs[0].warnings[0]
    page = " ".join(runs[1].report(tmp_path / "page.html").read_text().split())
    assert "given the later paths of disposable income, the model misses" in page
    assert "Imports (million" not in page
    assert "Disposable income is total value added in the tables" in page


def test_interpolated_years_are_not_taken_for_observed_ones_in_silence(small):
    growing(small, "sparse", (2019, 2021))
    small.warehouse.interpolate("sparse")
    run = small.warehouse.run(
        {"analysis": "forecast", "dataset": "sparse", "year": 2020, "until": 2021, "backtest": True}
    )
    assert any("estimates for 2020 were made by interpolating" in text for text in run.warnings)


def test_a_study_runs_from_the_command_line_and_its_text_stays_text(new_file, samw, tmp_path):
    path, study = new_file(stocked=True), tmp_path / "costs.toml"
    study.write_text(
        """
        analysis = "forecast"
        dataset = "invented"
        years = [2024]
        until = 2026
        sides = "price"
        [scenarios.base]
        title = "<script>alert(1)</script>"
        paths = { foreign_prices = { growth = 0.02 }, exchange_rate = { growth = 0.0 } }
        """
    )
    samw(path, "run", study)
    samw(path, "report", "costs", "-o", tmp_path / "costs.html")
    page = (tmp_path / "costs.html").read_text()
    assert "the consumer price index" in page
    assert "<script>alert" not in page
    query = "SELECT count(*) FROM forecasts WHERE study = 'costs' AND variable = 'price'"
    assert samw(path, "sql", query, "--format", "csv").stdout.split()[-1] == "24"
