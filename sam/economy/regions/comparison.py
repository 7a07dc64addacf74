"""A multiregional table under Isard's model and under that of Chenery and Moses."""

import numpy as np

from sam.economy.notes import Notes
from sam.economy.regions import stored_network
from sam.economy.regions.layout import Layout
from sam.errors import naming
from sam.models.regions import interregional as models
from sam.models.regions.operators import totals
from sam.solver import Array, System


def output_multipliers(layout: Layout) -> dict[str, Array]:
    """Each industry's multiplier in both models, the part in its own region, and that region's alone."""
    economy = layout.economy
    regions, each = layout.markets(economy.industries), np.arange(len(economy.industries))
    by_region, alone = totals(regions, layout.market_count).toarray(), np.zeros(len(each))
    with naming(economy.industries.names, economy.table.place):
        pooled = stored_network.network(layout, "chenery-moses", [], None, Notes()).system(closed=False)
        isard, moses = economy.system.effects(by_region), pooled.effects(by_region)
        for region in np.unique(regions):
            members = np.flatnonzero(regions == region)
            block = economy.coefficients[np.ix_(members, members)]
            alone[members] = System(block, productive=False).effects(np.ones((1, len(members))))[0]
    return {
        "isard": isard.sum(axis=0),
        "chenery_moses": moses.sum(axis=0),
        "isard_at_home": isard[regions, each],
        "chenery_moses_at_home": moses[regions, each],
        "region_alone": alone,
    }


def proxy_flows(layout: Layout, notes: Notes) -> tuple[Array, Array, dict[str, float]]:
    """The table's flows, those that Chenery and Moses would put in their place, and what that loses."""
    regions = layout.markets(layout.economy.industries)
    flows = layout.economy.coefficients * layout.economy.output
    proxy = models.proxy_flows(flows, layout.sectors, regions)
    positive, pooled = flows, proxy
    if negative := np.count_nonzero(flows < 0):
        notes.note(f"Information content leaves out {negative:,} negative flows.")
        positive = np.maximum(flows, 0)
        pooled = models.proxy_flows(positive, layout.sectors, regions)
    losses = {
        "isard_information": models.information(positive),
        "chenery_moses_information": models.information(pooled),
        "misplaced": float(abs(proxy - flows).sum() / (2 * abs(flows).sum())),
    }
    return flows, proxy, losses
