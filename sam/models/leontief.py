"""The open Leontief model, and its closure with households (Hewings, 1985, chapters 3 and 4)."""

from dataclasses import dataclass

import numpy as np

from sam.errors import ModelError
from sam.solver import Array, System


@dataclass(frozen=True)
class HouseholdLoop:
    """How income earned in n industries is spent again by k groups of households.

    The closed system is [[A, C], [V, H]]. It is solved by block elimination, with K = H + V L C,
    so that the open and the closed model share one factorisation.
    """

    open: System
    #: V, k by n: income earned per unit of output.
    earning: Array
    #: L C, n by k: the output that a unit of income calls forth before it is earned again.
    output_per_income: Array
    #: I - K.
    income_system: System

    def induced(self, output: Array) -> tuple[Array, Array]:
        """The induced output and the change in household income that follow from open-model `output`."""
        return self.respent(self.earning @ output)

    def respent(self, income: Array) -> tuple[Array, Array]:
        """The output that new household `income` induces, and the whole change in income."""
        total = self.income_system.solve(income)
        return self.output_per_income @ total, total

    def induced_effects(self, per_output: Array, per_income: Array) -> Array:
        """Type II less Type I effects: (r L C + h) (I - K)⁻¹ V L.

        `per_output` is r, measures by industries. `per_income` is h, measures by groups: what
        households themselves pay or emit per unit of income.
        """
        per_round = per_output @ self.output_per_income + per_income
        return self.open.effects(self.income_system.effects(per_round) @ self.earning)


def close(open_system: System, spending: Array, earning: Array, own: Array) -> HouseholdLoop:
    """Close the model with C = `spending`, V = `earning` and H = `own`. Errors name household groups."""
    output_per_income = open_system.solve(spending)
    try:
        income_system = System(own + earning @ output_per_income)
    except ModelError as error:
        raise ModelError(
            "when {accounts} spend a unit of income, at least as much comes back as wages, so induced "
            "effects never die away. Give a larger `household_income`, or set `induced = false`.",
            error.positions,
        ) from None
    return HouseholdLoop(open_system, earning, output_per_income, income_system)


def rounds(system: System, direct: Array, count: int) -> Array:
    """d, A d, A² d and so on to round `count`, stacked on a new first axis."""
    steps = [direct]
    for _ in range(count):
        steps.append(system.coefficients @ steps[-1])
    return np.array(steps)
