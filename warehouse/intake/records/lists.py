"""Small tables of codes and figures that come straight from a file: places, shipments and surveys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from warehouse.assembly.matrices import Array
from warehouse.errors import SamError, listing
from warehouse.intake.cells import files
from warehouse.intake.records.headings import by_heading
from warehouse.intake.records.rows import Records
from warehouse.store.provenance import Source

_ALSO = {"latitude": "lat", "longitude": "lon", "origin": "from", "destination": "to", "value": "cost"}


@dataclass(frozen=True)
class Listing:
    source: Source
    records: Records
    columns: Mapping[str, int]

    @property
    def place(self) -> str:
        return self.records.sheet.place

    def codes(self, field: str) -> list[str]:
        return sorted(self.records.distinct(self.columns[field]))

    def numbers(self, field: str = "value") -> Array:
        values = self.records.numbers([self.columns[field]])[:, 0]
        self.refuse(np.isnan(values), f"the {field} is blank or withheld, and unknown is not zero")
        return values

    def positions(self, field: str, known: Sequence[str], *, others: bool = False) -> NDArray[np.int64]:
        """Each row's place among the `known` codes. It is -1 for a blank or, if allowed, any `others`."""
        if not others and (stray := sorted(set(self.codes(field)) - set(known))):
            unused = sorted(set(known) - set(self.codes(field))) or known
            raise SamError(
                f"{self.place} has {listing(stray)} as {field}, where the model has {listing(unused)}. "
                "Use the same codes in both, or leave those rows out."
            )
        found = pc.index_in(self.records.texts(self.columns[field]), pa.array(known, pa.string()))
        return np.asarray(found.fill_null(-1), dtype=np.int64)

    def refuse(self, faulty: NDArray[np.bool_], cause: str) -> None:
        if faulty.any():
            raise SamError(
                f"{self.place}, row {listing(self.records.rows[faulty] + 1)}: {cause}. Correct it."
            )

    def require_distinct(self, *positions: NDArray[np.int64]) -> None:
        repeated = np.ones(len(positions[0]), dtype=bool)
        repeated[np.unique(np.column_stack(positions), axis=0, return_index=True)[1]] = False
        self.refuse(repeated, "an earlier row has the same codes")


def read(source: Any, needed: Sequence[str], optional: Sequence[str] = ()) -> Listing:
    """A path or a data frame that has these columns."""
    book = files.read(source)
    records = Records.of_sheet(book.sheet(None))
    columns: dict[str, int] = {}
    for field in (*needed, *optional):
        taken = set(columns.values())
        found = by_heading(records.headers, field, taken)
        if found := found or by_heading(records.headers, _ALSO.get(field, field), taken):
            columns[field] = found[0]
        elif field in needed:
            raise SamError(
                f'{records.sheet.place} has no column "{field}". It needs the columns {listing(needed)}.'
            )
    return Listing(book.source, records, columns)
