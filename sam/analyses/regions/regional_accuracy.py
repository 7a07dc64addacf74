"""Methods of regionalising, scored against a table that was surveyed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Economy, Notes, load_economy
from sam.economy.regions import shares
from sam.economy.regions.nation import Nation, arrange
from sam.errors import naming
from sam.keys import Name
from sam.models.arrays import divide
from sam.models.regions import accuracy, entropy
from sam.models.regions.spreading import Spread
from sam.operations.regions import methods, trade
from sam.solver import Array
from warehouse import columns
from warehouse.errors import SamError, listing
from warehouse.store import datasets

Method = Literal[
    "national", "slq", "cilq", "flq", "pool", "charm", "round", "rpc", "rpc-fitted", "ras", "ras-held"
]
_FROM_THE_REFERENCE = ("rpc", "rpc-fitted", "ras", "ras-held")


class Study(BaseStudy):
    reference: Name = Field(description="The surveyed table. If it has several regions, each is scored.")
    methods: list[Method] | None = Field(None, description="The methods to score. Default: all.")
    deltas: Annotated[list[Annotated[float, Field(ge=0, lt=1)]], Field(min_length=1)] = Field(
        [0.1, 0.2, 0.3], description="The exponents to try for flq."
    )
    held: float = Field(
        0.05, gt=0, le=1, description="For ras-held, the share of cells to take from the reference."
    )
    estimates: list[Name] = Field([], description="Stored regional datasets to score as well.")


@dataclass(frozen=True)
class _Region:
    """One region of a table, on the national industries."""

    code: str | None
    coefficients: Array
    output: Array


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        nation = arrange(load_economy(work.inputs, table, work.notes), Notes())
        references = _regions(study.reference, work, nation.economy)
        estimates = {name: _regions(name, work, nation.economy) for name in study.estimates}
        wanted = list(dict.fromkeys(get_args(Method) if study.methods is None else study.methods))
        if not wanted and not estimates:
            raise SamError(f"{work.place} has nothing to score. Give `methods` or `estimates`.")
        cells = len(references) * (len(wanted) + len(study.deltas) + len(estimates)) * len(nation.make) ** 2
        work.expect(cells, "Score fewer `methods`.")
        work.notes.assume(
            "Each method starts from the reference's own output by industry, and is judged on industry-by-"
            "industry coefficients and Type I output multipliers."
        )
        if used := [method for method in wanted if method in _FROM_THE_REFERENCE]:
            work.notes.note(f"{listing(used)}: survey figures were taken from the reference itself.")
        parts = shares.user_shares(
            nation, divide(np.array([r.output for r in references]), nation.economy.output)
        )
        for reference, part in zip(references, parts, strict=True):
            spread = Spread(nation.make, nation.use, np.array([part, np.maximum(1 - part, 0)]))
            place = f'Dataset "{study.reference}"' + (f", {reference.code}" if reference.code else "")
            tried = list(_tried(study, wanted, nation, spread, reference, place, work.notes))
            tried += [
                (name, None, _same(found, reference, name).coefficients) for name, found in estimates.items()
            ]
            for method, delta, estimate in tried:
                with naming(nation.economy.industries.names, f"{place}, {method}"):
                    _store(work, nation.economy, reference, method, delta, estimate)


def _regions(name: str, work: Work, national: Economy) -> list[_Region]:
    year = national.table.year
    table = work.inputs.table(name, year if year in datasets.years(work.inputs.db, name) else None)
    if table.year != year:
        work.notes.warn(f"{table.place} is not of the national table's year.")
    units = [t.dataset.unit for t in (table, national.table)]
    if all(units) and str(units[0]).casefold() != str(units[1]).casefold():
        raise SamError(f"{table.place} is in {units[0]} and the nation in {units[1]}. Convert one of them.")
    economy, codes = load_economy(work.inputs, table, Notes()), national.industries.codes
    if stray := sorted(set(economy.industries.codes) - set(codes)):
        unused = [code for code in codes if code not in economy.industries.codes] or codes
        raise SamError(
            f"{table.place} has {listing(stray)}, where the nation has {listing(unused)}. "
            "Aggregate both tables to the same industries."
        )
    found = []
    for region in economy.industries.regions:
        members = [k for k, account in enumerate(economy.industries) if account.region == region]
        at = [codes.index(code) for code in economy.industries.take(members).codes]
        coefficients, output = np.zeros((len(codes),) * 2), np.zeros(len(codes))
        coefficients[np.ix_(at, at)], output[at] = (
            economy.coefficients[np.ix_(members, members)],
            economy.output[members],
        )
        found.append(_Region(region, coefficients, output))
    return found


def _same(found: list[_Region], reference: _Region, name: str) -> _Region:
    """The estimate of the reference's region. Round's table has it first, and then the rest."""
    named = [region for region in found if region.code != shares.REST]
    for region in named:
        if region.code == reference.code or (len(named) == 1 and None in (region.code, reference.code)):
            return region
    raise SamError(f'Dataset "{name}" has no region that matches the reference. Regionalise that one alone.')


def _tried(
    study: Study,
    wanted: list[str],
    nation: Nation,
    spread: Spread,
    reference: _Region,
    place: str,
    notes: Notes,
) -> Iterator[tuple[str, float | None, Array]]:
    """Each method's name, δ and coefficients."""
    economy = nation.economy
    for method in wanted:
        for delta in dict.fromkeys(study.deltas) if method == "flq" else [None]:
            try:
                if method == "national":
                    estimate = economy.coefficients * (reference.output != 0)
                elif method in _FROM_THE_REFERENCE:
                    estimate = _surveyed(method, study.held, nation, spread, reference, place)
                else:
                    local = _unsurveyed(methods.Choice(method, delta or 0), nation, spread, notes)
                    estimate = spread.market_shares(0) @ divide(
                        local[:, : spread.industries], reference.output
                    )
            except SamError as error:
                if study.methods is not None:
                    raise
                notes.note(f"{method} was left out. {error}")
                continue
            yield method, delta, estimate


def _unsurveyed(choice: methods.Choice, nation: Nation, spread: Spread, notes: Notes) -> Array:
    local = methods.local_use(nation, spread, 0, choice, None, notes)
    if choice.method != "round":
        return local
    own = np.array([local.sum(axis=1), methods.local_use(nation, spread, 1, choice, None, notes).sum(axis=1)])
    for k in np.flatnonzero(spread.regular):
        own[:, k] = entropy.reconcile(own[:, k], spread.supply[:, k], spread.demand[:, k])
    return trade.matched(local, spread.use * spread.shares[0], own[0])


def _surveyed(
    method: str, held: float, nation: Nation, spread: Spread, reference: _Region, place: str
) -> Array:
    """The methods that need survey figures, with the reference standing in for the survey."""
    economy, output = nation.economy, reference.output
    prior, actual = economy.coefficients * output * (output != 0)[:, None], reference.coefficients * output
    if method.startswith("ras"):
        fixed = np.zeros(prior.shape, dtype=bool)
        if method == "ras-held":
            weight = accuracy.inverse_importance(
                divide(prior, output), np.eye(len(prior)), output, 0.1
            ).output
            fixed.flat[np.argsort(-abs(weight), axis=None, kind="stable")[: round(held * prior.size)]] = True
        # Scaling cannot fill a row or column that is empty in the nation, so a survey would have to.
        fixed |= ~prior.any(axis=1)[:, None] | ~prior.any(axis=0)
        survey = methods.Survey(place, actual, actual.sum(axis=1), actual.sum(axis=0))
        return divide(
            methods.to_totals(
                economy.industries, economy.industries, np.where(fixed, actual, prior), fixed, survey
            ),
            output,
        )
    local = np.clip(divide(actual.sum(axis=1), prior.sum(axis=1)), 0, 1)
    if method == "rpc-fitted":
        local = _predicted(local, nation, spread, place)
    return divide(local[:, None] * prior, output)


def _predicted(local: Array, nation: Nation, spread: Spread, place: str) -> Array:
    """Each industry's coefficient, predicted by a regression on the other half of the industries."""
    main = nation.make.argmax(axis=1)
    predicted = np.zeros(len(local))
    for half in (0, 1):
        known = np.full(spread.supply.shape, np.nan)
        known[0, main[half::2]] = (local * (1 - nation.economy.import_shares[main]))[half::2]
        predicted[1 - half :: 2] = methods.purchase_coefficients(nation, spread, known, place, Notes())[
            0, main[1 - half :: 2]
        ]
    return predicted


def _store(
    work: Work, economy: Economy, reference: _Region, method: str, delta: float | None, estimate: Array
) -> None:
    industries = economy.industries
    scores, ours, theirs = accuracy.errors(estimate, reference.coefficients, reference.output)
    case = {"year": economy.table.year, "region": reference.code, "method": method, "delta": delta}
    work.add("accuracy", **case, surveyed=method in _FROM_THE_REFERENCE, **scores)
    named = columns.describe(industries, fields=("code", "label"))
    work.add("multiplier_errors", **case, **named, estimate=ours, reference=theirs, error=ours / theirs - 1)
    i, j = np.nonzero(estimate != reference.coefficients)
    cells = columns.describe(industries, i, "row_", ["code"]) | columns.describe(
        industries, j, "col_", ["code"]
    )
    work.add(
        "coefficient_errors", **case, **cells, estimate=estimate[i, j], reference=reference.coefficients[i, j]
    )
