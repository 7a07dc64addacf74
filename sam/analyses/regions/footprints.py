"""Production-based and consumption-based accounts, and what trade embodies."""

from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.outlines import MapKeys, store_outlines
from sam.analyses.work import Work
from sam.economy import Economy, Measure, load_economy, load_measures
from sam.errors import naming
from sam.keys import Name
from sam.models.regions import footprints
from sam.models.regions.operators import Positions, totals
from sam.solver import Array
from warehouse.errors import SamError, listing, unknown

_OF_THE_TABLE = ("output", "labour_income", "value_added")


class Study(MapKeys, BaseStudy):
    measures: Annotated[list[Name], Field(min_length=1)] | None = Field(
        None, description="The measures to account for. Default: every satellite, or else value added."
    )
    trade: bool = Field(True, description="Whether to trace each consumer's footprint to where it arises.")


def run(study: Study, work: Work) -> None:
    regions: dict[str, None] = {}
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        measures = _chosen(study, load_measures(work.inputs, economy, work.notes), economy)
        regions |= dict.fromkeys(_accounts(study, work, economy, measures))
        if economy.imported_inputs.any() or economy.final_imports.any():
            work.notes.assume(
                "What imports from outside the table embody is not counted, so consumption-based figures "
                "cover only what arises inside it."
            )
    store_outlines(study, work, list(regions))


def _chosen(study: Study, measures: list[Measure], economy: Economy) -> list[Measure]:
    known = {measure.name: measure for measure in measures}
    names = study.measures or [name for name in known if name not in _OF_THE_TABLE] or ["value_added"]
    if study.measures is None and names[0] not in known:
        raise SamError(f"{economy.table.place} has no satellites. Add one with `samw add satellite`.")
    for name in names:
        if name not in known:
            raise unknown("measure", name, known, economy.table.place)
    return [known[name] for name in dict.fromkeys(names)]


def _parties(economy: Economy) -> tuple[list[tuple[str | None, str | None]], Positions, Positions]:
    """Each (region, final user) that produces or consumes, and the party of each industry and final user.

    A region stands for all its final users. A user outside the regions stands for itself, and so does
    the world in a single economy.
    """
    homes = economy.industries.regions
    makers = [(account.region, None) for account in economy.industries]
    users = [
        (None, user.code)
        if user.region is None and (None not in homes or user.kind == "world")
        else (user.region, None)
        for user in economy.final_users
    ]
    position = {party: k for k, party in enumerate(dict.fromkeys([*makers, *users]))}
    return (
        list(position),
        np.array([position[p] for p in makers]),
        np.array([position[p] for p in users], int),
    )


def _accounts(study: Study, work: Work, economy: Economy, measures: list[Measure]) -> list[str]:
    """Store the accounts of one year, and return the regions."""
    parties, origins, consumers = _parties(economy)
    count, by_user = len(parties), totals(consumers, len(parties))
    demand = economy.to_industries(economy.final_demand @ by_user.T)
    rates = np.array([measure.per_output for measure in measures])
    own = (by_user @ np.array([measure.final for measure in measures]).T).T
    produced = (totals(origins, count) @ np.where(economy.output == 0, 0, rates * economy.output).T).T
    buying = np.flatnonzero(demand.any(axis=0))
    caused, traded = np.zeros(produced.shape), {}
    with naming(economy.industries.names, economy.table.place):
        if study.trade:
            work.expect(len(measures) * count**2, "Name fewer `measures`, or set `trade = false`.")
            flows = np.zeros((len(measures), count, count))
            flows[:, : origins.max() + 1, buying] = footprints.embodied(
                economy.system, rates, demand[:, buying], origins
            )
            crossing = np.where(np.eye(count, dtype=bool), 0, flows)
            caused, traded = (
                flows.sum(axis=1),
                {"imports": crossing.sum(axis=1), "exports": crossing.sum(axis=2)},
            )
        else:
            caused[:, buying] = footprints.consumed(economy.system, rates, demand[:, buying])
    _warn_if_apart(work, measures, produced, caused)

    regions, users = (pa.array(column, pa.string()) for column in zip(*parties, strict=True))
    names, units = (pa.array([getattr(m, f) for m in measures], pa.string()) for f in ("name", "unit"))
    active = (np.arange(count) <= origins.max()) | demand.any(axis=0) | own.any(axis=0)
    m, k = np.nonzero(np.broadcast_to(active, produced.shape))
    figures = {"production": produced + own, "consumption": caused + own, "final_users": own} | traded
    work.add(
        "footprints",
        **{"year": economy.table.year, "measure": names.take(m), "unit": units.take(m)},
        **{"region": regions.take(k), "final_user": users.take(k)},
        **{name: values[m, k] for name, values in figures.items()},
    )
    if study.trade:
        m, p, q = np.nonzero(flows)
        work.add(
            "embodied_flows",
            **{"year": economy.table.year, "measure": names.take(m), "unit": units.take(m)},
            **{"origin": regions.take(p), "destination": regions.take(q), "final_user": users.take(q)},
            value=flows[m, p, q],
        )
    return [region for region, _ in parties if region is not None]


def _warn_if_apart(work: Work, measures: list[Measure], produced: Array, caused: Array) -> None:
    gaps = abs(produced.sum(axis=1) - caused.sum(axis=1)) > 1e-3 * abs(produced).sum(axis=1)
    if apart := [measure.name for measure, gap in zip(measures, gaps, strict=True) if gap]:
        work.notes.warn(
            f"The two accounts of {listing(apart)} differ in total by over 0.1%, because the table's final "
            "demand does not return its output. Check and balance the table."
        )
