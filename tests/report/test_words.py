import pytest

from sam.report import file_name, words


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (748_293, "million dollars", "748 billion dollars"),
        (0.0217, "million dollars", "21.7 thousand dollars"),
        (1, "million pounds", "1 million pounds"),
        (-11_541.3, "jobs", "−11,541 jobs"),
        (2.5, None, "2.50"),
        (None, "jobs", "an unknown amount"),
    ],
)
def test_amounts_read_naturally(value, unit, text):
    assert words.amount(value, unit) == text


def test_numbers_never_show_a_negative_zero_or_hide_an_unknown():
    assert [words.number(value, 1, signed=True) for value in (-0.01, 0.26, None)] == ["0.0", "+0.3", "n/a"]


def test_runs_of_years_are_shortened():
    assert words.years([2017, 2012, 2013, 2014, None, 2018]) == "2012–2014, 2017, 2018"


def test_a_name_cannot_lead_a_file_out_of_its_folder():
    assert file_name("../../etc/x y") == "etc-x-y.html"
