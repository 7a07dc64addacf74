"""The amounts that a ledger's texts mean. The decimal mark is never guessed."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from warehouse.errors import SamError
from warehouse.intake.cells import numbers
from warehouse.intake.cells.numbers import Cell


def parse(given: pa.Array, mark: str | None, point_is_usual: bool, place: Callable[[], str]) -> pa.Array:
    """Each text as a number, or NULL if it is blank or withheld."""
    texts = numbers.tidy(given)
    kinds, values = numbers.classify(texts), numbers.parse(texts, mark or ".")
    marked = numbers.matches(texts, r",|\..*\." if point_is_usual else "[.,]")
    unsure = (kinds == Cell.NUMBER) & ((marked & (mark is None)) | ~np.isfinite(values))
    for k in np.flatnonzero(unsure | (kinds >= Cell.TEXT))[:1]:
        remedy = 'Give the decimal mark with --decimal "." or ",".' if unsure[k] else "Correct it."
        cause = "could be read in two ways, or in none" if unsure[k] else "is not a number"
        raise SamError(f'{place()}: "{texts[k]}" {cause}. {remedy}')
    return pa.array(np.where(kinds == Cell.DASH, 0.0, values), pa.float64(), from_pandas=True)
