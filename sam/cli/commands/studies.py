"""Running studies and writing their reports."""

from pathlib import Path

import click

from sam.cli.app import command, opened
from sam.cli.output import say


@command("run")
@click.argument("studies", metavar="STUDY.toml...", nargs=-1, required=True, type=click.Path(path_type=Path))
def run(studies: tuple[Path, ...]) -> None:
    """Run studies and store their results. If one is refused, none is stored."""
    with opened("write") as warehouse:
        with warehouse._db.transaction():
            runs = [warehouse.run(study) for study in studies]
        for done in runs:
            say(f"{done.study}: run {done.run_id} stored in {', '.join(done.tables)}.")
            for warning in done.warnings:
                say(f"  Warning: {warning}")
        say(f"See it with `samw show {runs[-1].study}` or `samw report {runs[-1].study}`.")


@command("report")
@click.argument("study")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="The file to write. Default: STUDY.html."
)
@click.option("--run", "run_id", type=int, help="An earlier run of the study. Default: the newest.")
def report(study: str, output: Path | None, run_id: int | None) -> None:
    """Write a study's report as one HTML file."""
    with opened("read") as warehouse:
        say(f"Wrote {warehouse.result(study.removesuffix('.toml'), run_id).report(output)}")
