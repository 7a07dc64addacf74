import re

import pytest
from click.testing import CliRunner

import sam
from sam.analyses import kinds
from sam.cli import main
from sam.cli.commands.demo import _holds_other_work
from sam.demo import invented
from tests.support import store


def test_the_demo_shows_every_kind_of_study_and_can_run_again(tmp_path):
    for _ in range(2):
        result = CliRunner().invoke(main, ["demo", str(tmp_path)], catch_exceptions=False)
        assert result.exit_code == 0, result.output
    assert "3.223" in result.stdout
    links = re.findall(r'<a href="([^"]+)"', (tmp_path / "index.html").read_text())
    assert all((tmp_path / link).is_file() for link in links)
    with sam.open(tmp_path / "warehouse.duckdb", read_only=True) as warehouse:
        runs = warehouse.table("runs")
        assert set(runs.analysis.to_list()) == set(kinds())
        assert len(links) >= runs.count().execute()


def test_the_demo_keeps_out_of_a_users_own_warehouse(new_file):
    path = new_file()
    assert not _holds_other_work(path)
    with sam.open(path) as warehouse:
        store(warehouse, "mine", (["a"], ["a"], [[1]]))
    assert _holds_other_work(path)


@pytest.mark.parametrize("year", [2014, 2024])
def test_the_invented_tables_balance_and_the_regions_add_to_the_nation(year):
    nation, regions = invented.nation(year).square(), invented.regions(year).square()
    assert nation.sum(axis=0) == pytest.approx(nation.sum(axis=1))
    assert regions.sum(axis=0)[:24] == pytest.approx(regions.sum(axis=1)[:24])
    assert regions.sum(axis=0)[:24].reshape(3, 8).sum(axis=0) == pytest.approx(nation.sum(axis=0)[:8])
