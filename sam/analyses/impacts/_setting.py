"""The model that events act on, and finding the accounts that an event names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sam.analyses.impacts._demand import product_word
from sam.analyses.impacts._events import Event, Margins
from sam.analyses.impacts._prices import Prices
from sam.analyses.work import Work
from sam.economy import Closure, Economy, Measure
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError, unknown


@dataclass(frozen=True)
class Setting:
    work: Work
    economy: Economy
    measures: dict[str, Measure]
    closure: Closure | None
    prices: Prices
    bridge: str | None
    margins: Margins


@dataclass(frozen=True)
class Scene:
    """One event in its setting."""

    setting: Setting
    event: Event
    #: How messages name the event.
    place: str

    def __post_init__(self) -> None:
        region, accounts = self.event.region, self.economy.table.accounts
        if region is None or region in accounts.regions:
            return
        if accounts.regions == [None]:
            raise self.refusal(f'the dataset has no regions, so "{region}" is unknown. Remove `region`.')
        raise unknown("region", region, filter(None, accounts.regions), self.place)

    @property
    def economy(self) -> Economy:
        return self.setting.economy

    @property
    def levels(self) -> Array:
        """The price levels in which the event's money is given."""
        return self.setting.prices.levels(self.event.price_year, self.place)

    def refusal(self, text: str) -> SamError:
        return SamError(f"{self.place}: {text}")

    def find(self, axis: Axis, code: str, what: str) -> int:
        """The account that `code` means in the event's region, unless it names a region itself."""
        region = self.event.region
        here = [p for p in axis.matching(code) if axis[p].region == region]
        if region is not None and len(here) == 1:
            return here[0]
        elsewhere = [p for p in axis.matching(code) if axis[p].region and axis[p].code == code]
        return axis.find(f"{region}:{code}" if region and elsewhere else code, what, self.place)

    def industry(self) -> int:
        """The event's industry, which must be in the event's region."""
        position = self.find(self.economy.industries, self.event.code or "", "industry")
        found = self.economy.industries[position]
        if self.event.region and found.region not in (None, self.event.region):
            raise self.refusal(f"{found.name} is not in {self.event.region}. Correct `code` or `region`.")
        return position

    def product(self, code: str) -> int:
        return self.find(self.economy.products, code, product_word(self.economy))

    def rate(self, measure: str, industry: int) -> float:
        """The industry's amount of a measure per unit of output, from which output can be inferred."""
        rates = self.setting.measures.get(measure)
        if rates is None or not rates.per_output[industry] > 0:
            name = self.economy.industries[industry].name
            raise self.refusal(
                f"the dataset gives no {measure.replace('_', ' ')} for {name}, "
                'so output cannot be inferred from it. Give an event of type "output".'
            )
        return float(rates.per_output[industry])

    def sources(self, code: str, region: str | None, share: float | None = None) -> tuple[Array, Array]:
        """One unit of a product as (bought in the economy, bought outside), each by product.

        A product made in several regions comes from each as the buyers of `region` take it.
        The `share` bought in the economy is by default that of its users.
        """
        economy = self.economy
        origins: Sequence[int] = economy.products.matching(code)
        if len({economy.products[p].region for p in origins}) < max(len(origins), 2):
            origins = [self.product(code)]
        bought = np.zeros(len(economy.products))
        bought[origins] = self._taken(list(origins), region) if len(origins) > 1 else 1
        if share is None and not economy.import_shares.any():
            self.setting.work.notes.assume(
                "The table gives no imports by product, so the average local share of every product is 1."
            )
        local = bought * (1 - economy.import_shares if share is None else share)
        return local, bought - local

    def _taken(self, origins: list[int], region: str | None) -> Array:
        economy = self.economy
        if region is None:
            raise self.refusal("the dataset has several regions. Say where the buyer is, with `region`.")
        industries, users = (
            np.array([account.region == region for account in axis], dtype=float)
            for axis in (economy.industries, economy.final_users)
        )
        taken = (
            economy.inputs[origins] @ (economy.output * industries) + economy.final_demand[origins] @ users
        )
        if (taken := np.maximum(taken, 0)).sum() == 0:
            name = economy.products[origins[0]].name
            raise self.refusal(f"{region} buys none of this product. Name its source, as in {name}.")
        return np.asarray(taken / taken.sum())
