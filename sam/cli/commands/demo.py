"""The demonstration."""

import shlex
from pathlib import Path

import click

from sam.cli.app import DEFAULT_PATH, command, named_path, opened
from sam.cli.output import print_records, say

_RESULT = """
    SELECT label AS industry,
           round(max(effect) FILTER (type = 'I'), 3) AS "Type I",
           round(max(effect) FILTER (type = 'II'), 3) AS "Type II"
    FROM multipliers WHERE study = 'hewings-multipliers' AND measure = 'output'
    GROUP BY label ORDER BY 2 DESC"""


@command("demo")
@click.argument(
    "folder", metavar="[DIR]", default="samw-demo", type=click.Path(file_okay=False, path_type=Path)
)
def demo(folder: Path) -> None:
    """Build a small warehouse with studies and reports.

    They go in the folder DIR, by default samw-demo.
    """
    folder.mkdir(parents=True, exist_ok=True)
    path = named_path() or folder / DEFAULT_PATH
    if path != folder / DEFAULT_PATH and _holds_other_work(path):
        say(f"{path} holds your own tables, so the demonstration goes in {folder / DEFAULT_PATH}.")
        path = folder / DEFAULT_PATH
    say(f"Building the demonstration in {folder} ...")
    with opened("create", path) as warehouse:
        from sam.demo import build

        index = build(warehouse, folder)
        say("\nOutput multipliers of Hewings's textbook region")
        print_records(warehouse._db.rows(_RESULT))
    say(f"\nOpen {index} in a browser for the reports. Then try:\n")
    say(f"  export SAMW_DB={shlex.quote(str(path))}")
    say("  samw list")
    say("  samw show hewings")
    say('  samw sql "SELECT scenario, measure, sum(total) FROM impacts GROUP BY ALL ORDER BY ALL"')
    say(f"  samw run {shlex.quote(str(folder / 'studies' / 'defense-cut.toml'))}    # after editing it")
    say("  samw report defense-cut")


def _holds_other_work(path: Path) -> bool:
    from warehouse.store import datasets
    from warehouse.store.database import Database

    if not path.exists():
        return False
    db = Database(path, read_only=True)
    names = datasets.names(db)
    db.close()
    return bool(names) and "invented" not in names
