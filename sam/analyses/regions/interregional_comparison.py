"""What is lost in going from Isard's model to that of Chenery and Moses (Hartwick, 1970, section 2)."""

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Notes, load_economy
from sam.economy.regions import stored_network
from sam.economy.regions.layout import Layout
from sam.errors import naming
from sam.models.regions import interregional as models
from sam.models.regions.operators import totals
from sam.solver import Array, System
from warehouse import columns


class Study(BaseStudy):
    top: int = Field(10_000, ge=1, description="How many proxy flows to store: those furthest from Isard's.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        layout = Layout(load_economy(work.inputs, table, work.notes))
        layout.require_regions("Give a multiregional dataset.")
        with naming(layout.economy.industries.names, table.place):
            gaps = _multipliers(work, layout)
        work.add(
            "model_gaps",
            year=table.year,
            mean_gap=float(gaps.mean()),
            largest_gap=float(gaps.max()),
            **_flows(study, work, layout),
        )
        work.notes.assume(
            "The Chenery-Moses multipliers use each region's shares of intermediate and final deliveries. "
            "The proxy flows use its shares of intermediate deliveries, so that they keep the row totals."
        )


def _multipliers(work: Work, layout: Layout) -> Array:
    """Store both models' output multipliers, and return the relative gaps between them."""
    economy = layout.economy
    regions, each = layout.markets(economy.industries), np.arange(len(economy.industries))
    by_region = totals(regions, layout.market_count).toarray()
    pooled = stored_network.network(layout, "chenery-moses", [], None, Notes()).system(closed=False)
    isard, moses = economy.system.effects(by_region), pooled.effects(by_region)
    alone = np.zeros(len(each))
    for region in np.unique(regions):
        members = np.flatnonzero(regions == region)
        block = economy.coefficients[np.ix_(members, members)]
        alone[members] = System(block, productive=False).effects(np.ones((1, len(members))))[0]
    work.add(
        "model_multipliers",
        year=economy.table.year,
        **columns.describe(economy.industries),
        isard=isard.sum(axis=0),
        chenery_moses=moses.sum(axis=0),
        isard_at_home=isard[regions, each],
        chenery_moses_at_home=moses[regions, each],
        region_alone=alone,
    )
    return np.asarray(abs(moses.sum(axis=0) / isard.sum(axis=0) - 1))


def _flows(study: Study, work: Work, layout: Layout) -> dict[str, float]:
    economy, industries = layout.economy, layout.economy.industries
    regions = layout.markets(industries)
    flows = economy.coefficients * economy.output
    proxy = models.proxy_flows(flows, layout.sectors, regions)
    apart = abs(proxy - flows).ravel()
    count = min(study.top, len(apart))
    work.expect(count, "Lower `top`.")
    furthest = np.argpartition(-apart, count - 1)[:count]
    i, j = np.unravel_index(furthest[np.argsort(-apart[furthest], kind="stable")], flows.shape)
    named = columns.describe(industries, i, "row_") | columns.describe(industries, j, "col_")
    work.add("proxy_flows", year=economy.table.year, **named, isard=flows[i, j], proxy=proxy[i, j])
    misplaced = float(apart.sum() / (2 * abs(flows).sum()))
    if negative := np.count_nonzero(flows < 0):
        work.notes.note(f"Information content leaves out {negative:,} negative flows.")
        flows = np.maximum(flows, 0)
        proxy = models.proxy_flows(flows, layout.sectors, regions)
    return {
        "isard_information": models.information(flows),
        "chenery_moses_information": models.information(proxy),
        "misplaced": misplaced,
    }
