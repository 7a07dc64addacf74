"""Accounts, and the ordered lists of them that label the sides of a matrix."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from warehouse.errors import SamError, listing, unknown

#: Each kind of account, with the finer roles it may have. docs/warehouse.md explains them.
ROLES: dict[str, tuple[str, ...]] = {
    "activity": (),
    "commodity": ("scrap", "noncomparable"),
    "margin": ("trade", "transport"),
    "factor": ("labour", "capital", "land", "mixed", "depreciation", "residual"),
    "household": ("nonprofit",),
    "enterprise": (),
    "government": ("defense",),
    "tax": ("products", "production", "duties", "income"),
    "capital": (),
    "stock": (),
    "world": ("imports", "exports", "residual"),
}
KINDS = tuple(ROLES)
PRODUCTION = ("activity", "commodity", "margin")
FINAL_USERS = ("household", "enterprise", "government", "capital", "stock", "world")

Key = tuple[str, str | None, str]


@dataclass(frozen=True)
class Account:
    """One payer or payee. Kind, region and code identify it; label and role describe it."""

    kind: str
    code: str
    region: str | None = None
    label: str | None = field(default=None, compare=False)
    role: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.kind not in ROLES:
            raise unknown("kind", self.kind, KINDS, f"Account {self.name}")
        if self.role is not None and self.role not in ROLES[self.kind]:
            raise unknown(f"{self.kind} role", self.role, ROLES[self.kind], f"Account {self.name}")

    @property
    def key(self) -> Key:
        return (self.kind, self.region, self.code)

    @property
    def name(self) -> str:
        """How users write the account: `code`, or `region:code`."""
        return self.code if self.region is None else f"{self.region}:{self.code}"


class Axis:
    """Accounts in the order of a matrix's rows or columns."""

    def __init__(self, accounts: Iterable[Account]) -> None:
        self.accounts = tuple(accounts)

    def __len__(self) -> int:
        return len(self.accounts)

    def __iter__(self) -> Iterator[Account]:
        return iter(self.accounts)

    def __getitem__(self, position: int) -> Account:
        return self.accounts[position]

    def __contains__(self, account: Account) -> bool:
        return account.key in self.positions

    def __add__(self, other: "Axis") -> "Axis":
        return Axis(self.accounts + other.accounts)

    def of(self, *kinds: str, role: str | None = None) -> "Axis":
        """The accounts of these kinds, and of this role if one is given."""
        return Axis(a for a in self if a.kind in kinds and role in (None, a.role))

    def without(self, other: "Axis") -> "Axis":
        return Axis(account for account in self if account not in other)

    def take(self, positions: Iterable[int]) -> "Axis":
        return Axis(self.accounts[position] for position in positions)

    def locate(self, accounts: Iterable[Account]) -> list[int]:
        """The position of each of these accounts, all of which are on this axis."""
        return [self.positions[account.key] for account in accounts]

    @cached_property
    def positions(self) -> dict[Key, int]:
        return {account.key: position for position, account in enumerate(self)}

    @property
    def codes(self) -> list[str]:
        return [account.code for account in self]

    @property
    def names(self) -> list[str]:
        return [account.name for account in self]

    @property
    def regions(self) -> list[str | None]:
        """The distinct regions, in order of first appearance."""
        return list(dict.fromkeys(account.region for account in self))

    @cached_property
    def _spellings(self) -> dict[str, list[int]]:
        spellings: dict[str, list[int]] = defaultdict(list)
        for position, account in enumerate(self):
            for text in {account.code, account.name, f"{account.kind}:{account.name}"}:
                spellings[text].append(position)
        return dict(spellings)

    def matching(self, text: str) -> Sequence[int]:
        """Every position that `code`, `region:code` or `kind:region:code` can mean."""
        return self._spellings.get(text, ())

    def find(self, text: str, what: str = "account", place: str = "") -> int:
        """The position of the one account that a user's text names."""
        found = self.matching(text)
        if not found:
            labelled = [a.name for a in self if a.label and text.casefold() in a.label.casefold()]
            raise unknown(what, text, labelled or self.names, place)
        if len(found) > 1:
            meant = self.take(found)
            distinct = len(set(meant.names)) == len(meant)
            options = meant.names if distinct else [f"{a.kind}:{a.name}" for a in meant]
            opening = f"{place}: " if place else ""
            raise SamError(f'{opening}"{text}" names several accounts. Write one of {listing(options)}.')
        return found[0]
