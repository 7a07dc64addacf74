"""The activities of a plan: the table's industries, and alternative ways to supply their products."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from sam.economy import Economy, Measure
from sam.economy.context import Context
from sam.economy.impacts.occupations import counted_measures
from sam.keys import Keys
from sam.solver import Array
from warehouse.errors import SamError, listing, unknown

COST = "cost"


class Technology(Keys):
    code: str = Field(description="The industry whose product it supplies.")
    cost: NonNegativeFloat = Field(description="Its whole cost per unit of product. Today's supply costs 1.")
    inputs: dict[str, NonNegativeFloat] | None = Field(
        None, description="Its domestic inputs per unit, by commodity. Default: the industry's."
    )
    uses: dict[str, float] = Field({}, description="Its amount of each measure per unit, such as CO2.")
    capacity: NonNegativeFloat | None = Field(None, description="The most that it can supply.")
    imported: bool = Field(False, description="Whether it is a supply from outside, which uses nothing here.")

    @model_validator(mode="after")
    def _imports_have_no_inputs(self) -> Self:
        if self.imported and self.inputs is not None:
            raise ValueError("an `imported` supply has no domestic `inputs`. Remove one of the keys.")
        return self


@dataclass(frozen=True)
class Activities:
    """The industries, then the technologies."""

    #: The position of the industry whose product each supplies, and the name of each technology.
    supplies: np.ndarray
    technologies: list[str]
    #: Industries by activities: what a unit of each makes, less what it uses.
    net: Array
    #: Measures per unit of each activity. The first is its cost other than domestic inputs.
    measures: dict[str, Measure]


def load_activities(context: Context, economy: Economy, technologies: dict[str, Technology]) -> Activities:
    found, count = counted_measures(context, economy).values(), len(economy.industries)
    if clash := {measure.name for measure in found} & {COST, "final_demand"}:
        raise SamError(f"{context.place}: a plan has its own {listing(clash)}. Rename that satellite.")
    places = {name: f'{context.place}, technology "{name}"' for name in technologies}
    own = [economy.industries.find(t.code, "industry", places[name]) for name, t in technologies.items()]
    supplies = np.array([*range(count), *own])
    inputs, prices = economy.coefficients[:, supplies], np.ones(len(supplies))
    rates = {measure.name: measure.per_output[supplies] for measure in found}
    for k, (name, technology) in enumerate(technologies.items(), count):
        prices[k] = technology.cost
        if technology.imported or technology.inputs is not None:
            inputs[:, k] = _inputs(economy, technology, places[name])
            for measure, values in rates.items():
                values[k] = 0 if technology.imported else 1 if measure == "output" else np.nan
        else:
            context.notes.assume(
                f'"{name}" has its industry\'s inputs, and its rates for all that the study does not give.'
            )
        for measure, rate in technology.uses.items():
            if measure not in rates:
                raise unknown("measure", measure, rates, places[name])
            rates[measure][k] = rate
        if (spent := inputs[:, k].sum()) > technology.cost:
            raise SamError(
                f"{places[name]}: its domestic inputs alone come to {spent:.4g} a unit, above its `cost` of "
                f"{technology.cost:g}. Give the whole cost, or smaller `inputs`."
            )
    net = -inputs
    net[supplies, np.arange(len(supplies))] += 1
    cost = Measure(COST, economy.table.dataset.unit, prices - inputs.sum(axis=0), np.zeros(0))
    measures = [cost, *(Measure(m.name, m.unit, rates[m.name], m.final) for m in found)]
    return Activities(supplies, list(technologies), net, {measure.name: measure for measure in measures})


def _inputs(economy: Economy, technology: Technology, place: str) -> Array:
    bought = np.zeros(len(economy.products))
    for code, amount in (technology.inputs or {}).items():
        bought[economy.products.find(code, economy.product_word, place)] += amount
    return economy.to_industries(bought)
