"""Correcting a table, and following it through its versions."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from sam.api.base import Connected, StrPath
from sam.api.studies import Run
from warehouse.errors import SamError, unknown
from warehouse.receipts import Receipt
from warehouse.store import runs

if TYPE_CHECKING:
    import ibis

    from sam.operations.maintenance.comparing import Comparison


class Versions(Connected):
    def edit(self, dataset: str, cells: Any, *, year: int | None = None, note: str | None = None) -> Receipt:
        """Correct cells, as a new version.

        `cells` is a dict such as {("wages", "farms"): 120}, a list of (row, col, value), or a file or frame
        with the columns row, col, and value or change.
        """
        from sam.operations.maintenance.editing import edit

        return edit(self._db, dataset, cells, year, note)

    def history(self, dataset: str, *, year: int | None = None) -> ibis.Table:
        """Every version of one year or all, with its operation, tags, parent and note."""
        from sam.operations.maintenance.comparing import history

        return history(self._db, dataset, year)

    def diff(
        self,
        dataset: str,
        *,
        year: int | None = None,
        version: int | str | None = None,
        base_dataset: str | None = None,
        base_year: int | None = None,
        base_version: int | str | None = None,
    ) -> Comparison:
        """How a table differs from a base, by default its previous version.

        The result has the table `cells`, the accounts `added` and `dropped`, and a `summary`.
        """
        from sam.operations.maintenance.comparing import base_of, diff
        from warehouse.assembly.table import load_table

        table = load_table(self._db, dataset, year, version)
        return diff(base_of(table, base_dataset, base_year, base_version), table)

    def revert(
        self,
        dataset: str,
        *,
        year: int | None = None,
        version: int | str | None = None,
        note: str | None = None,
    ) -> Receipt:
        """Store an earlier version again as the newest: by default, the one before the newest."""
        from sam.operations.maintenance.editing import revert

        return revert(self._db, dataset, year, version, note)

    def tag(
        self, dataset: str, tag: str, *, year: int | None = None, version: int | str | None = None
    ) -> int:
        """Put a tag on a version, taking it off any other of that year. Returns the version's number."""
        from sam.operations.maintenance import editing
        from warehouse.assembly.table import load_table

        table = load_table(self._db, dataset, year, version)
        editing.tag(table, tag)
        return table.version

    def stale(self) -> ibis.Table:
        """The studies whose inputs have changed since their newest run, with each cause."""
        return self._db.table("main.stale_runs").order_by("run_id", "cause")

    def rerun(self, *studies: str) -> list[Run]:
        """Run studies again from their stored keys, by default the stale ones. All or none are stored."""
        from sam.analyses import repeat

        names = studies or self._db.column(
            "SELECT study FROM main.stale_runs GROUP BY ALL ORDER BY min(run_id)"
        )
        with self._db.transaction():
            return [Run(repeat(runs.load(self._db, name))) for name in names]

    def report(
        self,
        dataset: str,
        path: StrPath | None = None,
        *,
        page: str = "dataset",
        year: int | None = None,
        version: int | str | None = None,
    ) -> Path:
        """Write a dataset's page as one HTML file. `page` is dataset, balancing or years."""
        from sam.operations.maintenance import checking, overview
        from sam.report import maintenance as pages
        from sam.report.maintenance import _history, balancing, years
        from sam.report.maintenance import dataset as single
        from warehouse.assembly.table import load_table

        if page not in pages.PAGES:
            raise unknown("page", page, pages.PAGES)
        table = load_table(self._db, dataset, year, version)
        if page == "years":
            if (year, version) != (None, None):
                raise SamError("The page of years shows the newest version of each. Name no year or version.")
            context = years.context(table, overview.by_year(self._db, dataset))
        elif page == "balancing":
            table = balancing.last_balanced(table)
            context = balancing.context(table)
        else:
            verdict = checking.check(table)
            context = single.context(table, verdict.rows) | {
                "verdict": verdict,
                "figures": overview.headline(table),
            }
        listed = self.history(dataset, year=None if page == "years" else table.year).to_pyarrow().to_pylist()
        context |= _history.context(table, listed, years=page == "years")
        return pages.write_page(page, table, context, None if path is None else Path(path))
