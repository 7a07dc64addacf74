"""Tinbergen's semi-input-output appraisal: projects ranked by capital cost over value added."""

import numpy as np

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import load_economy
from sam.economy.impacts.appraisal import Terms, appraise, chosen_projects
from warehouse import columns


class Study(Terms, BaseStudy):
    pass


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        projects, tradeable = chosen_projects(study, work, economy)
        work.expect(len(projects) * int((~tradeable).sum()), "Name the `projects` to rank.")
        found, names = appraise(study, work, economy, projects, tradeable), np.array(list(projects))
        common = {"year": table.year, "unit": table.dataset.unit}
        work.add(
            "appraisals",
            **common,
            project=names,
            rank=found.rank,
            **columns.describe(economy.industries, found.industries),
            output=found.output,
            direct_capital=found.capital[0],
            linked_capital=found.capital[1].sum(axis=1),
            direct_value_added=found.value_added[0],
            linked_value_added=found.value_added[1].sum(axis=1),
            jobs=found.jobs,
            ratio=found.ratio,
            **found.discounted,
        )
        k, i = np.nonzero(found.linked)
        work.add(
            "appraisal_linkages",
            **common,
            project=names[k],
            **columns.describe(economy.industries, i),
            output=found.linked[k, i],
            capital=found.capital[1][k, i],
            value_added=found.value_added[1][k, i],
        )
