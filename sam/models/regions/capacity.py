"""Limits on output, with supply passed to other regions (Hartwick, 1970, section 3)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sam.errors import ModelError
from sam.models.arrays import Positions, divide
from sam.solver import Array, Factored
from sam.solver.operators import Operator

_MOST_ROUNDS = 20_000
_NEGLIGIBLE = 1e-14


class Expansion(NamedTuple):
    #: The output of round 0, and of all rounds.
    first: Array
    output: Array
    #: The demand that no region could meet, by sector.
    unmet: Array


class _Sector:
    """One sector's industries in all regions, and the room that each has left."""

    def __init__(self, supply: Operator, members: Positions, room: Array, sizes: Array) -> None:
        picking = sparse.eye_array(supply.shape[0], format="csr")[members]
        self.supply = picking @ supply if sparse.issparse(supply) else Factored(picking, supply)
        self.members, self.room, self.sizes = members, room[members], np.maximum(sizes[members], 0)
        self.whole = self.supply.T @ np.ones(len(members))
        self.open = np.ones(len(members), dtype=bool)
        self.reachable = self.whole

    def serve(self, pools: Array, step: Array) -> tuple[Array, float]:
        """One round's output and unmet demand, where `step` is its output if no industry is full.

        A round that crosses a limit is split at the limit, and the rest of it is routed afresh.
        """
        served, unmet, left = np.zeros(len(step)), 0.0, 1.0
        while left > 0:
            wanted, lost = (step, 0.0) if self.open.all() else self._routed(pools)
            reach = np.where(wanted > 0, divide(self.room, wanted), np.inf)
            part = min(left, max(reach.min(), 0))
            served, unmet, left = served + part * wanted, unmet + part * lost, left - part
            self.room = self.room - part * wanted
            if (filled := reach <= part).any():
                self.open &= ~filled
                self.reachable = self.supply.T @ self.open.astype(float)
        return served, unmet

    def _routed(self, pools: Array) -> tuple[Array, float]:
        """Full industries' shares pass to each pool's other suppliers, else to all that have room."""
        linked = self.reachable > 1e-12 * abs(self.whole)
        passed = self.open * (self.supply @ (pools * linked * divide(self.whole, self.reachable)))
        stranded, weights = float((pools * self.whole)[~linked].sum()), self.sizes * self.open
        return (passed + stranded * weights / weights.sum(), 0.0) if weights.any() else (passed, stranded)


def expand(
    supply: Operator, technology: Operator, pools: Array, room: Array, sectors: Positions, sizes: Array
) -> Expansion:
    """x = x₀ + A₁ x₀ + A₂ x₁ + ..., where each A is `supply` times `technology` without the full industries.

    `pools` is the first demand on each pool, `room` the most that each industry can add (inf for no
    limit) and `sizes` its base output. Technology never changes: only the origin of supplies does.
    """
    limited = {
        int(sector): _Sector(supply, np.flatnonzero(sectors == sector), room, sizes)
        for sector in np.unique(sectors[np.isfinite(room)])
    }
    output, unmet = np.zeros(len(room)), np.zeros(sectors.max() + 1)
    first = None
    for _ in range(_MOST_ROUNDS):
        step = supply @ pools
        for k, sector in limited.items():
            step[sector.members], lost = sector.serve(pools, step[sector.members])
            unmet[k] += lost
        first = step if first is None else first
        output += step
        if abs(step).max() <= _NEGLIGIBLE * abs(output).max():
            return Expansion(first, output, unmet)
        pools = technology @ step
    raise ModelError(
        "with supply rerouted, spending among {accounts} does not die away. Check their inputs.",
        np.argsort(-abs(step))[:3],
    )
