"""The study's cuts and compensations as changes in the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from sam.economy import Economy, Measure
from sam.economy.context import Context
from sam.economy.measures import labour_accounts
from sam.economy.policy.activities import Activities, Buyer, is_consumer, marked, select
from sam.economy.policy.parameters import Compensation, Cut
from sam.economy.scenarios.demand import require_buyer
from sam.models.policy.incomes import Rates, levy
from sam.models.policy.national import Nation, Policy
from sam.solver import Array
from warehouse.accounts import Account, Axis
from warehouse.errors import SamError, listing, unknown


@dataclass(frozen=True)
class Programme:
    """One more unit of money spent, transferred or raised. For abatement, one unit less of its cost."""

    name: str
    keys: Compensation
    place: str
    kind: str
    #: The level of each buyer, by position.
    buyers: Mapping[int, float] = field(default_factory=dict)
    transfers: float = 0.0
    #: Spending by households that does not come from income.
    autonomous: float = 0.0
    rates: Rates = field(default_factory=Rates)
    #: The base-year amount, if there is one, and the base of a tax.
    base: float | None = None
    tax_base: float | None = None

    def policy(self, a: Activities) -> Policy:
        demand = self.transfers * a.unit(a.transfers) + self.autonomous * a.unit(a.autonomous)
        return Policy(sum((level * a.demand(k) for k, level in self.buyers.items()), demand), self.rates)


@dataclass
class Reader:
    """Reads programmes against a table, adding a buyer for each that has its own list of products."""

    economy: Economy
    measures: Mapping[str, Measure]
    buyers: list[Buyer]
    consumption: float
    context: Context

    def read(self, name: str, keys: Compensation, place: str) -> Programme:
        programme = Programme(name, keys, place, "spending")
        if keys.tax:
            return replace(programme, kind="tax")
        if keys.transfers:
            if not self.consumption:
                raise SamError(
                    f"{place}: the table identifies no household spending, so transfers buy nothing."
                )
            return replace(programme, kind="transfers", transfers=1.0)
        users = self.economy.final_users
        named = users.take(select(users, keys.spending, "final user", place))
        spenders = named.without(users.of("world", role="imports"))
        for user in named.without(spenders):
            if user.name in keys.spending or not spenders:
                require_buyer(user, place)
        if keys.products:
            return self._some_products(programme, spenders)
        buying = [u for u in spenders if is_consumer(u) or any(b.account == u for b in self.buyers)]
        totals = dict(self._spender(user, place) for user in buying)
        base = sum(totals.values()) if totals else None
        if keys.shares:
            return replace(self._by_shares(programme, spenders), base=base)
        if not base or base < 0:
            raise SamError(
                f"{place}: the spending of {listing(spenders.names)} is not positive. Give `shares`."
            )
        return replace(self._spread(programme, {k: total / base for k, total in totals.items()}), base=base)

    def _spender(self, user: Account, place: str) -> tuple[int, float]:
        """A final user's position among the buyers, and its spending. Households are pooled."""
        require_buyer(user, place)
        if is_consumer(user) and self.consumption:
            if user != self.buyers[0].account:
                self.context.notes.assume(
                    "All households spend alike: a programme that names one is for them all."
                )
            return 0, self.consumption
        for k, buyer in enumerate(self.buyers):
            if k and buyer.account == user and buyer.spending:
                return k, buyer.spending
        raise SamError(
            f"{place}: {user.name} buys nothing on balance in this table. Name another final user."
        )

    def _spread(self, programme: Programme, money: Mapping[int, float]) -> Programme:
        levels = {k: share / self.buyers[k].spending for k, share in money.items() if k}
        return replace(programme, buyers=levels, autonomous=money.get(0, 0.0))

    def _some_products(self, programme: Programme, spenders: Axis) -> Programme:
        economy, place = self.economy, programme.place
        chosen = marked(economy.products, programme.keys.products, "product", place)
        bought = economy.table.matrix(economy.products, spenders) * chosen[:, None]
        if (base := float(bought.sum())) <= 0:
            raise SamError(f"{place}: {listing(spenders.names)} buy none of these `products`. Give `shares`.")
        home = np.array([user.kind != "world" for user in spenders])
        domestic = (bought * (1 - economy.import_shares[:, None] * home)).sum(axis=1) / base
        return replace(
            programme, buyers={self._add(programme, spenders, domestic, 0.0, True): 1.0}, base=base
        )

    def _by_shares(self, programme: Programme, spenders: Axis) -> Programme:
        economy, keys, place = self.economy, programme.keys, programme.place
        abating = isinstance(keys, Cut) and keys.effluent is not None
        labour = labour_accounts(economy).of("factor")
        known = economy.products + labour + (Axis(()) if abating else economy.final_users)
        shares = np.zeros(len(known))
        for text, share in keys.shares.items():
            shares[known.find(text, "product or final user", f"{place}.shares")] += share / sum(
                keys.shares.values()
            )
        products, wages, by_user = np.split(shares, np.cumsum([len(economy.products), len(labour)]))
        money: dict[int, float] = {}
        for position in np.flatnonzero(by_user):
            k, _ = self._spender(economy.final_users[int(position)], place)
            money[k] = money.get(k, 0.0) + by_user[position]
        if (keys.jobs is None) == bool(wages.any()) and "employment" in self.measures:
            raise SamError(f"{place}: `jobs` and a share for labour go together. Give both or neither.")
        if total := float(products.sum() + wages.sum()):
            exported = bool(spenders) and len(spenders.of("world")) == len(spenders)
            domestic = products * (1 if exported else 1 - economy.import_shares) / total
            money[self._add(programme, spenders, domestic, float(wages.sum()) / total, not abating)] = total
        elif keys.government is not None:
            raise SamError(f"{place}: `government` applies to products, and `shares` has none. Remove it.")
        return replace(self._spread(programme, money), kind="abatement" if abating else "spending")

    def _add(self, programme: Programme, spenders: Axis, domestic: Array, wages: float, final: bool) -> int:
        """Add a buyer that spends a unit on `domestic` products, wages and, for the rest, imports."""
        keys, kinds = programme.keys, {user.kind for user in spenders}
        government = keys.government
        if government is None:
            if "government" in kinds and len(kinds) > 1:
                raise SamError(
                    f"{programme.place}: only some of `spending` is government's. Give `government`."
                )
            government = final and kinds <= {"government"}
            if government and not kinds:
                self.context.notes.assume(f'Government pays for "{programme.name}".')
        self.context.notes.assume(
            f'The products of "{programme.name}" are valued at the producer, without margins or taxes. '
            "Unless exported, each is imported in its usual share."
        )
        demand = self.economy.to_industries(domestic)
        kind = "government" if government else min(kinds - {"government"}, default="enterprise")
        own = {"labour_income": wages, "value_added": wages, "employment": wages * (keys.jobs or 0.0)}
        if isinstance(keys, Cut) and keys.effluent and keys.cost:
            own[keys.effluent] = -1 / keys.cost
        account = Account(kind, programme.name, label=keys.title)
        if account.name in (self.economy.industries + self.economy.final_users).names:
            raise SamError(f'{programme.place}: "{programme.name}" is also an account\'s code. Rename it.')
        self.buyers.append(Buyer(account, demand, 1.0, 1 - demand.sum() - wages, 0.0, own, final))
        return len(self.buyers) - 1


def calibrated(
    programme: Programme, a: Activities, nation: Nation, measures: Mapping[str, Measure]
) -> Programme:
    """The programme with what only the base solution can tell: the size of a tax, or of abatement."""
    keys, place = programme.keys, programme.place
    liable = a.vector(
        np.where(marked(a.economy.industries, keys.exempt, "industry", f"{place}.exempt"), 0.0, 1.0)
    )
    if keys.tax:
        found = levy(keys.tax, nation.incomes, nation.rates, nation.base, liable)
        if not found.base:
            raise SamError(
                f"{place}: the table has nothing on which to levy the {keys.tax} tax. Choose another."
            )
        return replace(programme, rates=found.unit, base=found.revenue, tax_base=found.base)
    if keys.transfers:
        return replace(programme, base=float(nation.base[a.transfers]))
    if isinstance(keys, Cut) and keys.effluent and keys.cost:
        effluents = [
            name for name in measures if name not in ("output", "labour_income", "value_added", "employment")
        ]
        if keys.effluent not in effluents:
            raise unknown("effluent", keys.effluent, effluents, place)
        cost = np.where(liable > 0, keys.cost * a.of(measures[keys.effluent]), 0.0)
        if not (base := float(cost @ nation.base)) > 0:
            raise SamError(
                f'{place}: "{keys.effluent}" is nil, or unknown for an industry that is not `exempt`.'
            )
        sectors = np.array([k in programme.buyers for k, buyer in enumerate(a.buyers) if not buyer.final])
        return replace(
            programme, buyers={}, rates=Rates(abatement=-np.outer(sectors, cost / base)), base=base
        )
    return programme


def size_of(cut: Programme, keys: Cut) -> float:
    """The cut in money."""
    if keys.amount is not None:
        return keys.amount
    if keys.points is not None:
        return keys.points / 100 * (cut.tax_base or 0.0)
    if not cut.base:
        remedy = "name the `spending`" if cut.kind == "spending" else "set its level in [parameters]"
        raise SamError(
            f"{cut.place}: there is no base-year amount to take a `fraction` of. Give `amount`, or {remedy}."
        )
    return (keys.fraction or 0.0) * cut.base
