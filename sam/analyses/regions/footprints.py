"""Production-based and consumption-based accounts, and what trade embodies."""

from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.outlines import MapKeys, store_outlines
from sam.analyses.work import Work
from sam.economy import Economy, Measure, load_economy, load_measures
from sam.economy.measures import MONEY
from sam.economy.regions.footprints import account_for, parties_of
from sam.keys import Name
from warehouse.errors import SamError, unknown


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
    names = study.measures or [name for name in known if name not in MONEY] or ["value_added"]
    if study.measures is None and names[0] not in known:
        raise SamError(f"{economy.table.place} has no satellites. Add one with `samw add satellite`.")
    for name in names:
        if name not in known:
            raise unknown("measure", name, known, economy.table.place)
    return [known[name] for name in dict.fromkeys(names)]


def _accounts(study: Study, work: Work, economy: Economy, measures: list[Measure]) -> list[str]:
    """Store the accounts of one year, and return the regions."""
    parties = parties_of(economy)[0]
    if study.trade:
        work.expect(len(measures) * len(parties) ** 2, "Name fewer `measures`, or set `trade = false`.")
    active, figures, flows = account_for(economy, measures, work.notes, trade=study.trade)
    regions, users = (pa.array(column, pa.string()) for column in zip(*parties, strict=True))
    names, units = (pa.array([getattr(m, f) for m in measures], pa.string()) for f in ("name", "unit"))
    m, k = np.nonzero(np.broadcast_to(active, (len(measures), len(parties))))
    work.add(
        "footprints",
        **{"year": economy.table.year, "measure": names.take(m), "unit": units.take(m)},
        **{"region": regions.take(k), "final_user": users.take(k)},
        **{name: values[m, k] for name, values in figures.items()},
    )
    if flows is not None:
        m, p, q = np.nonzero(flows)
        work.add(
            "embodied_flows",
            **{"year": economy.table.year, "measure": names.take(m), "unit": units.take(m)},
            **{"origin": regions.take(p), "destination": regions.take(q), "final_user": users.take(q)},
            value=flows[m, p, q],
        )
    return [region for region, _ in parties if region is not None]
