"""What the user says about a side table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from warehouse.errors import SamError, listing


@dataclass(frozen=True)
class Request:
    """The arguments of `Warehouse.add`, which describes them, with every choice as a list of texts."""

    kind: str
    name: str
    dataset: str | None = None
    year: int | None = None
    sheet: str | None = None
    columns: Mapping[str, list[str]] = field(default_factory=dict)
    across: str | None = None
    where: Mapping[str, list[str]] = field(default_factory=dict)
    exclude: Mapping[str, list[str]] = field(default_factory=dict)
    scale: float | str | None = None
    unit: str | None = None
    through: Mapping[str, str] = field(default_factory=dict)
    weights: str | None = None
    rates: bool = False
    sum_repeats: bool = False
    drop_unmapped: bool = False
    unknown_as_zero: bool = False
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    note: str | None = None

    def parameters(self) -> dict[str, Any]:
        """The options that were given, for the record of how a table was made."""
        stored_elsewhere = ("kind", "name", "dataset", "note")
        return {
            f.name: v for f in fields(self) if f.name not in stored_elsewhere and (v := getattr(self, f.name))
        }

    def allow_only(self, *options: str) -> None:
        """Refuse options that this kind of table would ignore."""
        if idle := [f"--{name.replace('_', '-')}" for name in self.parameters() if name not in options]:
            raise SamError(f"A {self.kind} does not take {listing(idle)}. Leave that out.")


def choices(given: Mapping[str, Any] | None) -> dict[str, list[str]]:
    """Each value, or list of values, as a list of texts."""
    return {
        str(key): [
            str(v).strip() for v in (value if isinstance(value, list | tuple | set | range) else [value])
        ]
        for key, value in (given or {}).items()
    }


def figure(value: float | None) -> str:
    """A sum as it is written in a receipt."""
    return f"{value:,.0f}" if value and abs(value) >= 1e8 else f"{value or 0:,.10g}"
