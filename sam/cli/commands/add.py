"""`samw add`: side tables from files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import concordances_by_field
from sam.cli.output import say


def _pairs(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in given:
        key, equals, value = text.partition("=")
        if not equals:
            raise click.BadParameter(f'write {option.metavar}, not "{text}".')
        pairs.setdefault(key.strip(), []).append(value)
    return pairs


def _number_or_heading(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _repeated(*names: str, metavar: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(*names, metavar=metavar, multiple=True, callback=_pairs, help=help)


@command("add")
@click.argument("kind")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--as", "name", required=True, metavar="NAME", help="The name to store it under.")
@click.option("--dataset", help="The dataset that a satellite belongs to, or that gives the weights.")
@click.option("--year", type=int, help="The year to take from the file, or that the file describes.")
@click.option("--sheet", help="The sheet of a workbook.")
@_repeated("--column", "columns", metavar="FIELD=HEADING", help="Which column holds a field.")
@click.option("--across", metavar="FIELD", help="What the headings of the columns of numbers stand for.")
@_repeated("--where", metavar="HEADING=VALUE", help="Keep only these rows.")
@_repeated("--exclude", metavar="HEADING=VALUE", help="Leave out these rows.")
@click.option("--sum-repeats", is_flag=True, help="Add rows that have the same key.")
@click.option("--scale", callback=_number_or_heading, help="A number, or a column, to multiply by.")
@click.option("--unit", help="The unit of the figures, after scaling.")
@click.option(
    "--through",
    metavar="[FIELD=]NAME",
    multiple=True,
    callback=concordances_by_field,
    help="A concordance for the codes, or for another field.",
)
@click.option("--weights", help="What splits a code: output, a measure, a distribution or a series.")
@click.option("--rates", is_flag=True, help="The figures are indexes, or amounts per unit of output.")
@click.option("--drop-unmapped", is_flag=True, help="Leave out codes that find no partner.")
@click.option("--unknown-as-zero", is_flag=True, help="Write zero for blank, withheld and missing figures.")
@click.option(
    "--dates", help="A ledger's dates, where it leaves them open: dmy, mdy, ymd, excel or excel1904."
)
@click.option("--decimal", help='The decimal mark, "." or ",", where the file leaves it open.')
@click.option("--encoding", help="The encoding of a text file, where it is an unusual one.")
@click.option("--note", help="Why this version was made.")
def add(kind: str, file: Path, **options: Any) -> None:
    """Store a table beside the cells.

    KIND is satellite, concordance, distribution, bridge, series or ledger. For example:

    samw add satellite jobs.csv --as employment --dataset us --year 2017
    """
    with opened("create") as warehouse:
        for line in warehouse.add(kind, file, **options).lines():
            say(line)
