"""What a scenario acts on: an economy, its measures and its prices."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sam.economy.context import Context
from sam.economy.measures import Measure
from sam.economy.production import Economy
from sam.economy.scenarios.keys import PriceKeys
from sam.economy.scenarios.prices import Prices
from sam.economy.scenarios.sourcing import Sourcing
from sam.solver import Array


class Spreading(NamedTuple):
    """The regions over which a study spreads a national table, and regions by industries: their output."""

    regions: list[str]
    output: Array


class Setting:
    def __init__(
        self,
        context: Context,
        economy: Economy,
        measures: Iterable[Measure],
        keys: PriceKeys,
        spreading: Spreading | None = None,
    ) -> None:
        self.context, self.economy, self.keys, self.spreading = context, economy, keys, spreading
        self.measures = {measure.name: measure for measure in measures}
        self.prices = Prices(context, economy, keys.prices, keys.price_year)

    @cached_property
    def sourcing(self) -> Sourcing:
        return Sourcing(self.context, self.economy)

    def output_in(self, region: str | None) -> Array:
        """Each industry's output: in the region, if the table is spread, and else as the table has it."""
        if self.spreading is None or region is None:
            return self.economy.output
        return np.asarray(self.spreading.output[self.spreading.regions.index(region)])
