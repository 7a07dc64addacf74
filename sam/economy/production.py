"""The domestic model: who buys what from producers at home, at basic or producers' prices."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sam.economy import foreign
from sam.economy.notes import Notes
from sam.economy.structure import Structure, structure_of
from sam.errors import naming
from sam.models.arrays import divide
from sam.models.valuation import to_basic_prices
from sam.solver import Array, System
from warehouse.accounts import Account
from warehouse.assembly.inputs import Inputs
from warehouse.assembly.table import Table
from warehouse.errors import SamError, listing

#: Industries whose sales miss their output by more than this share of it get a warning.
BALANCE_WARNING = 0.01
#: Receives the taxes that `at_basic_prices` takes out of purchases.
PRODUCT_TAXES = Account("tax", "(product taxes)", label="Taxes on products", role="products")


@dataclass(frozen=True)
class Economy(Structure):
    """One year's domestic input-output model, x = A x + D f with A = D B."""

    #: B, products by industries: domestic inputs per unit of output.
    inputs: Array
    #: F, products by final users: their purchases of domestic products.
    final_demand: Array
    #: Each product's imported share of use at home.
    import_shares: Array
    #: Imported inputs per unit of each industry's output.
    imported_inputs: Array
    #: What each final user buys from abroad.
    final_imports: Array
    #: Taxes on products inside each industry's purchases, per unit of output. Zero unless the table
    #: is at purchasers' prices: taxes that have their own row are in the table.
    input_taxes: Array
    #: The same for each final user, as an amount.
    final_taxes: Array

    @cached_property
    def coefficients(self) -> Array:
        """A, industries by industries."""
        if self.symmetric:
            return self.inputs
        # In a multiregional table each industry buys from its own region's commodities alone.
        if np.count_nonzero(self.inputs) < self.inputs.size / 10:
            return np.asarray((self.shares @ csr_array(self.inputs)).toarray())
        return np.asarray(self.shares @ self.inputs)

    @cached_property
    def system(self) -> System:
        with naming(self.industries.names, self.table.place):
            return System(self.coefficients, groups=[account.region for account in self.industries])

    def to_industries(self, demand: Array) -> Array:
        """The direct output that meets `demand` for domestic products."""
        return np.asarray(self.shares @ demand)

    def inputs_for(self, output: Array) -> Array:
        """B x, the domestic products that go into a change in a few industries' `output`."""
        changed = np.flatnonzero(output)
        return self.inputs[:, changed] @ output[changed]


def load_economy(inputs: Inputs, table: Table, notes: Notes) -> Economy:
    """The domestic model of a make and use pair, a symmetric table or a SAM."""
    s = structure_of(table, notes)
    direct = table.matrix(s.products, s.industries, per=s.output)
    final = table.matrix(s.products, s.final_users)
    if not s.symmetric and not direct.any():
        raise SamError(f"{table.place} has no use table. Import it along with the make table.")
    imports = foreign.take_imports(s, final)
    direct, final, input_taxes, final_taxes = at_basic_prices(s, direct, final, notes)
    split = foreign.remove_imports(inputs, s, direct, final, imports, notes)
    economy = Economy(
        **{field.name: getattr(s, field.name) for field in fields(Structure)},
        inputs=direct,
        final_demand=final,
        import_shares=split.shares,
        imported_inputs=split.per_output,
        final_imports=split.final,
        input_taxes=input_taxes,
        final_taxes=final_taxes,
    )
    _warn_if_unbalanced(economy, notes)
    return economy


def at_basic_prices(
    s: Structure, direct: Array, final: Array, notes: Notes
) -> tuple[Array, Array, Array, Array]:
    """Inputs and final demand without the taxes and margins that commodities carry, and those taxes."""
    table, count = s.table, len(s.industries)
    commodities, margins = s.products.of("commodity"), table.accounts.of("margin")
    taxes = np.zeros(len(s.products))
    taxes[: len(commodities)] = table.col_totals(commodities, table.accounts.of("tax", "government"))
    paid = np.zeros((len(s.products), len(margins)))
    paid[: len(commodities)] = table.matrix(margins, commodities).T
    if not taxes.any() and not paid.any():
        return direct, final, np.zeros(count), np.zeros(len(s.final_users))
    notes.assume(
        "The table is at purchasers' prices. Taxes and margins were taken out of each product at one rate "
        "for all its users, and the margins were passed to the trade and transport industries."
    )
    use, paid_taxes = to_basic_prices(
        np.hstack([direct * s.output, final]), taxes, paid, table.matrix(s.products, margins)
    )
    return (
        divide(use[:, :count], s.output),
        use[:, count:],
        divide(paid_taxes[:count], s.output),
        paid_taxes[count:],
    )


def _warn_if_unbalanced(economy: Economy, notes: Notes) -> None:
    output = economy.output
    sales = economy.to_industries(economy.inputs @ output + economy.final_demand.sum(axis=1))
    # The floor keeps rounding in very small industries from raising the alarm.
    gaps = abs(sales - output) / np.maximum(abs(output), max(1e-2 * abs(output).mean(), np.finfo(float).tiny))
    worst = np.argsort(-gaps)[: (gaps > BALANCE_WARNING).sum()]
    if len(worst):
        notes.warn(
            f"The table is out of balance: sales differ from output by up to {gaps.max():.1%}, for "
            f"{listing(economy.industries.take(worst).names)}. Its final demand will not return its output."
        )
