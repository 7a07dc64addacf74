"""Closing the model with households, for Type II multipliers and induced effects."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sam.economy.measures import Measure, labour_accounts
from sam.economy.notes import Notes
from sam.economy.production import BALANCE_WARNING, Economy
from sam.errors import naming
from sam.models import leontief
from sam.models.arrays import divide
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing, unknown

#: One total, or totals by year, by region or by `region:year`.
HouseholdIncome = float | Mapping[str, float] | None


@dataclass(frozen=True)
class Closure:
    """The households of each region, pooled into one group that earns that region's labour income."""

    households: Axis
    #: The region of each group.
    regions: list[str | None]
    #: The income by which each group's spending was divided.
    income: Array
    #: Final users by groups: 1 / income where the user belongs to the group.
    per_income: Array
    loop: leontief.HouseholdLoop

    def own(self, measure: Measure) -> Array:
        """Final users by groups: what each pays or emits itself per unit of the group's income."""
        return np.where(self.per_income != 0, measure.final[:, None] * self.per_income, 0)

    def spending_as(self, household: Account, economy: Economy, group: int) -> Array:
        """A unit of a group's income spent as one household spends, in multiples of final users' columns."""
        totals, (user,) = (
            economy.table.col_totals(economy.final_users),
            economy.final_users.locate([household]),
        )
        # This household's part of its region's income is its part of their columns' total.
        multiple = totals @ self.per_income[:, group] / totals[user]
        return np.where(np.arange(len(totals)) == user, multiple, 0.0)

    def homes(self, industries: Axis) -> Array:
        """Groups by industries: 1 where the group earns the industry's wages."""
        return _homes(industries, self.regions).astype(float)


def close_households(
    economy: Economy, stated: HouseholdIncome, notes: Notes, *, as_recorded: bool = False
) -> Closure | None:
    """The closed model, or None with a note if the table has no households or no labour income.

    Wages go to the region where they are earned, or `as_recorded` if industries pay households directly.
    """
    table, users = economy.table, economy.final_users
    candidates = Axis(account for account in users.of("household") if account.role != "nonprofit")
    households = candidates.take(
        np.flatnonzero(economy.final_demand[:, users.locate(candidates)].any(axis=0))
    )
    labour = labour_accounts(economy)
    wages = divide(table.col_totals(economy.industries, labour), economy.output)
    if not households or not wages.any():
        lack = "household spending" if not households else "labour income"
        if stated is not None:
            raise SamError(f"{table.place} identifies no {lack}, so `household_income` cannot be used.")
        notes.note(f"The table identifies no {lack}, so there are no Type II or induced effects.")
        return None

    regions = households.regions
    members = np.array([[u in households and u.region == r for r in regions] for u in users], dtype=float)
    income = _income(economy, regions, table.col_totals(users) @ members, stated, households, notes)
    per_income = members / income
    if as_recorded and not labour.of("factor"):
        earning = members[users.locate(households)].T @ table.matrix(
            households, economy.industries, per=economy.output
        )
    else:
        earning = _earners(economy, regions, wages, notes) * wages
    own = np.diag(table.col_totals(users, labour) @ per_income)
    names = ["households" if region is None else f"the households of {region}" for region in regions]
    system = economy.system
    with naming(names, table.place):
        spending = economy.to_industries(economy.final_demand @ per_income)
        loop = leontief.close(system, spending, earning, own)
    if overpaid := np.flatnonzero(earning @ economy.output > (1 + BALANCE_WARNING) * income).tolist():
        notes.warn(
            f"Industries pay {listing((names[k] for k in overpaid), 4)} more in wages than the income that "
            "closes them, so too much is spent again and induced effects are too high. "
            "Give their whole `household_income`."
        )
    return Closure(households, regions, income, per_income, loop)


def _homes(industries: Axis, regions: list[str | None]) -> Array:
    return np.array([[regions == [None] or a.region == r for a in industries] for r in regions])


def _earners(economy: Economy, regions: list[str | None], wages: Array, notes: Notes) -> Array:
    """Groups by industries: 1 where the group is taken to earn the industry's wages."""
    earners = _homes(economy.industries, regions)
    unspent = economy.industries.take(np.flatnonzero(~earners.any(axis=0) & (wages != 0))).regions
    if None in unspent:
        notes.warn(
            "Households have regions, but some industries have none. The wages that those industries pay are "
            "not spent again, so induced effects are too low. Give regions to both, or to neither."
        )
    if empty := [region for region in unspent if region is not None]:
        notes.assume(f"Wages paid in {listing(empty)} are not spent again: no households live there.")
    if len(regions) > 1:
        notes.assume("Wages are spent by the households of the region in which they are earned.")
    return earners


def _income(
    economy: Economy,
    regions: list[str | None],
    column_totals: Array,
    stated: HouseholdIncome,
    households: Axis,
    notes: Notes,
) -> Array:
    table = economy.table
    if stated is None:
        income, source = column_totals, "their column's total"
        advice = (
            " Where that total is only their consumption, all extra wages are taken to be spent and induced "
            "effects are on the high side; the key household_income sets another total."
        )
    else:
        income = np.array([_stated(stated, region, len(regions), economy, notes) for region in regions])
        source, advice = "the income given in the study", ""
    if (income <= 0).any():
        raise SamError(f"{table.place}: households' income is not positive. Give `household_income`.")
    notes.assume(
        f"Households ({listing(dict.fromkeys(households.codes))}) were closed into the model. They receive "
        f"labour income, and for each unit of it they buy what they bought per unit of {source}.{advice}"
    )
    total = f"{income.sum():,.0f}" if income.sum() >= 1e4 else f"{income.sum():,.6g}"
    notes.assume(f"Household income is {total} {table.dataset.unit or 'units'}.")
    return income


def _stated(
    stated: float | Mapping[str, float], region: str | None, groups: int, economy: Economy, notes: Notes
) -> float:
    table = economy.table
    if groups > 1 and region is None:
        raise SamError(
            f"{table.place} has households both with and without a region, so `household_income` cannot "
            "name them all. Remove the key, or give every household a region."
        )
    if isinstance(stated, Mapping):
        keys = [] if region is None else [f"{region}:{table.year}", region]
        keys += [str(table.year)] if groups == 1 else []
        if (key := next((key for key in keys if key in stated), None)) is None:
            raise unknown("`household_income` for", keys[-1], stated, table.place)
        income, undated = stated[key], key == region
    elif groups > 1:
        raise SamError(
            f"{table.place} has households in {groups} regions. "
            f'Give `household_income` for each, as in {{ "{region}" = 1000 }}.'
        )
    else:
        income, undated = stated, True
    if undated and any(year not in (None, table.year) for year, _, _ in notes.entries):
        notes.warn(
            "One `household_income` closes several years, whose spending differs. Give a total for each year."
        )
    return income
