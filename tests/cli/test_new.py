import os
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from sam.analyses import kinds
from sam.analyses.starters import starter


@pytest.mark.parametrize("analysis", kinds())
def test_a_starter_is_toml_and_offers_each_key_of_its_own(analysis):
    text = starter(analysis, "mine")
    fields = import_module(kinds()[analysis]).Study.model_fields
    assert tomllib.loads(text)["dataset"] == "mine"
    offered = set(tomllib.loads(text.replace("\n#> ", "\n")))
    assert {field.alias or name for name, field in fields.items()} - offered == {"name", "years", "solver"}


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
