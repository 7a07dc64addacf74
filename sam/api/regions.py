"""Making regional tables from national ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sam.api.base import Connected
from warehouse.receipts import Receipt


class Regions(Connected):
    def regionalise(
        self,
        dataset: str,
        *,
        name: str,
        distribution: str,
        region: str | None = None,
        year: int | None = None,
        version: int | str | None = None,
        measure: str | None = None,
        spending: str | None = None,
        method: str | None = None,
        delta: float | None = None,
        coefficients: str | None = None,
        survey: Any = None,
        coordinates: Any = None,
        costs: Any = None,
        shipments: Any = None,
        beta: float | Mapping[str, float] | None = None,
        mean_haul: float | Mapping[str, float] | None = None,
        decay: str | None = None,
        note: str | None = None,
    ) -> Receipt:
        """Store the table of one `region`, or of all regions and their trade, as the dataset `name`.

        Satellites are scaled along with it.

        The regions' sizes, as names of stored distributions:
            distribution: output, jobs or earnings by region and industry.
            measure: the national quantity that those figures are part of. Default: their own sum.
            spending: final spending by region and final user.
        Purchases within a region:
            method: flq, slq, cilq, pool, charm, rpc, ras, round, gravity or shipments.
            delta: the exponent of flq. coefficients: a distribution of purchase coefficients.
            survey: a file or frame of seller, buyer and value. These cells are held.
        Trade between regions, as files or frames:
            coordinates: region, latitude and longitude. costs: origin, destination and value.
            shipments: origin, destination, code and value, to which β is calibrated.
            beta, mean_haul: a figure, or figures by code. decay: power or exponential.
        """
        from sam.operations.regions.recipe import Recipe
        from sam.operations.regions.regionalising import regionalise

        recipe = Recipe(
            *(distribution, region, measure, spending, method, delta, coefficients, survey),
            *(coordinates, costs, shipments, beta, mean_haul, decay),
        )
        return regionalise(self._db, (dataset, year, version), name, recipe, note)
