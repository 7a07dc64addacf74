"""The events of a scenario: their keys, and reading them from a spreadsheet."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, field_validator, model_validator

from sam.keys import Keys, Name, parse
from warehouse import limits
from warehouse.errors import listing, suggestion
from warehouse.intake.records.events import Columns, event_rows

Margin = Literal["transport", "wholesale", "retail"]
MARGINS: tuple[Margin, ...] = ("transport", "wholesale", "retail")
COMPONENTS = ("producer", *MARGINS)

#: For each margin, the products that supply it: one code, several, or weights by code.
Margins = dict[Margin, str | Annotated[list[str], Field(min_length=1)] | dict[str, NonNegativeFloat]]
Year = Annotated[int, Field(ge=1, le=9999)]
Share = float | Literal["average"]
EventType = Literal[
    "output",
    "jobs",
    "pay",
    "purchase",
    "spending",
    "labour-income",
    "household-income",
    "plant",
    "contribution",
]

#: The keys that only some types of event have.
_OWN_KEYS = {
    "output": {"code", "margin"},
    "jobs": {"code"},
    "pay": {"code"},
    "purchase": {"code", "category", "price_basis", "margins"},
    "spending": {"code", "pattern", "price_basis", "margins"},
    "labour-income": set[str](),
    "household-income": {"code"},
    "plant": {"code", "inputs", "local_inputs", "jobs", "pay"},
    "contribution": {"code"},
}


class Event(Keys):
    type: EventType = Field(description="What happens.")
    name: Name | None = Field(None, description="How results name the event. Default: its number and type.")
    phase: Name | None = Field(None, description="A name under which the report groups events.")
    code: str | None = Field(None, description="The industry, commodity or final user concerned.")
    amount: float | None = Field(None, description="The money or jobs in each year of the event.")
    region: str | None = Field(None, description="Where the event happens.")
    year: Year | None = Field(None, description="When it happens. Default: the table's year.")
    until: Year | None = Field(None, description="The last year of an event that recurs every year.")
    price_year: Year | None = Field(None, description="The year of its prices. Default: the study's.")
    local_share: Share | dict[str, Share] = Field(
        1.0, description='The part that falls in the economy: 0 to 1, or for purchases "average" or a table.'
    )
    margin: float | None = Field(
        None, gt=0, le=1, description="For a trader's sales, the part that is its margin and so its output."
    )
    price_basis: Literal["producers", "purchasers"] | None = Field(
        None, description="Whether a purchase includes margins. Default: only if it has a `category`."
    )
    category: str | None = Field(None, description="A category of spending in the study's bridge.")
    margins: Margins = Field({}, description="Who supplies this event's margins, in place of the study's.")
    pattern: dict[str, float] | None = Field(None, description="Shares of the spending by commodity.")
    inputs: dict[str, float] | None = Field(
        None, description="A plant's yearly purchases by commodity. Default: like its industry's."
    )
    local_inputs: dict[str, float] = Field(
        {}, description="The part of each input that a plant buys locally. Default: the economy's average."
    )
    jobs: float | None = Field(None, description="A plant's jobs. Default: at its industry's rate.")
    pay: float | None = Field(None, description="A plant's labour income. Default: at its industry's rate.")

    @property
    def years(self) -> list[int | None]:
        return [None] if self.year is None else [*range(self.year, (self.until or self.year) + 1)]

    @property
    def at_purchasers_prices(self) -> bool:
        return self.price_basis == "purchasers" or self.category is not None

    @field_validator("local_share", "local_inputs")
    @classmethod
    def _shares_lie_between_0_and_1(cls, given: Any) -> Any:
        for share in given.values() if isinstance(given, dict) else [given]:
            if share != "average" and not 0 <= share <= 1:
                raise ValueError(
                    f"a local share of {share:g} is {'above 1' if share > 1 else 'below 0'}. "
                    "Give a fraction from 0 to 1, such as 0.6 for 60%."
                )
        return given

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        special = set().union(*_OWN_KEYS.values())
        if stray := sorted(self.model_fields_set & (special - _OWN_KEYS[self.type])):
            owners = [name for name, keys in _OWN_KEYS.items() if stray[0] in keys]
            raise ValueError(f'`{stray[0]}` is for events of type {listing(owners)}, not "{self.type}".')
        if self.amount is None and self.type != "contribution":
            raise ValueError("the key `amount` is missing. Add it.")
        if not self.type.endswith("income") and not (self.code or self.category or self.pattern):
            other = {"purchase": " or `category`", "spending": " or `pattern`"}.get(self.type, "")
            raise ValueError(f"the key `code`{other} is missing. Add it.")
        return self

    @model_validator(mode="after")
    def _years_run_forwards(self) -> Self:
        if self.until is None:
            return self
        if self.year is None:
            raise ValueError("`until` needs a `year` in which the event starts. Add it.")
        if not 0 <= self.until - self.year < limits.YEARS:
            fault = "before" if self.until < self.year else f"{limits.YEARS} years or more after"
            raise ValueError(f"`until` is {self.until}, {fault} the `year` {self.year}. Correct one of them.")
        return self

    @model_validator(mode="after")
    def _purchase_is_consistent(self) -> Self:
        if self.pattern is not None and self.code is not None:
            raise ValueError("give `code` or `pattern`, not both.")
        if self.pattern is not None and abs((total := sum(self.pattern.values())) - 1) > 1e-6:
            raise ValueError(f"the shares in `pattern` add to {total:g}. Make them add to 1.")
        if self.category is not None and self.price_basis == "producers":
            raise ValueError("a `category` is bought at purchasers' prices. Remove `price_basis`.")
        if self.type == "spending" and self.code is not None and self.price_basis is not None:
            raise ValueError("a column of the table has its margins already. Remove `price_basis`.")
        if not isinstance(self.local_share, float) and self.type != "purchase" and self.pattern is None:
            raise ValueError(
                "`local_share` must be a number here: only a purchase or a `pattern` can be bought in part "
                "elsewhere. The local share of inputs is in the multipliers already."
            )
        by_component = self.local_share if isinstance(self.local_share, dict) else {}
        if (by_component or self.margins) and not self.at_purchasers_prices:
            raise ValueError('margins are only split off with price_basis = "purchasers". Add that.')
        for key in by_component.keys() - set(COMPONENTS):
            raise ValueError(f'`local_share` has no component "{key}". {suggestion(key, COMPONENTS)}')
        return self

    @model_validator(mode="after")
    def _plant_is_consistent(self) -> Self:
        if stray := self.local_inputs.keys() - (self.inputs or {}).keys():
            raise ValueError(f"`local_inputs` has {listing(sorted(stray))}, which `inputs` lacks.")
        parts = [part for part in (self.jobs, self.pay, *(self.inputs or {}).values()) if part]
        if any(part * (self.amount or 0) <= 0 for part in parts):
            raise ValueError(
                "a plant's `jobs`, `pay` and `inputs` take the sign of its `amount`, which cannot be zero. "
                "For a closure make them all negative."
            )
        return self


_COLUMNS = Columns(
    keys=tuple(Event.model_fields),
    amounts=("amount", "inputs", "jobs", "pay"),
    shares=("local_share", "margin", "pattern", "local_inputs"),
    years=("year", "until", "price_year"),
    words={"local_share": "average"},
)


def read_events(path: Path, sheet: str | None) -> list[tuple[Event, str]]:
    """The event in each row of a spreadsheet, and how messages name that row."""
    return [(parse(Event, keys, place), place) for place, keys in event_rows(path, sheet, _COLUMNS).items()]
