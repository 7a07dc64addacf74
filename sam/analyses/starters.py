"""A commented study file for any kind of study, written from the descriptions of its keys."""

import json
import textwrap
from collections.abc import Iterator
from importlib import import_module
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sam.analyses import kinds
from sam.analyses.keys import BaseStudy
from warehouse.errors import unknown

_SAMPLE_YEAR = 2020
_SAMPLES = {bool: "true", int: "1", float: "1.0", str: '"..."'}


def starter(analysis: str, dataset: str) -> str:
    if analysis not in kinds():
        raise unknown("analysis", analysis, kinds())
    module = import_module(kinds()[analysis])
    fields = module.Study.model_fields
    own = {key: field for key, field in fields.items() if key not in BaseStudy.model_fields}
    shared = {key: fields[key] for key in ("title", "year", "version")}
    lines = [
        *_comment((module.__doc__ or "").split("\n\n")[0]),
        "# A line that starts with #> is an optional key: remove the #> to use it.",
        f"analysis = {json.dumps(analysis)}",
        f"dataset = {json.dumps(dataset, ensure_ascii=False)}",
        *_table(shared | own, "", live=True, seen=()),
    ]
    return "\n".join(lines) + "\n"


def _table(fields: dict[str, FieldInfo], path: str, live: bool, seen: tuple[type, ...]) -> Iterator[str]:
    """Plain keys first and then tables, as TOML requires."""
    for name, field in sorted(fields.items(), key=lambda item: _nested(item[1].annotation) is not None):
        key, needed = field.alias or name, live and field.is_required()
        mark = "" if needed else "#> "
        yield from ["", *_comment(field.description or "")]
        if nested := _nested(field.annotation):
            container, model = nested
            inner = f"{path}{key}{'.NAME' if container is dict else ''}"
            yield f"{mark}[[{inner}]]" if container is list else f"{mark}[{inner}]"
            if model not in seen:
                yield from _table(model.model_fields, f"{inner}.", needed, (*seen, model))
        else:
            default = _SAMPLE_YEAR if key.endswith("year") else field.default
            plain = isinstance(default, bool | int | float | str)
            yield f"{mark}{key} = {json.dumps(default) if plain else _sample(field.annotation)}"


def _nested(annotation: Any, container: Any = None) -> tuple[Any, type[BaseModel]] | None:
    """The table of keys inside a type, if any, and whether it comes in a dict or a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return container, annotation
    origin = get_origin(annotation)
    inside = (_nested(part, origin if origin in (dict, list) else container) for part in get_args(annotation))
    return next(filter(None, inside), None)


def _sample(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return json.dumps(parts[0])
    if origin is dict:
        return f"{{ CODE = {_sample(parts[1])} }}"
    if origin is list:
        return f"[{_sample(parts[0])}]"
    return _sample(parts[0]) if parts else _SAMPLES.get(annotation, '"..."')


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="# ")
