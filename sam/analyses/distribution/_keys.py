"""The keys that the studies of distribution share."""

from pydantic import Field, PositiveFloat

from sam.analyses.keys import BaseStudy
from sam.economy.distribution.behaviour import Behaviour
from sam.keys import Name

#: Exogenous in the usual SAM model, and in the model of production alone.
OUTSIDE_INCOME = ["government", "tax", "capital", "stock", "world"]
OUTSIDE_PRODUCTION = ["factor", "household", "enterprise", *OUTSIDE_INCOME]


class ClosureKeys(BaseStudy):
    exogenous: list[Name] = Field(
        OUTSIDE_INCOME,
        description="The accounts whose spending does not answer to their income, by kind, code or pattern.",
    )
    household_income: PositiveFloat | dict[str, PositiveFloat] | None = Field(
        None,
        description="For a table that is not a SAM, the income total that closes households, or a table "
        "of them by year or region. Default: the household column's total.",
    )


class ProductionKeys(ClosureKeys):
    exogenous: list[Name] = Field(
        OUTSIDE_PRODUCTION, description="The accounts outside the model. Default: all but production."
    )


class BehaviourKeys(Behaviour, ClosureKeys):
    pass
