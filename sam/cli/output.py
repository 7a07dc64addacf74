"""Printing: ruled tables on a terminal, plain aligned text in a pipe, and CSV or JSON on request."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal

import click

Rows = Sequence[Sequence[Any]]
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
#: On a terminal: the space between columns, and the width below which text is not wrapped.
_GAP, _NARROWEST = 2, 24


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a label cannot steer the terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def say(text: object = "") -> None:
    click.echo(printable(str(text)))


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
    """Lines break between words, never inside a figure. Columns that do not fit follow in another table."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console, columns = Console(), list(zip(*texts, strict=True))
    full = [max(map(cell_len, column)) for column in columns]
    words = [
        max((cell_len(word) for text in column for word in text.split()), default=1) for column in columns
    ]
    least = [max(word, min(width, _NARROWEST), 1) for word, width in zip(words, full, strict=True)]
    panels = _panels(least, console.width)
    numbers = ["#", *map(str, range(1, len(texts)))]
    if numbered := len(panels) > 1:
        panels = _panels(least, console.width - len(numbers[-1]) - _GAP)
    for panel in panels:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, _GAP - 1, 0, 0), pad_edge=False)
        if numbered:
            table.add_column("#", style="dim", justify="right", width=len(numbers[-1]))
        spare = (
            console.width + _GAP - numbered * (len(numbers[-1]) + _GAP) - sum(least[k] + _GAP for k in panel)
        )
        for k in sorted(panel, key=full.__getitem__):
            extra = min(full[k] - least[k], spare)
            least[k], spare = least[k] + extra, spare - extra
        for k in panel:
            justify: Literal["right", "left"] = "right" if right[k] else "left"
            table.add_column(Text(texts[0][k]), justify=justify, overflow="fold", width=max(least[k], 1))
        for number, row in zip(numbers[1:], texts[1:], strict=True):
            table.add_row(*[number] * numbered, *(Text(row[k]) for k in panel))
        if panel is not panels[0]:
            console.print()
        console.print(table)


def _panels(widths: list[int], room: int) -> list[list[int]]:
    """The columns in order, in as few groups as fit the room."""
    panels: list[list[int]] = []
    for k, width in enumerate(widths):
        if not panels or sum(widths[j] + _GAP for j in panels[-1]) + width > room:
            panels.append([])
        panels[-1].append(k)
    return panels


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
