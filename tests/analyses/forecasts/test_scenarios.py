import numpy as np
import openpyxl
import pyarrow as pa
import pytest

from sam import SamError
from sam.economy.forecasts.paths import Calendar, traced
from sam.economy.forecasts.specification import Path
from tests.support import column

NAN = np.nan


def trace(**keys):
    """2021 to 2024, for a variable that is 10 in 2020 and then 20, 30, 40, 50 in the scenario extended."""
    earlier = np.arange(10.0, 60, 10)[:, None]
    return traced(Path.model_validate(keys), earlier, None, Calendar(range(2020, 2025), 0), "Here")[1:, 0]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"growth": 1.0}, [20, 40, 80, 160]),
        ({"growth": 0.0, "since": 2023}, [NAN, NAN, 30, 30]),
        ({"growth": {"2021": 0.1, "2022": -0.5}}, [11, 5.5, NAN, NAN]),
        ({"values": {"2021": 7.0}, "growth": 1.0}, [7, 14, 28, 56]),
        ({"values": {"2020": 100.0, "2021": 150.0}}, [15, NAN, NAN, NAN]),
        ({"values": {"2024": 18.0}, "interpolate": True}, [12, 14, 16, 18]),
        ({"values": {"2024": 20.0}, "interpolate": True, "since": 2023}, [NAN, NAN, 25, 20]),
        ({"values": {"2030": 20.0}, "interpolate": True}, [11, 12, 13, 14]),
        ({"times": 2.0, "plus": 1.0, "since": 2022}, [NAN, 61, 81, 101]),
        ({"times": {"2021": 1.0, "2023": 2.0}, "interpolate": True}, [20, 45, 80, NAN]),
    ],
)
def test_paths(keys, expected):
    assert trace(**keys) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (
            {"world_demand": {"values": {"2021": 1.0, "2023": 1.0}}},
            "world_demand: there is no figure for 2022",
        ),
        ({"world_demand": {"growth": {"2021": 0.0, "2023": 0.0}}}, "no figure for 2022 and 2023"),
        ({"world_demand": {"growth": 0.0, "since": 2022}}, "gives no figure|no figure for 2021"),
        ({"public_spending": {"values": {"2021": 50.0}}}, "no figure for 2022 and 2023"),
        ({"exchange_rate": {"growth": 0.0}}, "no path for foreign_prices, and a gap is not a zero"),
        ({"population": {"values": 3e8}}, "another scale"),
        ({"public_spending": {"values": 0.051}}, "from 50 to 0.051 in a year, as if in another unit"),
        ({"public_spending": {"values": {"2020": 0.0, "2021": 9.0}, "growth": 0.0}}, "cannot be linked"),
        ({"population": {"times": 1.1}}, "Name it in `extends`"),
        ({"world_demand": {"growth": {"farm": 0.1}}}, "where a year belongs"),
        ({"world_demand:mil": {"growth": 0.1}}, 'Did you mean "mill"'),
        ({"wrld_demand": {"growth": 0.1}}, 'Did you mean "world_demand"'),
        ({"exports": {"growth": 0.1}}, "Move it to `fix`"),
    ],
)
def test_a_gap_or_a_slip_in_a_scenario_is_an_error(small, paths, message):
    with pytest.raises(SamError, match=message):
        small.run(paths)


def test_percentages_given_for_shares_are_caught(small):
    with pytest.raises(SamError, match="import_share reaches 40"):
        small.run(scenario={"fix": {"import_share:mill": {"values": 40.0}}})
    assert (
        "write 0.02 if 2% was meant" in small.run({"world_demand": {"growth": 2.0}}, until=2021).warnings[0]
    )


def test_scenarios_extend_each_other_in_any_order_but_not_in_a_circle(small):
    others = {
        "last": {"extends": "next", "paths": {"public_spending": {"plus": 5.0, "since": 2023}}},
        "next": {"extends": "base", "paths": {"world_demand:mill": {"times": 2.0}}},
        "empty": {"extends": "base"},
    }
    run = small.run({"world_demand": {"growth": 0.1}, "world_demand:farm": {"times": 0.9}}, others=others)
    assert small.get(run, "world_demand", "last")[2] == pytest.approx([1.089, 2.42, 1.21])
    assert small.get(run, "public_spending", "last")[:, 0].tolist() == [50, 50, 50, 55]
    assert (small.get(run, "output", "empty") == small.get(run, "output")).all()
    with pytest.raises(SamError, match="in a circle"):
        small.run(others={"a": {"extends": "b"}, "b": {"extends": "a"}})


def test_paths_come_from_a_spreadsheet_or_a_series(small, tmp_path):
    def sheet(*lines):
        book = openpyxl.Workbook()
        for line in (["Variable", "Code", "Type", 2021, 2022, 2023], *lines):
            book.active.append(line)
        book.save(tmp_path / "paths.xlsx")
        return {"file": str(tmp_path / "paths.xlsx")}

    small.warehouse.add(
        "series", pa.table({"year": range(2020, 2024), "value": [8, 10, 12, 14]}), name="trade"
    )
    lines = [["public_spending", None, "growth", 0.1, 0, 0], ["disposable_income", None, None, 1, 1, 1.1]]
    still = {"world_demand": {"series": "trade"}}
    run = small.run(still=still, scenario=sheet(*lines, ["exports", "farm", None, None, 33, None]))
    assert small.get(run, "public_spending")[:, 0] == pytest.approx([50, 55, 55, 55])
    assert small.get(run, "exports")[:, 0] == pytest.approx([20, 25, 33, 33 * 14 / 12])
    (tmp_path / "paths.xlsx").unlink()
    [again] = small.warehouse.rerun(run.study)
    assert small.get(again, "public_spending")[:, 0] == pytest.approx([50, 55, 55, 55])
    lines[1][4] = None
    with pytest.raises(SamError, match="disposable_income: there is no figure for 2022"):
        small.run(still=still, scenario=sheet(*lines))


def test_any_item_or_total_can_be_fixed(small):
    fixes = {
        "output:mill": 180.0,
        "imports:farm": 14.0,
        "investment": 90.0,
        "employment:shop": 120.0,
        "unemployment_rate": 0.1,
        "price:farm": 1.3,
        "wage": 1.1,
        "productivity:mill": 5.5,
    }
    others = {key: {"extends": "base", "fix": {key: {"values": value}}} for key, value in fixes.items()}
    paths = {name: {"growth": 0.0} for name in ("labour_force", "foreign_prices", "exchange_rate")}
    run = small.run(paths, others=others, sides="both", until=2021, base_values={"labour_force": 200.0})
    for key, value in fixes.items():
        name, _, code = key.partition(":")
        found = small.get(run, name, key, **({"code": code} if code else {}))[1]
        assert (found.sum() if name == "investment" else found) == pytest.approx(value)
        output, used = small.get(run, "output", key)[1], small.get(run, "home_use", key)[1]
        assert output + small.get(run, "imports", key)[1] == pytest.approx(
            used + small.get(run, "exports", key)[1]
        )
        assert small.get(run, "productivity", key)[1] * small.get(run, "employment", key)[1] == pytest.approx(
            output
        )
    assert small.get(run, "investment", "investment")[1] == pytest.approx([60, 30])
    assert small.get(run, "employment", "unemployment_rate")[1].sum() == pytest.approx(180)
    with pytest.raises(SamError, match="Fix output instead"):
        small.run(scenario={"fix": {"value_added": {"growth": 0.0}}})


def test_fixes_that_contradict_each_other_are_refused(small):
    both = {"output:mill": {"values": 150.0}, "imports:mill": {"values": 60.0}}
    with pytest.raises(SamError, match="imports is fixed twice in 2021, because the fixes on output"):
        small.run(scenario={"fix": both})
    others = {"more": {"extends": "base", "fix": {"investment": {"values": 90.0}}}}
    fixed = {"investment:plant": {"values": 50.0}, "investment:homes": {"values": 25.0}}
    with pytest.raises(SamError, match="investment is fixed twice in 2021"):
        small.run(scenario={"fix": fixed}, others=others)
    run = small.run(scenario={"fix": {"investment": {"values": 70.0}}}, others=others)
    assert small.get(run, "investment", "more")[1].sum() == pytest.approx(90)


def test_technical_and_bridge_coefficients_change_over_time(small):
    cells = [
        {"row": "mill", "col": "shop", "growth": -0.1},
        {"matrix": "investment", "row": "shop", "col": "plant", "values": 3.0},
    ]
    run = small.run(
        scenario={"fix": {"technology:farm": {"growth": 0.05}}, "coefficients": cells},
        equations={name: {"terms": []} for name in ("imports", "investment", "inventories")},
    )
    inputs, f = small.A * [[1.05**3], [1], [1]], small.final
    inputs[1, 2] *= 0.9**3
    final = small.consumption + sum(f.values()) - f["plant"] + [0, 20, 20]
    output = np.linalg.solve(np.eye(3) - inputs, final)
    assert small.get(run, "output")[3] == pytest.approx(output)
    assert small.get(run, "value_added")[3].sum() == pytest.approx(final.sum())
    assert column(run, "forecast_balances", "intermediate", year=2023) == pytest.approx(inputs @ output)
