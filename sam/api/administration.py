"""Keeping a warehouse for the long run: verifying it, backing it up and pruning it."""

from pathlib import Path

from sam.api.base import Connected, StrPath
from warehouse import progress
from warehouse.store import backups, integrity, runs


class Administration(Connected):
    def verify(self, *, history: bool = False) -> list[str]:
        """What is wrong with the warehouse: nothing, if the list is empty.

        Each study's newest run, or with `history` every run, is worked out again from the inputs that it
        had. A run that was given Python functions cannot be, and is passed over.
        """
        from sam.analyses import reproduction

        found = list(integrity.problems(self._db))
        listed = self._db.rows(
            f"SELECT study, run_id FROM {'history' if history else 'main'}.runs ORDER BY run_id"
        )
        with progress.step("Reproducing runs", len(listed)) as advance:
            for row in listed:
                if (run := runs.load(self._db, **row)).repeatable:
                    place = f'Run {run.run_id} of "{run.study}"'
                    found += [f"{place}: {difference}" for difference in reproduction.differences(run)]
                advance(1)
        return found

    def backup(self, folder: StrPath) -> None:
        """Write the whole warehouse, with all its history, to a new folder of Parquet files."""
        backups.back_up(self._db, Path(folder))

    def prune(self, study: str | None = None, *, keep: int) -> int:
        """Delete all but the newest `keep` runs of one study, or of each, and return how many went."""
        return runs.prune(self._db, study, keep)


def restore(folder: StrPath, path: StrPath) -> None:
    """Make a new warehouse at `path` from the folder that `Warehouse.backup` wrote."""
    backups.restore(Path(folder), Path(path).expanduser())
