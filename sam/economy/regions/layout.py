"""The regions and sectors of a stored multiregional table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sam.economy import Economy
from sam.models.arrays import Positions
from sam.models.regions.interregional import by_sector
from sam.models.regions.operators import totals
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError


@dataclass(frozen=True)
class Layout:
    """A sector is all the industries with one code. A market is a region, or last, the users without one."""

    economy: Economy

    @cached_property
    def regions(self) -> list[str]:
        everyone = self.economy.industries + self.economy.final_users
        return [region for region in everyone.regions if region is not None]

    @cached_property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(self.economy.industries.codes))

    @cached_property
    def sectors(self) -> Positions:
        position = {code: k for k, code in enumerate(self.codes)}
        return np.array([position[code] for code in self.economy.industries.codes])

    @property
    def market_count(self) -> int:
        return len(self.regions) + 1

    def market(self, regions: list[str | None]) -> Positions:
        position = {region: k for k, region in enumerate([*self.regions, None])}
        return np.array([position[region] for region in regions], dtype=int)

    def markets(self, accounts: Axis) -> Positions:
        return self.market([account.region for account in accounts])

    @cached_property
    def deliveries(self) -> Array:
        """Industries by markets: intermediate and final sales."""
        economy = self.economy
        buyers, users = (
            totals(self.markets(axis), self.market_count)
            for axis in (economy.industries, economy.final_users)
        )
        bought = economy.inputs @ (buyers * economy.output).T.toarray() + economy.final_demand @ users.T
        return economy.to_industries(bought)

    @cached_property
    def technology(self) -> Array:
        """Sectors by industries: inputs per unit of output, from whatever region."""
        return np.asarray(by_sector(self.economy.shares, self.sectors) @ self.economy.inputs)

    def require_regions(self, remedy: str) -> None:
        found = self.economy.industries.regions
        if len(found) < 2 or None in found:
            raise SamError(
                f"{self.economy.table.place} does not put every industry in one of several regions. {remedy}"
            )
