"""Correcting a table, and following it through its versions."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import PRINTERS, format_option, note_option, version_option, year_option
from sam.cli.output import print_records, say

_SHOWN = 20


@command("edit")
@click.argument("dataset")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option("--cell", "cells", nargs=3, multiple=True, metavar="ROW COL VALUE", help="Set one cell.")
@year_option()
@note_option
def edit(dataset: str, file: Path | None, cells: tuple[tuple[str, str, str], ...], **options: Any) -> None:
    """Correct cells, as a new version. FILE has the columns row, col, and value or change."""
    if (file is None) != bool(cells):
        raise click.UsageError("Give either a file of corrections or --cell ROW COL VALUE.")
    with opened("write") as warehouse:
        say(warehouse.edit(dataset, file or cells, **options))


@command("history")
@click.argument("dataset")
@year_option("all")
@format_option
def history(dataset: str, year: int | None, style: str) -> None:
    """List a dataset's versions."""
    with opened("read") as warehouse:
        rows = warehouse.history(dataset, year=year).to_pyarrow()
    listed = [
        [str(v) if k == "year" and v and style == "table" else v for k, v in row.items()]
        for row in rows.to_pylist()
    ]
    PRINTERS[style](rows.column_names, listed)


@command("diff")
@click.argument("dataset")
@year_option()
@version_option()
@click.option("--base-dataset", metavar="DATASET", help="The dataset to compare with. Default: the same.")
@click.option("--base-year", type=int, help="The year to compare with. Default: the same.")
@version_option("--base-version", help="The version to compare with. Default: the one before.")
@format_option
def diff(dataset: str, style: str, **options: Any) -> None:
    """Compare two versions or two years, cell by cell."""
    with opened("read") as warehouse:
        comparison = warehouse.diff(dataset, **options)
    cells = comparison.cells.to_pyarrow()
    if style != "table":
        PRINTERS[style](cells.column_names, [list(row.values()) for row in cells.to_pylist()])
        return
    say(comparison.summary)
    used = [
        name
        for name in cells.column_names
        if not name.endswith("region") or cells[name].null_count < len(cells)
    ]
    print_records(cells.select(used).slice(0, _SHOWN).to_pylist())
    if len(cells) > _SHOWN:
        say(f"These are the {_SHOWN} largest changes. --format csv lists all.")


@command("revert")
@click.argument("dataset")
@year_option()
@version_option(help="The number or tag to go back to. Default: the version before the newest.")
@note_option
def revert(dataset: str, **options: Any) -> None:
    """Store an earlier version again as the newest."""
    with opened("write") as warehouse:
        say(warehouse.revert(dataset, **options))


@command("tag")
@click.argument("dataset")
@click.argument("name", metavar="TAG")
@year_option()
@version_option()
def tag(dataset: str, name: str, **options: Any) -> None:
    """Name a version, so that studies can pin it."""
    with opened("write") as warehouse:
        say(f'"{name}" now means version {warehouse.tag(dataset, name, **options)}.')


@command("stale")
def stale() -> None:
    """List the studies whose inputs have changed since they ran."""
    with opened("read") as warehouse:
        rows = warehouse.stale().to_pyarrow().to_pylist()
    print_records(rows)
    say("Run them again with `samw rerun`." if rows else "No run is stale.")


@command("rerun")
@click.argument("studies", metavar="[STUDY]...", nargs=-1)
def rerun(studies: tuple[str, ...]) -> None:
    """Run stored studies again: by default, all that are stale."""
    with opened("write") as warehouse:
        runs = warehouse.rerun(*studies)
        for done in runs:
            say(f"{done.study}: run {done.run_id} stored.")
            for warning in done.warnings:
                say(f"  Warning: {warning}")
    if not runs:
        say("No run is stale.")
