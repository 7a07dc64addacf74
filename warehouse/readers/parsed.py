"""What the user asked of an import, and one year's table as the readers hand it over."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from warehouse.flows import Flows
from warehouse.provenance import Source
from warehouse.readers.layout import Layout
from warehouse.readers.panels import Findings, Panel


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


@dataclass
class Parsed:
    """A year's flows and what came with them. An import matrix alone has no flows."""

    year: int | None
    what: str
    flows: Flows | None = None
    unit: str | None = None
    price_basis: str | None = None
    price_year: int | None = None
    #: Rows for `facts.<kind>`, by kind and name.
    sides: dict[tuple[str, str], pa.Table] = field(default_factory=dict)
    #: An import matrix, which gets its accounts from the flows or from the stored table.
    imports: Panel | None = None
    layouts: list[Layout] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    found: Findings = field(default_factory=Findings)
