"""What a study tells IDIOM: its programmes, parameters and regions."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from sam.keys import Keys, Name
from sam.models.policy.incomes import Tax

#: How far from 1 shares may add, which allows for thirds written to six places.
SHARE_TOLERANCE = 1e-5


def listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Names = Annotated[list[Name], BeforeValidator(listed)]
Rate = Annotated[float, Field(ge=0, le=1)]
Saving = Annotated[float, Field(le=1)]
CriterionName = Literal["employment", "gdp", "government_surplus", "net_tax_revenue", "labour_income"]


class Compensation(Keys):
    """Something that can be raised or lowered: spending, transfers or a tax."""

    title: str | None = Field(None, description="How the report names it.")
    spending: Names = Field(
        [], description="Final users whose purchases change in proportion. * is any text."
    )
    products: Names = Field([], description="Only these products of `spending`.")
    shares: dict[str, NonNegativeFloat] = Field(
        {}, description="How the money divides among final users, products and labour. They add to 1."
    )
    jobs: NonNegativeFloat | None = Field(None, description="Jobs per unit of the wages in `shares`.")
    government: bool | None = Field(
        None, description="Whether government buys the products. Default: as `spending`, else true."
    )
    transfers: bool = Field(False, description="Government's transfers to households change.")
    tax: Tax | None = Field(None, description="The tax whose rate changes.")
    exempt: Names = Field([], description="Industries that a business tax or abatement leaves alone.")
    distribution: Name | None = Field(None, description="Its own distribution over regions.")

    def _allowed(self) -> tuple[str, set[str]]:
        """The key that says what kind of programme this is, and the keys that go with it."""
        if self.tax:
            return "tax", {"exempt"} if self.tax in ("corporate", "indirect", "value_added") else set()
        if self.transfers:
            return "transfers", {"distribution"}
        if self.shares:
            return "shares", {"spending", "jobs", "government", "distribution"}
        if self.spending:
            return "spending", {"distribution", *(("products", "government") if self.products else ())}
        raise ValueError("say what changes, with `spending`, `shares`, `transfers = true` or `tax`.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kind, allowed = self._allowed()
        given = set(self.model_dump(exclude_defaults=True))
        if extra := sorted(given - allowed - {kind, "title", "amount", "fraction"}):
            raise ValueError(f"`{extra[0]}` does not go with this `{kind}`. Remove one of them.")
        if self.shares and abs((total := sum(self.shares.values())) - 1) > SHARE_TOLERANCE:
            raise ValueError(f"`shares` add to {total:.6g}, not 1. Correct them.")
        return self


class Cut(Compensation):
    """The policy, whose size is given. A negative size is a rise."""

    amount: float | None = Field(None, description="The size of the cut, in the dataset's unit.")
    fraction: float | None = Field(
        None, le=1, description="The size as a part of the spending, transfers, tax or effluent: 0.2 is 20%."
    )
    points: float | None = Field(None, description="The size of a tax cut in percentage points of its base.")
    effluent: Name | None = Field(None, description="The measure that an abatement sector must remove.")
    cost: PositiveFloat | None = Field(
        None, description="The cost of removing one unit of `effluent`, in the dataset's unit."
    )

    def _allowed(self) -> tuple[str, set[str]]:
        if sum(size is not None for size in (self.amount, self.fraction, self.points)) != 1:
            raise ValueError(
                "give the size of the cut once: as `amount`, `fraction` or, for a tax, `points`."
            )
        if self.effluent:
            if not (self.shares and self.cost and (self.fraction or 0) > 0):
                raise ValueError(
                    "abatement needs a positive `fraction`, a `cost` and the `shares` of that cost."
                )
            return "effluent", {"shares", "cost", "jobs", "exempt"}
        kind, allowed = super()._allowed()
        return kind, allowed | ({"points"} if self.tax else set())


class Parameters(Keys):
    """What an input-output table does not say. Defaults come from the table where it has them."""

    depreciation: Rate | Name | None = Field(
        None, description="A share of gross operating surplus, or a satellite of amounts. Default: none."
    )
    corporate_tax: Rate | Name | None = Field(
        None, description="A rate on profit after depreciation, or a satellite of amounts. Default: none."
    )
    labour_tax: Rate | None = Field(None, description="Personal and payroll taxes over labour income.")
    capital_tax: Rate | None = Field(None, description="Personal taxes over net capital income.")
    transfers: NonNegativeFloat | None = Field(None, description="Government's transfers to households.")
    labour_saving: Saving | None = Field(
        None, description="The share of disposable labour income saved. Default: calibrated."
    )
    capital_saving: Saving | None = Field(None, description="The same for capital income.")
    transfer_saving: Saving | None = Field(None, description="The share of transfers saved. Default: 0.")
    corporate_shifting: Rate | None = Field(
        None, description="The share of a change in corporate tax that goes into prices. Default: 1."
    )


class RegionKeys(Keys):
    """The regional model. Distributions are named as they were stored."""

    industries: Name = Field(description="The distribution of each industry over regions.")
    local: Names = Field([], description="Industries that serve their own region. The rest are national.")
    demand: dict[str, Name] = Field(
        {}, description="A distribution for each final user. Default: that of the industry it buys from."
    )
    ownership: Name | None = Field(
        None, description="The distribution of capital income. Default: as output."
    )
    transfers: Name | None = Field(None, description="The distribution of transfers. Default: as output.")
    nation: Name | None = Field(
        None, description="The region code under which distributions give their total."
    )
    withheld: Literal["refuse", "zero", "remainder"] = Field(
        "refuse",
        description="What an unknown value is: refused, zero, or its part of what `nation` leaves over.",
    )


class Design(Keys):
    """The policies to try, and the model to try them in."""

    criterion: Annotated[list[CriterionName], BeforeValidator(listed), Field(min_length=1)] = Field(
        ["employment"], description="The national measure to hold constant, or several to try in turn."
    )
    cuts: dict[Name, Cut] = Field(min_length=1, description="The policies, by name.")
    compensations: dict[Name, Compensation] = Field(
        {}, description="The instruments, by name. Each is tried with each cut. Default: cuts stand alone."
    )
    parameters: Parameters = Field(
        default_factory=lambda: Parameters.model_validate({}), description="Tax rates, saving and the like."
    )
    regions: RegionKeys | None = Field(None, description="The regional model. Default: the nation alone.")
