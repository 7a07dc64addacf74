"""What the user asked of an import, and one year's table as the readers hand it over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from warehouse.errors import SamError, listing
from warehouse.flows import Flows
from warehouse.intake.tables.layout import Layout
from warehouse.intake.tables.panels import Findings, Panel
from warehouse.intake.tables.supply_use import Stored
from warehouse.store.provenance import Source


@dataclass(frozen=True)
class Options:
    """The arguments of `Warehouse.import_table`, which describes them."""

    year: int | None = None
    sheets: Sequence[str] = ()
    tables: Sequence[str] = ()
    where: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None
    layouts: Sequence[Layout] = ()
    kinds: Mapping[str, str] = field(default_factory=dict)
    omit: Sequence[str] = ()
    unknown_as_zero: bool = False
    #: What the dataset holds for a year already.
    stored: Callable[[int | None], Stored | None] = lambda year: None

    def refuse(self, place: str, what: str, *names: str) -> None:
        """Refuse those of the named options that were given, where they would have no effect."""
        given = {"--sheet": self.sheets, "--table": self.tables, "--where": self.where}
        if idle := [name for name in names if given[name]]:
            raise SamError(f"{place} is {what}, to which {listing(idle)} cannot apply. Leave that out.")


@dataclass
class Parsed:
    """A year's flows and what came with them. An import matrix alone has no flows."""

    year: int | None
    what: str
    flows: Flows | None = None
    unit: str | None = None
    price_basis: str | None = None
    price_year: int | None = None
    #: "supply" or "use", if the flows are only that half of a table.
    half: str | None = None
    #: Rows for `facts.<kind>`, by kind and name.
    sides: dict[tuple[str, str], pa.Table] = field(default_factory=dict)
    #: An import matrix, which gets its accounts from the flows or from the stored table.
    imports: Panel | None = None
    layouts: list[Layout] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    found: Findings = field(default_factory=Findings)
