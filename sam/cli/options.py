"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, Literal

import click

from sam.cli import output

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def _number_or_tag(_: click.Context, __: click.Parameter, text: str | None) -> int | str | None:
    return int(text) if text and text.isascii() and text.isdigit() else text


def concordances_by_field(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    parts = [text.rpartition("=") for text in given]
    named = {field or "code": name for field, _, name in parts}
    if len(named) < len(parts):
        raise click.BadParameter("give one concordance for each field, such as region=NAME.")
    return named


def pairs(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, list[str]]:
    """The values of each key, from an option that is repeated as KEY=VALUE."""
    found: dict[str, list[str]] = {}
    for text in given:
        key, equals, value = text.partition("=")
        if not equals:
            raise click.BadParameter(f'write {option.metavar}, not "{text}".')
        found.setdefault(key.strip(), []).append(value)
    return found


def pairs_option(name: str, *, metavar: str, help: str) -> Decorator:
    return click.option(name, metavar=metavar, multiple=True, callback=pairs, help=help)


def version_option(
    *names: str, help: str = "A version's number or tag. Default: the newest.", **more: Any
) -> Decorator:
    return click.option(
        *(names or ["--version"]), metavar="VERSION", callback=_number_or_tag, help=help, **more
    )


def year_option(default: str = "the latest") -> Decorator:
    return click.option("--year", type=int, help=f"The year of the table. Default: {default}.")


def mode_for(*sources: str) -> Literal["write", "create"]:
    """Work on files can start a new warehouse. Work on something stored needs an existing one."""
    from warehouse.assembly.engines import parquet

    return "create" if all(parquet.is_meant(source, ()) for source in sources) else "write"


PRINTERS = {"table": output.print_table, "csv": output.print_csv, "json": output.print_json}
format_option = click.option("--format", "style", type=click.Choice(list(PRINTERS)), default="table")
name_option = click.option("--as", "name", required=True, metavar="NAME", help="The name of the new dataset.")
note_option = click.option("--note", help="Why this version was made.")
decimal_option = click.option(
    "--decimal", help='The decimal mark, "." or ",", where the file leaves it open.'
)
encoding_option = click.option("--encoding", help="The encoding of a text file, where it is an unusual one.")
engine_option = click.option(
    "--engine", type=click.Choice(["duckdb", "spark"]), default="duckdb", help="Where the work runs."
)
