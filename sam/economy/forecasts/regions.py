"""Handing each scenario down to a regional or multiregional table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sam.economy import Economy, Notes, load_economy
from sam.economy.context import Context
from sam.economy.forecasts.history import History
from sam.economy.forecasts.observations import BUYERS
from sam.economy.forecasts.scenarios import Case
from sam.economy.forecasts.specification import Regions
from sam.economy.regions.shares import REST
from sam.models.arrays import divide
from sam.models.forecasts.handing_down import Regional, to_all_regions, to_one_region
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.assembly.concordances import Concordance
from warehouse.errors import SamError, listing
from warehouse.store import datasets

_HANDED_DOWN = ("output", "value_added", "employment")


@dataclass(frozen=True)
class _Link:
    economy: Economy
    sectors: dict[str, str | None]
    #: Sectors by the nation's industries.
    mapping: Array
    model: Regional

    @property
    def alone(self) -> bool:
        return len(self.economy.industries.regions) == 1


class RegionalPaths(NamedTuple):
    """One scenario. Each variable is years by the industries of the regions."""

    scenario: str
    industries: Axis
    values: dict[str, Array]


def hand_down(
    keys: Regions, cases: list[Case], history: History, context: Context
) -> Iterator[RegionalPaths]:
    link = _linked(keys, history, context)
    if link.alone:
        _check_units(link, history, context)
    context.notes.assume(
        "Regions keep their own input and trade coefficients. "
        "National changes in technology and imports reach "
        "them as changes in demand, and an industry's value added and jobs are shared as its output is."
    )
    for case in cases:
        output = case.values["output"][history.base :] @ link.mapping.T
        demand = np.einsum("si,tik->tsk", link.mapping, _demand(case, history, link.alone))
        found = (to_one_region if link.alone else to_all_regions)(link.model, output, demand)
        if not link.alone:
            context.notes.note(
                f'In scenario "{case.name}", up to {found.adjustment.max():.2%} of output was moved to make '
                "the regions add to the nation."
            )
        yield _shared_out(case, link, divide(found.output, output[:, link.model.sectors]), history, context)


def _linked(keys: Regions, history: History, context: Context) -> _Link:
    place, db = f"{context.place}, regions", context.inputs.db
    earlier = [y for y in datasets.years(db, keys.dataset) if y is not None and y <= history.tables.year]
    table = context.inputs.table(keys.dataset, keys.year or max(earlier, default=None))
    economy = load_economy(context.inputs, table, notes := Notes())
    for _, kind, text in notes.entries:
        if kind == "warning":
            context.notes.warn(f"{table.place}: {text}")
    if table.year != history.tables.year:
        context.notes.assume(
            f"{table.place} gives the regions' shares of each industry in {history.tables.year}."
        )
    sectors = {account.code: account.label for account in economy.industries}
    positions = np.array([list(sectors).index(code) for code in economy.industries.codes])
    national = history.variables["output"].items.names
    concordance = Concordance.of_pairs("of equal codes", ((code, code) for code in national))
    if keys.through:
        concordance = Concordance.stored(context.inputs, keys.through)
    elif odd := sorted(set(national) ^ set(sectors)):
        raise SamError(
            f"{place}: the nation and {table.place} do not share {listing(odd)}. Map them with `through`."
        )
    sizes = np.bincount(positions, economy.output).astype(float)
    mapping = concordance.matrix(national, list(sectors), weights=sizes, place=place).toarray()
    whole = mapping @ history.values["output"][history.base]
    alone = len(economy.industries.regions) == 1
    if odd := [
        s
        for s, own, all_ in zip(sectors, sizes, whole, strict=True)
        if bool(own) != bool(all_) and (own or not alone)
    ]:
        raise SamError(
            f"{place}: {listing(odd)} have output in only one of the two tables. Check the concordance."
        )
    users = economy.final_users
    final = [economy.final_demand[:, users.locate(users.of(*kinds))].sum(axis=1) for kinds in BUYERS.values()]
    sales = economy.to_industries(np.column_stack([*final, economy.inputs @ economy.output]))
    return _Link(economy, sectors, mapping, Regional(economy.system, positions, economy.output, sales))


def _check_units(link: _Link, history: History, context: Context) -> None:
    """The rest is found by subtraction, which needs the same year, unit and prices."""
    own, nation = link.economy.table, history.tables.structure.table
    measured = [
        (t.year, t.dataset.price_year or t.year, (t.dataset.unit or "").casefold()) for t in (own, nation)
    ]
    if measured[0] != measured[1]:
        texts = [
            f"of {year} at {prices} prices in {unit or 'no stated unit'}" for year, prices, unit in measured
        ]
        raise SamError(
            f"{context.place}, regions: the region's table is {texts[0]}, but the nation's is {texts[1]}, "
            "so the rest "
            "cannot be found by difference. Bring them together, or use a table that has all regions."
        )
    context.notes.assume(
        "The region's exports grow as the nation's output of the same industry does. "
        "The rest is the difference."
    )


def _demand(case: Case, history: History, alone: bool) -> Array:
    """Years by industries by kinds: final demand for domestic output as in `BUYERS`, then intermediate.

    Only the part of intermediate demand that comes from new coefficients moves, since the regional
    model finds the rest. A lone region sells to the rest of the nation too, so output drives its exports.
    """
    nation, rows = history.nation, []
    for t, solved in enumerate(case.solved, history.base):
        now = {name: values[t] for name, values in case.values.items()}
        home = 1 - nation.import_shares(now["imports"], now["home_use"], now["exports"])
        uses = {
            name: use * np.where(nation.reexported | (name != "exports"), home, 1)
            for name, use in solved.uses.items()
        }
        if t == history.base:
            first, sold = (
                nation.shares @ (home[:, None] * solved.inputs),
                nation.shares @ uses["intermediate"],
            )
        kinds = {name: nation.shares @ uses[name] for name in BUYERS}
        kinds["intermediate"] = sold + nation.shares @ uses["intermediate"] - first @ now["output"]
        rows.append(np.column_stack(list((kinds | ({"exports": now["output"]} if alone else {})).values())))
    return np.array(rows)


def _shared_out(case: Case, link: _Link, shares: Array, history: History, context: Context) -> RegionalPaths:
    industries, sectors = link.economy.industries, link.model.sectors
    regions = [account.region or link.economy.table.dataset.name for account in industries]
    if link.alone:
        shares, sectors = np.hstack([shares, 1 - shares]), np.tile(sectors, 2)
        regions += [REST] * len(industries)
    codes = np.array(list(link.sectors))[sectors]
    if (negative := np.flatnonzero((shares < -1e-9).any(axis=0))).size:
        names = listing(f"{regions[k]}:{codes[k]}" for k in negative)
        context.notes.warn(
            f'Scenario "{case.name}": output is negative for {names}. '
            "The regional table does not fit the nation's there."
        )
    accounts = (Account("activity", str(c), r, link.sectors[c]) for r, c in zip(regions, codes, strict=True))
    values = {
        name: shares * (case.values[name][history.base :] @ link.mapping.T)[:, sectors]
        for name in _HANDED_DOWN
        if name in history.variables
    }
    return RegionalPaths(case.name, Axis(accounts), values)
