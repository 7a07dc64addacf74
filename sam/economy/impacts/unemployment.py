"""A labour market with a given labour force, in which jobs go to and come from the unemployed."""

from collections.abc import Sequence

import numpy as np

from sam.economy.impacts.labour import Basket, Change, Labour
from sam.economy.scenarios import Shock
from sam.models.arrays import divide
from sam.models.impacts.labour import batey_madden
from sam.solver import Array


class Unemployment:
    def __init__(self, labour: Labour, replacement_rate: float, employed: Basket, unemployed: Basket) -> None:
        self.labour = labour
        self._employed = labour.spenders("employed", employed)
        self._unemployed = labour.spenders("unemployed", unemployed)
        #: Each region's jobs, and the benefit of one unemployed person there.
        self.jobs = labour.homes @ labour.jobs
        self.benefit = replacement_rate * divide(labour.homes @ labour.pay, self.jobs)
        labour.context.notes.assume(
            "Every job gained or lost moves one person out of or into unemployment in its region. The "
            f"unemployed receive {100 * replacement_rate:g}% of average pay, financed from outside."
        )

    def follow(self, shocks: Sequence[Shock], labour_force: Array) -> Change:
        labour = self.labour
        parts: list[tuple[Array, ...]] = []
        for model, stimulus, spent in labour.stimuli(shocks):
            market = labour.market(self._employed, self._unemployed, model)
            entering = 0 * labour_force if parts else labour_force
            parts.append((*batey_madden(market, self.benefit, stimulus, entering), spent))
        output, income, hired, jobless, spent = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        benefits = self.benefit * jobless
        variables = {
            "jobs": hired,
            "unemployed": jobless,
            "labour_force": labour_force,
            "employed_income": income,
            "unemployed_benefits": benefits,
        }
        spent = spent + self._employed.columns @ income + self._unemployed.columns @ benefits
        return Change(labour.response.follow(shocks), output, spent, variables, {}, {})
