"""`samw export`: datasets and results as files."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.output import say
from warehouse.errors import SamError, unknown


@command("export")
@click.argument("name")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="A file, folder or zip file."
)
@click.option("--format", help="csv, xlsx, parquet or pymrio. Default: what the output's name ends in.")
@click.option("--year", type=int, help="One year of a dataset. Default: all.")
@click.option("--version", help="A version's number or tag. Default: the newest.")
@click.option("--wide", is_flag=True, help="Write the cells as a matrix, not as a list.")
@click.option("--study/--dataset", "study", default=None, help="Which is meant, if both have this name.")
def export(name: str, output: Path, study: bool | None, version: str | None, **options: Any) -> None:
    """Write a dataset, or the results of a study, to CSV, xlsx, Parquet or a pymrio folder."""
    with opened("read") as warehouse:
        datasets = warehouse._db.column("SELECT dataset FROM main.datasets")
        studies = warehouse._db.column("SELECT study FROM main.runs")
        if name not in datasets + studies:
            raise unknown("dataset or study", name, datasets + studies)
        if study is None and name in datasets and name in studies:
            raise SamError(f'A dataset and a study are both called "{name}". Add --dataset or --study.')
        source = warehouse.result(name) if study or (study is None and name in studies) else name
        number = int(version) if version and version.isdecimal() else version
        say("\n".join(warehouse.export(source, output, version=number, **options).lines()))
