"""Where the buyers of an economy get each product, on average."""

from functools import cached_property

import numpy as np

from sam.economy import Economy, Notes, load_economy
from sam.economy.context import Context
from sam.economy.estimates import national_version
from sam.models.arrays import divide
from sam.solver import Array
from warehouse.assembly.table import table_by_id

#: What a regionalised table adds to the code of a product that comes from other regions.
POOL = "@others"


class Sourcing:
    """A regionalised table has its imports in rows, so their products are found from its national table."""

    def __init__(self, context: Context, economy: Economy) -> None:
        self._context, self._economy = context, economy
        self._national_id = national_version(economy.table)

    def purchases(self, products: list[int], region: str | None) -> Array:
        """What the industries and residents of a region buy of these products of the economy."""
        economy = self._economy
        industries, users = self._buyers(region)
        bought = (
            economy.inputs[products] @ (economy.output * industries) + economy.final_demand[products] @ users
        )
        return np.maximum(bought, 0)

    def local_shares(self, products: list[int], region: str | None) -> Array:
        """The part of a product that is not imported, for each of its origins `products`."""
        economy, notes = self._economy, self._context.notes
        nation = economy if self._national is None or self._sizes is None else self._national
        if not nation.import_shares[nation.made].any() and nation.imported_inputs.any():
            notes.warn(
                "The table does not say which products are imported, so average local shares take no account "
                "of imports, which overstates effects. Give local shares in the study."
            )
        if (needed := self._needed(economy.products[products[0]].code, region)) is not None:
            notes.assume(
                "A product's average local share is what local users buy of it here, over all that they need "
                "at the national table's rates."
            )
            return np.full(len(products), min(self.purchases(products, region).sum() / needed, 1.0))
        return 1 - economy.import_shares[products]

    def _buyers(self, region: str | None) -> tuple[Array, Array]:
        economy = self._economy
        industries = [region in (None, account.region) for account in economy.industries]
        users = [region in (None, a.region) and a.kind not in ("world", "stock") for a in economy.final_users]
        return np.array(industries, dtype=float), np.array(users, dtype=float)

    @cached_property
    def _national(self) -> Economy | None:
        if self._national_id is None:
            return None
        inputs = self._context.inputs
        table = table_by_id(inputs.db, self._national_id)
        return load_economy(inputs, inputs.table(table.dataset.name, table.year, table.version), Notes())

    @cached_property
    def _sizes(self) -> Array | None:
        """Each local buyer as a multiple of each national one. None if the industries do not match."""
        if (national := self._national) is None:
            return None
        economy = self._economy
        buyers, local = national.industries + national.final_users, economy.industries + economy.final_users
        whole = np.append(national.output, national.table.col_totals(national.final_users))
        parts = np.append(economy.output, economy.table.col_totals(economy.final_users))
        sizes = np.zeros((len(buyers), len(local)))
        for k, account in enumerate(local):
            if (position := buyers.positions.get((account.kind, None, account.code))) is not None:
                sizes[position, k] = parts[k]
            elif account.kind == "activity":
                return None
        return divide(sizes, whole[:, None])

    def _needed(self, code: str, region: str | None) -> float | None:
        """The region's whole use of a product, imports included, at the nation's rates."""
        national = self._national
        if national is None or self._sizes is None or not (found := national.products.matching(code)):
            return None
        domestic = np.append(national.inputs[found[0]] * national.output, national.final_demand[found[0]])
        needed = float(domestic @ self._sizes @ np.concatenate(self._buyers(region)))
        home_share = 1 - national.import_shares[found[0]]
        return needed / home_share if needed > 0 and home_share > 0 else np.inf
