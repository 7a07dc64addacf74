"""Miyazawa's partition of the multipliers into production and income groups."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.models import leontief
from sam.solver import Array, System


class Blocks(NamedTuple):
    """The inverse of [[I - A, -C], [-V, I - H]] for n other accounts and k income groups."""

    #: B (I + C K V B), n by n.
    output_by_demand: Array
    #: B C K, n by k.
    output_by_income: Array
    #: K V B, k by n: the multisector income multipliers.
    income_by_demand: Array
    #: K, k by k: the interrelational income multipliers.
    income_by_income: Array
    #: H + V B C, k by k: the income that one round of spending returns.
    first_round: Array


def partition(coefficients: Array, is_group: NDArray[np.bool_]) -> Blocks:
    """With B = (I - A)⁻¹ and K = (I - H - V B C)⁻¹. Hewings (1985), equations 7.14 to 7.18.

    The accounts in `is_group` earn V and spend C, and H is what they pay one another. All other accounts
    are in A, so B also carries income through any factors and enterprises on its way to the groups.
    """
    others = ~is_group
    production = System(coefficients[np.ix_(others, others)])
    earning, own = coefficients[np.ix_(is_group, others)], coefficients[np.ix_(is_group, is_group)]
    loop = leontief.close(production, coefficients[np.ix_(others, is_group)], earning, own)
    open_output = production.inverse()
    induced, income = loop.induced(open_output)
    respent, interrelational = loop.respent(np.eye(len(own)))
    first_round = own + earning @ loop.output_per_income
    return Blocks(open_output + induced, respent, income, interrelational, first_round)
