import re

import duckdb
import pytest
from click.testing import CliRunner

import sam
from sam.analyses import kinds
from sam.cli import main
from sam.cli.commands.demo import _holds_other_work
from sam.demo import invented
from tests.support import store
from warehouse.release import shipped


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The demonstration, built twice over as users will."""
    folder = tmp_path_factory.mktemp("demo")
    for _ in range(2):
        result = CliRunner().invoke(main, ["demo", str(folder)], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        assert "3.223" in result.stdout
    return folder


@pytest.mark.parametrize("query", sorted(shipped("sql").glob("examples/*.sql")), ids=lambda file: file.stem)
def test_each_example_query_finds_rows_from_a_plain_client(folder, query):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as client:
        assert client.execute(query.read_text()).fetchall()


def test_every_kind_of_run_reproduces(samw, folder):
    assert "sound" in samw(folder / "warehouse.duckdb", "verify").stdout


def test_the_demo_shows_every_kind_of_study(folder):
    links = re.findall(r'<a href="([^"]+)"', (folder / "index.html").read_text())
    assert all((folder / link).is_file() for link in links)
    with sam.open(folder / "warehouse.duckdb", read_only=True) as warehouse:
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
