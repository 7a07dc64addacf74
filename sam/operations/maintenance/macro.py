"""A macro SAM as control totals for the blocks of a detailed table."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from sam.errors import naming
from sam.models.maintenance.balancing import Problem, gras_cells
from sam.models.maintenance.balancing.problem import totals_matrix
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.aggregating import read_links
from sam.operations.maintenance.checking import DEFAULT_TOLERANCE
from sam.operations.maintenance.checks import Subject
from sam.operations.maintenance.classification import Link
from sam.operations.maintenance.comparing import unit_factor
from sam.operations.maintenance.constraints import Constraints
from sam.operations.maintenance.selectors import matching
from warehouse.accounts import Account, Axis
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, figure, listing
from warehouse.store import datasets

#: Where an account is counted when the macro SAM has none of its kind.
FALLBACKS = {"tax": "government", "stock": "capital", "margin": "commodity", "enterprise": "household"}


@dataclass(frozen=True)
class Macro:
    accounting: Accounting
    place: str
    links: list[Link]
    notes: list[str]

    @classmethod
    def load(cls, inputs: Inputs, name: str, year: int | None, through: str | None, detail: Table) -> Self:
        """The macro SAM of this year, or an undated one, without the gaps that rounding left in it."""
        table = inputs.table(name, None if datasets.years(inputs.db, name) == [None] else year)
        flows = table.flows()
        accounting = Accounting(replace(flows, values=flows.values * unit_factor(table, detail)))
        accounting.require_known(table.place)
        subject, notes = Subject(accounting, DEFAULT_TOLERANCE), []
        if subject.failing.any():
            raise SamError(
                f"{table.place} is out of balance, so it cannot give control totals. Balance it first."
            )
        if subject.gaps.any():
            own, values = Constraints(accounting), accounting.flows.values
            own.add_balances()
            with naming(own.names, table.place):
                found = gras_cells(Problem(values, own.matrix, np.array(own.targets), values != 0))
            accounting = Accounting(replace(accounting.flows, values=found.values))
            notes.append(f"Gaps of up to {abs(subject.gaps).max():.3g} in the macro SAM were closed first.")
        return cls(accounting, table.place, read_links(inputs, through) if through else [], notes)

    def groups(self, accounts: Axis) -> np.ndarray:
        """The position of each account's macro account: by concordance, else by code, role or kind."""
        macro = self.accounting.accounts
        linked: dict[int, int] = {}
        for link in sorted(self.links, key=lambda link: "*" not in link.source):
            for k in matching(accounts, link.source):
                own = [m for m in macro.matching(link.target) if macro[m].kind == accounts[k].kind]
                linked[k] = own[0] if own else macro.find(link.target, place=self.place)
        return np.array([linked[k] if k in linked else self._group(a) for k, a in enumerate(accounts)])

    def _group(self, account: Account) -> int:
        macro = self.accounting.accounts
        if account in macro:
            return macro.positions[account.key]
        alike = macro.of(account.kind) or macro.of(FALLBACKS.get(account.kind, ""))
        fitting = alike if len(alike) == 1 else Axis(a for a in alike if a.role == account.role)
        if len(fitting) != 1:
            cause = f"could belong to {listing(alike.names)}" if alike else "has no account of its kind"
            raise SamError(f"{self.place}: {account.name} {cause}. Name a concordance with --through.")
        return macro.locate(fitting)[0]

    def constrain(self, constraints: Constraints) -> None:
        """Each block adds to its macro cell. Flows within a group are free if the macro SAM nets them out."""
        flows, size, names = (
            constraints.accounting.flows,
            len(self.accounting.accounts),
            self.accounting.names,
        )
        groups, wanted = self.groups(flows.accounts), self.accounting.flows.square().ravel()
        sums = totals_matrix(groups[flows.rows] * size + groups[flows.cols], size * size)
        held = np.flatnonzero((wanted != 0) | ((sums.sum(axis=1) > 0) & ~np.eye(size, dtype=bool).ravel()))
        labels = [
            f"the macro cell ({names[k // size]}, {names[k % size]}) of {figure(wanted[k])}" for k in held
        ]
        constraints.add(sparse.csr_array(sums)[held], labels, wanted[held])
