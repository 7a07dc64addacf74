"""Text files: their encoding and their delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from warehouse.errors import SamError

DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 200
#: How Eurostat's bulk files begin: unit,induse,prod_na,geo\time, then a tab.
_PACKED = re.compile(r"\w+(,\w+)+\\\w+\t")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, encoding: str | None, file: str) -> str:
    """The file's text: by its byte-order mark, else as UTF-8, else as Windows-1252."""
    for candidate in [encoding] if encoding else _encodings(data):
        try:
            text = data.decode(candidate)
        except LookupError:
            raise SamError(f'There is no encoding "{encoding}". Try utf-8, cp1252 or shift_jis.') from None
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise SamError(
        f"{file} is not a spreadsheet, Parquet or zip file, nor text in {encoding or 'a usual encoding'}. "
        "If it is text, give its encoding with --encoding."
    )


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    start = data[:2000]
    if start.count(0) > len(start) / 4:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def split(text: str, file: str) -> tuple[str, Iterator[list[str]]]:
    """The delimiter, and the rows. Excel's opening line `sep=;` is obeyed, and counts as a blank row."""
    if hint := re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text):
        return hint[1], _rows(text[hint.end() :], hint[1], file)
    sample = text[:2_000_000]
    delimiter = max(DELIMITERS, key=lambda candidate: _regularity(sample, candidate))
    if _PACKED.match(sample):
        return ",", _unpacked(_rows(text, "\t", file))
    return delimiter, _rows(text, delimiter, file)


def _unpacked(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """Rows whose first cell holds all their keys, and whose values may be followed by a flag: 12.5 p."""
    for row in filter(None, rows):
        yield [*row[0].partition("\\")[0].split(","), *(cell.strip().partition(" ")[0] for cell in row[1:])]


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, delimiter: str, file: str) -> Iterator[list[str]]:
    try:
        yield from _reader(text, delimiter)
    except csv.Error as error:
        raise SamError(f"{file} cannot be split into cells: {error}. Look for an unclosed quote.") from None


def _regularity(sample: str, delimiter: str) -> float:
    """How many rows this delimiter splits into one same number of cells. Commas also occur in numbers."""
    try:
        widths = Counter(len(row) for row in islice(_reader(sample, delimiter), _SAMPLE_ROWS))
    except csv.Error:
        return 0
    if delimiter == ",":
        return 0.5 + max((rows for width, rows in widths.items() if width > 1), default=0) * 0.75
    return sum(rows for width, rows in widths.items() if width > 1)
