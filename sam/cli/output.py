"""Printing: ruled tables on a terminal, plain aligned text in a pipe, and CSV or JSON on request."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import click

Rows = Sequence[Sequence[Any]]
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a label cannot steer the terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def say(text: str = "") -> None:
    click.echo(printable(text))


def print_records(records: Iterable[Mapping[str, Any]]) -> None:
    """Print dicts with the same keys as a table, or nothing if there are none."""
    if listed := list(records):
        print_table(list(listed[0]), [list(record.values()) for record in listed])


def print_table(names: Sequence[str], rows: Rows) -> None:
    right = [any(_is_number(row[k]) for row in rows) for k in range(len(names))]
    texts = [[_shown(value) for value in row] for row in [names, *rows]]
    if sys.stdout.isatty():
        _print_ruled(texts, right)
        return
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        padded = (t.rjust(w) if r else t.ljust(w) for t, w, r in zip(row, widths, right, strict=True))
        click.echo("  ".join(padded).rstrip())


def print_csv(names: Sequence[str], rows: Rows) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows([names, *rows])


def print_json(names: Sequence[str], rows: Rows) -> None:
    keys = [name if name not in names[:k] else f"{name}_{k}" for k, name in enumerate(names)]
    records = [{key: _for_json(value) for key, value in zip(keys, row, strict=True)} for row in rows]
    click.echo(json.dumps(records, default=str, indent=1))


def _print_ruled(texts: list[list[str]], right: list[bool]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, numeric in zip(texts[0], right, strict=True):
        table.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
    for row in texts[1:]:
        table.add_row(*map(Text, row))
    Console().print(table)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e6 <= abs(value) < 1e18 else f"{value:,.7g}"
    return "" if value is None else printable(str(value)).replace("\n", " ")


def _for_json(value: object) -> object:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value
