"""One year's quantities and prices, given final demand and unit costs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.solver import Array, System

#: Takes what the model would give. Returns what is wanted, with NaN for the items that are left free.
Target = Callable[[Array], Array]


class Quantities(NamedTuple):
    output: Array
    production: Array
    imports: Array


def quantities(
    inputs: Array,
    shares: Array,
    final: Array,
    import_shares: Array,
    other_imports: Array,
    mix: Array,
    target: Target,
) -> Quantities:
    """Solve q + m = B x + f and x = D q, with imports m = μ̂ B x + m̄ (Grassini, 1982, equation 10).

    `inputs` is B, products by industries, `shares` is D, and `other_imports` is m̄. Where `target`
    fixes an industry's output, imports of its products make up the difference, in the proportions
    of its column of `mix`.
    """
    domestic = (1 - import_shares)[:, None] * inputs
    system = System(shares @ domestic)
    output = system.solve(shares @ (final - other_imports))
    wanted = target(output)
    if (fixed := ~np.isnan(wanted)).any():
        amounts, output = _steered(system.solve(shares @ mix[:, fixed]), output, wanted, fixed)
        other_imports = other_imports - mix[:, fixed] @ amounts
    imports = import_shares * (inputs @ output) + other_imports
    return Quantities(output, inputs @ output + final - imports, imports)


def prices(
    inputs: Array, shares: Array, import_shares: Array, import_prices: Array, primary: Array, target: Target
) -> tuple[Array, Array]:
    """Solve p' = p' A_domestic + p_import' A_import + v', with A_domestic = D (I - μ̂) B and A_import = μ̂ B.

    `primary` is v, each industry's other costs per unit of output. Where `target` fixes a price, v
    gives way. Returns the industries' prices, and the changes in v.
    """
    system = System(shares @ ((1 - import_shares)[:, None] * inputs))
    price = system.solve((import_shares * import_prices) @ inputs + primary, transposed=True)
    wanted, absorbed = target(price), np.zeros(len(price))
    if (fixed := ~np.isnan(wanted)).any():
        responses = system.solve(np.eye(len(price))[:, fixed], transposed=True)
        absorbed[fixed], price = _steered(responses, price, wanted, fixed)
    return price, absorbed


def _steered(responses: Array, free: Array, wanted: Array, fixed: NDArray[np.bool_]) -> tuple[Array, Array]:
    """How much of each instrument brings the `fixed` items to what is wanted, and where all items end."""
    system = System(np.eye(fixed.sum()) - responses[fixed], productive=False)
    amounts = system.solve((wanted - free)[fixed])
    return amounts, np.where(fixed, wanted, free + responses @ amounts)
