"""Stored distributions as shares by region."""

from dataclasses import dataclass, field

import ibis
import numpy as np

from sam.economy import Economy
from sam.economy.context import Context
from sam.economy.policy.parameters import RegionKeys
from sam.models.arrays import column_shares
from sam.solver import Array
from warehouse.assembly import matrices
from warehouse.errors import SamError, listing

#: What values add to if their unit says that they are shares.
_WHOLES = {"share": 1, "shares": 1, "fraction": 1, "%": 100, "percent": 100, "per cent": 100}
#: Published shares are rounded, so they may miss their whole by this part of it.
_ROUNDING = 2e-3


@dataclass
class Distributions:
    """Reads distributions. The first one read fixes the regions."""

    economy: Economy
    keys: RegionKeys
    context: Context
    regions: list[str] = field(default_factory=list)
    _read: dict[str, Array] = field(default_factory=dict)

    def by_industry(self, name: str) -> Array:
        """Industries by regions, NaN for an industry that it lacks. A single quantity serves them all."""
        return np.broadcast_to(self.shares(name), (len(self.economy.industries), len(self.regions)))

    def single(self, name: str) -> Array:
        if (shares := self.shares(name)).ndim > 1:
            raise SamError(
                f"{self._place(name)} is by industry, but one figure for each region is needed here."
            )
        return shares

    def shares(self, name: str) -> Array:
        """A share for each region, or a row of them for each industry if its codes are industries."""
        if name not in self._read:
            self._read[name] = self._shares(name)
        return self._read[name]

    def _place(self, name: str) -> str:
        return f'{self.context.place}: distribution "{name}"'

    def _shares(self, name: str) -> Array:
        rows = self._of_the_year(name, self.context.inputs.named("distributions", name).rows)
        rows = rows.mutate(code=rows.code.fill_null(""))
        found = (
            rows.aggregate(
                regions=rows.region.collect(distinct=True),
                codes=rows.code.collect(distinct=True),
                unit=rows.unit.max(),
            )
            .to_pyarrow()
            .to_pylist()[0]
        )
        regions = sorted(set(found["regions"]) - {self.keys.nation})
        self.regions = self.regions or regions
        codes = self.economy.industries.codes
        # One code alone, such as the line number of an income, only names the quantity.
        if single := len(found["codes"]) == 1 and found["codes"][0] not in codes:
            codes = found["codes"]
        for what, strays in (
            ("regions", set(regions) - set(self.regions)),
            ("codes", set(found["codes"]) - set(codes)),
        ):
            if strays:
                known = f'in "{self.keys.industries}"' if what == "regions" else "industries of the dataset"
                raise SamError(
                    f"{self._place(name)} has the {what} {listing(sorted(strays))}, which are not {known}. "
                    "Add it again through a concordance, or without those rows."
                )
        if absent := sorted(set(self.regions) - set(regions)):
            self.context.notes.assume(f'"{name}" has no row for {listing(absent)}, so they get none of it.')
        across = [*self.regions, self.keys.nation or ""]
        cells = rows.join(ibis.memtable({"code": codes, "i": range(len(codes))}), "code")
        cells = cells.join(ibis.memtable({"region": across, "j": range(len(across))}), "region")
        values = matrices.dense(cells.select("i", "j", "value"), len(codes), len(across))
        amounts = self._filled(name, codes, values[:, :-1], values[:, -1])
        self._check_total(name, codes, amounts, found["unit"])
        if (negative := amounts < 0).any():
            self.context.notes.assume(
                f'Negative values in "{name}" ({negative.sum():,} in all) count as zero.'
            )
            amounts[negative] = 0
        totals = amounts.sum(axis=1, keepdims=True)
        shares = amounts / np.where(totals > 0, totals, np.nan)
        if np.isnan(shares).all():
            raise SamError(f"{self._place(name)} has no positive value. Name another.")
        return np.asarray(shares[0] if single else shares)

    def _of_the_year(self, name: str, rows: ibis.Table) -> ibis.Table:
        years, wanted = (
            rows.select("year").distinct().to_pyarrow()["year"].to_pylist(),
            self.economy.table.year,
        )
        if wanted is not None and wanted in years:
            return rows.filter(rows.year == wanted)
        if len(years) > 1:
            raise SamError(
                f"{self._place(name)} has several years, but not the table's. Add it again with --year."
            )
        if years[0] is not None and wanted is not None:
            self.context.notes.assume(
                f'The distribution "{name}" describes {years[0]} and is used for {wanted}.'
            )
        return rows

    def _filled(self, name: str, codes: list[str], values: Array, totals: Array) -> Array:
        """The values with withheld ones estimated by the study's rule."""
        withheld = np.isnan(values)
        if not withheld.any():
            return values
        known, rule = np.nan_to_num(values), "count as zero"
        cells = listing(f"{self.regions[j]} {codes[i]}".strip() for i, j in np.argwhere(withheld))
        if self.keys.withheld == "refuse":
            raise SamError(
                f"{self._place(name)} has no value for {cells}. "
                'Set `withheld` in [regions] to "remainder" or "zero".'
            )
        if self.keys.withheld == "remainder":
            if not (totals[withheld.any(axis=1)] > 0).all():
                raise SamError(
                    f"{self._place(name)} lacks the national total from which to estimate {cells}. "
                    "Store it as a region, and name that region in `nation`."
                )
            size = abs(known).sum(axis=0)
            weights = np.where((withheld * size).any(axis=1, keepdims=True), withheld * size, withheld)
            left = np.clip(np.nan_to_num(totals) - known.sum(axis=1), 0, None)
            known += (column_shares(weights.T) * left).T
            rule = (
                "share what the published regions leave of the national total, by the size of their regions"
            )
        self.context.notes.assume(f'The withheld values of "{name}" ({cells}) {rule}.')
        return known

    def _check_total(self, name: str, codes: list[str], amounts: Array, unit: str | None) -> None:
        """Shares must add to 1. Without a unit, fractions of at most 1 are taken for shares."""
        whole = (
            _WHOLES.get(unit.casefold())
            if unit
            else 1
            if amounts.max() <= 1 and (amounts % 1).any()
            else None
        )
        totals = amounts.sum(axis=1)
        if whole and len(wrong := np.flatnonzero((totals != 0) & (abs(totals / whole - 1) > _ROUNDING))):
            sums = (f"{totals[i]:.6g}" + (f" for {codes[i]}" if codes[i] else "") for i in wrong)
            raise SamError(
                f"{self._place(name)} holds shares that add to {listing(sums)}, not {whole}. "
                "Correct them, or if they are amounts add them again with their --unit."
            )
