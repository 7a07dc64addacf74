"""A table's accounting identities: which accounts must balance, and how its cells add up to GDP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sam.models.arrays import Mask, Positions
from sam.models.maintenance.balancing.feasibility import off_circuit
from sam.solver import Array
from warehouse.accounts import FINAL_USERS, PRODUCTION, Axis
from warehouse.errors import SamError, listing
from warehouse.flows import Flows

#: The floor on the size of an account, as a share of the sum of all cells.
SIZE_FLOOR = 0.01
DOMESTIC_USERS = tuple(kind for kind in FINAL_USERS if kind != "world")


@dataclass(frozen=True, eq=False)
class Accounting:
    flows: Flows

    @property
    def accounts(self) -> Axis:
        return self.flows.accounts

    def of(self, *kinds: str) -> Mask:
        """Which accounts are of these kinds. `kind/role` narrows one to a role."""
        return np.array([a.kind in kinds or f"{a.kind}/{a.role}" in kinds for a in self.accounts], dtype=bool)

    def between(self, rows: Mask, cols: Mask) -> Mask:
        """Which cells are payments from `cols` to `rows`."""
        return np.asarray(rows[self.flows.rows] & cols[self.flows.cols])

    def added(self, positions: Positions, values: Array) -> Array:
        return np.bincount(positions, values, len(self.accounts)).astype(float)

    @cached_property
    def receipts(self) -> Array:
        return self.added(self.flows.rows, self.flows.values)

    @cached_property
    def payments(self) -> Array:
        return self.added(self.flows.cols, self.flows.values)

    @cached_property
    def inflows(self) -> Array:
        """The money that reaches each account. A negative cell is a payment in the other direction."""
        flows, known = self.flows, np.nan_to_num(self.flows.values)
        return self.added(np.where(known > 0, flows.rows, flows.cols), abs(known))

    @cached_property
    def outflows(self) -> Array:
        flows, known = self.flows, np.nan_to_num(self.flows.values)
        return self.added(np.where(known > 0, flows.cols, flows.rows), abs(known))

    @cached_property
    def sizes(self) -> Array:
        """Each account's turnover."""
        return np.maximum(self.inflows, self.outflows)

    @cached_property
    def floor(self) -> float:
        """The size against which an amount counts as slight, however small its own account."""
        return SIZE_FLOOR * float(np.nansum(abs(self.flows.values)))

    @cached_property
    def has_row(self) -> Mask:
        return np.bincount(self.flows.rows, minlength=len(self.accounts)) > 0

    @cached_property
    def has_col(self) -> Mask:
        return np.bincount(self.flows.cols, minlength=len(self.accounts)) > 0

    @cached_property
    def is_sam(self) -> bool:
        """Whether the table follows income on to its spending, so that every account must balance."""
        if (factors := self.of("factor")).any():
            return bool(self.between(self.of(*DOMESTIC_USERS), factors).any())
        others = ~self.of(*PRODUCTION)
        two_sided = self.sizes[others & self.has_row & self.has_col].sum()
        return bool(two_sided > 0.9 * self.sizes[others].sum())

    @cached_property
    def lacks(self) -> str | None:
        """The half of a make and use pair that is missing, if one is."""
        commodities, activities = self.of("commodity"), self.of("activity")
        if not commodities.any() or not activities.any():
            return None
        if not self.between(activities, commodities).any():
            return "make or supply"
        return None if self.between(commodities, ~self.of("margin")).any() else "use"

    @cached_property
    def closed(self) -> Mask:
        """The accounts whose receipts must equal their payments.

        Outside a SAM, final demand only pays and primary inputs only receive, so they are not among them.
        """
        if self.lacks:
            return np.zeros(len(self.accounts), dtype=bool)
        if self.is_sam:
            return np.ones(len(self.accounts), dtype=bool)
        passed_on = (self.inflows > 0) & (self.outflows > 0)
        return self.of("activity", "commodity") | (self.of("margin") & passed_on)

    def stranded(self, closed: Mask | None = None) -> Mask:
        """The cells on no circuit of payments. The accounts that need not balance count as one."""
        closed = self.closed if closed is None else closed
        node = np.where(closed, np.arange(len(closed)), len(closed))
        return off_circuit(node[self.flows.rows], node[self.flows.cols], self.flows.values)

    @cached_property
    def gdp(self) -> dict[str, Array]:
        """Each cell's weight in GDP at market prices, by way of measuring it. Empty if there is no way."""
        # A margin that no one in the table supplies, such as international freight, is bought from outside.
        world = self.of("world") | (self.of("margin") & ~self.closed)
        production, activities = self.of(*PRODUCTION) & ~world, self.of("activity")
        earners, users = ~production & ~world, self.of(*FINAL_USERS)
        paid = self.between(earners, production)
        if self.lacks == "use" or not paid.any() or self.of("factor/residual").any():
            return {}
        # Final users can also hire labour and pay taxes on products themselves.
        levies = self.of("tax/products", "tax/duties") if self.is_sam else self.of("tax")
        direct = 1.0 * self.between(self.of("factor"), users & ~world) + self.between(levies, users)
        subsidies = self.between(production, self.of("tax"))
        income = direct + paid - subsidies
        spending = direct + self.between(production, users) - self.between(world, production)
        ways = {"income": income, "expenditure": spending}
        if not self.lacks:
            surplus = 1.0 * activities[self.flows.rows] - activities[self.flows.cols]
            ways = {"production": income + surplus} | ways
        return ways

    def cell_names(self, cells: Mask | Positions, most: int = 8) -> str:
        """Cells for a sentence, each as (row, column)."""
        rows, cols = self.flows.rows[cells], self.flows.cols[cells]
        shown = [f"({self.names[r]}, {self.names[c]})" for r, c in zip(rows[:most], cols[:most], strict=True)]
        return listing(shown + [""] * (len(rows) - len(shown)), most)

    @cached_property
    def names(self) -> list[str]:
        """How a user can write each account: with its kind if another has the same name."""
        axis = self.accounts
        return [a.name if len(axis.matching(a.name)) == 1 else f"{a.kind}:{a.name}" for a in axis]

    def require_known(self, place: str) -> None:
        if (unknown := np.isnan(self.flows.values)).any():
            raise SamError(
                f"{place}: the value of {self.cell_names(unknown, 5)} is unknown, and unknown is not zero. "
                "Supply estimates with `samw edit`."
            )
