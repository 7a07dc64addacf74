"""Total requirements from make and use tables (DiPietre, Walker and Martella, 1980)."""

from typing import NamedTuple

import numpy as np

from sam.errors import ModelError
from sam.solver import Array, System


class TotalRequirements(NamedTuple):
    commodity_by_commodity: Array
    industry_by_commodity: Array
    industry_by_industry: Array


def scrap_adjusted(shares: Array, scrap: list[int], scrap_per_output: Array) -> Array:
    """W = (I - p̂)⁻¹ D, with the `scrap` columns of D set to zero.

    `shares` is D, industries by commodities, and p is scrap's part of each industry's output.
    Demand for scrap then calls forth no output, and scrap arises in step with other output.
    """
    if (only_scrap := scrap_per_output >= 1).any():
        raise ModelError(
            "all the output of {accounts} would be scrap. Check that `scrap` names the scrap commodity.",
            np.flatnonzero(only_scrap),
        )
    adjusted = shares / (1 - scrap_per_output)[:, None]
    adjusted[:, scrap] = 0
    return adjusted


def total_requirements(direct: Array, shares: Array) -> TotalRequirements:
    """(I - BW)⁻¹, W (I - BW)⁻¹ and (I - WB)⁻¹, from one factorisation.

    `direct` is B, commodities by industries, and `shares` is W, industries by commodities.
    With L = (I - WB)⁻¹ the other two are I + B L W and L W.
    """
    by_industry = System(shares @ direct).inverse()
    by_commodity = by_industry @ shares
    return TotalRequirements(np.eye(len(direct)) + direct @ by_commodity, by_commodity, by_industry)
