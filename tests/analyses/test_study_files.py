import numpy as np
import pytest

import sam
from sam import SamError

START = 'analysis = "impact"\ndataset = "hewings"\n'
SCENARIO = "[scenarios.s]\ndemand = { steel = 1 }\n"


@pytest.fixture(scope="module")
def opened(new_file):
    with sam.open(new_file(stocked=True)) as warehouse:
        yield warehouse


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('dataset = "hewings"', "`analysis` is missing"),
        ('analysis = "multiplier"', 'Did you mean "multipliers"'),
        ('analysis = "multipliers"', "`dataset` is missing"),
        (START + "yeer = 2017\n" + SCENARIO, 'no key "yeer". Did you mean "year"'),
        (START + "[scenarios.s]\ndemands = {}", 'key scenarios.s: .* Did you mean "demand"'),
        (START + '[scenarios.s]\ndemand = { steel = "1" }', "key scenarios.s.demand.steel: found '1'"),
        (START + "[scenarios.s]\ndemand = { steel = nan }", "finite"),
        (START + "[scenarios.s]\ndemand = { 10.1 = 5 }", "has a dot in quotes"),
        (START + "household_income = -1\n" + SCENARIO, "greater than 0"),
        (START + 'years = [2017, "x"]\n' + SCENARIO, r"key years\[2\]"),
        (START + "year = 1\nyears = [1]\n" + SCENARIO, "not both"),
        (START + "year = 1999\n" + SCENARIO, "no table for 1999"),
        (START + "version = 2\n" + SCENARIO, "no version 2"),
        ("analysis = impact", "not valid TOML.*line 1"),
    ],
)
def test_a_faulty_study_is_explained(opened, tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(SamError, match=message):
        opened.run(tmp_path / "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_study_is_named_after_its_file_however_it_was_saved(opened, tmp_path, encoding):
    (tmp_path / "stål.toml").write_text(START + SCENARIO, encoding=encoding, newline="\r\n")
    assert opened.run(tmp_path / "stål.toml").study == "stål"


def test_python_values_are_taken_as_toml_would_give_them(opened):
    run = opened.run({"analysis": "multipliers", "dataset": "invented", "years": (np.int64(2015), 2014)})
    assert run.study == "invented-multipliers"
    assert sorted(set(run.table("multipliers").year.to_list())) == [2014, 2015]
