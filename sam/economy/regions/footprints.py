"""Who produces each measure in a stored table, and for whose final demand."""

from typing import NamedTuple

import numpy as np

from sam.economy.measures import Measure
from sam.economy.notes import Notes
from sam.economy.production import Economy
from sam.errors import naming
from sam.models.arrays import Mask, Positions, times
from sam.models.regions import footprints
from sam.models.regions.operators import totals
from sam.solver import Array
from warehouse.errors import listing


class Footprints(NamedTuple):
    #: Which parties produce, buy or emit anything.
    active: Mask
    #: Each measures by parties.
    figures: dict[str, Array]
    #: Measures by origins by consumers, if trade was traced.
    flows: Array | None


def parties_of(economy: Economy) -> tuple[list[tuple[str | None, str | None]], Positions, Positions]:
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


def account_for(economy: Economy, measures: list[Measure], notes: Notes, *, trade: bool) -> Footprints:
    parties, origins, consumers = parties_of(economy)
    count, by_user = len(parties), totals(consumers, len(parties))
    demand = economy.to_industries(economy.final_demand @ by_user.T)
    rates = np.array([measure.per_output for measure in measures])
    own = (by_user @ np.array([measure.final for measure in measures]).T).T
    produced = (totals(origins, count) @ times(rates, economy.output).T).T
    buying = np.flatnonzero(demand.any(axis=0))
    caused, traded, flows = np.zeros(produced.shape), {}, None
    with naming(economy.industries.names, economy.table.place):
        if trade:
            flows = np.zeros((len(measures), count, count))
            flows[:, : origins.max() + 1, buying] = footprints.embodied(
                economy.system, rates, demand[:, buying], origins
            )
            caused, crossing = flows.sum(axis=1), np.where(np.eye(count, dtype=bool), 0, flows)
            traded = {"imports": crossing.sum(axis=1), "exports": crossing.sum(axis=2)}
        else:
            caused[:, buying] = footprints.consumed(economy.system, rates, demand[:, buying])
    _warn_if_apart(notes, measures, produced, caused)
    active = (np.arange(count) <= origins.max()) | demand.any(axis=0) | own.any(axis=0)
    figures = {"production": produced + own, "consumption": caused + own, "final_users": own}
    return Footprints(active, figures | traded, flows)


def _warn_if_apart(notes: Notes, measures: list[Measure], produced: Array, caused: Array) -> None:
    gaps = abs(produced.sum(axis=1) - caused.sum(axis=1)) > 1e-3 * abs(produced).sum(axis=1)
    if apart := [measure.name for measure, gap in zip(measures, gaps, strict=True) if gap]:
        notes.warn(
            f"The two accounts of {listing(apart)} differ in total by over 0.1%, because the table's final "
            "demand does not return its output. Check and balance the table."
        )
