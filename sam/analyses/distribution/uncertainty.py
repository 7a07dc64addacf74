"""Intervals for multipliers and impacts, from the stated errors in a table's cells."""

from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.circuit import Circuit
from sam.economy.distribution.injections import Injections, Scenario
from sam.economy.distribution.sampling import Cells, Samples, cell_errors
from sam.economy.distribution.totals import Total, load_totals
from sam.economy.scenarios import Case, PriceKeys, Schedule
from sam.keys import Name
from sam.solver import Array
from warehouse import limits
from warehouse.errors import SamError


class Study(PriceKeys, BehaviourKeys):
    error: float = Field(0.1, ge=0, le=1, description="The standard error of a cell, as a share of it.")
    errors: list[Cells] = Field([], description="Other errors for blocks of cells. Later entries override.")
    draws: int = Field(200, ge=2, le=limits.DRAWS, description="How many tables to draw.")
    seed: int = Field(0, ge=0, description="The same seed gives the same draws.")
    level: float = Field(0.9, gt=0, lt=1, description="The share of the draws that an interval covers.")
    scenarios: dict[Name, Scenario] = Field({}, description="Injection scenarios, by name.")


def run(study: Study, work: Work) -> None:
    schedule = Schedule(work, study.scenarios)
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        square, totals = circuit.square, load_totals(circuit, work)
        if not totals:
            raise SamError(
                f"{table.place} has no endogenous activities or households, whose totals are reported."
            )
        errors = cell_errors(square, study.error, study.errors, work.place)
        _tell_of_errors(study, work)
        injections = Injections(work, square, schedule, study)
        samples = Samples(circuit, study, totals, injections, work)
        multipliers, impacts = samples.intervals(errors, study.draws, study.seed, study.level)
        _store(circuit, totals, injections.cases, study, multipliers, impacts, work)


def _tell_of_errors(study: Study, work: Work) -> None:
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


def _store(
    circuit: Circuit,
    totals: list[Total],
    cases: list[Case[Scenario]],
    study: Study,
    multipliers: dict[str, Array],
    impacts: dict[str, Array],
    work: Work,
) -> None:
    table, accounts = circuit.square.table, described(circuit.accounts)
    common = {"level": study.level, "draws": study.draws}
    for k, total in enumerate(totals):
        measure = common | {"measure": total.name, "unit": total.unit}
        figures = {name: values[k] for name, values in multipliers.items()}
        work.add("multiplier_intervals", year=table.year, **measure, **accounts, **figures)
        for row, case in enumerate(cases):
            figures = {name: values[row, k : k + 1] for name, values in impacts.items()}
            work.add("impact_intervals", **case.columns, **measure, **figures)
    for row, case in enumerate(cases):
        figures = {name: values[row, len(totals) :] for name, values in impacts.items()}
        work.add("impact_intervals", **case.columns, **common, unit=table.dataset.unit, **accounts, **figures)
