"""A multiregional model ready for scenarios, however it was built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, cast

import numpy as np
import pyarrow as pa
from scipy import sparse

from sam.economy import Closure, Measure
from sam.economy.scenarios import Shock
from sam.economy.scenarios.setting import Spreading
from sam.economy.selection import split_name
from sam.errors import naming
from sam.models.arrays import Mask, Positions
from sam.models.regions.operators import blocks, diagonal
from sam.solver import Array, Factored, System
from sam.solver.operators import Operator
from sam.solver.system import SMALL
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError


class Orders(NamedTuple):
    """A change in final demand: what is asked of particular producers, and of regions' pools."""

    producers: Array
    pools: Array


class Placement(Protocol):
    """Where in a network the parts of a shock fall."""

    def orders(self, shocks: Sequence[Shock]) -> Orders:
        """The direct demand of the shocks together."""

    def purchases(self, amounts: Mapping[str, float], place: str) -> Operator:
        """Pools by the regions' final purchases, each named by `region:code`: the parts of its amount."""

    def industries(self, values: Array, shock: Shock) -> Array:
        """Figures for the economy's industries, as figures for the network's."""

    def inputs(self, products: Array, shock: Shock) -> Orders:
        """Purchases of products by those whom the shock pays."""


class Counted(NamedTuple):
    name: str
    unit: str | None
    #: For each account: the amount per unit of output, or for households per unit of income.
    rates: Array


@dataclass(frozen=True)
class Network:
    """The accounts are the n industries and then any groups of households, whose output is their income."""

    place: str
    regions: list[str]
    #: The distinct codes and labels. Industries that share one make a sector.
    sectors: Axis
    #: Each account's place among `regions`, or one past the end if it has none, and among `sectors`.
    region_of: Positions
    sector_of: Positions
    #: The industries' base output.
    output: Array
    measures: list[Counted]
    #: W, industries by pools; T, pools by accounts; and [V H], groups by accounts.
    supply: Operator
    technology: Operator
    earning: Operator
    #: Industries by the pools of `Orders`.
    buying: Operator
    placement: Placement
    #: The regions, if the network was made by spreading a national table over them.
    spreading: Spreading | None = None
    #: The row and gravity models have negative coefficients, so their rounds need not die away.
    productive: bool = True

    @property
    def industries(self) -> int:
        return len(self.output)

    @property
    def closed(self) -> bool:
        return len(self.region_of) > self.industries

    @cached_property
    def matrix(self) -> Operator:
        """A, accounts by accounts. It is formed only if it is small, or was given whole."""
        if isinstance(self.technology, np.ndarray):
            return np.vstack([self.technology, self.earning.toarray()]) if self.closed else self.technology
        product = blocks([[Factored(self.supply, self.technology)], [self.earning]])
        if (size := len(self.region_of)) > SMALL:
            return product
        return np.hstack([product @ part for part in np.array_split(np.eye(size), 1 + size // 100, axis=1)])

    def output_for(self, orders: Orders) -> Array:
        """The output that meets these orders at once, for every account."""
        return padded(orders.producers + self.buying @ orders.pools, len(self.region_of))

    def system(self, closed: bool, held: Mask | None = None) -> System:
        """The model with households, or that of the industries alone. `held` industries sell nothing more."""
        matrix, n = self.matrix, self.industries
        if self.closed and not closed:
            matrix = matrix[:n, :n] if isinstance(matrix, np.ndarray) else self._open()
        if held is not None:
            free = np.append(~held, np.ones(matrix.shape[0] - n))
            matrix = (
                matrix * free[:, None] if isinstance(matrix, np.ndarray) else Factored(diagonal(free), matrix)
            )
        with naming(self.names, self.place):
            return System(
                matrix, productive=self.productive, groups=self.region_of[: matrix.shape[0]].tolist()
            )

    def _open(self) -> Operator:
        return Factored(self.supply, self.technology, sparse.eye_array(len(self.region_of), self.industries))

    def staged(self, closed: bool) -> tuple[Operator, Operator]:
        """W and T over all accounts, with the pools of `Orders` in front, for expansion round by round."""
        size, n = len(self.region_of), self.industries
        earning = self.earning if closed else sparse.csr_array(self.earning.shape)
        supply = [
            [diagonal(np.ones(n)), self.buying, self.supply, None],
            [None] * 3 + [diagonal(np.ones(size - n))],
        ]
        first = sparse.csr_array((n + self.buying.shape[1], size))
        return blocks(supply), blocks([[first], [self.technology], [earning]])

    def describe(self, positions: Positions) -> dict[str, pa.Array]:
        """The kind, region, code and label columns of these accounts."""
        described = {
            field: pa.array([getattr(a, field) for a in self.sectors], pa.string()).take(
                self.sector_of[positions]
            )
            for field in ("kind", "code", "label")
        }
        return described | {
            "region": pa.array([*self.regions, None], pa.string()).take(self.region_of[positions])
        }

    @property
    def names(self) -> Sequence[str]:
        return cast("Sequence[str]", _Names(self))

    def name(self, position: int) -> str:
        region, code = (
            [*self.regions, None][self.region_of[position]],
            self.sectors[self.sector_of[position]].code,
        )
        return code if region is None else f"{region}:{code}"

    def matching(self, text: str, place: str) -> Positions:
        """The industries that `region:code`, a code in all regions, or "*" names."""
        n, industries = self.industries, self.sectors.of("activity")
        if text == "*" or industries.matching(text):
            return np.flatnonzero(
                (self.sector_of[:n] == industries.find(text)) if text != "*" else np.ones(n)
            )
        region, sector = split_name(text, self.regions, industries, "industry", place)
        found = np.flatnonzero((self.region_of[:n] == region) & (self.sector_of[:n] == sector))
        if not len(found):
            raise SamError(f'{place}: the region has no industry "{text}". Leave it out.')
        return found


class _Names:
    """Account names made on request, because there can be hundreds of thousands."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def __getitem__(self, position: int) -> str:
        return self.network.name(position)


def household_sector(closure: Closure | None) -> Axis:
    """The account under which each group of households is reported."""
    if closure is None:
        return Axis(())
    first, alike = closure.households[0], len(set(closure.households.codes)) == 1
    code, label = (first.code, first.label) if alike else ("households", "Households")
    return Axis([Account("household", code, label=label)])


def counted(measures: list[Measure], closure: Closure | None, copies: int = 1) -> list[Counted]:
    """Each measure's rates for industries and then households, for `copies` regions that are alike."""
    own = [closure.own(measure).sum(axis=0) if closure else np.zeros(0) for measure in measures]
    return [
        Counted(m.name, m.unit, np.append(np.tile(m.per_output, copies), np.tile(theirs, copies)))
        for m, theirs in zip(measures, own, strict=True)
    ]


def own_wages(measures: list[Measure], closure: Closure) -> Array:
    """H: the wages that each group of households pays itself, per unit of income."""
    labour = next(measure for measure in measures if measure.name == "labour_income")
    return np.asarray(closure.own(labour).sum(axis=0))


def padded(values: Array, size: int) -> Array:
    """With zeros added for the accounts that it lacks."""
    return np.append(values, np.zeros(size - len(values)))
