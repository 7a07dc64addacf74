"""A linear programme over the input-output balance (Hewings, 1985, chapter 7), solved with HiGHS."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from sam.errors import SamError
from sam.solver import Array

#: How far HiGHS may miss a row or a reduced cost, once all are scaled to be near 1.
TOLERANCE = 1e-9
_OPTIONS = {"primal_feasibility_tolerance": TOLERANCE, "dual_feasibility_tolerance": TOLERANCE}
_INFEASIBLE, _UNBOUNDED = 2, 3


@dataclass(frozen=True)
class Programme:
    """N z = y, U z ≤ b, z ≥ 0 and φ t ≤ y ≤ t, for m activity levels z and n deliveries y."""

    #: N, n by m: what each activity makes less what it uses. With one activity a product, N = I - A.
    net: Array
    #: t: the final demand for each product.
    target: Array
    #: φ: the least share of each target to deliver. It must be 1 where the target is negative.
    floor: Array
    #: U, k by m and sparse: what a unit of each activity counts towards each limit.
    uses: Any
    #: b.
    limits: Array


@dataclass(frozen=True)
class Plan:
    levels: Array
    delivered: Array
    #: The change in the least cost for one more unit of each limit, and of each target.
    limit_prices: Array
    target_prices: Array


class InfeasibleError(SamError):
    """No plan exists. The `limits` cannot all hold, though they can if any one of them is dropped."""

    def __init__(self, limits: list[int], overrun: list[int]) -> None:
        super().__init__(f"No plan meets the limits at positions {limits}.")
        self.limits = limits
        #: Other limits, which the plan that comes nearest also overruns.
        self.others = [limit for limit in overrun if limit not in limits]


def cheapest(programme: Programme, costs: Array, tie_break: Array | None = None) -> Plan:
    """The plan that minimises `costs` · [z, y], with the dual values of its limits and targets.

    Among equally good plans the one with the least `tie_break` · [z, y] is taken.
    """
    result, size, row_sizes = _solve(programme, costs)
    if result.status == _INFEASIBLE:
        raise InfeasibleError(*_conflict(programme))
    count, cost_size = programme.net.shape[1], _size(costs)
    values = result.x
    if tie_break is not None:
        best = float(costs @ values)
        ceiling = size * (best + TOLERANCE * max(abs(best), cost_size))
        second = _solve(programme, tie_break, ceiling=(costs, ceiling))[0]
        values = values if second.status == _INFEASIBLE else second.x
    bound_prices = result.upper.marginals[count:] + programme.floor * result.lower.marginals[count:]
    return Plan(
        values[:count] * size,
        values[count:] * size,
        result.ineqlin.marginals * cost_size / row_sizes,
        bound_prices * cost_size,
    )


def only(programme: Programme, limits: list[int]) -> Programme:
    """The programme with these of its limits and no others."""
    return replace(programme, uses=programme.uses[limits], limits=programme.limits[limits])


def _conflict(programme: Programme) -> tuple[list[int], list[int]]:
    """An irreducible set of limits that no plan meets, and the limits that the nearest plan overruns.

    When every limit may be overrun at a price, those with a dual value are enough to rule out a plan.
    They are then halved until none can be spared. Both lists are empty if demand itself cannot be met.
    """
    (products, activities), count = programme.net.shape, len(programme.limits)
    overruns = sparse.diags_array(-_row_sizes(programme.uses), shape=(count, count))
    elastic = replace(
        programme,
        net=np.hstack([programme.net, np.zeros((products, count))]),
        uses=sparse.hstack([programme.uses, overruns], "csr"),
    )
    result = _solve(elastic, np.repeat([0.0, 1.0, 0.0], [activities, count, products]))[0]
    if result.status == _INFEASIBLE:
        return [], []

    def impossible(limits: list[int]) -> bool:
        return bool(_solve(only(programme, limits), np.zeros(activities + products))[0].status == _INFEASIBLE)

    def needed(given: list[int], others: list[int]) -> list[int]:
        """Those of `others` that it takes to rule out a plan, which the `given` limits alone do not."""
        if len(others) <= 1:
            return others
        first, second = others[: len(others) // 2], others[len(others) // 2 :]
        for half in (first, second):
            if impossible(given + half):
                return needed(given, half)
        from_second = needed(given + first, second)
        return needed(given + from_second, first) + from_second

    suspects = np.flatnonzero(result.ineqlin.marginals).tolist()
    conflict = needed([], suspects if impossible(suspects) else list(range(count)))
    return conflict, np.flatnonzero(result.x[activities : activities + count] > TOLERANCE).tolist()


def _size(values: Array) -> float:
    return float(abs(values).max(initial=0)) or 1.0


def _row_sizes(rows: Any) -> Array:
    sizes = abs(rows).max(axis=1).toarray().ravel() if rows.shape[0] else np.zeros(0)
    return np.where(sizes > 0, sizes, 1.0)


def _solve(
    programme: Programme, costs: Array, ceiling: tuple[Array, float] | None = None
) -> tuple[Any, float, Array]:
    """HiGHS's result for the scaled programme, and the scales of its variables and of its limits.

    Kilograms, jobs and millions differ by more than HiGHS's absolute tolerances allow for.
    """
    products, activities = programme.net.shape
    size = float(abs(programme.target).mean()) or 1.0
    rows = sparse.hstack([programme.uses, sparse.csr_array((len(programme.limits), products))], "csr")
    limits = programme.limits
    if ceiling:
        rows = sparse.vstack([rows, sparse.csr_array(ceiling[0][None])], "csr")
        limits = np.append(limits, ceiling[1])
    row_sizes = _row_sizes(rows)
    lower = np.append(np.zeros(activities), programme.floor * programme.target)
    upper = np.append(np.full(activities, np.inf), programme.target)
    bounds = limits / row_sizes / size
    # Limits that can only just be met look impossible after rounding, so they get a second try with slack.
    for slack in (0, TOLERANCE):
        result = linprog(
            costs / _size(costs),
            A_ub=sparse.diags_array(1 / row_sizes, shape=(len(limits),) * 2) @ rows,
            b_ub=bounds + slack * abs(bounds),
            A_eq=sparse.hstack([sparse.csr_array(programme.net), -sparse.eye_array(products)]),
            b_eq=np.zeros(products),
            bounds=np.column_stack([lower, upper]) / size,
            method="highs-ds",
            options=_OPTIONS | {"presolve": not slack},
        )
        if result.status == 0:
            break
    if result.status == _UNBOUNDED:
        raise SamError(
            "The objective can be improved without end, because some technologies can run only to supply "
            "each other. Check their `inputs`, or give them a `capacity`."
        )
    if result.status not in (0, _INFEASIBLE):
        raise SamError(f"HiGHS found no plan ({result.message}). Check the scale of the limits and inputs.")
    return result, size, row_sizes
