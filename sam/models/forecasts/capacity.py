"""The dynamic Leontief model: investment replaces worn capital and expands capacity.

Hewings (1985), chapter 8, after Miernyk. Investment adds to capacity a year later, and is never negative.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sam.models.arrays import divide
from sam.models.forecasts.equations import Values
from sam.solver import Array


@dataclass(frozen=True)
class Capacity:
    """I = max(0, (δ + g) K + λ (k x - K)) and K' = (1 - δ) K + I, for each industry.

    k is the capital wanted for a unit of output and g the growth that is planned in any case.
    With λ = 1 and g = 0, expansion is k (x_t - x_t-1), as in Leontief's own model.
    """

    ratios: Array
    depreciation: Array
    planned_growth: Array
    #: λ: the part of the gap between wanted and actual capital that a year's investment closes.
    adjustment: float
    #: Output over capacity when capital is just what is wanted.
    utilisation: float

    @classmethod
    def calibrated(
        cls,
        capital: Array,
        output: Array,
        investment: Array,
        depreciation: Array,
        adjustment: float,
        utilisation: float,
    ) -> Self:
        """The model in which this year's capital is what is wanted, and its investment what was planned."""
        growth = divide(investment, capital) - depreciation
        return cls(divide(capital, output), depreciation, growth, adjustment, utilisation)

    def __call__(self, values: Values, t: int) -> Array:
        capital = values["capital"][t]
        gap = self.ratios * values["output"][t] - capital
        planned = (self.depreciation + self.planned_growth) * capital
        return np.asarray(np.maximum(0, planned + self.adjustment * gap))

    def accumulated(self, capital: Array, investment: Array) -> Array:
        """Next year's capital."""
        return (1 - self.depreciation) * capital + investment

    def accounts(self, capital: Array, investment: Array) -> dict[str, Array]:
        """Capacity, and investment as replacement and expansion."""
        replacement = np.minimum(investment, self.depreciation * capital)
        return {
            "capacity": divide(capital, self.ratios * self.utilisation, np.nan),
            "replacement": replacement,
            "expansion": investment - replacement,
        }
