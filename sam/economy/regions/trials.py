"""Each method of regionalising, tried on the regions of a table that was surveyed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from sam.economy.context import Context
from sam.economy.notes import Notes
from sam.economy.production import Economy, load_economy
from sam.economy.regions import methods, shares, trade
from sam.economy.regions.nation import Nation
from sam.keys import Keys
from sam.models.arrays import divide
from sam.models.regions import accuracy, entropy
from sam.models.regions.spreading import Spread
from sam.solver import Array
from warehouse.errors import SamError, listing
from warehouse.store import datasets

Method = Literal[
    "national", "slq", "cilq", "flq", "pool", "charm", "round", "rpc", "rpc-fitted", "ras", "ras-held"
]
SURVEYED = ("rpc", "rpc-fitted", "ras", "ras-held")


class Trials(Keys):
    methods: list[Method] | None = Field(None, description="The methods to score. Default: all.")
    deltas: Annotated[list[Annotated[float, Field(ge=0, lt=1)]], Field(min_length=1)] = Field(
        [0.1, 0.2, 0.3], description="The exponents to try for flq."
    )
    held: float = Field(
        0.05, gt=0, le=1, description="For ras-held, the share of cells to take from the reference."
    )

    @property
    def wanted(self) -> list[str]:
        return list(dict.fromkeys(get_args(Method) if self.methods is None else self.methods))


@dataclass(frozen=True)
class RegionalTable:
    """One region of a table, on the national industries."""

    code: str | None
    coefficients: Array
    output: Array


def spreads(nation: Nation, references: list[RegionalTable]) -> Iterator[Spread]:
    """The nation split into each region and the rest, by that region's own output."""
    sizes = divide(np.array([region.output for region in references]), nation.economy.output)
    for part in shares.user_shares(nation, sizes):
        yield Spread(nation.make, nation.use, np.array([part, np.maximum(1 - part, 0)]))


def regional_tables(name: str, context: Context, national: Economy) -> list[RegionalTable]:
    year = national.table.year
    table = context.inputs.table(name, year if year in datasets.years(context.inputs.db, name) else None)
    if table.year != year:
        context.notes.warn(f"{table.place} is not of the national table's year.")
    units = [t.dataset.unit for t in (table, national.table)]
    if all(units) and str(units[0]).casefold() != str(units[1]).casefold():
        raise SamError(f"{table.place} is in {units[0]} and the nation in {units[1]}. Convert one of them.")
    economy, codes = load_economy(context.inputs, table, Notes()), national.industries.codes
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
        found.append(RegionalTable(region, coefficients, output))
    return found


def counterpart(found: list[RegionalTable], reference: RegionalTable, name: str) -> RegionalTable:
    """The estimate of the reference's region. Round's table has it first, and then the rest."""
    named = [region for region in found if region.code != shares.REST]
    for region in named:
        if region.code == reference.code or (len(named) == 1 and None in (region.code, reference.code)):
            return region
    raise SamError(f'Dataset "{name}" has no region that matches the reference. Regionalise that one alone.')


def estimates_of(
    trials: Trials,
    nation: Nation,
    spread: Spread,
    reference: RegionalTable,
    place: str,
    notes: Notes,
) -> Iterator[tuple[str, float | None, Array]]:
    """Each method's name, δ and coefficients."""
    economy = nation.economy
    for method in trials.wanted:
        for delta in dict.fromkeys(trials.deltas) if method == "flq" else [None]:
            try:
                if method == "national":
                    estimate = economy.coefficients * (reference.output != 0)
                elif method in SURVEYED:
                    estimate = _surveyed(method, trials.held, nation, spread, reference, place)
                else:
                    local = _unsurveyed(methods.Choice(method, delta or 0), nation, spread, notes)
                    estimate = spread.market_shares(0) @ divide(
                        local[:, : spread.industries], reference.output
                    )
            except SamError as error:
                if trials.methods is not None:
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
    method: str, held: float, nation: Nation, spread: Spread, reference: RegionalTable, place: str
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
