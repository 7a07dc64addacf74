"""The public surface as lines of text. `python -m tests.surface.listing` adds what is new to released.txt."""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

import click
import duckdb
from pydantic import BaseModel

import sam
from sam.analyses import kinds
from sam.api.maintenance import Targets
from sam.cli import main

RELEASED = Path(__file__).with_name("released.txt")
#: Ends the line of what a caller must give. Such a line may go, but none may be added to an old call.
REQUIRED = " is required"


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def surface():
    with TemporaryDirectory() as folder:
        path = Path(folder, "warehouse.duckdb")
        return {*commands(), *python(path), *studies(), *views(path)}


def commands():
    for name, command in {"": main, **main.commands}.items():
        owner = f"samw {name}".strip()
        yield owner
        arguments = [parameter for parameter in command.params if isinstance(parameter, click.Argument)]
        for parameter in command.params:
            if parameter in arguments:
                spellings = [f"argument {arguments.index(parameter) + 1}"]
                traits = ["takes several"] * (parameter.nargs < 0)
            else:
                spellings = [*parameter.opts, *parameter.secondary_opts]
                traits = ["is a flag"] * parameter.is_flag + ["repeats"] * parameter.multiple
            traits += [f"= {choice}" for choice in getattr(parameter.type, "choices", ())]
            line = f"{owner} > {max(spellings, key=len)}"
            yield from (f"{owner} > {spelling}" for spelling in spellings)
            yield from (f"{line} {trait}" for trait in traits)
            if parameter.required:
                yield line + REQUIRED


def python(path):
    for name in [*sam.__all__, "__version__"]:
        yield from _member(f"sam.{name}", getattr(sam, name))
    with sam.open(path) as warehouse:
        cells = path.with_name("table.csv")
        cells.write_text("code,a,b,Exports\na,1,2,7\nb,3,4,13\nWages,6,14,\n")
        objects = {
            "warehouse": warehouse,
            "warehouse.import_table()": warehouse.import_table(cells, name="t", year=2020),
            "warehouse.edit()": warehouse.edit("t", [{"row": "a", "col": "b", "value": 3}]),
            "warehouse.check()": warehouse.check("t"),
            "warehouse.diff()": warehouse.diff("t"),
            "run": warehouse.run({"analysis": "multipliers", "dataset": "t"}),
        }
    for owner, found in objects.items():
        fields = (
            [field.name for field in dataclasses.fields(found)] if dataclasses.is_dataclass(found) else []
        )
        for name in {*dir(found), *fields}:
            if not name.startswith("_") or name in ("__enter__", "__exit__", "__bool__"):
                method = inspect.isfunction(inspect.getattr_static(found, name))
                yield from _member(f"{owner}.{name}", getattr(found, name) if method else None)


def _member(name, member):
    yield name
    if not inspect.isroutine(member):
        return
    for position, parameter in enumerate(inspect.signature(member).parameters.values(), 1):
        line = f"{name} > {parameter.name}"
        if parameter.kind is parameter.VAR_KEYWORD:
            assert "Targets" in str(parameter.annotation), f"List the keywords of {name}."
            yield from (f"{name} > {key}" for key in Targets.__annotations__)
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{name} > any number of arguments from {position} on"
        else:
            yield line
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{line} is argument {position}"
            if parameter.default is parameter.empty:
                yield line + REQUIRED


def studies():
    for analysis, module in kinds().items():
        yield f"study {analysis}"
        yield from _keys(f"study {analysis}", import_module(module).Study)


def _keys(owner, annotation):
    if get_origin(annotation) is Literal:
        yield from (f"{owner} = {choice}" for choice in get_args(annotation))
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        annotation.model_rebuild()
        for name, field in annotation.model_fields.items():
            yield (line := f"{owner} > {field.alias or name}")
            if field.is_required():
                yield line + REQUIRED
            yield from _keys(line, field.annotation)
    else:
        for part in get_args(annotation):
            yield from _keys(owner, part)


def views(path):
    query = """SELECT v.schema_name, v.view_name, c.column_name, c.data_type
               FROM duckdb_views() v JOIN duckdb_columns() c ON c.table_oid = v.view_oid
               WHERE v.schema_name IN ('main', 'history') AND NOT v.internal"""
    with duckdb.connect(path, read_only=True) as client:
        for schema, view, column, kind in client.sql(query).fetchall():
            yield f"view {schema}.{view}"
            yield f"view {schema}.{view} > {column} {kind}"


if __name__ == "__main__":
    lines = surface() | (released() if RELEASED.exists() else set())
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")
