"""Compensated policy substitution, for the nation and its regions (Dresch and Goldberg, 1973)."""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse

from sam.analyses.keys import BaseStudy
from sam.analyses.outlines import MapKeys, store_outlines
from sam.analyses.policy._results import Grouping, Store
from sam.analyses.work import Work
from sam.economy.policy.model import Model
from sam.economy.policy.parameters import Design, Names
from sam.economy.policy.programmes import Programme
from sam.economy.policy.substitution import Substitution
from warehouse import columns


class Study(Design, MapKeys, BaseStudy):
    industry_groups: Names = Field([], description="Concordances by which to add up industries.")
    region_groups: Names = Field([], description="Concordances by which to add up regions.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        programmes = [*self.cuts.values(), *self.compensations.values()]
        if not self.regions and (self.map or self.region_groups or any(p.distribution for p in programmes)):
            raise ValueError("`map`, `region_groups` and `distribution` need a [regions] table. Add one.")
        for name in (*self.cuts, *self.compensations):
            if "/" in name:
                raise ValueError(f'"{name}" has a /, which joins names into a scenario\'s name. Rename it.')
        if shared := sorted(set(self.cuts) & set(self.compensations)):
            raise ValueError(f'"{shared[0]}" names both a cut and a compensation. Rename one of them.')
        return self


def run(study: Study, work: Work) -> None:
    substitution = Substitution(study, work.table(), work)
    model, table = substitution.model, substitution.model.activities.economy.table
    store = _store(study, model, work)
    for found in substitution.scenarios():
        (cut, amount), *others = found.moves
        row = _described("cut", cut, amount) | {"cut": -amount}
        for instrument, amount in others:
            row |= _described("compensation", instrument, amount)
            row |= {"criterion": found.criterion, "compensation": amount}
        work.add("substitutions", year=table.year, scenario=found.name, unit=table.dataset.unit, **row)
        net, gross = found.net, found.gross
        store.add(
            found.name,
            {
                "base": model.base,
                "change": net[True],
                "cut_effect": gross[True],
                "compensation_effect": net[True] - gross[True],
                "change_without_induced": net[False],
                "cut_without_induced": gross[False],
                "compensation_without_induced": net[False] - gross[False],
            },
        )
        if found.prices:
            priced, change = found.prices
            named = columns.describe(priced, fields=("kind", "label"))
            work.add("policy_prices", scenario=found.name, **named, code=priced.names, change=change)
    for parameter, (value, source) in substitution.calibration.parameters.items():
        work.add("policy_parameters", parameter=parameter, value=float(value), source=source)
    substitution.note_defaults()


def _store(study: Study, model: Model, work: Work) -> Store:
    a, regions = model.activities, model.geography.names if model.geography else []
    industries = a.economy.industries
    by_industry = [
        Grouping.stored(name, industries.codes, work) for name in dict.fromkeys(study.industry_groups)
    ]
    if regions:
        split = sparse.csr_array(np.array([a.local_industries, ~a.local_industries], dtype=float))
        by_industry.append(
            Grouping(
                "local-national", ["local", "national"], ["Local industries", "National industries"], split
            )
        )
        store_outlines(study, work, regions)
    by_region = [Grouping.stored(name, regions, work) for name in dict.fromkeys(study.region_groups)]
    store = Store(model.base_outcomes, regions, by_industry, by_region, work)
    count = len(study.cuts) * max(1, len(study.compensations) * len(study.criterion))
    work.expect(store.rows * count, "Split the cuts among several studies.")
    return store


def _described(side: str, programme: Programme, amount: float) -> dict[str, Any]:
    rate = amount / programme.tax_base if programme.tax_base else None
    described = {"name": programme.name, "kind": programme.kind, "base": programme.base, "rate": rate}
    return {f"{side}_{key}": value for key, value in described.items()}
