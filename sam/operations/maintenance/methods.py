"""Handing a table and its constraints to one of the balancing methods."""

from dataclasses import replace

import numpy as np

from sam.errors import naming
from sam.models.arrays import Mask, divide
from sam.models.maintenance.balancing import Balanced, Problem, gras_cells
from sam.models.maintenance.balancing.entropy import Totals, cross_entropy
from sam.models.maintenance.balancing.feasibility import screened
from sam.models.maintenance.balancing.least_squares import least_squares
from sam.models.maintenance.balancing.problem import TOLERANCE
from sam.operations.maintenance.accounting import Accounting
from sam.operations.maintenance.constraints import Constraints
from sam.solver import Array
from warehouse.accounts import PRODUCTION
from warehouse.errors import SamError

METHODS = ("gras", "ras", "least-squares", "cross-entropy")
#: The methods that weigh each estimate by its standard error.
WEIGHTED = METHODS[2:]
#: Standard errors as shares of the estimate: a cell's unless one is given, and a total's in cross-entropy.
CELL_ERROR, TOTAL_ERROR = 0.25, 0.05

#: Cross-entropy estimates the spending of these kinds as shares, and that of others as amounts.
_SHARES = ("activity", "factor", "enterprise", "household")


def carried_errors(values: Array) -> Array:
    """Standard errors, as shares, for cells carried over from another year.

    Large flows are the steadier, so the variance is in proportion to the size. The largest cell's is 50%.
    """
    sizes = np.nan_to_num(abs(values))
    return 0.5 * np.sqrt(divide(sizes.max(), sizes))


def solve(
    method: str, constraints: Constraints, prior: Array, free: Mask, errors: Array, place: str
) -> Balanced:
    """`constraints` holds what the user asked for. The balance of each account is added here."""
    asked = len(constraints.names)
    if method not in WEIGHTED and any(constraints.errors):
        raise SamError(
            f"{place}: {method} meets every target exactly. Drop the errors, or use least-squares."
        )
    if method == "ras" and (negative := free & (prior < 0)).any():
        raise SamError(
            f"{place}: RAS cannot scale the negative cells {constraints.accounting.cell_names(negative, 5)}. "
            "Use GRAS, which is the default method, or fix those cells."
        )
    constraints.add_balances()
    problem = Problem(prior, constraints.matrix, np.array(constraints.targets, dtype=float), free)
    noise = TOLERANCE * np.maximum(problem.scale, constraints.accounting.floor)
    if (abs(problem.sums @ prior - problem.targets) <= noise).all():
        return Balanced(prior, float(problem.misses(prior).max(initial=0)), 0, 0.0)
    with naming(constraints.names, place):
        if method == "least-squares":
            return least_squares(problem, errors, np.array(constraints.errors))
        if method != "cross-entropy":
            return gras_cells(problem)
        exact = replace(problem, free=free & (errors > 0)).only(np.array(constraints.errors) == 0)
        scaled = gras_cells(exact).values if asked else None
        return _cross_entropy(constraints, screened(exact).prior, free, errors, scaled)


def _cross_entropy(
    constraints: Constraints, prior: Array, free: Mask, errors: Array, scaled: Array | None
) -> Balanced:
    """The formulation of Robinson, Cattaneo and El-Said, in which account totals are estimates too.

    Targets can put the totals far from the table's own. Their priors then come from `scaled`, GRAS's answer.
    """
    accounting = Accounting(replace(constraints.accounting.flows, values=prior))
    flows, known = accounting.flows, constraints.given["row"] | constraints.given["column"]
    accounts = np.flatnonzero(constraints.closed & accounting.has_row & accounting.has_col)
    guide = accounting if scaled is None else Accounting(replace(flows, values=scaled))
    totals = (guide.receipts + guide.payments) / 2
    # The support must reach both the row's sum and the column's.
    doubts = np.maximum(TOTAL_ERROR * abs(totals), abs(guide.receipts - guide.payments) / 5)
    totals[list(known)], doubts[list(known)] = list(known.values()), 0
    for name, weights in _aggregates(accounting).items() if scaled is None else ():
        constraints.add_one(weights, name, float(weights @ prior), TOTAL_ERROR)
    tied = np.append(np.full(len(constraints.names), -1), accounts)
    constraints.add(
        constraints.sides["column"][accounts], [f"the total of {accounting.names[k]}" for k in accounts]
    )
    in_shares = constraints.closed & accounting.has_row & accounting.of(*_SHARES) & (accounting.payments > 0)
    of_cell = np.where(in_shares[flows.cols], flows.cols, -1)
    problem = Problem(prior, constraints.matrix, np.array(constraints.targets, dtype=float), free)
    estimated = Totals(totals, doubts, tied, of_cell, accounting.payments[flows.cols])
    return cross_entropy(problem, errors, np.array(constraints.errors), estimated)


def _aggregates(accounting: Accounting) -> dict[str, Array]:
    """GDP at factor cost and at market prices, which anchor a SAM for which no target is given."""
    if not accounting.is_sam or not accounting.gdp:
        return {}
    subsidies = accounting.between(accounting.of("activity"), accounting.of("government")) & (
        accounting.flows.values < 0
    )
    return {
        "GDP at factor cost": accounting.between(accounting.of("factor"), accounting.of(*PRODUCTION)).astype(
            float
        ),
        "GDP at market prices": accounting.gdp["income"] - subsidies,
    }
