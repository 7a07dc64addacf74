"""Where industries are, and where each final demand falls."""

import numpy as np

from sam.economy.context import Context
from sam.economy.policy.activities import Activities, select
from sam.economy.policy.distributions import Distributions
from sam.economy.policy.parameters import RegionKeys
from sam.economy.policy.programmes import Programme
from sam.errors import naming
from sam.models.policy.national import Nation
from sam.models.policy.regional import Regions
from sam.solver import Array
from warehouse.errors import SamError, listing


class Geography:
    """The regional model of a calibrated nation, and the regional form of each programme."""

    def __init__(self, a: Activities, nation: Nation, keys: RegionKeys, context: Context) -> None:
        economy = a.economy
        if any(economy.industries.regions):
            raise SamError(
                f"{economy.table.place} already has regions. Remove [regions], or name a national table."
            )
        self._a, self._keys, self._context = a, keys, context
        self._stored = Distributions(economy, keys, context)
        if self._stored.shares(keys.industries).ndim == 1:
            context.notes.warn(
                f'"{keys.industries}" has no codes, so all industries are spread over regions alike.'
            )
        self.names = self._stored.regions
        self._location = self._stored.by_industry(keys.industries)
        output = nation.base[: a.count]
        self._require(self._location, ~a.local_industries & (output != 0))
        self._like_output = self._mean(self._location, output)

        users = economy.final_users
        self._named = {
            users[k]: name
            for text, name in keys.demand.items()
            for k in select(users, [text], "final user", f"{context.place}, key regions.demand")
        }
        self._consumers = next((name for user, name in self._named.items() if user.kind == "household"), None)
        levels = {k: level for k in range(len(a.buyers)) if (level := nation.demand[a.own(k)])}
        demand = self._demand(levels, nation.demand[a.transfers], nation.demand[a.autonomous])
        location = np.pad(self._known(self._location), ((0, a.size - a.count), (0, 0)))
        ownership = self._single(keys.ownership, "Capital income", "ownership")
        self.model = Regions(nation, a.coefficients, a.local, location, ownership, demand)
        with naming(economy.industries.take(np.flatnonzero(a.local_industries)).names, economy.table.place):
            self._describe(self.model.base[: a.count], output)

    def demand(self, programme: Programme) -> Array:
        """Activities by regions: the final demand of one unit of the programme."""
        name, a = programme.keys.distribution, self._a
        if name and programme.buyers:
            direct = abs(programme.policy(a).demand[: a.count])
            if (national := direct[~a.local_industries].sum()) > 0.5 * direct.sum():
                self._context.notes.warn(
                    f'"{programme.name}" buys {national / direct.sum():.0%} of its domestic products '
                    "from national industries. That output stays where they are, whatever its `distribution`."
                )
        return self._demand(dict(programme.buyers), programme.transfers, programme.autonomous, programme)

    def _demand(
        self,
        levels: dict[int, float],
        transfers: float,
        autonomous: float,
        programme: Programme | None = None,
    ) -> Array:
        a, own = self._a, programme.keys.distribution if programme else None
        demand = np.zeros((a.size, len(self.names)))
        for k, level in levels.items():
            demand += level * self._buyer(k, own or self._usual(k, programme))
        if transfers:
            demand[a.transfers] = transfers * self._single(
                own or self._keys.transfers, "Transfer income", "transfers"
            )
        if autonomous:
            demand[a.autonomous] = autonomous * self._single(
                own or self._consumers, "Autonomous consumption", "demand"
            )
        return demand

    def _usual(self, buyer: int, programme: Programme | None) -> str | None:
        """The distribution of a final user, or of the final users whose products a programme picks."""
        users, account = self._a.economy.final_users, self._a.buyers[buyer].account
        if account in users or programme is None:
            return self._named.get(account)
        names = {self._named.get(users[k]) for k in select(users, programme.keys.spending, "", "")}
        if len(names) > 1:
            raise SamError(
                f"{programme.place}: its final users are distributed differently. Give `distribution`."
            )
        return next(iter(names), None)

    def _buyer(self, buyer: int, name: str | None) -> Array:
        """Equation 4.3. What a buyer imports, hires or emits itself is placed like its purchases."""
        a, purchases = self._a, self._a.buyers[buyer].demand
        shares = self._stored.by_industry(name) if name else self._location
        shares = np.where(np.isnan(shares), self._location, shares)
        self._require(shares, a.local_industries & (purchases != 0))
        demand = np.zeros((a.size, len(self.names)))
        demand[: a.count] = purchases[:, None] * self._known(shares) * a.local_industries[:, None]
        demand[a.bought_locally(buyer)] = demand.sum(axis=0)
        demand[a.own(buyer)] = self._mean(shares, purchases if purchases.any() else a.economy.output)
        return demand

    def _single(self, name: str | None, what: str, key: str) -> Array:
        if name:
            return self._stored.single(name)
        self._context.notes.assume(
            f"{what} is spread over regions like output, as `{key}` names no distribution for it."
        )
        return self._like_output

    def _known(self, shares: Array) -> Array:
        """Shares with even ones for the industries that need none, having no output."""
        return np.asarray(np.nan_to_num(shares, nan=1 / len(self.names)))

    def _mean(self, shares: Array, weights: Array) -> Array:
        total = abs(weights) @ np.nan_to_num(shares)
        return np.asarray(total / total.sum() if total.any() else np.full(len(total), 1 / len(total)))

    def _require(self, shares: Array, needed: Array) -> None:
        if lacking := self._a.economy.industries.take(np.flatnonzero(needed & np.isnan(shares[:, 0]))):
            raise SamError(
                f'{self._context.place}: distribution "{self._keys.industries}" does not say where '
                f"{listing(lacking.names)} produce. Add rows for them."
            )

    def _describe(self, solved: Array, output: Array) -> None:
        a, notes, name = self._a, self._context.notes, self._keys.industries
        notes.assume(f'National industries grow and shrink alike in all regions, in the shares of "{name}".')
        if not (local := a.economy.industries.take(np.flatnonzero(a.local_industries))):
            notes.warn(
                "No industry is `local`, so a region's gains and losses do not spread to its services."
            )
            return
        notes.assume(
            f"Local industries, which sell only in their own region, are {listing(local.names, 40)}. A final "
            "user's purchases from one are spread like that industry, unless a distribution says otherwise."
        )
        compared = a.local_industries & ~np.isnan(self._location[:, 0])
        if total := abs(output[compared]).sum():
            misplaced = abs(solved - output[:, None] * self._location)[compared].sum() / 2 / total
            notes.note(
                f"The regional base is the model's solution. It puts {misplaced:.1%} of local industries' "
                f'output in other regions than "{name}" does.'
            )
