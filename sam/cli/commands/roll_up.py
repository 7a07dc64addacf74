"""`samw roll-up`: from ledgers to yearly cells."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import engine_option, mode_for, note_option, pairs_option
from sam.cli.output import say


@command("roll-up")
@click.argument("ledgers", nargs=-1, required=True)
@click.option("--as", "name", required=True, metavar="NAME", help="The dataset to store the cells in.")
@click.option("--mapping", type=click.Path(path_type=Path), help="A file with party, account and kind.")
@engine_option
@pairs_option("--columns", metavar="FIELD=HEADING", help="Which column of the Parquet holds a field.")
@click.option("--scale", type=float, help="A number to multiply the Parquet's amounts by.")
@click.option("--unit", help="The unit of the Parquet's amounts, after scaling.")
@click.option("--dates", help="dmy, mdy, ymd, excel or excel1904, where the Parquet leaves it open.")
@click.option("--decimal", help='The decimal mark, "." or ",", of amounts that are text.')
@note_option
def roll_up(ledgers: tuple[str, ...], **options: Any) -> None:
    """Add up the payments of ledgers into a dataset's yearly cells.

    Each of LEDGERS is a stored ledger, or a Parquet file or folder.
    """
    with opened(mode_for(*ledgers)) as warehouse:
        say(warehouse.roll_up(ledgers, **options))
