"""Tables of keys that users write, and explaining what is wrong with them."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from warehouse import limits
from warehouse.errors import SamError, suggestion

Name = Annotated[str, Field(min_length=1)]
#: One name of accounts, or several.
Names = Name | Annotated[list[Name], Field(min_length=1)]


class Keys(BaseModel):
    """A table of study keys. An unknown key is an error that suggests the nearest known one."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                raise ValueError(f'there is no key "{key}". {suggestion(key, known)}')
        return given


K = TypeVar("K", bound=Keys)


def parse(model: type[K], keys: Mapping[str, Any], place: str) -> K:
    try:
        parsed = model.model_validate(keys)
    except ValidationError as error:
        # A key that takes several types fails once for each. The type that got furthest was the one meant.
        problem = max(error.errors(), key=lambda p: (len(_path(p, keys)), not p["type"].endswith("_type")))
        raise SamError(_explained(problem, _path(problem, keys), place)) from None
    _refuse_huge(keys, place, "")
    return parsed


def _refuse_huge(value: Any, place: str, path: str) -> None:
    if isinstance(value, Mapping):
        for key, item in value.items():
            _refuse_huge(item, place, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for k, item in enumerate(value):
            _refuse_huge(item, place, f"{path}[{k + 1}]")
    elif isinstance(value, int | float) and abs(value) > limits.FIGURE:
        raise SamError(f"{place}, key {path}: the number is over the limit of {limits.FIGURE:g}. Correct it.")


def _path(problem: ErrorDetails, keys: Any) -> list[str]:
    """The user's own keys on the way to the problem, without the names of the types tried."""
    path = []
    for step in problem["loc"]:
        if (isinstance(keys, Mapping) and step in keys) or (isinstance(keys, list) and isinstance(step, int)):
            path.append(f"[{step + 1}]" if isinstance(step, int) else step)
            keys = keys[step]  # type: ignore[index]
    return path


def _explained(problem: ErrorDetails, path: list[str], place: str) -> str:
    where = f"{place}, key {'.'.join(path).replace('.[', '[')}" if path else place
    found = problem["input"]
    if problem["type"] == "missing":
        return f"{where}: the key `{problem['loc'][-1]}` is missing. Add it."
    if problem["type"] == "value_error":
        return f"{where}: {problem['ctx']['error']}"
    message = f"{where}: found {found!r:.60}, but {problem['msg'].replace('Input', 'it', 1).lower()}."
    if (per_cent := _per_cent(problem)) is not None:
        return f"{message} Write {per_cent:g}% as {per_cent / 100:g}."
    if problem["type"] == "float_type" and isinstance(found, dict):
        return f'{message} Put a code that has a dot in quotes, as in "10.1" = 5.'
    return f"{message} Put it in quotes." if problem["type"] == "string_type" else message


def _per_cent(problem: ErrorDetails) -> float | None:
    """The percentage that was probably written where a fraction belongs."""
    found, bounds = problem["input"], problem.get("ctx", {})
    if isinstance(found, str) and re.fullmatch(r"-?\d+(\.\d+)? *%", found):
        return float(found[:-1])
    return found if 1 in (bounds.get("le"), bounds.get("lt")) and 1 < found <= 100 else None
