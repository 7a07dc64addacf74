"""Text files: their encoding and their delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from warehouse.errors import SamError
from warehouse.receipts import Receipt

DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 200
#: How Eurostat's bulk files begin: unit,induse,prod_na,geo\time, then a tab.
_PACKED = re.compile(r"\w+(,\w+)+\\\w+\t")
_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, encoding: str | None, file: str, told: Receipt | None = None) -> str:
    """The file's text: by its byte-order mark, else as UTF-8, else as Windows-1252, which is `told`."""
    for candidate in [encoding] if encoding else _encodings(data):
        try:
            guessed = candidate == "cp1252" and not encoding
            text = _western(data, file, told or Receipt()) if guessed else data.decode(candidate)
        except LookupError:
            raise SamError(f'There is no encoding "{encoding}". Try utf-8, cp1252 or shift_jis.') from None
        except ValueError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise SamError(
        f"{file} is not a spreadsheet, Parquet or zip file, nor text in {encoding or 'a usual encoding'}. "
        "If it is text, give its encoding with --encoding."
    )


def _western(data: bytes, file: str, told: Receipt) -> str:
    """Text that is not all UTF-8: UTF-8 with stray bytes, or Windows-1252. Other scripts are refused."""
    if b"\0" in data:
        raise UnicodeError
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(re.findall(r"[^\x00-\x7f\udc80-\udcff]", text)) >= strays:
        text = _STRAY.sub(
            lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), marked := text
        )
        line = marked.count("\n", 0, next(_STRAY.finditer(marked)).start()) + 1
        told.warnings.append(
            f"{file} is UTF-8, but for bytes that are read as Windows-1252: {strays:,}, from line {line:,} "
            "on. Check the names there, or give the encoding with --encoding."
        )
        return text
    # No Western language has several different accented letters in a row.
    if sum(len(set(run)) > 2 for run in re.findall(rb"[\x80-\xff]{4,}", data)) > 1:
        raise SamError(
            f"{file} is neither UTF-8 nor in a Western European encoding. Give its encoding with --encoding: "
            "gbk, big5, shift_jis, euc_kr or cp1251, for example."
        )
    text = data.decode("cp1252")
    at = next(re.finditer(r"[^\x00-\x7f]", text)).start()
    word = (
        "".join(re.findall(r"\w*$", text[max(at - 20, 0) : at])[:1])
        + re.split(r"[\s,;\"]", text[at : at + 20])[0]
    )
    told.notes.append(
        f'{file} is not UTF-8, and is read as Windows-1252, as in "{word}". If that is misspelt, give '
        "--encoding."
    )
    return text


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
