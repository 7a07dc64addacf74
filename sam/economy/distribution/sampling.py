"""A circuit's multipliers and impacts over the tables that might have been observed instead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from sam.economy.context import Context
from sam.economy.distribution.behaviour import Behaviour
from sam.economy.distribution.circuit import Circuit, circuit_of
from sam.economy.distribution.injections import Injections
from sam.economy.distribution.totals import Total
from sam.economy.notes import Notes
from sam.economy.selection import any_named
from sam.economy.square import UNRECORDED, Square
from sam.errors import naming
from sam.keys import Keys, Names
from sam.models.distribution.uncertainty import balanced_draws, interval
from sam.solver import Array
from warehouse import limits, progress
from warehouse.accounts import Axis
from warehouse.errors import SamError


class Cells(Keys):
    row: Names = Field("*", description="The accounts that receive. Default: all.")
    col: Names = Field("*", description="The accounts that pay. Default: all.")
    error: float = Field(ge=0, le=1, description="The standard error of these cells, as a share of each.")


def cell_errors(square: Square, error: float, blocks: Sequence[Cells], study: str) -> Array:
    """Each cell's standard error as a share of it. Later `blocks` override earlier ones."""
    accounts = square.accounts
    errors = np.full(square.flows.shape, error)
    for k, cells in enumerate(blocks, 1):
        place = f"{study}, key errors[{k}]"
        block = np.ix_(any_named(accounts, cells.row, place), any_named(accounts, cells.col, place))
        if not square.flows[block].any():
            raise SamError(
                f"{place}: the accounts in `col` pay those in `row` nothing. Check that they are not swapped."
            )
        errors[block] = cells.error
    unrecorded = square.among(Axis([UNRECORDED]))
    errors[unrecorded], errors[:, unrecorded] = 0, 0
    return errors


@dataclass(frozen=True)
class Samples:
    circuit: Circuit
    behaviour: Behaviour
    totals: list[Total]
    injections: Injections
    context: Context

    def intervals(self, errors: Array, draws: int, seed: int, level: float) -> list[dict[str, Array]]:
        """The estimates and their intervals, for the multipliers and then for the impacts of `_figures`."""
        square, place, notes = self.circuit.square, self.context.place, self.context.notes
        observed = self._figures(self.circuit, notes)
        if draws * sum(figures.size for figures in observed) > limits.DRAWN_FIGURES:
            raise SamError(f"{place}: {draws:,} draws of this table are too many. Lower `draws`.")
        samples = [np.empty((draws, *figures.shape)) for figures in observed]
        with (
            naming(square.accounts.names * 2, f"{square.table.place}, balancing a draw"),
            progress.step("Draws", draws) as advance,
        ):
            for k, flows in enumerate(balanced_draws(square.flows, errors, seed, draws)):
                drawn = circuit_of(
                    replace(square, flows=flows), self.circuit.endogenous, self.behaviour, place, Notes()
                )
                samples[0][k], samples[1][k] = self._figures(drawn, Notes())
                advance(1)
        if errors.any() and np.allclose(samples[0], observed[0], rtol=1e-7, equal_nan=True):
            notes.warn(
                "No multiplier varies: balancing undoes the errors, as the totals and the exact cells leave "
                "these cells no room to move. Give errors to more cells in their rows and columns."
            )
        return [
            {"estimate": estimate} | interval(sample, level)._asdict()
            for estimate, sample in zip(observed, samples, strict=True)
        ]

    def _figures(self, circuit: Circuit, notes: Notes) -> tuple[Array, Array]:
        """Totals by injections, and cases by totals and then endogenous accounts."""
        weights = np.array([total.weights_in(circuit) for total in self.totals])
        known, unknown = np.nan_to_num(weights), np.isnan(weights).astype(float)
        with circuit.solving():
            effects, gaps = np.split(circuit.system.effects(np.vstack([known, unknown])), 2)
        impacts = np.zeros((len(self.injections.cases), len(self.totals) + len(circuit.accounts)))
        for row, case in zip(impacts, self.injections.cases, strict=True):
            change = self.injections.outcome(circuit, case, notes).change
            sums = [self.injections.total(circuit, total, change, case.shocks) for total in self.totals]
            row[:] = np.append(sums, change[circuit.endogenous])
        return np.where(abs(gaps) > 1e-12, np.nan, effects), impacts
