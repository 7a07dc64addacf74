"""Reading a study's keys from a TOML file or from Python values."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from warehouse import limits
from warehouse.errors import SamError, suggestion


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
