"""`samw roll-up`: from ledgers to yearly cells."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.output import say


@command("roll-up")
@click.argument("ledgers", nargs=-1, required=True)
@click.option("--as", "name", required=True, metavar="NAME", help="The dataset to store the cells in.")
@click.option("--mapping", type=click.Path(path_type=Path), help="A file with party, account and kind.")
@click.option("--note", help="Why this version was made.")
def roll_up(ledgers: tuple[str, ...], **options: Any) -> None:
    """Add up the payments of stored ledgers into a dataset's yearly cells."""
    with opened("write") as warehouse:
        say("\n".join(warehouse.roll_up(ledgers, **options).lines()))
