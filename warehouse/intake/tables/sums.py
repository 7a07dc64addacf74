"""The arithmetic of totals: whether a line is the sum of others, within the rounding of the table."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from warehouse.intake.tables.panels import Mask, Matrix, Panel, Side

Lines = NDArray[np.intp]
#: A line that is not called a total is taken for one only if it is this close to a sum, overall.
CLOSE = 2e-3
#: Differences below this share of a figure are the noise of a spreadsheet's own sums.
NOISE = 1e-6
MOST_TRIALS = 30_000


def rounding_step(values: Matrix) -> float:
    """The unit of the last printed digit: 1, 0.1, ..., or 0 for figures that are not rounded."""
    sample = values[:: max(1, values.size // 200_000)]
    sample = sample[np.isfinite(sample) & (sample != 0)]
    for digits in range(7):
        scaled = sample * 10**digits
        if (np.abs(scaled - np.round(scaled)) < 1e-4).all():
            return 10.0**-digits
    return 0.0


def slack(step: float, terms: int, totals: Matrix) -> Matrix:
    """How far rounding can put a sum of so many terms from its printed total."""
    floor = NOISE * 1e-3 * float(np.nanmax(np.abs(totals), initial=0))
    return step * min((terms + 1) / 2, 1 + 1.5 * terms**0.5) + NOISE * np.abs(totals) + floor


class Sums:
    """The lines of one side as vectors, over the other side's lines that are accounts and wholly known."""

    def __init__(self, panel: Panel, side: Side) -> None:
        self.side = side
        self.other, values = panel.facing(side)
        self.across = np.flatnonzero(self.other.kept & ~np.isnan(values[side.kept]).any(axis=0))
        self.values = values[:, self.across]
        self.inner = self.other.inner[self.across]
        self.step = rounding_step(values)
        pairs = panel.partners.items()
        self.partners = dict(pairs) if side is panel.rows else {col: row for row, col in pairs}

    def compared(self, total: int) -> Mask:
        """Where a total is printed. Publishers often leave it blank outside the sectors."""
        printed: Mask = (self.inner | (self.values[total] != 0)) & ~np.isnan(self.values[total])
        # So may the corner be, where a total that was taken for a sector meets its own column.
        corner = (self.across == self.partners.get(total, -1)) & (self.values[total] == 0)
        return np.asarray(printed & ~corner)

    def gap(self, total: int, weights: Matrix) -> Matrix:
        """The line less the weighted sum of lines, and zero where it is not compared."""
        members = np.flatnonzero(weights)
        rest = self.values[total] - weights[members] @ self.values[members]
        return np.where(self.compared(total), np.nan_to_num(rest), 0.0)

    def miss(self, total: int, weights: Matrix) -> float:
        return float(np.abs(self.gap(total, weights)).sum())

    def size(self, line: int) -> float:
        return float(np.nansum(np.abs(self.values[line])))

    def beyond_rounding(self, total: int, gap: Matrix, terms: int) -> Mask:
        beyond: Mask = np.abs(gap) > slack(self.step, terms, np.nan_to_num(self.values[total]))
        return beyond

    def weights(self, members: Lines | Sequence[int]) -> Matrix:
        weights = np.zeros(len(self.side))
        weights[members] = 1.0
        return weights

    def adds_up(self, total: int, members: Lines | Sequence[int]) -> bool:
        """Whether the line is the sum of these, in more places than chance explains, and no copy of one."""
        gap, size = self.gap(total, self.weights(members)), self.size(total)
        if np.abs(gap).sum() > CLOSE * size or self.beyond_rounding(total, gap, len(members)).any():
            return False
        apart = np.abs(self.values[members] - self.values[total])[:, self.compared(total)].sum(axis=1)
        places = np.count_nonzero(self.values[total])
        return bool(apart.min() > 2 * np.abs(gap).sum() and places >= max(2, min(3, len(self.across))))

    @property
    def scalars(self) -> Matrix:
        """One figure for each line, to rule out most sums cheaply."""
        return np.asarray(np.nansum(self.values[:, self.inner], axis=1))

    def runs(self, total: int, lines: Lines, scalars: Matrix, tolerance: float) -> Iterator[Lines]:
        """The few stretches from the start of `lines` whose sum comes nearest to the total's."""
        misses = np.abs(np.cumsum(scalars[lines]) - scalars[total])
        for end in np.argsort(misses, kind="stable")[:3]:
            if misses[end] <= tolerance:
                yield lines[: end + 1]


def subsets(scalars: Matrix, target: float, tolerance: float, sizes: range) -> Iterator[tuple[int, ...]]:
    """The small sets of positions whose scalars add up to the target, smallest first, while that is cheap."""
    trials = 1.0
    for size in range(1, min(sizes.stop, len(scalars) + 1)):
        trials *= (len(scalars) - size + 1) / size
        if trials > MOST_TRIALS:
            return
        if size in sizes:
            sets = np.array(list(combinations(range(len(scalars)), size)))
            misses = np.abs(scalars[sets].sum(axis=1) - target)
            yield from (
                tuple(sets[k]) for k in np.argsort(misses, kind="stable")[:200] if misses[k] <= tolerance
            )
