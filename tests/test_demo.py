import re
import shutil
import tomllib
from functools import partial
from importlib import import_module
from random import Random

import duckdb
import pytest
from click.testing import CliRunner
from pydantic.json_schema import GenerateJsonSchema

import sam
from sam.analyses import kinds
from sam.cli import main
from sam.cli.commands.demo import _holds_other_work
from sam.demo import invented
from tests.fuzzing import TIMES, damaged_keys, survives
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


class _AnyType(GenerateJsonSchema):
    def handle_invalid_for_json_schema(self, schema, error_info):
        return {}


@pytest.mark.parametrize("analysis", kinds())
def test_a_damaged_study_gives_a_result_or_a_refusal(folder, tmp_path, monkeypatch, analysis):
    monkeypatch.chdir(folder / "studies")
    studies = [tomllib.loads(path.read_text()) for path in sorted((folder / "studies").glob("*.toml"))]
    own, random = [study for study in studies if study["analysis"] == analysis], Random(analysis)
    own = own or [{"analysis": analysis, "dataset": "invented-regions"}]
    schema = import_module(kinds()[analysis]).Study.model_json_schema(schema_generator=_AnyType)
    models = (schema, *schema.get("$defs", {}).values())
    names = [name for model in models for name in model.get("properties", ())]
    with sam.open(shutil.copy(folder / "warehouse.duckdb", tmp_path)) as warehouse:
        damaged = (damaged_keys(random, random.choice(own), names) for _ in range(6 * TIMES))
        survives((keys, partial(warehouse.run, keys)) for keys in damaged)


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
