import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
STUDY = 'analysis = "impact"\ndataset = "hewings"\n[scenarios.cut]\ndemand = { steel = -2 }\n'


@pytest.fixture(scope="module")
def path(new_file):
    return new_file(stocked=True)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"ibis", "scipy", "altair", "duckdb", "numpy"}),
        (["sql", "SELECT count(*) FROM cells"], {"ibis", "scipy", "altair"}),
        (["list"], {"ibis", "scipy", "altair"}),
    ],
)
def test_light_commands_import_no_heavy_library(path, arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "sam", *arguments, "--db", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & absent


@pytest.mark.parametrize(
    ("arguments", "study", "message"),
    [
        (["run", "absent.toml"], STUDY, "absent.toml: there is no such study file"),
        (["run", "s.toml"], STUDY.replace("hewings", "hewing"), 'Did you mean "hewings"?'),
        (["run", "s.toml"], STUDY.replace("steel", "steal"), 'no industry "steal". Did you mean "steel"?'),
        (["run", "s.toml"], "nam = 'x'\n" + STUDY, 'no key "nam". Did you mean "name"?'),
        (["run", "s.toml", "absent.toml"], STUDY, "absent.toml was refused, so none of the studies"),
        (["import", "absent.csv", "--as", "x"], STUDY, "absent.csv"),
        (["report", "nothing"], STUDY, 'no study "nothing"'),
        (["show", "invent"], STUDY, 'Did you mean "invented"?'),
        (["sql", "FROM multiplers"], STUDY, "multipliers"),
        (["sql", "DELETE FROM store.cells"], STUDY, "only reads"),
        (["sql", "SELECT 1; DROP SCHEMA store CASCADE"], STUDY, "only reads"),
        (["sql", "COPY (SELECT 1) TO 's.toml'"], STUDY, "only reads"),
    ],
)
def test_bad_input_is_refused_briefly_and_changes_nothing(
    samw, path, tmp_path, monkeypatch, arguments, study, message
):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(study)
    before = path.read_bytes()
    result = samw(path, *arguments, status=1)
    assert message in result.stderr
    assert len(result.stderr) < 400
    assert path.read_bytes() == before


@pytest.mark.parametrize("arguments", [["list"], ["run", "s.toml"], ["import", "absent.csv", "--as", "x"]])
def test_a_refusal_leaves_no_new_warehouse_behind(samw, tmp_path, arguments):
    samw(tmp_path / "new.duckdb", *arguments, status=1)
    assert not list(tmp_path.iterdir())


def test_sql_prints_tables_csv_and_json(samw, path):
    query = "SELECT 'a,\"b' AS text, 1234.5::DOUBLE / 3 AS x, NULL AS nothing, 2017 AS year"
    assert samw(path, "sql", query).stdout.split() == [
        "text",
        "x",
        "nothing",
        "year",
        'a,"b',
        "411.5",
        "2017",
    ]
    assert samw(path, "sql", query, "--format", "csv").stdout == 'text,x,nothing,year\n"a,""b",411.5,,2017\n'
    records = json.loads(samw(path, "sql", query, "--format", "json").stdout)
    assert records == [{"text": 'a,"b', "x": 411.5, "nothing": None, "year": 2017}]


def test_a_label_cannot_steer_the_terminal(samw, path):
    assert samw(path, "sql", "SELECT chr(27) || '[2J' AS label").stdout == "label\n\\x1b[2J\n"


def test_a_study_is_run_listed_shown_and_reported(samw, new_file, tmp_path, monkeypatch):
    path = new_file(stocked=True)
    monkeypatch.chdir(tmp_path)
    Path("cut.toml").write_text(STUDY)
    assert "cut: run 1 stored" in samw(path, "run", "cut.toml").stdout
    assert {"hewings", "employment", "cut"} <= set(samw(path, "list").stdout.split())
    assert "Household income is 160 million dollars" in samw(path, "show", "cut").stdout
    assert "mining, steel" in samw(path, "show", "hewings").stdout
    assert "Change along their supply chains" in samw(path, "show", "impacts").stdout
    samw(path, "report", "cut")
    assert "lowers output by" in Path("cut.html").read_text()
    assert "not an HTML file" in samw(path, "report", "cut", "-o", path, status=1).stderr
