"""What the user asks `regionalise` for."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

from sam.economy.regions.geography import ByProduct
from sam.economy.regions.methods import METHODS
from warehouse.errors import SamError, listing, unknown

#: The methods that settle all the regions' trade at once.
TRADE_METHODS = {"gravity": "the entropy model of trade", "shipments": "observed shipments"}
_FILES = ("survey", "coordinates", "costs", "shipments")
_OF_DISTANCE = ("beta", "mean_haul", "decay")


@dataclass(frozen=True)
class Recipe:
    """The arguments of `Warehouse.regionalise`, which describes them."""

    distribution: str
    region: str | None = None
    measure: str | None = None
    spending: str | None = None
    method: str | None = None
    delta: float | None = None
    coefficients: str | None = None
    survey: Any = None
    coordinates: Any = None
    costs: Any = None
    shipments: Any = None
    beta: ByProduct = None
    mean_haul: ByProduct = None
    decay: str | None = None

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def parameters(self) -> dict[str, Any]:
        """The options that were given, with files by name only."""
        values = {name: getattr(self, name) for name in self.given(*(field.name for field in fields(self)))}
        for name in self.given(*_FILES):
            values[name] = Path(values[name]).name if isinstance(values[name], str | PathLike) else "a table"
        return values

    def settled_method(self) -> str:
        """The method asked for or implied. An option that it lacks, or would ignore, is refused."""
        located = bool(self.given("coordinates", "costs"))
        implied = [
            *["rpc"] * len(self.given("coefficients")),
            *["flq"] * len(self.given("delta")),
            *["gravity"] * located,
            *["shipments"] * len(self.given("shipments")),
            "flq",
        ]
        method = self.method or implied[0]
        if method not in METHODS | TRADE_METHODS:
            raise unknown("method", method, METHODS | TRADE_METHODS)
        needs = {
            "rpc": ["coefficients"],
            "ras": ["survey"],
            "gravity": ["coordinates", "costs"],
            "shipments": ["shipments"],
        }
        if method in needs and not self.given(*needs[method]):
            raise SamError(f"The method {method} needs `{'` or `'.join(needs[method])}`.")
        idle = ["delta"] * (method != "flq") + ["coefficients"] * (method != "rpc")
        idle += ["survey"] * (method in TRADE_METHODS)
        if self.region is not None and method in METHODS:
            idle += ["coordinates", "costs", "shipments", *_OF_DISTANCE]
        if ignored := self.given(*idle):
            raise SamError(f"The method {method} would ignore {listing(f'`{n}`' for n in ignored)} here.")
        if not located and (ignored := self.given(*_OF_DISTANCE)):
            raise SamError(f"`{ignored[0]}` needs distances. Give `coordinates` or `costs`.")
        if self.delta is not None and not 0 <= self.delta < 1:
            raise SamError(f"`delta` is {self.delta}. It runs from 0 to below 1, and 0.1 to 0.4 is usual.")
        return method
