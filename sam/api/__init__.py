"""The Python API. `Warehouse` gathers its methods from one module a subject."""

import sys

from sam.api.administration import Administration, restore
from sam.api.base import StrPath
from sam.api.browsing import Browsing
from sam.api.exporting import Exporting
from sam.api.importing import Importing
from sam.api.ledgers import Ledgers
from sam.api.maintenance import Maintenance
from sam.api.regions import Regions
from sam.api.side_tables import SideTables
from sam.api.studies import Run, Studies
from sam.api.supply_use import SupplyUse
from sam.api.versions import Versions

__all__ = ["Run", "Warehouse", "open", "restore"]


class Warehouse(
    Browsing,
    Exporting,
    Administration,
    Ledgers,
    Regions,
    Importing,
    Maintenance,
    SideTables,
    Studies,
    Versions,
    SupplyUse,
):
    """An open warehouse, from `sam.open`. Use it in a `with` block, or call `close`."""


def open(
    path: StrPath = "warehouse.duckdb",
    *,
    read_only: bool = False,
    threads: int | None = None,
    memory_limit: str | None = None,
) -> Warehouse:
    """Open a warehouse, creating it if need be. Several programs can read at once; one can write.

    `threads` and `memory_limit` (such as "2GB") bound DuckDB, and a larger matrix is refused.
    """
    if "ipykernel" in sys.modules:  # in a notebook, a table should show its rows and not its query
        import ibis

        ibis.options.interactive = True
    return Warehouse(path, read_only=read_only, threads=threads, memory_limit=memory_limit)
