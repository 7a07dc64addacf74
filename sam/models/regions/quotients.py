"""The part of a region's purchases that its own producers supply (Hewings, 1985, chapter 5).

Each function gives shares from 0 to 1, by which national coefficients are multiplied.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import expit

from sam.errors import ModelError
from sam.models.arrays import divide
from sam.solver import Array


def location_quotients(regional: Array, national: Array) -> Array:
    """SLQ = (x_r / Σ x_r) / (x_n / Σ x_n) along the last axis. Equation 5.3."""
    return divide(divide(regional, regional.sum(axis=-1, keepdims=True)), national / national.sum())


def cross_industry(sellers: Array, buyers: Array, principal: NDArray[np.integer]) -> Array:
    """CILQ = SLQ_i / SLQ_j, products by industries, not yet capped at 1.

    `principal` is each industry's main product. That cell would always be 1, so it takes SLQ_i.
    """
    quotients = divide(sellers[:, None], buyers)
    quotients[principal, np.arange(len(buyers))] = sellers[principal]
    return quotients


def flegg_factor(size: float, delta: float) -> float:
    """λ = log2(1 + size)^δ, where `size` is the region's share of national output. FLQ = λ CILQ."""
    return float(np.log2(1 + size) ** delta)


def final_factors(factor: float, use: Array, industries: int) -> Array:
    """λ + (1 - λ) f for each product, where f is the part of its national `use` that final users take.

    Flegg's λ describes purchases by industries. A product that only final users buy, such as housing or
    hospital care, is bought where they live however small the region is, so it escapes the factor.
    """
    return factor + (1 - factor) * np.clip(divide(use[:, industries:].sum(axis=1), use.sum(axis=1)), 0, 1)


def semilogarithmic(sellers: Array, buyers: Array) -> Array:
    """Round's quotient, SLQ_i / log2(1 + SLQ_j), products by industries, not yet capped at 1."""
    return divide(sellers[:, None], np.log2(1 + np.maximum(buyers, 0)))


def pool(supply: Array, demand: Array) -> Array:
    """The supply-demand pool: local supply goes to local demand first, so the share is min(1, s / d)."""
    return np.clip(divide(supply, demand, otherwise=1.0), 0, 1) * (supply > 0)


def heterogeneity(output: Array, use: Array, exports: Array, imports: Array) -> Array:
    """h = min(e, m) / min(x, u): the part of the possible two-way trade that the nation carries on."""
    return np.clip(divide(np.minimum(exports, imports), np.minimum(output, use)), 0, 1)


def charm(supply: Array, demand: Array, national: Array, mixing: Array) -> Array:
    """The pool less cross-hauling, in the form of CHARM that never ships more than either side has.

    `national` is supply, and demand, in the whole nation, and `mixing` is `heterogeneity`. Each way,
    h min(s, d, S - s, D - d) crosses the border on top of the net balance.
    """
    both = np.minimum(supply, demand)
    crossing = mixing * np.maximum(np.minimum(both, national - np.maximum(supply, demand)), 0)
    return np.where(demand > 0, np.clip(divide(both - crossing, demand), 0, 1), pool(supply, demand))


class Regression(NamedTuple):
    fitted: Array
    slopes: Array
    r_squared: float


def fit_purchase_coefficients(known: Array, features: Array) -> Regression:
    """Least squares for p = 1 / (1 + exp(-b'z)), which keeps every prediction between 0 and 1.

    `known` has NaN for the coefficients to predict, and `features` has a row of z for each, without the
    constant. A feature that does not vary among the known ones gets no weight. After equation 5.5.
    """
    seen = ~np.isnan(known)
    varies = np.ptp(features[seen], axis=0) > 1e-9 if seen.any() else np.ones(features.shape[1], dtype=bool)
    design = np.column_stack([np.ones(len(known)), features * varies])
    if seen.sum() < (needed := 2 * (1 + varies.sum())):
        raise ModelError(
            f"{seen.sum()} known purchase coefficients are too few to predict the rest. "
            f"Give at least {needed}, or give them all.",
            [],
        )
    slopes = least_squares(lambda b: expit(design[seen] @ b) - known[seen], np.zeros(design.shape[1])).x
    fitted = expit(design @ slopes)
    return Regression(fitted, slopes, r_squared(fitted[seen], known[seen]))


def r_squared(fitted: Array, observed: Array) -> float:
    """1 - Σ (fitted - observed)² / Σ (observed - mean)², or NaN if the observations are all alike."""
    spread = ((observed - observed.mean()) ** 2).sum() if observed.size else 0.0
    return float(1 - ((fitted - observed) ** 2).sum() / spread) if spread else np.nan
