"""`samw import`: tables of flows from files."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

import sam
from sam.cli.app import DEFAULT_PATH, command, named_path, opened
from sam.cli.options import decimal_option, encoding_option, note_option, pairs
from sam.cli.output import say


def _pairs(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    listed = pairs(ctx, option, given)
    for key in (key for key, values in listed.items() if len(set(values)) > 1):
        raise click.BadParameter(f'give "{key}" one value.')
    return {key: values[0] for key, values in listed.items()}


def _kinds(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> object:
    if len(given) == 1 and ("=" not in given[0] or Path(given[0]).is_file()):
        return Path(given[0])
    return _pairs(ctx, option, given) or None


@command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--as", "name", required=True, metavar="NAME", help="The dataset to store the table in.")
@click.option(
    "--year",
    type=click.IntRange(1, 9999),
    metavar="YEAR",
    help="The year to take from the file, or that the file describes.",
)
@click.option("--sheet", multiple=True, help="The sheet of a workbook. Twice for supply and use.")
@click.option("--table", multiple=True, help="One of several tables on a sheet: its number or title words.")
@click.option(
    "--where", metavar="HEADING=VALUE", multiple=True, callback=_pairs, help="Keep only these lines."
)
@click.option("--unit", help='The unit of the figures, such as "million dollars".')
@click.option("--layout", type=click.Path(path_type=Path), help="A layout file, as --dry-run prints it.")
@click.option(
    "--kinds",
    metavar="CODE=KIND",
    multiple=True,
    callback=_kinds,
    help="The kind of an account, or a file of codes and kinds.",
)
@click.option("--labels", type=click.Path(path_type=Path), help="A file of codes and their names.")
@click.option("--omit", metavar="CODE", multiple=True, help="Leave this account out.")
@click.option("--unknown-as-zero", is_flag=True, help="Read marks such as (D) and .. as zero.")
@decimal_option
@encoding_option
@note_option
@click.option("--dry-run", is_flag=True, help="Print what was understood and the layout. Store nothing.")
def import_(files: tuple[Path, ...], dry_run: bool, **options: Any) -> None:
    """Store a SAM, an input-output table, or make and use tables.

    The layout is worked out from the file. Give a make or supply table together with its use table,
    in any order. To correct the reading, save the output of --dry-run, edit it and pass it as --layout.
    """
    with ExitStack() as stack:
        if dry_run and not (named_path() or DEFAULT_PATH).expanduser().exists():
            warehouse = stack.enter_context(
                sam.open(Path(stack.enter_context(TemporaryDirectory()), "empty.duckdb"))
            )
        else:
            warehouse = stack.enter_context(opened("read" if dry_run else "create"))
        imported = warehouse.import_table(*files, dry_run=dry_run, **options)
    for line in str(imported).splitlines():
        say(f"# {line}" if dry_run else line)
    if dry_run and imported.layout:
        say(f"\n{imported.layout}".rstrip())
