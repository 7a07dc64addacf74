"""Tinbergen's semi-input-output appraisal: projects ranked by capital cost over value added."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy import Economy, Measure, load_economy
from sam.economy.impacts.occupations import counted_measures
from sam.economy.selection import by_industry
from sam.errors import naming
from sam.keys import Keys, Name
from sam.models.arrays import divide, times
from sam.models.impacts.projects import nontradeable_output, time_weights
from sam.solver import Array
from warehouse import columns, limits
from warehouse.errors import SamError, listing, unknown

Years = Annotated[int, Field(ge=1, le=limits.YEARS)]


class Project(Keys):
    code: str = Field(description="The project's industry.")
    output: PositiveFloat = Field(1.0, description="Its output in a year.")
    capital: NonNegativeFloat | None = Field(
        None, description="Its own capital cost. Default: at its industry's rate."
    )
    value_added: float | None = Field(
        None, description="Its own value added in a year. Default: at its industry's rate."
    )
    build: Years | None = Field(None, description="Its years of building. Default: the study's.")
    life: Years | None = Field(None, description="Its years of operation. Default: the study's.")


class Study(BaseStudy):
    nontradeables: list[str] = Field(description="The industries whose products must be made locally.")
    capital: str | dict[str, NonNegativeFloat] = Field(
        "capital",
        description="A satellite of capital stock in the dataset's unit, or capital per unit of output by "
        'code, with "*" for the rest.',
    )
    projects: dict[Name, Project] = Field(
        {}, description="The projects, by name. Default: a unit of output in each tradeable industry."
    )
    discount_rate: float | None = Field(None, ge=0, lt=1, description="The real yearly rate, such as 0.05.")
    build: Years = Field(1, description="The years over which capital is spent.")
    life: Years | None = Field(None, description="The years of operation that follow.")

    @model_validator(mode="after")
    def _discounting_is_whole(self) -> Self:
        lives = [project.life or self.life for project in self.projects.values()] or [self.life]
        if self.discount_rate is not None and None in lives:
            raise ValueError("`discount_rate` needs a `life` in years, for the study or for every project.")
        tables: list[Keys] = [self, *self.projects.values()]
        timed = any({"build", "life"} & keys.model_fields_set for keys in tables)
        if self.discount_rate is None and timed:
            raise ValueError("`build` and `life` have no effect without `discount_rate`. Add it, or 0.")
        return self


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        economy = load_economy(work.inputs, table, work.notes)
        measures = counted_measures(work, economy)
        if "value_added" not in measures:
            raise SamError(f"{table.place} does not identify value added. Import it with those rows.")
        marked = dict.fromkeys(study.nontradeables, 1.0)
        tradeable = by_industry(economy.industries, marked, f"{work.place}, key nontradeables") == 0
        projects = study.projects or {
            account.name: Project.model_validate({"code": account.name})
            for account in economy.industries.take(np.flatnonzero(tradeable & (economy.output > 0)))
        }
        if not projects:
            raise SamError(f"{work.place}: every industry is nontradeable, so give some `projects` to rank.")
        work.expect(len(projects) * int((~tradeable).sum()), "Name the `projects` to rank.")
        local = listing(dict.fromkeys(economy.industries.take(np.flatnonzero(~tradeable)).codes), 30)
        work.notes.assume(
            f"Only the nontradeable industries ({local or 'none'}) expand to supply a project, and they need "
            "new capital for all of it. Other inputs come from imports or from lower exports. "
            "The spending of wages is not counted."
        )
        _appraise(study, work, economy, measures, projects, tradeable)


def _capital_rates(study: Study, economy: Economy, measures: dict[str, Measure], place: str) -> Array:
    """Capital per unit of each industry's output. NaN is unknown."""
    if isinstance(study.capital, dict):
        return by_industry(economy.industries, study.capital, f"{place}, key capital", absent=np.nan)
    if study.capital not in measures:
        remedy = 'Add one, or give capital per unit of output, as in capital = { "*" = 0.8 }.'
        raise SamError(f"{unknown('satellite', study.capital, measures, place)} {remedy}")
    stock, unit = measures[study.capital], economy.table.dataset.unit
    if stock.unit and unit and stock.unit.casefold() != unit.casefold():
        raise SamError(
            f'{place}: "{stock.name}" is in {stock.unit}, but the dataset is in {unit}. '
            "Add it again with --scale and --unit."
        )
    return stock.per_output


def _appraise(
    study: Study,
    work: Work,
    economy: Economy,
    measures: dict[str, Measure],
    projects: dict[str, Project],
    tradeable: np.ndarray,
) -> None:
    """Equation 4.5 of Hewings (1985): (K_j + K_N x_N) / (V_j + V_N x_N)."""
    industries, listed = economy.industries, list(projects.values())
    own = np.array(
        [industries.find(p.code, "industry", f'{work.place}, project "{n}"') for n, p in projects.items()]
    )
    output = np.array([project.output for project in listed])
    with naming(industries.names, economy.table.place):
        linked = nontradeable_output(economy.coefficients, tradeable, economy.coefficients[:, own] * output).T

    def parts(rates: Array, stated: list[float | None]) -> tuple[Array, Array]:
        given = np.array(stated, dtype=float)
        return np.where(np.isnan(given), rates[own] * output, given), times(rates, linked)

    capital = parts(_capital_rates(study, economy, measures, work.place), [p.capital for p in listed])
    if len(gaps := np.union1d(own[np.isnan(capital[0])], np.flatnonzero(np.isnan(capital[1]).any(axis=0)))):
        raise SamError(
            f"{work.place}: the capital of {listing(industries.take(gaps).names)} is unknown. "
            "Add it to `capital`."
        )
    added = parts(measures["value_added"].per_output, [p.value_added for p in listed])
    jobs = parts(measures["employment"].per_output, [None] * len(own)) if "employment" in measures else None
    cost, gain = (direct + others.sum(axis=1) for direct, others in (capital, added))
    ranked = ratio = divide(cost, np.maximum(gain, 0), otherwise=np.nan)
    discounted = {}
    if (rate := study.discount_rate) is not None:
        weights = np.array(
            [time_weights(p.build or study.build, p.life or study.life or 0, rate) for p in listed]
        )
        ranked = ratio * weights[:, 0] / weights[:, 1]
        discounted = {
            "discounted_ratio": ranked,
            "net_present_value": weights[:, 1] * gain - weights[:, 0] * cost,
        }
        work.notes.assume(
            f"Values are discounted at {100 * rate:g}% a year to the first year of building. Capital is "
            "spent evenly while building, lasts as long as the project, and is then worth nothing."
        )
    names = np.array(list(projects))
    if len(idle := names[gain <= 0]):
        work.notes.warn(f"Projects that add no value are not ranked: {listing(idle)}.")
    if len(free := names[(capital[0] == 0) & [project.capital is None for project in listed]]):
        work.notes.warn(
            "Projects whose industry has no capital rank too high if that is a gap in the data: "
            f"{listing(free)}. Give their `capital`."
        )
    common = {"year": economy.table.year, "unit": economy.table.dataset.unit}
    work.add(
        "appraisals",
        **common,
        project=names,
        rank=np.where(np.isnan(ranked), np.nan, 1 + np.searchsorted(np.sort(ranked), ranked)),
        **columns.describe(industries, own),
        output=output,
        direct_capital=capital[0],
        linked_capital=capital[1].sum(axis=1),
        direct_value_added=added[0],
        linked_value_added=added[1].sum(axis=1),
        jobs=jobs[0] + jobs[1].sum(axis=1) if jobs else None,
        ratio=ratio,
        **discounted,
    )
    k, i = np.nonzero(linked)
    figures = {"output": linked[k, i], "capital": capital[1][k, i], "value_added": added[1][k, i]}
    work.add("appraisal_linkages", **common, project=names[k], **columns.describe(industries, i), **figures)
