"""Reading from the warehouse while keeping a record of what was read."""

from warehouse.assembly.table import Table, load_table
from warehouse.errors import unknown
from warehouse.store import side_tables
from warehouse.store.database import Database
from warehouse.store.provenance import Lineage
from warehouse.store.side_tables import SideTable

_SINGULAR = {"import_matrices": "import matrix", "series": "series"}


class Inputs:
    """The door through which a run or an operation reads, so that its lineage is complete."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.lineage = Lineage()

    def table(self, dataset: str, year: int | None = None, version: int | str | None = None) -> Table:
        table = load_table(self.db, dataset, year, version)
        self.lineage.version_ids.add(table.version_id)
        return table

    def attached(self, kind: str, table: Table) -> list[SideTable]:
        """The side tables of this kind that belong to the table's dataset and year."""
        found = side_tables.newest(self.db, kind, table.dataset.name, table.year)
        self.lineage.table_ids.update(side.table_id for side in found)
        return found

    def named(self, kind: str, name: str) -> SideTable:
        """A side table that serves any dataset, such as a concordance."""
        found = {side.name: side for side in side_tables.newest(self.db, kind)}
        if name not in found:
            raise unknown(_SINGULAR.get(kind, kind.removesuffix("s").replace("_", " ")), name, found)
        self.lineage.table_ids.add(found[name].table_id)
        return found[name]
