"""Named checks on a table. Each is a function that yields its findings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sam.models.arrays import Mask, divide
from sam.models.maintenance.balancing.problem import TOLERANCE
from sam.operations.maintenance.accounting import Accounting
from sam.solver import Array
from warehouse.errors import figure, listing

#: An account has jumped when it grows this many times faster or slower than the table in a year.
JUMP = 1.5
#: A table that grows or shrinks by this factor is likely to have changed its unit.
OTHER_UNIT = 7
#: Each check lists this many cells at most, the largest first.
MOST_CELLS = 1_000
_FACTORS = (10, 100, 1000, 0.1, 0.01, 0.001)
#: By the kind that pays, the kinds that it cannot pay.
_IMPOSSIBLE = {
    "commodity": ("commodity", "factor", "household", "enterprise", "capital", "stock"),
    "activity": ("stock",),
    "margin": ("factor", "household", "enterprise", "capital", "stock"),
    "factor": ("activity", "commodity", "margin", "stock"),
    "tax": ("factor", "stock"),
    "stock": ("factor", "household", "enterprise"),
}
#: Accounts whose cells are often negative.
_SIGNED = (
    "tax",
    "stock",
    "capital",
    "margin",
    "commodity/scrap",
    "commodity/noncomparable",
    "world/imports",
    "world/residual",
    "factor/residual",
)


class Finding(NamedTuple):
    #: error, warning or note. Only an error fails the table.
    severity: str
    text: str
    remedy: str
    #: Positions of the account, or of the cell's two accounts.
    row: int | None = None
    col: int | None = None
    value: float | None = None
    expected: float | None = None


@dataclass(frozen=True, eq=False)
class Subject:
    """The table under check, and the year before it if there is one."""

    accounting: Accounting
    tolerance: float
    before: Accounting | None = None
    year_before: int | None = None
    years_apart: int = 1

    @cached_property
    def gaps(self) -> Array:
        """Receipts less payments, for the accounts that must balance and are known."""
        gaps = np.nan_to_num(self.accounting.receipts - self.accounting.payments) * self.accounting.closed
        return np.where(
            abs(gaps) > TOLERANCE * np.maximum(self.accounting.sizes, self.accounting.floor), gaps, 0
        )

    @cached_property
    def rounding(self) -> float:
        """The gap that any account may have: what the table's rounding explains, if that is slight.

        Rounding shows in the last digit of the cells or, once they are rescaled, in the usual gap.
        """
        accounting, flows = self.accounting, self.accounting.flows
        longest = np.bincount(np.append(flows.rows, flows.cols)).max(initial=0)
        usual = np.quantile(abs(self.gaps[accounting.closed]), 0.75) if accounting.closed.any() else 0
        return float(
            min(max(_last_digit(flows.values) * longest**0.5, 10 * usual), self.tolerance * accounting.floor)
        )

    @cached_property
    def failing(self) -> Mask:
        return abs(self.gaps) > np.maximum(self.tolerance * self.accounting.sizes, self.rounding)


def _last_digit(values: Array) -> float:
    """The place to which nine cells in ten are rounded, from 1 down to a millionth, or else 0."""
    cells = values[np.isfinite(values) & (values != 0)]
    for decimals in range(7):
        if np.isclose(cells.round(decimals), cells, rtol=1e-14, atol=0).sum() >= 0.9 * len(cells):
            return 10.0**-decimals
    return 0.0


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def totals(s: Subject) -> Iterator[Finding]:
    yield from _gaps(s, ~s.accounting.of("commodity"), "{} receives {} and pays {}.", "Row and column totals")


def supply_use(s: Subject) -> Iterator[Finding]:
    if lacks := s.accounting.lacks:
        text = f"There is no {lacks} table, so supply cannot be compared with use."
        yield Finding("error", text, "Import the two tables together.")
    yield from _gaps(s, s.accounting.of("commodity"), "Use of {} is {} and supply is {}.", "Supply and use")


def _gaps(s: Subject, among: Mask, wording: str, both: str) -> Iterator[Finding]:
    accounting, gaps = s.accounting, s.gaps * among
    glaring = abs(gaps) > max(0.05, s.tolerance) * accounting.sizes
    for k in map(int, _largest(gaps, s.failing | glaring, len(gaps))):
        text = wording.format(
            accounting.names[k], figure(accounting.receipts[k]), figure(accounting.payments[k])
        )
        remedy = "Correct the cell at fault with `samw edit`, or spread the gap with `samw balance`."
        severity = "error" if s.failing[k] else "warning"
        yield Finding(severity, text, remedy, k, None, accounting.receipts[k], accounting.payments[k])
    if len(small := _largest(gaps, ~s.failing & ~glaring, len(gaps))):
        text = f"{both} differ within the tolerance in {counted(len(small), 'account')}, by up to"
        text += f" {abs(gaps[small[0]]):,.3g} ({accounting.names[small[0]]})."
        yield Finding("note", text, "`samw balance` closes these gaps.")


def gdp(s: Subject) -> Iterator[Finding]:
    values = s.accounting.flows.values
    ways = {
        way: float(weights[weights != 0] @ values[weights != 0]) for way, weights in s.accounting.gdp.items()
    }
    if not ways or np.isnan(list(ways.values())).any():
        return
    high, low = max(ways.values()), min(ways.values())
    text = f"GDP is {listing(f'{figure(value)} by {way}' for way, value in ways.items())}."
    if high - low > max(s.tolerance, TOLERANCE) * max(abs(high), s.accounting.floor):
        remedy = "Balance the table, with --gdp if you know the right figure."
        yield Finding("error", text, remedy, value=high, expected=low)
    else:
        yield Finding("note", text, "The measures agree within the tolerance.", value=high, expected=low)


def unknown(s: Subject) -> Iterator[Finding]:
    cells = np.flatnonzero(np.isnan(s.accounting.flows.values))
    remedy = "Supply an estimate with `samw edit`. Until then its two accounts cannot be judged."
    yield from _cells(s.accounting, cells, "error", lambda k: "is unknown", remedy)


def kinds(s: Subject) -> Iterator[Finding]:
    accounting = s.accounting
    for payer, payees in _IMPOSSIBLE.items():
        cells = _largest(
            accounting.flows.values, accounting.between(accounting.of(*payees), accounting.of(payer))
        )

        def cause(k: int, payer: str = payer) -> str:
            payee = accounting.accounts[accounting.flows.rows[k]].kind
            return (
                f"is {figure(accounting.flows.values[k])}, but {payer} accounts do not pay {payee} accounts"
            )

        remedy = "See whether row and column were swapped, or an account was imported as the wrong kind."
        yield from _cells(accounting, cells, "warning", cause, remedy)


def negatives(s: Subject) -> Iterator[Finding]:
    accounting, values = s.accounting, s.accounting.flows.values
    signed, producers = accounting.of(*_SIGNED), accounting.of("activity", "commodity")
    net = accounting.of("government", "factor") & ~accounting.of("factor/labour")
    expected = ~accounting.between(~signed, ~signed) | accounting.between(net, producers)
    cells = _largest(values, (values < -TOLERANCE * accounting.floor) & ~expected)
    remedy = "Check the sign. If the cell is a net figure, such as purchases less sales, it can stay."
    yield from _cells(accounting, cells, "warning", lambda k: f"is negative: {figure(values[k])}", remedy)


def empty(s: Subject) -> Iterator[Finding]:
    accounting = s.accounting
    for k in np.flatnonzero(~accounting.has_row & ~accounting.has_col):
        remedy = "Check that no figures were lost. Otherwise it does no harm."
        yield Finding("warning", f"{accounting.names[k]} neither receives nor pays.", remedy, int(k))


def circuits(s: Subject) -> Iterator[Finding]:
    values = s.accounting.flows.values
    if not np.isnan(values).any():
        cells = _largest(values, s.accounting.stranded())
        remedy = "Add the payments that are missing with `samw edit`. Balancing can only set it to zero."
        cause = "is {} and lies on no circuit of payments"
        yield from _cells(s.accounting, cells, "warning", lambda k: cause.format(figure(values[k])), remedy)


def slips(s: Subject) -> Iterator[Finding]:
    """Cells that, moved by a power of ten, would close the gaps of their accounts."""
    if s.before and (growth := _growth(s.accounting, s.before)) and max(growth, 1 / growth) > OTHER_UNIT:
        text = f"The table is {growth:,.3g} times that of {s.year_before}."
        yield Finding("warning", text, "Check that both years are in the same unit.", value=growth)
    accounting, flows = s.accounting, s.accounting.flows
    wide = (
        abs(s.gaps) > 10 * np.median(abs(s.gaps[accounting.closed]))
        if accounting.closed.sum() > 4
        else s.failing
    )
    suspects = np.flatnonzero((wide & (s.gaps != 0))[flows.rows] | (wide & (s.gaps != 0))[flows.cols])
    rows, cols, values = flows.rows[suspects], flows.cols[suspects], flows.values[suspects]
    noise = abs(s.gaps[~wide]).max(initial=0)
    sides = 1 * accounting.closed[rows] + accounting.closed[cols]
    for factor in _FACTORS:
        excess = values * (1 - 1 / factor)
        left = np.maximum(
            abs(s.gaps[rows] - excess) * accounting.closed[rows],
            abs(s.gaps[cols] + excess) * accounting.closed[cols],
        )
        # One account's gap fits some cell by chance far more easily than two accounts' gaps do.
        allowed = np.where(sides == 2, 0.02, np.clip(divide(2 * noise, abs(excess)), 1e-6, 0.005))
        fits = (left <= allowed * abs(excess)) & (s.failing[rows] | s.failing[cols] | (sides == 2))
        for k in suspects[fits]:
            value, size = flows.values[k], "large" if factor > 1 else "small"
            text = f"{accounting.cell_names(np.array([k]))} is {figure(value)}, which looks"
            text += f" {max(factor, 1 / factor):,.0f} times too {size}."
            remedy = f"Check the source: {figure(value / factor)} would close the gap."
            yield Finding("warning", text, remedy, flows.rows[k], flows.cols[k], value, value / factor)


def jumps(s: Subject) -> Iterator[Finding]:
    if not s.before or not (growth := _growth(s.accounting, s.before)):
        return
    accounting, before = s.accounting, s.before
    shared = [
        account for account in accounting.accounts if account in before.accounts and account.kind != "stock"
    ]
    now, then = accounting.accounts.locate(shared), before.accounts.locate(shared)
    for k, size, earlier in zip(now, accounting.sizes[now], before.sizes[then], strict=True):
        low, high = sorted((size, earlier * growth))
        if high > JUMP ** np.sqrt(s.years_apart) * low and high - low > 0.01 * s.accounting.floor:
            text = f"The turnover of {accounting.names[k]} went from {figure(earlier)} in {s.year_before} to"
            text += f" {figure(size)}, while the whole table changed by {growth - 1:+.0%}."
            remedy = "Look for a change of definition or a slip with `samw diff`."
            yield Finding("warning", text, remedy, k, None, size, earlier * growth)
    for word, one, other in (("New", accounting, before), ("Gone", before, accounting)):
        if changed := one.accounts.without(other.accounts):
            text = f"{word} since {s.year_before}: {listing(changed.names)}."
            yield Finding("note", text, "`samw aggregate` can bring the years to one classification.")


CHECKS = (totals, supply_use, gdp, unknown, slips, circuits, kinds, negatives, empty, jumps)


def _growth(accounting: Accounting, before: Accounting) -> float:
    return float(divide(accounting.sizes.sum(), before.sizes.sum()))


def _largest(values: Array, among: Mask, most: int = MOST_CELLS) -> np.ndarray:
    found = np.flatnonzero(among & (values != 0) & ~np.isnan(values))
    return found[np.argsort(-abs(values[found]), kind="stable")][:most]


def _cells(
    accounting: Accounting, cells: np.ndarray, severity: str, cause: Callable[[int], str], remedy: str
) -> Iterator[Finding]:
    flows = accounting.flows
    for k in map(int, cells[:MOST_CELLS]):
        text = f"{accounting.cell_names(np.array([k]))} {cause(k)}."
        yield Finding(severity, text, remedy, flows.rows[k], flows.cols[k], flows.values[k])
