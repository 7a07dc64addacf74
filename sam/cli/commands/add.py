"""`samw add`: side tables from files."""

from pathlib import Path
from typing import Any

import click

from sam.cli.app import command, opened
from sam.cli.options import concordances_by_field, decimal_option, encoding_option, note_option, pairs_option
from sam.cli.output import say


def _number_or_heading(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


@command("add")
@click.argument("kind")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--as", "name", required=True, metavar="NAME", help="The name to store it under.")
@click.option("--dataset", help="The dataset that a satellite belongs to, or that gives the weights.")
@click.option("--year", type=int, help="The year to take from the file, or that the file describes.")
@click.option("--sheet", help="The sheet of a workbook.")
@pairs_option("--columns", metavar="FIELD=HEADING", help="Which column holds a field.")
@click.option("--across", metavar="FIELD", help="What the headings of the columns of numbers stand for.")
@pairs_option("--where", metavar="HEADING=VALUE", help="Keep only these rows.")
@pairs_option("--exclude", metavar="HEADING=VALUE", help="Leave out these rows.")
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
@decimal_option
@encoding_option
@note_option
def add(kind: str, file: Path, **options: Any) -> None:
    """Store a side table, such as jobs, prices or a concordance.

    KIND is satellite, concordance, distribution, bridge, series or ledger. For example:

    samw add satellite jobs.csv --as employment --dataset us --year 2017
    """
    with opened("create") as warehouse:
        say(warehouse.add(kind, file, **options))
