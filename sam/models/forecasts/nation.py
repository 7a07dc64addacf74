"""The base year's structure, and what a scenario imposes on it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sam.models.arrays import divide
from sam.models.forecasts.equations import Values, spread
from sam.solver import Array

#: The parts of final demand that have a bridge, each with the variable that shifts the bridge's rows.
BRIDGED = {"consumption": "consumption_mix", "investment": "investment_mix", "public_spending": "public_mix"}


@dataclass(frozen=True)
class Nation:
    """The base year, which is row `base` of every variable. Vectors by industry are per unit of output."""

    base: int
    #: B, products by industries, imported inputs included.
    inputs: Array
    #: D, industries by products.
    shares: Array
    #: Products by industries: what each industry's output consists of.
    mix: Array
    #: Products by categories for each of `BRIDGED`. A column adds to 1.
    bridges: dict[str, Array]
    #: The products whose imports move with exports as well as with use at home.
    reexported: NDArray[np.bool_]
    #: Each product's supply less its use in the base year's table. It is held constant.
    discrepancy: Array
    value_added: Array
    labour_cost: Array
    #: Imported inputs that the table does not give by product.
    direct_imports: Array
    #: Jobs for each employed member of the labour force.
    jobs_per_worker: float = 1.0
    #: The part of value added other than labour income that reaches households.
    payout: float = 1.0

    @property
    def surplus(self) -> Array:
        """All costs but products, imports and labour, so that every price is 1 in the base year."""
        return np.asarray(1 - self.inputs.sum(axis=0) - self.direct_imports - self.labour_cost)

    def import_base(self, home_use: Array, exports: Array) -> Array:
        """What `import_share` is a share of."""
        return home_use + self.reexported * exports

    def import_shares(self, imports: Array, home_use: Array, exports: Array) -> Array:
        return divide(imports, self.import_base(home_use, exports))

    def imported(self, import_shares: Array) -> Array:
        """The part of each purchase that is paid at import prices."""
        return np.where(self.shares.any(axis=0), np.clip(import_shares, 0, 1), 1)

    def relative_prices(
        self, values: Values, t: int, bridge: Array, import_shares: Array
    ) -> dict[str, Array]:
        """The prices that buyers compare. While import prices are unknown, domestic ones stand in."""
        made, foreign = self.shares.any(axis=0), values["import_price"][t]
        home = self.shares.T @ values["price"][t]
        abroad = np.where(np.isnan(foreign), np.where(made, home, home[made].mean()), foreign)
        home = np.where(made, home, abroad)
        paid = home + self.imported(import_shares) * (abroad - home)
        categories = np.where(bridge.any(axis=0), paid @ bridge, 1)
        basket = values["consumption"][self.base]
        level = categories @ basket / basket.sum() if basket.any() else paid.mean()
        return {
            "consumer_price": np.array([level]),
            "relative_price": categories / level,
            "relative_import_price": foreign / home,
        }


@dataclass
class Imposed:
    """What a scenario fixes, by variable. NaN is free."""

    #: Years by items.
    items: dict[str, Array] = field(default_factory=dict)
    #: By year: the sum of the items, which the free ones share.
    totals: dict[str, Array] = field(default_factory=dict)
    #: For `inputs` and the bridges: (row, column) -> the multiple of the coefficient in each year.
    cells: dict[str, dict[tuple[int, int], Array]] = field(default_factory=dict)

    def target(self, name: str, t: int, proposed: Array, total: float = np.nan) -> Array:
        """The values that are required in place of `proposed`, with NaN for the items left free."""
        wanted = self.items[name][t].copy() if name in self.items else np.full(len(proposed), np.nan)
        if name in self.totals and not np.isnan(self.totals[name][t]):
            total = self.totals[name][t]
        if not np.isnan(total) and (free := np.isnan(wanted)).any():
            wanted[free] = spread(proposed[free], total - np.nansum(wanted))
        return wanted

    def applied(self, name: str, t: int, proposed: Array) -> Array:
        wanted = self.target(name, t, proposed)
        return np.where(np.isnan(wanted), proposed, wanted)

    def matrix(self, name: str, t: int, base: Array, rows: Array) -> Array:
        """A_t or B_t: the base year's matrix with its rows scaled, and then single cells."""
        matrix = rows[:, None] * base
        for cell, multiples in self.cells.get(name, {}).items():
            matrix[cell] *= multiples[t]
        return matrix if name == "inputs" else divide(matrix, matrix.sum(axis=0))
