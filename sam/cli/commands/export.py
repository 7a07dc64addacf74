"""`samw export`: datasets and results as files."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import version_option, year_option
from sam.cli.output import say
from warehouse.errors import SamError, unknown


@command("export")
@click.argument("name")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="A file, folder or zip file."
)
@click.option("--format", help="csv, xlsx, parquet or pymrio. Default: what the output's name ends in.")
@year_option("all")
@version_option()
@click.option("--wide", is_flag=True, help="Write the cells as a matrix, not as a list.")
@click.option("--study/--dataset", "study", default=None, help="Which is meant, if both have this name.")
def export(name: str, output: Path, study: bool | None, format: str | None, **options: Any) -> None:
    """Write a dataset or a study's results to files."""
    with opened("read") as warehouse:
        datasets = warehouse._db.column("SELECT dataset FROM main.datasets")
        studies = warehouse._db.column("SELECT study FROM main.runs")
        if name not in datasets + studies:
            raise unknown("dataset or study", name, datasets + studies)
        if study is None and name in datasets and name in studies:
            raise SamError(f'A dataset and a study are both called "{name}". Add --dataset or --study.')
        if not (name in studies if study is None else study):
            say(warehouse.export(name, output, format=format, **options))
        elif any(value is not None and value is not False for value in options.values()):
            raise SamError("A study's results are exported whole. Leave out --year, --version and --wide.")
        else:
            say(warehouse.result(name).export(output, format=format))
