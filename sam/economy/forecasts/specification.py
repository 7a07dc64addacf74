"""What a study tells INTIMO: its equations, paths, scenarios and data."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from sam.economy.scenarios.events import Margin
from sam.keys import Keys, Name
from warehouse import limits

Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(gt=-1)]


class Term(Keys):
    variable: str = Field(description='The explanatory variable, or "trend".')
    code: str | None = Field(None, description="One item of the variable, for every item explained.")
    total: bool = Field(False, description="Take the sum of the variable's items.")
    through: str | None = Field(None, description="A concordance from its items to those explained.")
    per: str | None = Field(None, description="A variable to divide by.")
    lag: int = Field(0, ge=0, le=20, description="How many years earlier.")
    log: bool | None = Field(None, description="Take the logarithm. Default: yes, unless the form is linear.")
    change: bool | None = Field(
        None, description="Take the change on the year before. Default: as the equation."
    )
    coefficient: float | dict[str, float] | None = Field(
        None, description='A given coefficient, or a table of them by code with "*" for the rest.'
    )
    spread: PositiveFloat | None = Field(None, description="Makes `coefficient` a prior with this deviation.")
    min: float | None = Field(None, description="The least that the estimate may be.")
    max: float | None = Field(None, description="The most that the estimate may be.")
    pooled: bool = Field(False, description="Estimate one coefficient for all items.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.code is not None) + self.total + (self.through is not None) > 1:
            raise ValueError("give only one of `code`, `total` and `through`.")
        if self.spread is not None and self.coefficient is None:
            raise ValueError("`spread` needs a `coefficient`, the value around which it spreads.")
        limited = self.min is not None or self.max is not None
        if self.coefficient is not None and self.spread is None and (limited or self.pooled):
            raise ValueError(
                "a given `coefficient` cannot be limited or pooled. Add a `spread` to estimate it."
            )
        if self.pooled and isinstance(self.coefficient, dict):
            raise ValueError("a pooled term has one `coefficient`, not a table of them.")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("`min` must be below `max`.")
        return self


class Equation(Keys):
    form: Literal["linear", "log", "logit"] = Field("log", description="How the variable enters.")
    per: str | None = Field(None, description="A variable to divide by, such as population.")
    change: bool = Field(False, description="Explain the change on the year before, not the level.")
    terms: list[Term] = Field(description="The explanatory terms. With none, the variable stays as it is.")
    carry: Share = Field(1.0, description="The part of the base year's residual that each year keeps.")
    total_follows: str | None = Field(None, description="A variable to which the items' sum keeps its ratio.")

    @model_validator(mode="after")
    def _carry_needs_levels(self) -> Self:
        if self.change and self.carry != 1:
            raise ValueError("`carry` has no effect with `change = true`. Remove one of them.")
        return self

    def reads(self) -> set[str]:
        names = [self.per, self.total_follows, *(n for term in self.terms for n in (term.variable, term.per))]
        return {name for name in names if name}


class Path(Keys):
    """Each figure is one number for all years, or a table by year."""

    values: float | dict[str, float] | None = Field(None, description="Levels.")
    series: str | None = Field(None, description="A stored series of levels.")
    growth: Rate | dict[str, Rate] | None = Field(None, description="Yearly growth, where there is no level.")
    times: float | dict[str, float] | None = Field(None, description="A multiple of the scenario extended.")
    plus: float | dict[str, float] | None = Field(None, description="An addition to the scenario extended.")
    since: int | None = Field(None, description="The first year to which single numbers apply.")
    interpolate: bool = Field(False, description="Fill the years between those given with straight lines.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        own = any(given is not None for given in (self.values, self.series, self.growth))
        if own == (self.times is not None or self.plus is not None):
            raise ValueError("give either `values`, `series` or `growth`, or else `times` or `plus`.")
        if self.values is not None and self.series is not None:
            raise ValueError("give `values` or `series`, not both.")
        return self


class Coefficient(Path):
    matrix: Literal["inputs", "consumption", "investment", "public_spending"] = Field(
        "inputs", description="The technical coefficients, or the bridge of one kind of final demand."
    )
    row: str = Field(description="The product.")
    col: str = Field(description="The industry or category that buys it.")


class Scenario(Keys):
    title: str | None = Field(None, description="How the report names the scenario.")
    extends: str | None = Field(None, description="The scenario from which all else is taken.")
    file: str | None = Field(None, description="A spreadsheet of paths.")
    sheet: str | None = Field(None, description="The sheet of `file`.")
    paths: dict[str, Path] = Field({}, description="Scenario variables, by `variable` or `variable:code`.")
    fix: dict[str, Path] = Field({}, description="Paths that replace what the model would find.")
    coefficients: list[Coefficient] = Field(
        [], description="Paths of single coefficients, 1 in the base year."
    )


class Series(Keys):
    name: str = Field(description="The stored series.")
    growth: Rate | None = Field(None, description="The yearly growth assumed after its last year.")


class Bridge(Keys):
    name: str = Field(description="The stored bridge.")
    margins: dict[Margin, list[str]] = Field({}, description="The products that supply each margin.")


class Capacity(Keys):
    capital: str | PositiveFloat | dict[str, PositiveFloat] = Field(
        description="The satellite measure of the capital stock, or capital per unit of output."
    )
    depreciation: Share | dict[str, Share] = Field(
        description="The part of capital that wears out in a year."
    )
    adjustment: Share = Field(0.1, description="The part of a shortage of capital that a year makes up.")
    utilisation: float = Field(0.8, gt=0, le=1, description="Output over capacity in the base year.")


class Regions(Keys):
    dataset: str = Field(description="A table of one region, or of all the nation's regions.")
    year: int | None = Field(
        None, description="The year of that table. Default: its latest up to the base year."
    )
    through: str | None = Field(
        None, description="A concordance from the nation's industries to the regions'."
    )


class Forecast(Keys):
    until: int = Field(description="The last year to forecast.")
    sides: Literal["real", "price", "both"] = Field("real", description="Which sides of the model to solve.")
    income: Literal["given", "derived"] = Field("given", description="Where disposable income comes from.")
    backtest: bool = Field(False, description="Forecast years that are stored, and score the result.")
    series: dict[str, str | Series] = Field(
        {}, description="The stored series that holds each variable's past."
    )
    base_values: dict[str, float] = Field(
        {}, description="Base-year values of variables that have no series."
    )
    bridges: dict[Literal["consumption", "investment"], str | Bridge] = Field(
        {}, description="The stored bridge from each kind of final demand to products."
    )
    equations: dict[str, Equation | Callable[..., Any]] = Field(
        {}, description="Equations that replace the default ones, by variable."
    )
    capacity: Capacity | None = Field(None, description="Explain investment by the dynamic Leontief model.")
    scenarios: dict[Name, Scenario] = Field({}, description="The scenarios. The first is the baseline.")
    regions: Regions | None = Field(None, description="Hand the forecast down to regions.")
    tolerance: float = Field(
        1e-11, ge=1e-14, le=1e-3, description="The relative change at which a year is solved."
    )
    iterations: int = Field(500, ge=1, le=limits.ITERATIONS, description="The most iterations for one year.")
    damping: float = Field(0.0, ge=0, lt=1, description="The part of its last guess that an iteration keeps.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.scenarios and not self.backtest:
            raise ValueError("a forecast needs `scenarios`. Add one, such as [scenarios.baseline.paths].")
        if self.capacity and "investment" in self.equations:
            raise ValueError("`capacity` is the investment equation. Remove it or `equations.investment`.")
        real = {"income": self.income == "derived", "capacity": self.capacity, "regions": self.regions}
        for key in (key for key, given in real.items() if given and self.sides == "price"):
            raise ValueError(f'`{key}` needs the real side. Remove it, or set sides = "both".')
        return self

    def longest_lag(self) -> int:
        declared = (e for e in self.equations.values() if isinstance(e, Equation))
        return max((term.lag for equation in declared for term in equation.terms), default=0)

    def read_by_equations(self) -> set[str]:
        """The variables that the study's own equations name."""
        return {name for e in self.equations.values() if isinstance(e, Equation) for name in e.reads()}
