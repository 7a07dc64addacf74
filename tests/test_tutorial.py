"""The README and the tutorial work as they are printed, from an empty folder."""

import re
import shlex
import shutil
from pathlib import Path

import duckdb
import numpy as np
import pytest
from click.testing import CliRunner

from sam.cli import main

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?:`(?P<file>[\w.]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("start")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert CliRunner().invoke(main, ["demo"], catch_exceptions=False).exit_code == 0
    return folder


@pytest.fixture
def typed(demo, tmp_path, monkeypatch):
    """Run a line as it would be typed. Both pages start with the demonstration, which is built only once."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        program, *arguments = shlex.split(line, comments=True)
        assert program == "samw"
        if arguments == ["demo"]:
            shutil.copytree(demo, tmp_path, dirs_exist_ok=True)
            return ""
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == line.endswith("# exit status 1"), f"{line}\n{result.output}"
        return result.stdout

    return run


def test_the_readme(typed):
    Path("make.csv").write_text(",grain,bread\nfarms,100,0\nbakers,10,190\n")
    Path("use.csv").write_text(
        ",farms,bakers,households,exports\ngrain,10,80,5,15\nbread,0,20,100,70\nwages,40,60,,\nprofits,50,40,,\n"
    )
    lines = re.findall(r"^    (samw .*)", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
    printed = "".join(map(typed, lines))
    assert Path("samw-demo/index.html").is_file()
    assert Path("multipliers.html").is_file()
    direct = np.array([[100 / 110, 0], [10 / 110, 1]]) @ [[0.1, 0.4], [0, 0.1]]
    for multiplier in np.linalg.inv(np.eye(2) - direct).sum(axis=0):
        assert f"{multiplier:.7g}" in printed


def test_the_tutorial(typed):
    printed, answers = "", []
    for block in BLOCK.finditer((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")):
        language, text = block["language"], block["text"]
        if language == "sh":
            printed = "".join(map(typed, text.splitlines()))
        elif language == "text":
            assert text in printed
        elif language == "python":
            exec(text, {})
        elif language == "sql":
            with duckdb.connect("warehouse.duckdb", read_only=True) as client:
                answers = [jobs for _, jobs in client.execute(text).fetchall()]
        else:
            Path(block["file"]).write_text(text, encoding="utf-8")
    assert all(Path(file).is_file() for file in ("order.html", "drought.html"))

    def jobs(wages):
        closed = [[0.1, 0.2, 0.2], [0.2, 0.3, 0.5], [0.4, wages / 200, 0]]
        return round(np.linalg.solve(np.eye(3) - closed, [0, 10, 0]) @ [8, 5, 0])

    assert answers == [jobs(60), jobs(66)]


def test_the_validation_page_names_tests_that_exist():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    code = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("tests/**/test_*.py"))
    names = re.findall(r"`(test_\w+)`", page)
    assert names
    assert [name for name in names if f"def {name}(" not in code] == []
    assert all((ROOT / file).is_file() for file in re.findall(r"`(tests/[\w/.]+)`", page))
