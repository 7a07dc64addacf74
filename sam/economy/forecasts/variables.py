"""The variables of a forecast: their items, their units, and where their past comes from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError, listing, unknown

Role = Literal["scenario", "behavioural", "solved"]


@dataclass(frozen=True)
class Items:
    """A classification. `name` is "total" for the one item of a variable that has no codes."""

    name: str
    codes: tuple[str | None, ...]
    labels: tuple[str | None, ...]

    @classmethod
    def of(cls, name: str, axis: Axis) -> "Items":
        twice = len(set(axis.codes)) < len(axis)
        codes = (f"{a.kind}:{a.code}" if twice and a.kind == "activity" else a.code for a in axis)
        return cls(name, tuple(codes), tuple(account.label for account in axis))

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def names(self) -> list[str]:
        return [code or "the total" for code in self.codes]

    def find(self, code: str, place: str) -> int:
        if self == ONE:
            raise SamError(f'{place}: this variable is one figure, and has no code "{code}". Leave it out.')
        if code not in self.codes:
            raise unknown(self.name, code, self.codes, place)
        return self.codes.index(code)

    def spread(self, given: float | dict[str, float], place: str) -> Array:
        """One number for each item, from a number or from a table in which "*" covers the rest."""
        table = given if isinstance(given, dict) else {"*": given}
        numbers = np.full(len(self), table.get("*", np.nan))
        for code in table.keys() - {"*"}:
            numbers[self.find(code, place)] = table[code]
        if lacking := self.where(np.isnan(numbers)):
            raise SamError(f'{place}: there is no figure for {lacking}. Add them, or "*" for all the rest.')
        return numbers

    def where(self, mask: ArrayLike, most: int = 8) -> str:
        """The items that a mask marks, for a sentence. Empty if there are none."""
        return listing((self.names[k] for k in np.flatnonzero(mask)), most)


ONE = Items("total", (None,), (None,))


@dataclass
class Variable:
    items: Items
    role: Role
    unit: str | None
    #: Whether its items can be added.
    additive: bool
    #: Where its past comes from, in words for the report.
    source: str
    #: Whether its level is only an index that was set to 1 in the base year.
    unscaled: bool = False


def lookup(variables: dict[str, Variable], name: str, place: str) -> Variable:
    if name not in variables:
        raise unknown("variable", name, variables, place)
    return variables[name]
