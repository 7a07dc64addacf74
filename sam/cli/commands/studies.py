"""Running studies and writing their reports."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import version_option, year_option
from sam.cli.output import say
from warehouse.errors import SamError


@command("run")
@click.argument("studies", metavar="STUDY.toml...", nargs=-1, required=True, type=click.Path(path_type=Path))
def run(studies: tuple[Path, ...]) -> None:
    """Run studies and store their results. If one is refused, none is stored."""
    with opened("write") as warehouse:
        runs = []
        with warehouse._db.transaction():
            for study in studies:
                try:
                    runs.append(warehouse.run(study))
                except SamError as error:
                    if len(studies) > 1:
                        error.args = (f"{error}\n{study} was refused, so none of the studies was stored.",)
                    raise
        for done in runs:
            say(f"{done.study}: run {done.run_id} stored in {', '.join(done.tables)}.")
            for warning in done.warnings:
                say(f"  Warning: {warning}")
        say(f"See it with `samw show {runs[-1].study}` or `samw report {runs[-1].study}`.")


@command("report")
@click.argument("name", metavar="STUDY|DATASET")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="The file to write. Default: NAME.html."
)
@click.option("--run", "run_id", type=int, help="An earlier run of the study. Default: the newest.")
@click.option("--page", help="A dataset's page: dataset (the default), balancing or years.")
@year_option()
@version_option()
def report(name: str, output: Path | None, run_id: int | None, **options: Any) -> None:
    """Write a report on a study or a dataset, as one HTML file."""
    asked = {key: value for key, value in options.items() if value is not None}
    if asked and run_id is not None:
        raise click.UsageError("--run is for a study, and --page, --year and --version are for a dataset.")
    with opened("read") as warehouse:
        study = name.removesuffix(".toml")
        is_study = run_id is not None or study in warehouse._db.column("SELECT study FROM main.runs")
        if asked or (not is_study and name in warehouse._db.column("SELECT dataset FROM main.datasets")):
            say(f"Wrote {warehouse.report(name, output, **asked)}")
        else:
            say(f"Wrote {warehouse.result(study, run_id).report(output)}")
