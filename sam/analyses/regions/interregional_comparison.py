"""What is lost in going from Isard's model to that of Chenery and Moses (Hartwick, 1970, section 2)."""

import numpy as np
from pydantic import Field

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import load_economy
from sam.economy.regions.comparison import output_multipliers, proxy_flows
from sam.economy.regions.layout import Layout
from sam.models.arrays import Positions
from sam.solver import Array
from warehouse import columns


class Study(BaseStudy):
    top: int = Field(10_000, ge=1, description="How many proxy flows to store: those furthest from Isard's.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        layout = Layout(load_economy(work.inputs, table, work.notes))
        layout.require_regions("Give a multiregional dataset.")
        industries = layout.economy.industries
        work.expect(count := min(study.top, len(industries) ** 2), "Lower `top`.")
        multipliers = output_multipliers(layout)
        work.add("model_multipliers", year=table.year, **columns.describe(industries), **multipliers)
        flows, proxy, losses = proxy_flows(layout, work.notes)
        i, j = _largest(abs(proxy - flows), count)
        named = columns.describe(industries, i, "row_") | columns.describe(industries, j, "col_")
        work.add("proxy_flows", year=table.year, **named, isard=flows[i, j], proxy=proxy[i, j])
        gaps = abs(multipliers["chenery_moses"] / multipliers["isard"] - 1)
        work.add(
            "model_gaps",
            year=table.year,
            mean_gap=float(gaps.mean()),
            largest_gap=float(gaps.max()),
            **losses,
        )
        work.notes.assume(
            "The Chenery-Moses multipliers use each region's shares of intermediate and final deliveries. "
            "The proxy flows use its shares of intermediate deliveries, so that they keep the row totals."
        )


def _largest(matrix: Array, count: int) -> tuple[Positions, ...]:
    """The rows and columns of the largest cells, in order."""
    cells = matrix.ravel()
    found = np.argpartition(-cells, count - 1)[:count]
    return np.unravel_index(found[np.argsort(-cells[found], kind="stable")], matrix.shape)
