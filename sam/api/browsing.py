"""Looking at what a warehouse holds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sam.api.base import Connected
from warehouse.errors import unknown
from warehouse.store import catalogue, queries

if TYPE_CHECKING:
    import ibis


class Browsing(Connected):
    def table(self, view: str, *, history: bool = False) -> ibis.Table:
        """A view as an ibis table: its latest rows, or with `history` all versions and runs."""
        if view not in (views := catalogue.views(self._db)):
            raise unknown("view", view, views)
        return self._db.table(f"{'history' if history else 'main'}.{view}")

    def _repr_html_(self) -> str:
        from sam.report.notebook import sections_html

        return sections_html(catalogue.contents(self._db))

    def sql(self, query: str) -> ibis.Table:
        """The result of a read-only query, as an ibis table."""
        text = queries.checked(self._db, query)
        return self._db.ibis.sql(text)
