"""Finding the accounts and prices that an event names."""

from dataclasses import dataclass

import numpy as np

from sam.economy.notes import Notes
from sam.economy.production import Economy
from sam.economy.scenarios.events import Event
from sam.economy.scenarios.setting import Setting
from sam.economy.scenarios.sourcing import POOL
from sam.economy.selection import split_region
from sam.solver import Array
from warehouse.accounts import Axis
from warehouse.errors import SamError, unknown


@dataclass(frozen=True)
class Resolver:
    """One event in its setting."""

    setting: Setting
    event: Event
    #: How messages name the event.
    place: str

    @classmethod
    def of(cls, setting: Setting, event: Event, place: str) -> "Resolver":
        """Check the event's region. On a spread table it must have one, in `region` or before its code."""
        regions = [region for region in setting.economy.table.accounts.regions if region is not None]
        if setting.spreading:
            regions = setting.spreading.regions
            if event.code and (named := split_region(event.code, regions))[0] is not None:
                if event.region not in (None, named[0]):
                    raise SamError(
                        f"{place}: {event.code} is not in {event.region}. Correct `code` or `region`."
                    )
                event = event.model_copy(update={"region": named[0], "code": named[1]})
            if event.region is None:
                raise SamError(f'{place}: say where it happens, as in region = "{regions[0]}".')
        if event.region is None or event.region in regions:
            return cls(setting, event, place)
        if not regions:
            raise SamError(
                f'{place}: the dataset has no regions, so "{event.region}" is unknown. Remove `region`.'
            )
        raise unknown("region", event.region, regions, place)

    @property
    def notes(self) -> Notes:
        return self.setting.context.notes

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
        return self.find(self.economy.products, code, self.economy.product_word)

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
        products, sourcing = self.economy.products, self.setting.sourcing
        origins = list(products.matching(code))
        if len({products[p].region for p in origins}) < max(len(origins), 2):
            origins, weights = [self.product(code)], np.ones(1)
            if products[origins[0]].region is not None and share is None:
                share = 1 - self.economy.import_shares[origins[0]]
        elif region is None:
            raise self.refusal("the dataset has several regions. Say where the buyer is, with `region`.")
        else:
            origins += products.matching(code + POOL)
            if not (weights := sourcing.purchases(origins, region)).any():
                name = products[origins[0]].name
                raise self.refusal(f"{region} buys no {code} in the table. Name its source, as in {name}.")
        bought, local = np.zeros((2, len(products)))
        bought[origins] = weights / weights.sum()
        local[origins] = bought[origins] * (
            sourcing.local_shares(origins, region) if share is None else share
        )
        return local, bought - local
