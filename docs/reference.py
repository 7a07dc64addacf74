"""Write reference.md from the code: `python docs/reference.py`."""

import inspect
import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import sam
from sam.analyses import kinds, starters
from sam.analyses.keys import BaseStudy
from sam.cli import main
from sam.cli.app import PURPOSES, summary

DOCS = Path(__file__).parent
#: The commands and kinds of study that each page describes.
PAGES = {
    "appraisal": "appraisal",
    "balancing": "balance",
    "building": "build",
    "checking": "check",
    "cost-push": "cost-push",
    "distribution": "injections miyazawa",
    "export": "export",
    "forecasts": "forecast",
    "impacts": "impact",
    "importing": "import",
    "interregional": "interregional interregional-comparison footprints",
    "backups": "verify backup restore prune",
    "labour-markets": "batey-madden vacancy-chains",
    "ledgers": "roll-up",
    "multipliers": "multipliers requirements",
    "planning": "planning",
    "reclassifying": "aggregate",
    "regional-accuracy": "regional-accuracy",
    "regional-tables": "regionalise regional-profile",
    "sam-multipliers": "sam-multipliers",
    "side-tables": "add",
    "spark": "normalise",
    "structure": "structural-paths linkages",
    "studies": "new run report",
    "substitution": "substitution",
    "supply-use": "transform",
    "tutorial": "demo",
    "uncertainty": "uncertainty",
    "versions": "edit history diff revert tag stale rerun",
    "warehouse": "list show sql",
    "years": "update interpolate deflate structural-decomposition",
}
PAGE_OF = {name: f"{page}.md" for page, names in PAGES.items() for name in names.split()}

TEXT = """<!-- Written by `python docs/reference.py`. Edit that file or the code, not this page. -->
# Reference

An index of everything public: [commands](#commands), [kinds of study](#kinds-of-study), [Python](#python) and
[views](#views). Each link leads to the page that explains it.

## Commands

`samw COMMAND --help` lists a command's options. In Python they are keywords, with `_` for `-`, `name` for
`--as` and `path` for `--output`.

{commands}

## Kinds of study

`samw new ANALYSIS` writes a file with every key explained. All kinds take the
[keys of every study](studies.md#keys-of-every-study). Keys in bold are required.

{kinds}

## Python

The methods that do what a command does are listed with the commands. These are the rest.
[What they return](studies.md#from-python) has its own section.

{python}

## Views

`samw show VIEW` explains each column. [The schema `history`](warehouse.md#views) has the same views over
all versions and runs.

{views}
"""


def table(headings: str, rows: Iterable[Iterable[str]]) -> str:
    names = headings.split(", ")
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def sentence(text: str | None) -> str:
    return re.split(r"(?<=\.) (?=[A-Z`\d])", " ".join((text or "").split()))[0]


def in_python(command: str) -> str:
    name = {"import": "import_table"}.get(command, command.replace("-", "_"))
    if hasattr(sam.Warehouse, name):
        return f"`warehouse.{name}`"
    return f"`sam.{name}`" if name in sam.__all__ else ""


def commands() -> str:
    def row(name: str) -> list[str]:
        return [f"[`samw {name}`]({PAGE_OF[name]})", summary(main.commands[name]), in_python(name)]

    return "\n\n".join(
        table(f"{to}, What it does, Python", map(row, names)) for to, names in PURPOSES.items()
    )


def keys(analysis: str) -> str:
    fields = import_module(kinds()[analysis]).Study.model_fields
    own = {f"`{f.alias or name}`": f for name, f in fields.items() if name not in BaseStudy.model_fields}
    return ", ".join(f"**{key}**" if field.is_required() else key for key, field in own.items())


def python() -> str:
    named = {f"`sam.{name}`": getattr(sam, name) for name in sam.__all__}
    for called, owner in (("warehouse", sam.Warehouse), ("run", sam.Run)):
        named |= {f"`{called}.{name}`": part for name, part in inspect.getmembers(owner) if name[0] != "_"}
    listed = set(map(in_python, main.commands))
    return table(
        "Name, What it is", ([n, sentence(part.__doc__)] for n, part in named.items() if n not in listed)
    )


def views() -> str:
    query = """SELECT view_name, comment FROM duckdb_views()
               WHERE schema_name = 'main' AND NOT internal ORDER BY ALL"""
    with TemporaryDirectory() as folder, sam.open(Path(folder, "empty.duckdb")) as warehouse:
        rows = warehouse._db.rows(query)
    return table("View, What it holds", ([f"`{row['view_name']}`", sentence(row["comment"])] for row in rows))


def page() -> str:
    studies = (
        [f"[`{kind}`]({PAGE_OF[kind]})", text, keys(kind)] for kind, text in starters.summaries().items()
    )
    listed = table("`analysis`, What it finds, Its own keys", studies)
    return TEXT.format(commands=commands(), kinds=listed, python=python(), views=views())


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(page(), encoding="utf-8")
