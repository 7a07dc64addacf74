"""The equations that a study gets unless it gives its own.

Every term has a prior, so the equations work from one table and move towards the data as years are added.
"""

from typing import Any

import numpy as np

from sam.economy.forecasts.history import History
from sam.economy.forecasts.specification import Equation, Forecast
from sam.models.forecasts.estimation import FEWEST_YEARS
from sam.models.forecasts.nation import BRIDGED

_PRICE_SIDE = ("technology", "import_share", "productivity", "wage")


def _term(variable: str, prior: float, spread: float, **keys: Any) -> dict[str, Any]:
    return {"variable": variable, "coefficient": prior, "spread": spread} | keys


def _growth(*terms: dict[str, Any], **keys: Any) -> dict[str, Any]:
    return {"change": True, "terms": list(terms)} | keys


def default_equations(history: History, study: Forecast) -> dict[str, Equation]:
    variables = history.variables
    head = {"per": "population"} if "population" in variables else {}
    drift = _term("trend", 0.0, 0.01)
    abroad = "exchange_rate" in variables
    equations = {
        "consumption": _growth(
            _term("disposable_income", 1.0, 0.3, min=0.0, **head),
            _term("relative_price", -0.5, 0.3, max=0.0),
            drift,
            total_follows="disposable_income",
            **head,
        ),
        "investment": {
            "terms": [
                {"variable": "output", "total": True, "coefficient": 1.0},
                _term("output", 0.5, 0.5, total=True, change=True, min=0.0, max=1.5),
                drift,
            ]
        },
        "inventories": {
            "form": "linear",
            "carry": 0.5,
            "terms": [_term("production", 0.0, 0.05, change=True, min=0.0, max=0.3)],
        },
        "exports": _growth(
            _term("world_demand", 1.0, 0.3, min=0.0), _term("relative_import_price", 1.0, 0.5, min=0.0), drift
        ),
        "import_share": _growth(
            _term("relative_import_price", -1.0, 0.5, max=0.0), _term("trend", 0.0, 0.02), form="logit"
        ),
        "productivity": _growth(_term("output", 0.3, 0.2, min=0.0, max=1.0), _term("trend", 0.005, 0.01)),
        "wage": _growth(
            _term("consumer_price", 0.7, 0.2, lag=1, min=0.0, max=1.0),
            _term("productivity", 0.3, 0.2, min=0.0, max=1.0),
            *([_term("unemployment_rate", -1.0, 0.5, max=0.0)] if "unemployment_rate" in variables else []),
            _term("trend", 0.01, 0.01),
        ),
    }
    for name in ("technology", *BRIDGED.values(), *(["price"] if study.sides == "real" else [])):
        if np.isfinite(history.values[name][: history.base + 1]).all(axis=1).sum() > FEWEST_YEARS:
            equations[name] = _growth({"variable": "trend"} if name == "price" else drift)
    if study.sides == "real" and "employment" not in variables:
        del equations["productivity"]
    idle = {"imports": "import_share"}
    replaced = {idle.get(name, name) for name in study.equations} | (
        {"investment"} if study.capacity else set()
    )
    return {
        name: Equation.model_validate(
            keys | {"terms": [t for t in keys["terms"] if abroad or t["variable"] != "relative_import_price"]}
        )
        for name, keys in equations.items()
        if name in variables.keys() - replaced
        and len(variables[name].items)
        and (study.sides != "price" or name in _PRICE_SIDE)
        and (name in ("productivity", "wage") or history.values[name][history.base].any())
    }
