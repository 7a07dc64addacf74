"""Reading a study's keys, and explaining what is wrong with them."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sam.analyses.keys import Keys
from warehouse import limits
from warehouse.errors import SamError, suggestion

K = TypeVar("K", bound=Keys)


def read(path: Path) -> dict[str, Any]:
    """The keys in a TOML file."""
    if not path.is_file():
        nearby = [file.name for file in path.parent.glob("*.toml")]
        raise SamError(
            f"{path}: there is no such study file. {suggestion(path.name, nearby) if nearby else ''}"
        )
    limits.require(path.stat().st_size, limits.SETTINGS_BYTES, str(path), "bytes", "Give a TOML file.")
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError:
        raise SamError(f"{path} is not UTF-8 text. A study is a TOML file, saved as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise SamError(
            f'{path} is not valid TOML: {error}. Text goes in quotes, as in dataset = "us", '
            "and numbers have no thousands separators."
        ) from None


def plain(value: Any) -> Any:
    """Python values as TOML would give them: text keys, lists, and no numpy types or paths."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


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
    if problem["type"] == "float_type" and isinstance(found, dict):
        return f'{message} Put a code that has a dot in quotes, as in "10.1" = 5.'
    return f"{message} Put it in quotes." if problem["type"] == "string_type" else message
