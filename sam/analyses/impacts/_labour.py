"""What the two labour-market studies share: their keys, and the rows that they store."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field, PositiveFloat

from sam.analyses.impacts._results import ACCOUNT_FIELDS, effect_columns
from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy.impacts.labour import Basket, Change, Labour
from sam.economy.measures import MONEY
from sam.economy.scenarios import Case, PriceKeys
from sam.keys import Keys
from sam.models.arrays import times
from sam.solver import Array
from warehouse import columns


class Consumption(Keys):
    employed: Basket = Field(None, description="How the employed spend. Default: as all households do.")
    unemployed: Basket = Field(None, description="How the unemployed spend. Default: as all households do.")


class LabourStudy(PriceKeys, BaseStudy):
    household_income: PositiveFloat | dict[str, PositiveFloat] | None = Field(
        None, description="The income total that closes households. Default: the household column's total."
    )
    replacement_rate: float = Field(
        ge=0, le=1, description="The income of an unemployed person as a share of pay per job."
    )


def store(work: Work, labour: Labour, case: Case[Any], change: Change, bases: Mapping[str, Array]) -> None:
    """Store the effects on industries, and the market's variables with such `bases` as they have."""
    economy, prices = labour.economy, labour.setting.prices
    for name, measure in labour.measures.items():
        payers = np.flatnonzero(labour.closure.own(measure).any(axis=1) & (name != "employment"))
        own = np.zeros((3, len(payers)))
        own[2] = times(measure.final[payers], change.spent[payers])
        accounts, money = economy.industries + economy.final_users.take(payers), name in MONEY
        amounts = np.hstack([labour.amounts(change, measure), own])
        work.add(
            "impacts",
            **case.columns,
            measure=name,
            unit=measure.unit,
            **columns.describe(accounts, fields=ACCOUNT_FIELDS),
            **effect_columns(amounts * prices.of_accounts(accounts) if money else amounts),
            price_year=prices.stated_year if money else None,
        )
    simpler = dict(zip(("jobs_type_i", "jobs_type_ii"), labour.simpler_jobs(change), strict=True))
    for variable, values in (change.by_industry | change.by_region | simpler).items():
        money = variable.endswith(("income", "benefits"))
        level = prices.reported[-1] if money else 1
        by_industry = variable in change.by_industry
        work.add(
            "labour_market",
            **case.columns,
            **columns.describe(economy.industries) if by_industry else {"region": labour.closure.regions},
            variable=variable,
            base=bases[variable] * level if variable in bases else None,
            change=values * level,
            unit=labour.measures["output" if money else "employment"].unit,
        )
