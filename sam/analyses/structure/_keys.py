"""The keys that the studies of structure share."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from sam.analyses.keys import BaseStudy, Keys, Name

#: One name of accounts, or several.
Names = Name | Annotated[list[Name], Field(min_length=1)]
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


class Functions(Keys):
    """A household group's linear functions. What is not given stays at its average."""

    tax_rate: float | None = Field(None, ge=0, lt=1, description="The share of extra income paid in taxes.")
    saving_rate: float | None = Field(
        None, gt=-1, le=1, description="The share of extra income after tax that is saved."
    )
    budget_shares: dict[Name, float] = Field(
        {}, description="The share of extra outlays that goes to each account. The others share the rest."
    )


class BehaviourKeys(ClosureKeys):
    elasticities: dict[Name, dict[Name, float]] = Field(
        {}, description="Income elasticities, by payer and then by payee. Default: 1."
    )
    propensities: dict[Name, dict[Name, float]] = Field(
        {}, description="Marginal propensities, by payer and then by payee. Default: the average ones."
    )
    households: dict[Name, Functions] = Field(
        {}, description="Linear tax, saving and consumption functions, by household group."
    )
    fixed: Names | None = Field(None, description="Accounts whose output is given, and whose exports adjust.")


class Scenario(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    inject: dict[Name, float] = Field(
        {}, description="New payments from outside to endogenous accounts, in the dataset's unit."
    )
    scale: dict[Name, float] = Field(
        {}, description='Proportional changes in the spending of exogenous accounts, or "*" for all of them.'
    )
    supply: dict[Name, float] = Field(
        {}, description="Changes in the output of `fixed` accounts, in the dataset's unit."
    )
    lump_sum_taxes: dict[Name, float] = Field(
        {}, description="Changes in the taxes that households pay whatever their income."
    )
