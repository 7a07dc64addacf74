"""Input-output models joined to a labour market (Hewings, 1985, equations 7.27 to 7.43)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sam.errors import SamError
from sam.solver import Array, System


def extended(
    system: System, spending: Array, earning: Array, feedback: Array, demand: Array, given: Array
) -> tuple[Array, Array]:
    """x and h in [[I - A, -Q], [-E, I - Z]] [x, h] = [f₁, f₂], by block elimination (7.27 and 7.28).

    h = (I - Z - E L Q)⁻¹ (f₂ + E L f₁) and x = L (f₁ + Q h). `spending` is Q, industries by k;
    `earning` is E, k by industries; `feedback` is Z; `demand` is f₁ and `given` is f₂, both vectors.
    """
    per_unit, open_output = system.solve(spending), system.solve(demand)
    loop = feedback + earning @ per_unit
    if np.linalg.eigvals(loop).real.max() >= 1 - 1e-12:
        raise SamError(
            "When households spend a unit of income, at least as much comes back to them, so the effects "
            "never die away. Check `consumption`, or give a larger `household_income`."
        )
    households = System(loop, productive=False).solve(given + earning @ open_output)
    return open_output + per_unit @ households, households


@dataclass(frozen=True)
class Market:
    """The jobs of n industries in k regions, and how the employed spend their pay."""

    system: System
    #: k by n: 1 where the industry's workers live in the region.
    homes: Array
    #: Jobs and pay per unit of output.
    jobs: Array
    pay: Array
    #: n by k: demand per unit of the income of the employed, and of the unemployed.
    employed: Array
    unemployed: Array
    #: The wages that each region's employed and unemployed pay directly, per unit of their income.
    employed_own: Array
    unemployed_own: Array


class Stimulus(NamedTuple):
    """What reaches a market from outside."""

    #: By industry: demand, and jobs and pay beyond those that go with output.
    demand: Array
    jobs: Array
    pay: Array
    #: By region: further income for the employed.
    income: Array


def batey_madden(
    market: Market, benefit: Array, stimulus: Stimulus, labour_force: Array
) -> tuple[Array, Array, Array, Array]:
    """The changes in output, and in each region's labour income, employed and unemployed.

        x = A x + C_e y + C_u b u + f        y = w'x + h_e y + h_u b u
        e = l'x                              u = s - e

    b is the `benefit` of one unemployed person, f the change in demand and s in the `labour_force`.
    The stimulus's other parts add to y and e. With b = 0 this is the Type II model.
    """
    count = len(benefit)
    feedback = np.zeros((3, count, 3, count))
    feedback[0, :, 0] = np.diag(market.employed_own)
    feedback[0, :, 2] = np.diag(market.unemployed_own * benefit)
    feedback[2, :, 1] = -np.eye(count)
    output, households = extended(
        market.system,
        np.hstack([market.employed, np.zeros_like(market.employed), market.unemployed * benefit]),
        np.vstack([market.homes * market.pay, market.homes * market.jobs, np.zeros_like(market.homes)]),
        feedback.reshape(3 * count, 3 * count),
        stimulus.demand,
        np.concatenate(
            [market.homes @ stimulus.pay + stimulus.income, market.homes @ stimulus.jobs, labour_force]
        ),
    )
    income, employed, unemployed = households.reshape(3, count)
    return output, income, employed, unemployed


@dataclass(frozen=True)
class Chains:
    """Who fills the vacancies of n industries, and what they lived on before."""

    #: I - T, where T[i, j] is the share of j's vacancies filled by people who leave a job in i.
    moves: System
    #: The shares of each industry's vacancies that go to the unemployed, to people outside the labour
    #: force who drew benefits, and to migrants.
    unemployed: Array
    inactive: Array
    migrants: Array
    #: Pay per job in each industry.
    wage: Array
    #: The benefit of an unemployed person over the pay of the job taken: 0.80 in equation 7.42.
    replacement_rate: float
    #: The benefit of an inactive person: 12,227 in equation 7.43.
    inactive_benefit: float
    #: n by k: demand per unit of the income of the inactive, and the k wages that they pay directly.
    inactive_spending: Array
    inactive_own: Array
    #: The part of migrants' pay that is spent as residents' pay is: 0 in equation 7.41.
    migrant_spending: float


def vacancy_chains(market: Market, chains: Chains, stimulus: Stimulus) -> tuple[Array, Array, Array, Array]:
    """The changes in output, jobs and vacancies by industry, and in three incomes by region.

        x = A x + C_e y_e + C_u y_u + C_n y_n + f      e = l x + p      v = T v + e
        y_e = w'(e - (1 - θ) t_m v) + h'y              y_u = -ρ w' t_u v      y_n = -b t_n'v

    p is the stimulus's jobs, such as those shed as productivity rises. The incomes, 3 by k, are those of
    the employed, the unemployed and the inactive. Equations 7.29 to 7.43, with no vacancies from retirement.
    """
    count, homes = len(market.homes), market.homes
    per_vacancy = np.vstack(
        [
            -homes * (1 - chains.migrant_spending) * chains.wage * chains.migrants,
            -homes * chains.replacement_rate * chains.wage * chains.unemployed,
            -homes * chains.inactive_benefit * chains.inactive,
        ]
    )
    per_job = chains.moves.effects(per_vacancy)
    earning, given = per_job * market.jobs, per_job @ stimulus.jobs
    earning[:count] += homes * market.pay
    given[:count] += homes @ stimulus.pay + stimulus.income
    feedback = np.zeros((3 * count, 3 * count))
    own = (market.employed_own, market.unemployed_own, chains.inactive_own)
    feedback[:count] = np.hstack([np.diag(wages) for wages in own])
    spending = np.hstack([market.employed, market.unemployed, chains.inactive_spending])
    output, incomes = extended(market.system, spending, earning, feedback, stimulus.demand, given)
    jobs = market.jobs * output + stimulus.jobs
    return output, jobs, chains.moves.solve(jobs), incomes.reshape(3, count)
