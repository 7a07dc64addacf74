"""`samw transform`: supply and use tables in other forms."""

from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.output import say


@command("transform")
@click.argument("dataset")
@click.option("--to", multiple=True, required=True, help="basic-prices, domestic or symmetric. Repeatable.")
@click.option("--as", "name", required=True, metavar="NAME", help="The name of the new dataset.")
@click.option("--model", help="A or B for product by product, C or D for industry by industry. Default: D.")
@click.option("--year", type=int, help="The year to transform. Default: all.")
@click.option("--note", help="Why this was done.")
def transform(dataset: str, **options: Any) -> None:
    """Turn supply and use tables into basic-price, domestic or symmetric ones."""
    with opened("write") as warehouse:
        say("\n".join(warehouse.transform(dataset, **options).lines()))
