"""The Jinja environment, and saving what it renders."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from sam.report import words
from warehouse.errors import SamError, listing
from warehouse.release import VERSION, shipped


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(shipped("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=words.number,
        amount=words.amount,
        percent=words.percent,
        measure=words.measure,
        sentence=words.sentence,
        listing=listing,
        keys_as_code=_keys_as_code,
    )
    environment.globals["product_version"] = VERSION
    return environment


def _keys_as_code(text: str) -> Markup:
    """A note, escaped, with any `key` of a study set as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(text))))


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


def file_name(name: str, suffix: str = ".html") -> str:
    """A user's name for something as a file name that stays in the folder where it is put."""
    return (re.sub(r"[^\w.-]+", "-", name).strip(".-")[:100] or "report") + suffix


def save(html: str, path: Path) -> Path:
    """Write a page, creating its folder. A file that is not a page is never overwritten."""
    if path.is_file() and path.stat().st_size and path.suffix.lower() not in (".html", ".htm"):
        raise SamError(f"{path} exists and is not an HTML file. Choose a name that ends in .html.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(html, encoding="utf-8")
    return path
