"""From a scenario to a shock, in the one way that every study of a change in demand shares.

A `Schedule` turns each year of each `Scenario` into `Shock`s on a `Setting`. The subject's own model then
follows them: `impacts.effects`, `impacts.labour`, `regions.response` or `distribution.injections`.
"""

from sam.economy.scenarios.keys import PriceKeys, Scenario
from sam.economy.scenarios.schedule import Case, Schedule
from sam.economy.scenarios.setting import Setting
from sam.economy.scenarios.shocks import Shock

__all__ = ["Case", "PriceKeys", "Scenario", "Schedule", "Setting", "Shock"]
