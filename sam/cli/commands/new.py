"""Starting a study."""

from pathlib import Path

import click

from sam.cli.app import command
from sam.cli.output import say
from sam.errors import SamError


@command("new")
@click.argument("analysis")
@click.option("--dataset", default="...", help="The dataset to analyse.")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="The file to write. Default: ANALYSIS.toml."
)
def new(analysis: str, dataset: str, output: Path | None) -> None:
    """Write a study file with every key explained."""
    from sam.analyses.starters import starter

    text, path = starter(analysis, dataset), output or Path(f"{analysis}.toml")
    if path.exists():
        raise SamError(f"{path} exists already. Name a new file with -o.")
    path.write_text(text, encoding="utf-8")
    say(f"Wrote {path}. Fill it in, then: samw run {path}")
