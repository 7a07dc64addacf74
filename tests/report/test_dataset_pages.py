import pytest

import sam
from sam import SamError
from tests.operations.maintenance import samples
from tests.support import store


def test_the_three_pages_from_the_command_line(new_file, samw, tmp_path):
    with sam.open(path := new_file()) as warehouse:
        samples.sam(warehouse)
        warehouse.edit("sam", {("g", "h"): 25}, note="<script>alert(1)</script>")
        warehouse.balance("sam", fixed=[("w", "a"), ("g", "a")])
        warehouse.update("sam", year=2022, gdp=145.2)

    def page(*options):
        samw(path, "report", "sam", "-o", tmp_path / "page.html", *options)
        return " ".join((tmp_path / "page.html").read_text().split())

    edited = page("--year", 2020, "--version", 2)
    assert "is out of balance</strong> in 2 of them" in edited
    assert "<script>alert" not in edited
    assert "&lt;script&gt;alert" in edited
    assert "Balancing by GRAS" in page("--year", 2020, "--page", "balancing")
    years = page("--page", "years")
    assert "10.0% a year at current prices. The table for 2020 has been revised" in years
    assert "are estimates" in years


def test_unknown_cells_show_and_pages_that_cannot_be_made_are_refused(warehouse, tmp_path):
    store(warehouse, "t", (["a"], ["a"], [[float("nan")]]), year=None, unit=None)
    assert "(a, a) is unknown" in warehouse.report("t", tmp_path / "t.html").read_text()
    for page, message in (
        ("balancing", "no balanced version"),
        ("years", "only one year"),
        ("yeras", "years"),
    ):
        with pytest.raises(SamError, match=message):
            warehouse.report("t", tmp_path / "t.html", page=page)
