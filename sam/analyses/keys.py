"""The keys that studies share."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from sam.keys import Keys, Name
from sam.solver import Method


class BaseStudy(Keys):
    """The keys of every study."""

    analysis: str = Field(description="The kind of study.")
    dataset: str = Field(description="The dataset to analyse.")
    name: Name = Field(description="The name under which runs are stored. Default: the file's stem.")
    title: str | None = Field(None, description="The heading of the report.")
    year: int | None = Field(None, description="The year of the table. Default: the latest.")
    years: Annotated[list[int], Field(min_length=1)] | Literal["all"] | None = Field(
        None, description='Several years, or "all".'
    )
    version: int | str | None = Field(None, description="A version's number or tag. Default: the newest.")
    solver: Method | None = Field(None, description="Force a numerical method. Default: chosen by size.")

    @model_validator(mode="after")
    def _one_way_to_give_years(self) -> Self:
        if self.year is not None and self.years is not None:
            raise ValueError("give `year` or `years`, not both.")
        return self


class HouseholdKeys(Keys):
    """The keys of studies that can close the model with households."""

    induced: bool = Field(True, description="Whether to count the spending of wages (Type II).")
    household_income: PositiveFloat | dict[str, PositiveFloat] | None = Field(
        None,
        description="The income total that closes households, or a table of them by year or region. "
        "Default: the household column's total.",
    )

    @model_validator(mode="after")
    def _income_needs_closure(self) -> Self:
        if self.household_income is not None and not self.induced:
            raise ValueError("`household_income` has no effect with `induced = false`. Remove one of them.")
        return self
