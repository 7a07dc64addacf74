"""Starting a study."""

import shlex
from pathlib import Path

import click

from sam.cli.app import command
from sam.cli.output import print_table, say
from sam.errors import SamError


def _kinds_that_start(_: click.Context, __: click.Parameter, typed: str) -> list[str]:
    from sam.analyses import kinds

    return [kind for kind in kinds() if kind.startswith(typed)]


@command("new")
@click.argument("analysis", required=False, shell_complete=_kinds_that_start)
@click.option("--dataset", help="The dataset to analyse.")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="The file to write. Default: ANALYSIS.toml."
)
def new(analysis: str | None, dataset: str | None, output: Path | None) -> None:
    """Write a study file with every key explained.

    ANALYSIS is the kind of study, such as multipliers or impact. Without it, all kinds are listed.
    """
    from sam.analyses import starters

    if analysis is None:
        if dataset or output:
            raise click.UsageError("Name the kind of study. `samw new` alone lists the kinds.")
        print_table(["analysis", "what it finds"], list(starters.summaries().items()))
        say("\nStart one with: samw new ANALYSIS --dataset NAME")
        return
    text, path = starters.starter(analysis, dataset), output or Path(f"{analysis}.toml")
    if path.exists():
        raise SamError(f"{path} exists already. Name a new file with -o.")
    path.write_text(text, encoding="utf-8")
    advice = "Fill in the lines that have no #, then" if starters.has_blanks(text) else "It runs as it is"
    say(f"Wrote {path}. {advice}: samw run {shlex.quote(str(path))}")
