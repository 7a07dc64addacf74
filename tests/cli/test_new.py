import os
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

import sam
from sam.analyses import kinds
from sam.analyses.starters import has_blanks, starter
from sam.errors import SamError


@pytest.mark.parametrize("analysis", kinds())
def test_a_starter_is_toml_and_offers_each_key_of_its_own(analysis):
    text = starter(analysis, "mine")
    fields = import_module(kinds()[analysis]).Study.model_fields
    assert tomllib.loads(text)["dataset"] == "mine"
    offered = set(tomllib.loads(text.replace("\n#> ", "\n")))
    assert {field.alias or name for name, field in fields.items()} - offered == {"name", "years", "solver"}


@pytest.fixture(scope="module")
def shared(new_file):
    with sam.open(new_file(stocked=True)) as warehouse:
        yield warehouse


@pytest.mark.parametrize("analysis", kinds())
def test_a_starter_runs_as_it_is_unless_it_has_blanks(shared, tmp_path, analysis):
    regional = analysis in ("interregional-comparison", "regional-profile")
    text = starter(analysis, "invented-regions" if regional else "invented")
    if analysis == "regional-profile":
        text = text.replace('#> region = "..."', 'region = "Valley"')
    (study := tmp_path / "study.toml").write_text(text, encoding="utf-8")
    if has_blanks(text):
        with pytest.raises(SamError):
            shared.run(study)
    else:
        assert shared.run(study).tables


def test_new_alone_lists_every_kind_with_its_purpose(samw, tmp_path):
    lines = samw(tmp_path / "none.duckdb", "new").stdout.splitlines()
    assert [line.split()[0] for line in lines[1:-2]] == list(kinds())
    assert all(line.endswith(".") for line in lines[1:-2])


def test_a_new_study_runs_as_it_is_and_is_never_overwritten(samw, new_file, tmp_path):
    path, study = new_file(stocked=True), tmp_path / "m.toml"
    samw(path, "new", "multipliers", "--dataset", "hewings", "-o", study)
    samw(path, "run", study)
    assert "exists already" in samw(path, "new", "impact", "-o", study, status=1).stderr
    assert 'Did you mean "impact"' in samw(path, "new", "impacts", status=1).stderr


def test_the_shell_can_complete_commands():
    asked = {"_SAMW_COMPLETE": "bash_complete", "COMP_WORDS": "samw veri", "COMP_CWORD": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "sam"],
        env=os.environ | asked,
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[2],
    )
    assert done.stdout.split() == ["plain,verify"]
