"""Looking at what a warehouse holds. These commands load no numerical library."""

import click

from sam.cli.app import command, opened
from sam.cli.options import PRINTERS, format_option, year_option
from sam.cli.output import print_records, say


@command("sql")
@click.argument("query")
@format_option
def sql(query: str, style: str) -> None:
    """Run a read-only SQL query.

    `samw sql "SHOW TABLES"` lists the views, and `samw show VIEW` explains the columns of one.
    """
    from warehouse.store import queries

    with opened("read") as warehouse:
        PRINTERS[style](*queries.fetch(warehouse._db, query))


@command("list")
def list_contents() -> None:
    """List the datasets, side tables and studies."""
    from warehouse.store import catalogue

    with opened("read") as warehouse:
        _print_sections(catalogue.contents(warehouse._db))


@command("show")
@click.argument("name")
@year_option()
def show(name: str, year: int | None) -> None:
    """Describe a dataset, a study or a view."""
    from warehouse.store import catalogue

    with opened("read") as warehouse:
        _print_sections(catalogue.describe(warehouse._db, name, year))


def _print_sections(sections: dict[str, list[dict[str, object]] | list[str]]) -> None:
    shown = {heading: rows for heading, rows in sections.items() if rows}
    for position, (heading, rows) in enumerate(shown.items()):
        say(f"\n{heading}" if position else heading)
        print_records(row for row in rows if isinstance(row, dict))
        for text in (row for row in rows if isinstance(row, str)):
            say(f"- {text}")
    if not shown:
        say("The warehouse is empty. Add a table with `samw import`.")
