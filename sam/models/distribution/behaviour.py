"""How one account spends an extra unit of income, when that differs from how it spends on average.

Every vector is one column of a SAM: an entry for each account that can be paid.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.models.arrays import column_shares
from sam.solver import Array


class Budget(NamedTuple):
    """The linear functions of Bell, Hazell and Slade (Hewings, 1985, equations 7.23 to 7.25).

    Taxes are T = t Y + T*, saving is S = s (Y - T) + S*, and outlays on i are α_i + β_i (Y - T - S).
    The intercepts are whatever returns the observed payments, so they drop out of every change.
    """

    #: t.
    tax_rate: float
    #: s.
    saving_rate: float
    #: Who receives a unit of taxes, of saving, and of outlays (β). Each adds to 1.
    taxes: Array
    saving: Array
    outlays: Array

    @property
    def marginal(self) -> Array:
        """How a unit of income is used: t to taxes, (1 - t) s to saving, and (1 - t) (1 - s) β."""
        disposable = self.saving_rate * self.saving + (1 - self.saving_rate) * self.outlays
        return self.tax_rate * self.taxes + (1 - self.tax_rate) * disposable


def lump_sum(marginal: Array, recipients: Array, is_tax: NDArray[np.bool_]) -> Array:
    """The change in payments when T* rises by one unit and income does not. It adds to 0.

    The `recipients` get the unit, and all other payments fall as they do with income after tax.
    """
    return recipients - column_shares(marginal * ~is_tax)


def restated(average: Array, stated: Array, absorbing: NDArray[np.bool_]) -> Array:
    """`average` with the entries of `stated` that are not NaN, still adding to 1.

    The `absorbing` entries, none of them stated, take up the difference in proportion to their size.
    """
    shares = np.where(np.isnan(stated), average, stated)
    return np.asarray(shares + (1 - shares.sum()) * spread(average, absorbing))


def spread(amounts: Array, among: NDArray[np.bool_]) -> Array:
    """One unit divided `among` some entries in proportion to their size, or evenly if they have none."""
    weights = abs(amounts) * among if amounts[among].any() else among.astype(float)
    return np.asarray(weights / (weights.sum() or 1))
