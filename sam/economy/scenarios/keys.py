"""The keys that mean the same in every study of a change in demand."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from sam.economy.scenarios.events import Event, Margins, Year
from sam.keys import Keys


class Demand(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    demand: dict[str, float] = Field(
        {}, description="Changes in final demand for domestic products, by code, in the dataset's unit."
    )
    scale: dict[str, float] = Field(
        {}, description='Proportional changes in columns of final demand, by code, or "*" for all of them.'
    )

    @property
    def scaled_purchases(self) -> dict[str, float]:
        """The entries of `scale` that act on purchases alone."""
        return self.scale


class Scenario(Demand):
    #: The keys that are no change in themselves, and so need no year beside events that have one.
    CONDITIONS: ClassVar[tuple[str, ...]] = ("title", "events", "sheet")

    events: list[Event] | str = Field([], description="The events, or a spreadsheet with a row for each.")
    sheet: str | None = Field(None, description="The sheet of events, in a workbook that has several.")

    @property
    def undated(self) -> list[str]:
        """The keys, other than events, that change something."""
        return [key for key in type(self).model_fields if key not in self.CONDITIONS and getattr(self, key)]

    @model_validator(mode="after")
    def _sheet_needs_a_file(self) -> Self:
        if self.sheet is not None and not isinstance(self.events, str):
            raise ValueError("`sheet` needs `events` to name a workbook.")
        return self


class PriceKeys(Keys):
    """The keys of a study that say at what prices its scenarios and results stand."""

    price_year: Year | None = Field(
        None, description="The year of the prices of results, and of amounts. Default: the table's."
    )
    prices: str | None = Field(None, description="A stored series of price indexes, by industry or for all.")
    bridge: str | None = Field(None, description="A stored bridge, which splits purchasers' prices.")
    margins: Margins = Field({}, description="The products that supply transport, wholesale and retail.")
