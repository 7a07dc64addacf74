"""How much of an instrument holds a criterion constant: equations 3.10 to 3.14, and tax rates."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

from sam.errors import SamError
from sam.models.policy.incomes import Rates
from sam.models.policy.national import Explosive, Nation, Policy
from sam.solver import Array

#: The criterion per unit of each activity, at given rates.
Criterion = Callable[[Rates], Array]
#: An instrument is powerless if its net effect is less than this share of its effects taken one by one.
POWERLESS = 1e-6


class Powerless(SamError):
    """No amount of the instrument holds the criterion constant."""


def compensate(nation: Nation, criterion: Criterion, policy: Policy, instrument: Policy) -> float:
    """The p for which `policy` + p × `instrument` leaves the criterion as it was.

    For spending and transfers p is a ratio, E'BΔY / E'BY. A tax rate changes B, and p is a root.
    """
    moved = partial(_moved, nation, criterion)
    if not instrument.rates:
        rates = nation.rates + policy.rates
        unit = nation.effect(Policy(instrument.demand, policy.rates))
        if policy.rates:
            unit -= nation.effect(Policy(0 * instrument.demand, policy.rates))
        return -float(moved(policy).sum()) / _net(criterion(rates) * unit)

    probe = 1e-4 * float(abs(nation.base).sum())
    while not (nation.rates + policy.rates + instrument.rates * probe * 10).possible and probe > 1e-200:
        probe /= 10
    start = moved(policy)
    slope = _net(moved(policy + instrument * probe) - start) / probe

    def gap(amount: float) -> float:
        """The criterion's change, or NaN where the rate is impossible or the economy explodes."""
        trial = policy + instrument * amount
        try:
            return float(moved(trial).sum()) if (nation.rates + trial.rates).possible else np.nan
        except Explosive:
            return np.nan

    return _root(gap, -float(start.sum()) / slope)


def _moved(nation: Nation, criterion: Criterion, policy: Policy) -> Array:
    """The criterion's change in each activity."""
    before, after = criterion(nation.rates), criterion(nation.rates + policy.rates)
    return after * nation.effect(policy) + (after - before) * nation.base


def _net(parts: Array) -> float:
    if abs(parts.sum()) <= POWERLESS * abs(parts).sum():
        raise Powerless("its effect on it is nil")
    return float(parts.sum())


def _root(gap: Callable[[float], float], step: float) -> float:
    """Walk from zero, in steps that grow until they leave the feasible range, to a change of sign."""
    if not step:
        return 0.0
    near, sign = 0.0, np.sign(gap(0.0))
    for _ in range(100):
        value = gap(near + step)
        if np.isnan(value):
            step /= 2
        elif np.sign(value) != sign:
            return float(brentq(gap, near, near + step, xtol=1e-14 * abs(step), rtol=1e-14, disp=False))
        else:
            near, step = near + step, 2 * step
    raise Powerless("no rate between -100% and 100% moves it far enough")
