"""Verifying, backing up, restoring and pruning."""

from pathlib import Path

import click

from sam.cli.app import DEFAULT_PATH, command, named_path, opened
from sam.cli.output import say


@command("verify")
@click.option("--history", is_flag=True, help="Reproduce every run, not only each study's newest.")
def verify(history: bool) -> None:
    """Check the file, and that stored runs still reproduce."""
    with opened("read") as warehouse:
        problems = warehouse.verify(history=history)
        passed_over = warehouse._db.column("SELECT DISTINCT study FROM store.runs WHERE NOT repeatable")
    for study in passed_over:
        say(f'Runs of "{study}" that were given Python functions cannot be worked out again.')
    for problem in problems:
        say(problem)
    if problems:
        raise click.ClickException(
            "Run a study again to correct its results. Restore a backup to repair tables."
        )
    say("The warehouse is sound, and its runs reproduce.")


@command("backup")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def backup(folder: Path) -> None:
    """Write the whole warehouse to a new folder of Parquet files."""
    with opened("read") as warehouse:
        warehouse.backup(folder)
    say(f"Wrote {folder}")


@command("restore")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def restore(folder: Path) -> None:
    """Make a new warehouse from a backup."""
    from sam.api import restore

    restore(folder, path := named_path() or DEFAULT_PATH)
    say(f"Restored {path}")


@command("prune")
@click.argument("study", required=False)
@click.option("--keep", type=click.IntRange(1), required=True, help="How many of the newest runs to keep.")
def prune(study: str | None, keep: int) -> None:
    """Delete the older runs of one study, or of all."""
    with opened("write") as warehouse:
        say(f"Runs deleted: {warehouse.prune(study, keep=keep):,}.")
