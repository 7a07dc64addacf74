"""Tinbergen's semi-input-output appraisal of projects in a stored table."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from sam.economy.context import Context
from sam.economy.impacts.occupations import counted_measures
from sam.economy.measures import Measure
from sam.economy.production import Economy
from sam.economy.selection import by_industry
from sam.errors import naming
from sam.keys import Keys, Name
from sam.models.arrays import Mask, Positions, divide, times
from sam.models.impacts.projects import nontradeable_output, time_weights
from sam.solver import Array
from warehouse import limits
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


class Terms(Keys):
    """The projects, and the terms on which they are appraised."""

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


class Appraised(NamedTuple):
    """Pairs hold each project's own amount, and projects by industries: that of the linked output."""

    #: Each project's industry and output.
    industries: Positions
    output: Array
    #: Projects by industries: the output of nontradeables.
    linked: Array
    capital: tuple[Array, Array]
    value_added: tuple[Array, Array]
    jobs: Array | None
    ratio: Array
    rank: Array
    #: The discounted ratio and the net present value, if there is a rate.
    discounted: dict[str, Array]


def chosen_projects(terms: Terms, context: Context, economy: Economy) -> tuple[dict[str, Project], Mask]:
    """The projects by name, and which industries are tradeable."""
    marked = dict.fromkeys(terms.nontradeables, 1.0)
    tradeable = by_industry(economy.industries, marked, f"{context.place}, key nontradeables") == 0
    projects = terms.projects or {
        account.name: Project.model_validate({"code": account.name})
        for account in economy.industries.take(np.flatnonzero(tradeable & (economy.output > 0)))
    }
    if not projects:
        raise SamError(f"{context.place}: every industry is nontradeable, so give some `projects` to rank.")
    local = listing(dict.fromkeys(economy.industries.take(np.flatnonzero(~tradeable)).codes), 30)
    context.notes.assume(
        f"Only the nontradeable industries ({local or 'none'}) expand to supply a project, and they need "
        "new capital for all of it. Other inputs come from imports or from lower exports. "
        "The spending of wages is not counted."
    )
    return projects, tradeable


def _capital_rates(terms: Terms, economy: Economy, measures: dict[str, Measure], place: str) -> Array:
    """Capital per unit of each industry's output. NaN is unknown."""
    if isinstance(terms.capital, dict):
        return by_industry(economy.industries, terms.capital, f"{place}, key capital", absent=np.nan)
    if terms.capital not in measures:
        remedy = 'Add one, or give capital per unit of output, as in capital = { "*" = 0.8 }.'
        raise SamError(f"{unknown('satellite', terms.capital, measures, place)} {remedy}")
    stock, unit = measures[terms.capital], economy.table.dataset.unit
    if stock.unit and unit and stock.unit.casefold() != unit.casefold():
        raise SamError(
            f'{place}: "{stock.name}" is in {stock.unit}, but the dataset is in {unit}. '
            "Add it again with --scale and --unit."
        )
    return stock.per_output


def appraise(
    terms: Terms,
    context: Context,
    economy: Economy,
    projects: dict[str, Project],
    tradeable: Mask,
) -> Appraised:
    """Equation 4.5 of Hewings (1985): (K_j + K_N x_N) / (V_j + V_N x_N)."""
    measures = counted_measures(context, economy)
    if "value_added" not in measures:
        raise SamError(f"{economy.table.place} does not identify value added. Import it with those rows.")
    industries, listed = economy.industries, list(projects.values())
    own = np.array(
        [industries.find(p.code, "industry", f'{context.place}, project "{n}"') for n, p in projects.items()]
    )
    output = np.array([project.output for project in listed])
    with naming(industries.names, economy.table.place):
        linked = nontradeable_output(economy.coefficients, tradeable, economy.coefficients[:, own] * output).T

    def parts(rates: Array, stated: list[float | None]) -> tuple[Array, Array]:
        given = np.array(stated, dtype=float)
        return np.where(np.isnan(given), rates[own] * output, given), times(rates, linked)

    capital = parts(_capital_rates(terms, economy, measures, context.place), [p.capital for p in listed])
    if len(gaps := np.union1d(own[np.isnan(capital[0])], np.flatnonzero(np.isnan(capital[1]).any(axis=0)))):
        raise SamError(
            f"{context.place}: the capital of {listing(industries.take(gaps).names)} is unknown. "
            "Add it to `capital`."
        )
    added = parts(measures["value_added"].per_output, [p.value_added for p in listed])
    jobs = parts(measures["employment"].per_output, [None] * len(own)) if "employment" in measures else None
    cost, gain = (direct + others.sum(axis=1) for direct, others in (capital, added))
    ranked = ratio = divide(cost, np.maximum(gain, 0), otherwise=np.nan)
    discounted = {}
    if (rate := terms.discount_rate) is not None:
        weights = np.array(
            [time_weights(p.build or terms.build, p.life or terms.life or 0, rate) for p in listed]
        )
        ranked = ratio * weights[:, 0] / weights[:, 1]
        discounted = {
            "discounted_ratio": ranked,
            "net_present_value": weights[:, 1] * gain - weights[:, 0] * cost,
        }
        context.notes.assume(
            f"Values are discounted at {100 * rate:g}% a year to the first year of building. Capital is "
            "spent evenly while building, lasts as long as the project, and is then worth nothing."
        )
    names = np.array(list(projects))
    if len(idle := names[gain <= 0]):
        context.notes.warn(f"Projects that add no value are not ranked: {listing(idle)}.")
    if len(free := names[(capital[0] == 0) & [project.capital is None for project in listed]]):
        context.notes.warn(
            "Projects whose industry has no capital rank too high if that is a gap in the data: "
            f"{listing(free)}. Give their `capital`."
        )
    rank = np.where(np.isnan(ranked), np.nan, 1 + np.searchsorted(np.sort(ranked), ranked))
    employed = jobs[0] + jobs[1].sum(axis=1) if jobs else None
    return Appraised(own, output, linked, capital, added, employed, ratio, rank, discounted)
