"""A commented study file for any kind of study, written from the descriptions of its keys."""

import json
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sam.analyses import kinds
from sam.analyses.keys import BaseStudy
from warehouse.errors import unknown

_BLANK = '"..."'
_SAMPLE_YEAR = "2020"
_SAMPLES = {bool: "true", int: "1", float: "1.0"}
_WIDTH, _MARGIN = 100, 36


def summaries() -> dict[str, str]:
    """What each kind of study finds: the first paragraph of its module's docstring."""
    return {analysis: _summary(analysis) for analysis in kinds()}


def starter(analysis: str, dataset: str | None = None) -> str:
    if analysis not in kinds():
        raise unknown("analysis", analysis, kinds())
    fields = import_module(kinds()[analysis]).Study.model_fields
    own = {key: field for key, field in fields.items() if key not in BaseStudy.model_fields}
    shared = {key: fields[key] for key in ("title", "year", "version")}
    lines = [
        *_comment(_summary(analysis)),
        "#",
        '# Replace each "...", nan, NAME and CODE. `samw show DATASET` lists the codes.',
        "# A line that starts with #> is optional: remove the #> to use it, and that of its [heading].",
        "",
        f"analysis = {json.dumps(analysis)}",
        f"dataset = {json.dumps(dataset, ensure_ascii=False) if dataset else _BLANK}",
        *_table(own | shared, "", needed=_required(own), seen={}),
    ]
    return "\n".join(lines) + "\n"


def has_blanks(text: str) -> bool:
    """Whether a starter must be filled in before it can run."""
    return bool(re.search(r'^(\[|[^#\n]*("\.\.\."|= nan))', text, re.MULTILINE))


def _summary(analysis: str) -> str:
    return " ".join((import_module(kinds()[analysis]).__doc__ or "").split("\n\n")[0].split())


def _required(fields: dict[str, FieldInfo]) -> list[str]:
    return [name for name, field in fields.items() if field.is_required()]


def _table(
    fields: dict[str, FieldInfo], path: str, needed: list[str], seen: dict[type, str]
) -> Iterator[str]:
    """Plain keys first and then tables, as TOML requires, and among each the `needed` ones first."""
    order = sorted(
        fields, key=lambda name: (_nested(fields[name].annotation) is not None, name not in needed)
    )
    for name in order:
        field = fields[name]
        key, mark = field.alias or name, "" if name in needed else "#> "
        if not (nested := _nested(field.annotation)):
            yield from _explained(f"{mark}{key} = {_value(key, field, name in needed)}", _about(field, path))
            continue
        container, model = nested
        inner = f"{path}{key}{'.NAME' if container is dict else ''}"
        heading = f"[[{inner}]]" if container is list else f"[{inner}]"
        yield from ["", *_comment(field.description or ""), mark + heading]
        if model in seen and mark:
            yield f"# Its keys are those of {seen[model]}."
            continue
        seen[model] = heading
        # A table that is needed must say something, so its first key stands in where none is required.
        inside = _required(model.model_fields) or [key for key in model.model_fields if key != "title"][:1]
        yield from _table(model.model_fields, f"{inner}.", [] if mark else inside, seen)


def _nested(annotation: Any, container: Any = None) -> tuple[Any, type[BaseModel]] | None:
    """The table of keys inside a type, if any, and whether it comes in a dict or a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return container, annotation
    origin = get_origin(annotation)
    inside = (_nested(part, origin if origin in (dict, list) else container) for part in get_args(annotation))
    return next(filter(None, inside), None)


def _choices(annotation: Any) -> list[str]:
    """The words that a type allows, as values or as the keys of a table."""
    if get_origin(annotation) is Literal:
        return [str(choice) for choice in get_args(annotation)]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _about(field: FieldInfo, path: str) -> str:
    text, choices = field.description or "", _choices(field.annotation)
    if not all(choice in text for choice in choices):
        text += f" Choose from: {', '.join(choices)}."
    return f"Required. {text}" if path and field.is_required() else text


def _value(key: str, field: FieldInfo, needed: bool) -> str:
    """A key's default, or else a sample. A needed figure is nan, so that none is assumed unseen."""
    sample = _sample(field.annotation)
    if needed:
        return "nan" if sample[0].isdigit() else sample
    if key.endswith("year") or key in ("until", "since"):
        return _SAMPLE_YEAR
    if isinstance(field.default, bool | int | float | str | list) and field.default != []:
        return json.dumps(field.default)
    suggested = re.search(r"such as ([\d.]*\d)", field.description or "")
    return suggested[1] if suggested else sample


def _sample(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return json.dumps(parts[0])
    if origin is dict:
        return f"{{ {next(iter(_choices(parts[0])), 'CODE')} = {_sample(parts[1])} }}"
    if origin is list:
        return f"[{_sample(parts[0])}]"
    return _sample(parts[0]) if parts else _SAMPLES.get(annotation, _BLANK)


def _explained(line: str, text: str) -> list[str]:
    """A key with its comment in the margin, or below it if the key is too long."""
    comment = [" " * _MARGIN + part for part in _comment(text, _WIDTH - _MARGIN)]
    if comment and len(line) < _MARGIN:
        return [line + comment[0][len(line) :], *comment[1:]]
    return [line, *comment]


def _comment(text: str, width: int = _WIDTH) -> list[str]:
    return textwrap.wrap(text, width, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)
