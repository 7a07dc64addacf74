"""Moving sums of money between the table's prices and those of other years."""

from functools import cached_property

import numpy as np

from sam.economy import Economy
from sam.economy.context import Context
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing


class Prices:
    """Price levels over the table's, for each industry and then for money in general.

    Amounts are priced as *baskets*: vectors of that same length. A product is priced as the industries
    that make it, and the general level is that of what households buy.
    """

    def __init__(
        self, context: Context, economy: Economy, series: str | None, price_year: int | None
    ) -> None:
        self._economy, self._name, self._notes = economy, series, context.notes
        self.table_year = economy.table.dataset.price_year or economy.table.year
        #: The year in whose prices results are given, and events unless they say otherwise.
        self.year = price_year or self.table_year
        rows = context.inputs.named("series", series).rows.to_pyarrow().to_pylist() if series else []
        self._values = {(row["year"], row["region"], row["code"]): row["value"] for row in rows}
        self._keys = {key[1:] for key in self._values}
        #: The same for a result's `price_year`: None unless the study states it.
        self.stated_year = price_year
        self._levels: dict[int, Array] = {}
        self.reported = self.levels(self.year, context.place)

    def levels(self, year: int | None, place: str) -> Array:
        """The price levels of `year`, by default the study's."""
        year = year or self.year
        if year is None or year == self.table_year:
            return np.ones(len(self._economy.industries) + 1)
        if self.table_year is None:
            raise SamError(
                f"{place}: the table has no year, so prices of {year} cannot be converted to its own. "
                "Import it with --year, or remove `price_year`."
            )
        if self._name is None:
            raise SamError(
                f"{place}: the price year {year} is not the table's, {self.table_year}. Name a stored "
                "series of price indexes with the key `prices`."
            )
        if year not in self._levels:
            ratios = self._index(year, place) / self._index(self.table_year, place)
            self._levels[year] = np.append(ratios, self._general_weights() @ ratios)
            self._notes.assume(
                f"Money was converted to the table's {self.table_year} prices, and results to {self.year} "
                f'prices, with each industry\'s index in "{self._name}". Household incomes follow the prices '
                "of what households buy. Jobs and other satellites come from output at the table's prices."
            )
        return self._levels[year]

    def basket(self, products: Array) -> Array:
        """Amounts of products as a basket. Those that nobody makes are priced as money in general."""
        made = self._economy.to_industries(products)
        return np.append(made, products[~self._economy.made].sum())

    @cached_property
    def of_products(self) -> Array:
        """The study's price level for each product."""
        if (self.reported == 1).all():
            return np.ones(len(self._economy.products))
        makers: Array = self._economy.shares.T @ self.reported[:-1]
        return np.asarray(np.where(self._economy.made, makers, self.reported[-1]))

    def of_accounts(self, accounts: Axis) -> Array:
        """The study's price level for each account. Those that produce nothing have the general one."""
        economy = self._economy
        own = dict(
            zip(economy.products + economy.industries, [*self.of_products, *self.reported[:-1]], strict=True)
        )
        return np.array([own.get(account, self.reported[-1]) for account in accounts])

    def _index(self, year: int, place: str) -> Array:
        years = sorted({key[0] for key in self._values})
        if year not in years:
            raise SamError(
                f'{place}: the price index "{self._name}" has no figures for {year}. It runs from {years[0]} '
                f"to {years[-1]}. Give a price year that it has, or add that year to the series."
            )
        industries, idle = self._economy.industries, self._economy.output == 0
        index = np.array([self._values.get((year, *self._key(a))) for a in industries], dtype=float)
        lacking = ~(index > 0)
        if missing := industries.take(np.flatnonzero(lacking & ~idle)):
            raise SamError(
                f'{place}: the price index "{self._name}" has no positive figure for '
                f"{listing(missing.names)} in {year}. Store an index for every industry, or one for them all."
            )
        return np.where(lacking, index[~lacking].mean(), index)

    def _key(self, industry: Account) -> tuple[str | None, str | None]:
        """The series that fits the industry most closely."""
        region, code = industry.region, industry.code
        return next(
            (k for k in ((region, code), (None, code), (region, None)) if k in self._keys), (None, None)
        )

    def _general_weights(self) -> Array:
        economy, users = self._economy, self._economy.final_users
        bought = economy.to_industries(
            economy.final_demand[:, users.locate(users.of("household"))].sum(axis=1)
        )
        weights = np.maximum(bought if bought.sum() > 0 else economy.output, 0)
        return np.asarray(weights / weights.sum())
