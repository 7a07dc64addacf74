"""Checking a table, and making new versions and datasets from it."""

from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import (
    PRINTERS,
    concordances_by_field,
    engine_option,
    format_option,
    mode_for,
    name_option,
    note_option,
    version_option,
    year_option,
)
from sam.cli.output import say

_SHOWN = 5
_LISTS = {
    "totals": "Totals to meet: code, and total or row_total and col_total.",
    "fixed": "Cells that may not move: row, col and optionally value.",
    "constraints": "Sums of cells to meet: row, col and value.",
    "reliability": "Standard errors as shares of the cells: row, col and error.",
    "estimates": "Second estimates, such as the sellers': row, col, value and error.",
}


def _targets(function: Callable[..., None]) -> Callable[..., None]:
    """The options of every command that balances."""
    options = [
        click.option(
            "--method", default="gras", help="gras (the default), ras, least-squares or cross-entropy."
        ),
        *(
            click.option(f"--{key}", type=click.Path(path_type=Path), help=text)
            for key, text in _LISTS.items()
        ),
        click.option("--gdp", type=float, help="GDP at market prices, in the table's unit."),
        click.option("--macro", metavar="DATASET", help="A macro SAM whose cells are control totals."),
        click.option("--through", metavar="NAME", help="A concordance to the macro SAM's accounts."),
        click.option("--rescale", is_flag=True, help="Scale the column totals to the sum of the row totals."),
        note_option,
    ]
    for option in reversed(options):
        function = option(function)
    return function


@command("check")
@click.argument("dataset")
@year_option()
@version_option()
@click.option("--tolerance", type=float, help="The gap allowed, as a share of turnover. Default: 0.0001.")
@format_option
def check(dataset: str, style: str, **options: Any) -> None:
    """Check that a table balances, and look for slips. The exit status is 1 if it fails."""
    with opened("read") as warehouse:
        verdict = warehouse.check(dataset, **options)
    if style == "table":
        say(verdict.summary)
        for (severity, name), group in groupby(verdict.rows, lambda row: (row["severity"], row["check"])):
            rows = list(group)
            say(f"\n{severity.capitalize()}: {name}")
            for remedy, alike in groupby(rows[:_SHOWN], lambda row: row["remedy"]):
                for row in alike:
                    say(f"  {row['finding']}")
                say(f"  -> {remedy}")
            if len(rows) > _SHOWN:
                say(f"  There are {len(rows) - _SHOWN:,} more, which --format csv lists.")
    else:
        PRINTERS[style](verdict.findings.columns, [list(row.values()) for row in verdict.rows])
    if not verdict.passed:
        click.get_current_context().exit(1)


@command("aggregate")
@click.argument("dataset")
@name_option
@click.option(
    "--through",
    metavar="[FIELD=]NAME",
    multiple=True,
    callback=concordances_by_field,
    help="A concordance for the codes, the regions or one kind. Default: one account for each kind.",
)
@year_option("all")
@version_option()
@click.option(
    "--weights", metavar="DATASET", help="A dataset whose turnover splits codes among their targets."
)
@click.option("--keep-unmapped", is_flag=True, help="Keep the accounts that the concordance leaves out.")
@engine_option
@note_option
def aggregate(dataset: str, **options: Any) -> None:
    """Merge, split or reclassify accounts through concordances.

    DATASET is a stored dataset, or a Parquet file or folder of cells.
    """
    with opened(mode_for(dataset)) as warehouse:
        say(warehouse.aggregate(dataset, **options))


@command("normalise")
@click.argument("dataset")
@click.option("--as", "name", required=True, metavar="NAME", help="The name to store them under.")
@year_option("all")
@version_option()
@engine_option
@note_option
def normalise(dataset: str, **options: Any) -> None:
    """Divide each cell by its column's total.

    DATASET is a stored dataset, or a Parquet file or folder of cells. The results are in the view
    column_coefficients.
    """
    with opened(mode_for(dataset)) as warehouse:
        say(warehouse.normalise(dataset, **options))


@command("balance")
@click.argument("dataset")
@year_option()
@version_option()
@_targets
def balance(dataset: str, **options: Any) -> None:
    """Balance a table, as a new version. With no targets, the totals are found too."""
    with opened("write") as warehouse:
        say(warehouse.balance(dataset, **options))


@command("update")
@click.argument("dataset")
@click.option("--year", type=int, required=True, help="The year to estimate.")
@click.option("--base-year", type=int, help="The year to start from. Default: the one before.")
@version_option()
@click.option("--as", "name", metavar="NAME", help="Store the estimate in another dataset.")
@_targets
def update(dataset: str, **options: Any) -> None:
    """Estimate a new year from an earlier table and new totals."""
    with opened("write") as warehouse:
        say(warehouse.update(dataset, **options))


@command("interpolate")
@click.argument("dataset")
@year_option("all that are missing")
@note_option
def interpolate(dataset: str, **options: Any) -> None:
    """Fill missing years from the years on either side."""
    with opened("write") as warehouse:
        say(warehouse.interpolate(dataset, **options))


@command("deflate")
@click.argument("dataset")
@name_option
@click.option("--prices", metavar="SERIES", required=True, help="A stored series of price indexes by code.")
@click.option("--price-year", type=int, required=True, help="The year whose prices to use.")
@year_option("all")
@note_option
def deflate(dataset: str, **options: Any) -> None:
    """Put tables at constant prices by double deflation."""
    with opened("write") as warehouse:
        say(warehouse.deflate(dataset, **options))


@command("build")
@click.argument("dataset")
@name_option
@click.option("--flows", type=click.Path(path_type=Path), help="Institutions' payments: row, col and value.")
@year_option()
@version_option()
@_targets
def build(dataset: str, **options: Any) -> None:
    """Build a SAM from make and use tables and institutions' flows."""
    with opened("write") as warehouse:
        say(warehouse.build(dataset, **options))
