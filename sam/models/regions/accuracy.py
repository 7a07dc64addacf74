"""How far a regional table is from another, and which coefficients matter most (Hewings, 1985, chapter 5)."""

from typing import NamedTuple

import numpy as np

from sam.models.arrays import divide
from sam.solver import Array, System


def errors(estimate: Array, reference: Array, output: Array) -> tuple[dict[str, float], Array, Array]:
    """Scores for one matrix of coefficients against another, and the Type I output multipliers of each.

    Cell errors are sums of absolute differences over the sum of the reference's cells. The
    multipliers' errors are relative, and averaged over the industries.
    """
    ours, theirs = (System(a).effects(np.ones((1, len(a))))[0] for a in (estimate, reference))
    gaps, misses = abs(estimate - reference), ours / theirs - 1
    scores = {
        "mean_multiplier": ours.mean(),
        "reference_multiplier": theirs.mean(),
        "mean_error": misses.mean(),
        "mean_absolute_error": abs(misses).mean(),
        "weighted_error": abs(misses) @ output / output.sum(),
        "largest_error": abs(misses).max(),
        "coefficient_error": divide(gaps.sum(), abs(reference).sum(), np.nan),
        "flow_error": divide((gaps @ output).sum(), (abs(reference) @ output).sum(), np.nan),
    }
    return {name: float(value) for name, value in scores.items()}, ours, theirs


class Importance(NamedTuple):
    #: Products by industries: the relative change in total output, and in the buyer's output multiplier.
    output: Array
    multiplier: Array


def inverse_importance(inputs: Array, shares: Array, output: Array, error: float) -> Importance:
    """What raising each coefficient alone by the proportion `error` does, exactly.

    `inputs` is B, products by industries, and `shares` is D. With N = (I - D B)⁻¹ D, adding e to b_ij
    adds e N_·i L_j· / (1 - e N_ji) to L (Sherman and Morrison). NaN marks an error that would make the
    system unproductive.
    """
    inverse = System(shares @ inputs).inverse()
    by_product, change = inverse @ shares, error * inputs
    damping = 1 - change * by_product.T
    gain = np.where(damping > 0, divide(change * by_product.sum(axis=0)[:, None], damping), np.nan)
    return Importance(gain * output / output.sum(), gain * np.diag(inverse) / inverse.sum(axis=0))
