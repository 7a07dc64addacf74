"""Intervals for multipliers and impacts, from the stated errors in a table's cells."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy import Notes
from sam.economy.distribution.circuit import Circuit, circuit_of
from sam.economy.distribution.injections import Scenario, outcome
from sam.economy.distribution.totals import Total, load_totals, weighted
from sam.economy.selection import any_named
from sam.economy.square import UNRECORDED, Square
from sam.errors import naming
from sam.keys import Keys, Name, Names
from sam.models.distribution.uncertainty import balanced_draws, interval
from sam.solver import Array
from warehouse import limits, progress
from warehouse.accounts import Axis
from warehouse.errors import SamError


class Cells(Keys):
    row: Names = Field("*", description="The accounts that receive. Default: all.")
    col: Names = Field("*", description="The accounts that pay. Default: all.")
    error: float = Field(ge=0, le=1, description="The standard error of these cells, as a share of each.")


class Study(BehaviourKeys):
    error: float = Field(0.1, ge=0, le=1, description="The standard error of a cell, as a share of it.")
    errors: list[Cells] = Field([], description="Other errors for blocks of cells. Later entries override.")
    draws: int = Field(200, ge=2, le=limits.DRAWS, description="How many tables to draw.")
    seed: int = Field(0, ge=0, description="The same seed gives the same draws.")
    level: float = Field(0.9, gt=0, lt=1, description="The share of the draws that an interval covers.")
    scenarios: dict[Name, Scenario] = Field({}, description="Injection scenarios, by name.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        square, totals = circuit.square, load_totals(circuit, work)
        if not totals:
            raise SamError(
                f"{table.place} has no endogenous activities or households, whose totals are reported."
            )
        errors = _errors(square, study, work)
        observed = _figures(circuit, totals, study, work.place, work.notes)
        if study.draws * sum(figures.size for figures in observed) > limits.DRAWN_FIGURES:
            raise SamError(f"{work.place}: {study.draws:,} draws of this table are too many. Lower `draws`.")
        samples = [np.empty((study.draws, *figures.shape)) for figures in observed]
        with (
            naming(square.accounts.names * 2, f"{table.place}, balancing a draw"),
            progress.step("Draws", study.draws) as advance,
        ):
            for k, flows in enumerate(balanced_draws(square.flows, errors, study.seed, study.draws)):
                drawn = circuit_of(
                    replace(square, flows=flows), circuit.endogenous, study, work.place, Notes()
                )
                samples[0][k], samples[1][k] = _figures(drawn, totals, study, work.place, Notes())
                advance(1)
        if errors.any() and np.allclose(samples[0], observed[0], rtol=1e-7, equal_nan=True):
            work.notes.warn(
                "No multiplier varies: balancing undoes the errors, as the totals and the exact cells leave "
                "these cells no room to move. Give errors to more cells in their rows and columns."
            )
        multipliers, impacts = (
            {"estimate": estimate} | interval(sample, study.level)._asdict()
            for estimate, sample in zip(observed, samples, strict=True)
        )
        _store(circuit, totals, study, multipliers, impacts, work)


def _errors(square: Square, study: Study, work: Work) -> Array:
    accounts = square.accounts
    errors = np.full(square.flows.shape, study.error)
    for k, cells in enumerate(study.errors, 1):
        place = f"{work.place}, key errors[{k}]"
        block = np.ix_(any_named(accounts, cells.row, place), any_named(accounts, cells.col, place))
        if not square.flows[block].any():
            raise SamError(
                f"{place}: the accounts in `col` pay those in `row` nothing. Check that they are not swapped."
            )
        errors[block] = cells.error
    unrecorded = square.among(Axis([UNRECORDED]))
    errors[unrecorded], errors[:, unrecorded] = 0, 0
    which = "Cells that `errors` does not name" if study.errors else "All cells"
    source = (
        "" if "error" in study.model_fields_set else " That is a default: `error` states the table's own."
    )
    work.notes.assume(f"{which} have a standard error of {100 * study.error:g}% of their value.{source}")
    if study.draws * (1 - study.level) < 10 - 1e-9:
        work.notes.warn(
            f"With {study.draws:,} draws, fewer than five lie beyond each end of an interval, so the ends "
            "are themselves uncertain. Raise `draws`."
        )
    return errors


def _figures(
    circuit: Circuit, totals: list[Total], study: Study, place: str, notes: Notes
) -> tuple[Array, Array]:
    """Totals by injections, and scenarios by totals and then endogenous accounts."""
    size = len(circuit.accounts)
    weights = np.array([total.weights_in(circuit) for total in totals])
    known, unknown = np.nan_to_num(weights), np.isnan(weights).astype(float)
    with circuit.solving():
        effects, gaps = np.split(circuit.system.effects(np.vstack([known, unknown])), 2)
    changes = np.array(
        [
            outcome(circuit, *entry, place, notes).change[circuit.endogenous]
            for entry in study.scenarios.items()
        ]
    ).reshape(-1, size)
    sums = np.array([weighted(row, changes.T) for row in weights])
    return np.where(abs(gaps) > 1e-12, np.nan, effects), np.hstack([sums.T, changes])


def _store(
    circuit: Circuit,
    totals: list[Total],
    study: Study,
    multipliers: dict[str, Array],
    impacts: dict[str, Array],
    work: Work,
) -> None:
    table, accounts = circuit.square.table, described(circuit.accounts)
    common = {"year": table.year, "level": study.level, "draws": study.draws}
    for k, total in enumerate(totals):
        measure = common | {"measure": total.name, "unit": total.unit}
        work.add("multiplier_intervals", **measure, **accounts, **{n: v[k] for n, v in multipliers.items()})
        if study.scenarios:
            figures = {name: values[:, k] for name, values in impacts.items()}
            work.add("impact_intervals", **measure, scenario=list(study.scenarios), **figures)
    for k, scenario in enumerate(study.scenarios):
        figures = {name: values[k, len(totals) :] for name, values in impacts.items()}
        work.add(
            "impact_intervals", **common, scenario=scenario, unit=table.dataset.unit, **accounts, **figures
        )
