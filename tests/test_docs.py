"""The manual covers the whole public surface, and its examples work."""

import re
import tomllib
from importlib import import_module
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

import sam
from sam.analyses import kinds
from sam.cli import main
from sam.keys import parse
from warehouse.store import catalogue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/*/README.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES if page.name != "reference.md")  # an index
CODE = " ".join(re.findall(r"```.*?```|`[^`]+`|\n    [^\n]+", MANUAL, re.DOTALL))


def missing(names):
    return sorted({name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", CODE)})


def keys(annotation, seen):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in seen:
        seen.add(annotation)
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys(field.annotation, seen)
    for argument in get_args(annotation):
        yield from keys(argument, seen)


def test_every_command_and_option_is_documented():
    options = [max(p.opts, key=len) for command in main.commands.values() for p in command.params]
    assert missing([*(f"samw {name}" for name in main.commands), *(o for o in options if o[0] == "-")]) == []


def test_every_view_and_method_is_documented(warehouse):
    methods = [name for owner in (sam.Warehouse, sam.Run) for name in dir(owner) if name[0] != "_"]
    assert missing([*catalogue.views(warehouse._db), *methods]) == []


@pytest.mark.parametrize("analysis", kinds())
def test_every_study_key_is_documented(analysis):
    assert missing([analysis, *keys(import_module(kinds()[analysis]).Study, set())]) == []


def test_the_studies_in_the_manual_are_valid():
    blocks = [tomllib.loads(block) for block in re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)]
    studies = [block for block in blocks if "analysis" in block]
    assert studies
    for study in studies:
        parse(import_module(kinds()[study["analysis"]]).Study, {"name": "x"} | study, "Manual")


def test_the_queries_in_the_manual_are_valid(warehouse):
    queries = re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL)
    assert queries
    for query in queries:
        warehouse._db.rows(query)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
