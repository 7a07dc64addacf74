import re
import sys

import pytest
from click.testing import CliRunner

from sam.cli import main, output
from sam.cli.app import PURPOSES, summary


def test_help_lists_each_command_once_with_its_whole_summary():
    assert sorted(name for names in PURPOSES.values() for name in names) == sorted(main.commands)
    shown = " ".join(CliRunner().invoke(main, ["--help"]).stdout.split())
    for name, command in main.commands.items():
        assert f"{name} {summary(command)}" in shown
        assert len(summary(command)) <= 63, f"{name} needs two lines of a terminal"


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_terminal_never_breaks_a_figure_or_a_word(capsys, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    label = "Electrical engineering and other kinds of manufacturing"
    names = ["label", *(f"measure_{k}" for k in range(8))]
    figures = [-1234.567 - k for k in range(8)]
    output.print_table(names, [[label, *figures]])
    shown = re.sub(r"\x1b\[[0-9;]*m", "", capsys.readouterr().out)
    assert max(map(len, shown.splitlines())) <= width
    assert {*names, *label.split(), *(f"{figure:,.3f}" for figure in figures)} <= set(shown.split())
