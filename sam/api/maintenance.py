"""Checking a table, and making new versions and datasets from it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from sam.api.base import Connected, StrPath
from warehouse.errors import unknown
from warehouse.receipts import Receipt

if TYPE_CHECKING:
    from sam.operations.maintenance.balancing import Request
    from sam.operations.maintenance.checking import Verdict


class Targets(TypedDict, total=False):
    """What balancing can be told. Each list is a path, a frame, a dict, or a list of tuples or dicts."""

    #: gras (the default), ras, least-squares or cross-entropy.
    method: str
    #: code, and total or row_total and col_total.
    totals: Any
    #: row, col and optionally value: cells that may not move.
    fixed: Any
    #: row, col and value: what a block of cells must add to.
    constraints: Any
    #: row, col and error: standard errors as shares of the cells.
    reliability: Any
    #: row, col, value and error: second estimates of cells.
    estimates: Any
    gdp: float | None
    #: A dataset whose cells are control totals, and a concordance to its accounts.
    macro: str | None
    through: str | None
    #: Scale the column totals to the sum of the row totals.
    rescale: bool
    note: str | None


def _request(targets: Targets) -> Request:
    from sam.operations.maintenance.balancing import Request

    for key in targets:
        if key not in Targets.__annotations__:
            raise unknown("argument", key, Targets.__annotations__)
    return Request(**targets)


class Maintenance(Connected):
    def check(
        self,
        dataset: str,
        *,
        year: int | None = None,
        version: int | str | None = None,
        tolerance: float | None = None,
    ) -> Verdict:
        """Run every check. The result has `passed`, `summary` and the table `findings`.

        `tolerance` is a share of each account's turnover, by default 0.0001.
        """
        from sam.operations.maintenance.checking import check
        from warehouse.assembly.table import load_table

        return check(load_table(self._db, dataset, year, version), tolerance)

    def aggregate(
        self,
        dataset: StrPath,
        *,
        name: str,
        through: str | Mapping[str, Any] | None = None,
        year: int | None = None,
        version: int | str | None = None,
        weights: str | None = None,
        keep_unmapped: bool = False,
        engine: str = "duckdb",
        note: str | None = None,
    ) -> Receipt:
        """Merge, split or reclassify the accounts of one year or all, as the dataset `name`.

        `through` is a stored concordance for the codes, or one for each of "code", "region" and any
        kind, as {"region": "continents"}. There a concordance can also be a dict of targets by source.
        Without `through`, each kind becomes one account. `weights` is a dataset in the new
        classification, whose turnover splits the codes for which the concordance has no weights.

        `dataset` can also be a Parquet file or folder of cells. `engine` is "duckdb" or "spark".
        """
        from sam.operations.maintenance.aggregating import aggregate

        fields = {"code": through} if isinstance(through, str) else through or {}
        return aggregate(self._db, dataset, name, year, version, fields, weights, keep_unmapped, engine, note)

    def normalise(
        self,
        dataset: StrPath,
        *,
        name: str,
        year: int | None = None,
        version: int | str | None = None,
        engine: str = "duckdb",
        note: str | None = None,
    ) -> Receipt:
        """Store each cell over its column's total, for one year or all, in the view `column_coefficients`.

        `dataset` and `engine` are as for `aggregate`.
        """
        from sam.operations.maintenance.normalising import normalise

        return normalise(self._db, dataset, name, year, version, engine, note)

    def balance(
        self,
        dataset: str,
        *,
        year: int | None = None,
        version: int | str | None = None,
        **targets: Unpack[Targets],
    ) -> Receipt:
        """Move the cells as little as possible so that the table balances and meets the `targets`.

        The targets are `method`, `totals`, `fixed`, `constraints`, `reliability`, `estimates`, `gdp`,
        `macro`, `through`, `rescale` and `note`. With none, GRAS finds the totals itself.
        """
        from sam.operations.maintenance.balancing import balance
        from warehouse.assembly.table import load_table

        return balance(load_table(self._db, dataset, year, version), _request(targets))

    def update(
        self,
        dataset: str,
        *,
        year: int,
        base_year: int | None = None,
        version: int | str | None = None,
        name: str | None = None,
        **targets: Unpack[Targets],
    ) -> Receipt:
        """Estimate `year` from `base_year`, by default the one before, and `targets` as for `balance`."""
        from sam.operations.maintenance.updating import update

        return update(self._db, dataset, year, base_year, version, name, _request(targets))

    def interpolate(self, dataset: str, *, year: int | None = None, note: str | None = None) -> Receipt:
        """Fill one missing year, or all of them, from the years on either side."""
        from sam.operations.maintenance.updating import interpolate

        return interpolate(self._db, dataset, year, note)

    def deflate(
        self,
        dataset: str,
        *,
        name: str,
        prices: str,
        price_year: int,
        year: int | None = None,
        note: str | None = None,
    ) -> Receipt:
        """Put one year or all at the prices of `price_year`, by double deflation with the series `prices`."""
        from sam.operations.maintenance.deflating import deflate

        return deflate(self._db, dataset, name, prices, price_year, year, note)

    def build(
        self,
        dataset: str,
        *,
        name: str,
        flows: Any = None,
        year: int | None = None,
        version: int | str | None = None,
        **targets: Unpack[Targets],
    ) -> Receipt:
        """Make the SAM `name` from an input-output table, and balance it with `targets` as for `balance`.

        `flows` lists the payments between factors and institutions by row, col and value. A `macro` SAM
        gives control totals, and any of these payments that `flows` lacks.
        """
        from sam.operations.maintenance.building import build
        from warehouse.assembly.table import load_table

        return build(load_table(self._db, dataset, year, version), name, flows, _request(targets))
