"""`samw transform`: supply and use tables in other forms."""

from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import name_option, note_option, year_option
from sam.cli.output import say


@command("transform")
@click.argument("dataset")
@click.option("--to", multiple=True, required=True, help="basic-prices, domestic or symmetric. Repeatable.")
@name_option
@click.option("--model", help="A or B for product by product, C or D for industry by industry. Default: D.")
@year_option("all")
@note_option
def transform(dataset: str, **options: Any) -> None:
    """Make supply and use tables basic-price, domestic or symmetric."""
    with opened("write") as warehouse:
        say(warehouse.transform(dataset, **options))
