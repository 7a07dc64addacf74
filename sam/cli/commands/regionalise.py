"""`samw regionalise`: regional tables from national ones."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import name_option, note_option, version_option, year_option
from sam.cli.output import say


def _by_code(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, float] | None:
    parts = [text.rpartition("=") for text in given]
    try:
        return {code or "*": float(number) for code, _, number in parts} or None
    except ValueError:
        raise click.BadParameter("write a number, or CODE=NUMBER.") from None


def _file(name: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(name, type=click.Path(path_type=Path), metavar="FILE", help=help)


def _figures(name: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(name, metavar="[CODE=]NUMBER", multiple=True, callback=_by_code, help=help)


@command("regionalise")
@click.argument("dataset")
@name_option
@click.option("--distribution", required=True, help="Stored output, jobs or earnings by region and industry.")
@click.option("--region", help="The one region to make. Default: all of them, with their trade.")
@year_option()
@version_option()
@click.option("--measure", help="The national quantity that the figures are part of. Default: their sum.")
@click.option("--spending", help="A stored distribution of final spending by region and final user.")
@click.option("--method", help="flq, slq, cilq, pool, charm, rpc, ras, round, gravity or shipments.")
@click.option("--delta", type=float, help="The exponent of flq. Default: 0.2.")
@click.option("--coefficients", help="A stored distribution of regional purchase coefficients.")
@_file("--survey", "Surveyed local sales: seller, buyer and value.")
@_file("--coordinates", "Each region's latitude and longitude.")
@_file("--costs", "The cost of each route: origin, destination and value.")
@_file("--shipments", "Observed trade: origin, destination, code and value.")
@_figures("--beta", "How fast trade falls off with distance.")
@_figures("--mean-haul", "The mean distance or cost to which beta is calibrated.")
@click.option("--decay", help="power (the default) or exponential.")
@note_option
def regionalise(dataset: str, **options: Any) -> None:
    """Make a regional or multiregional dataset from a national one.

    samw regionalise us --as michigan --distribution state-gdp --region MI
    """
    with opened("write") as warehouse:
        say(warehouse.regionalise(dataset, **options))
