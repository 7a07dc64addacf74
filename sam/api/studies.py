"""Running studies, and reading their results."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sam.api.base import Connected, StrPath
from sam.api.exporting import export_run
from warehouse.receipts import Receipt
from warehouse.store import catalogue, runs

if TYPE_CHECKING:
    import ibis


class Run:
    """A stored run of a study. It can be read while its warehouse is open."""

    def __init__(self, stored: runs.StoredRun) -> None:
        self._stored = stored
        self.run_id = stored.run_id
        self.study = stored.study
        self.analysis = stored.analysis
        self.residual = stored.residual

    @property
    def tables(self) -> list[str]:
        """The names of the result tables in which this run has rows."""
        return self._stored.filled()

    @property
    def notes(self) -> list[str]:
        """What the run assumed, and what else a reader of its results should know."""
        return self._told(warnings=False)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust some of the results."""
        return self._told(warnings=True)

    def _told(self, *, warnings: bool) -> list[str]:
        rows = self._stored.rows("notes")
        return list(dict.fromkeys(row["text"] for row in rows if (row["kind"] == "warning") == warnings))

    def table(self, name: str) -> ibis.Table:
        """This run's rows of a result view, such as `multipliers`."""
        return self._stored.table(name)

    def report(self, path: StrPath | None = None) -> Path:
        """Write the run's report as one HTML file, by default named after the study."""
        from sam.report import write_report

        return write_report(self._stored, None if path is None else Path(path))

    def export(self, path: StrPath, *, format: str | None = None) -> Receipt:
        """Write the run's results as "csv", "xlsx" or "parquet", by default what `path` ends in."""
        return export_run(self._stored, path, format)

    def _repr_html_(self) -> str:
        from sam.report.notebook import sections_html

        return sections_html(catalogue.of_run(self._stored))

    def __repr__(self) -> str:
        return f"<Run {self.run_id} of {self.study} ({self.analysis}): {', '.join(self.tables)}>"


class Studies(Connected):
    def run(self, study: StrPath | Mapping[str, Any]) -> Run:
        """Run a study, given as a TOML file or as a dict with the same keys, and store its results."""
        from sam.analyses import execute

        return Run(execute(self._db, study if isinstance(study, Mapping) else Path(study)))

    def result(self, study: str, run_id: int | None = None) -> Run:
        """A stored run of the study, by default its newest."""
        return Run(runs.load(self._db, study, run_id))
