"""What the text of a cell means: a number in some style, a mark for zero, a withheld value or words."""

from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


class Cell(IntEnum):
    BLANK = 0
    NUMBER = 1
    DASH = 2  # a mark that stands for zero
    WITHHELD = 3
    TEXT = 4
    ERROR = 5


NO_STORED_VALUE = "#FORMULA!"
#: So many numbers like 1,230 beside plain whole numbers settle that the mark separates thousands.
ENOUGH_GROUPS = 10

_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_DASH = r"^[$£€]? ?([-‐‑‒–—―−]+|\.{3,}|…)$"
_WITHHELD = r"(?i)^([(\[][a-z]{1,2}[)\]]|\(?\*+\)?|\.\.?|:( ?[a-z]{1,2})?|x|c|n\.?/?a\.?|nan|null|\?)$"
_ERROR = r"^(#[\pL/0_¡¿]+[!?]|#N/[AD]|#NV|#{3,}|Err:\d+)$"
_OTHER = {".": ",", ",": "."}


def _styled(decimal: str) -> str:
    group = f"[{_OTHER[decimal]} '’]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
    return rf"^[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$"


def tidy(texts: pa.Array) -> pa.Array:
    """Text without padding, with every kind of space and line break as one plain space."""
    odd = r"[\pZ\s\x{200B}\x{FEFF}]+"
    return pc.utf8_trim(pc.replace_substring_regex(texts, odd, " "), " ")


def matches(texts: pa.Array, pattern: str) -> NDArray[np.bool_]:
    found = pc.match_substring_regex(texts, pattern).fill_null(False)
    return np.asarray(found.to_numpy(zero_copy_only=False))


def classify(texts: pa.Array) -> NDArray[np.uint8]:
    """The `Cell` that each tidy text is. A number is anything that is one in either style."""
    kinds = np.where(matches(texts, _PLAIN), Cell.NUMBER, Cell.BLANK).astype(np.uint8)
    rest = np.flatnonzero((kinds == Cell.BLANK) & matches(texts, "."))
    others = texts.take(rest)
    numeric = matches(_signed(others), f"{_styled('.')}|{_styled(',')}")
    tests = [numeric, *(matches(others, pattern) for pattern in (_DASH, _WITHHELD, _ERROR))]
    kinds[rest] = np.select(tests, [Cell.NUMBER, Cell.DASH, Cell.WITHHELD, Cell.ERROR], Cell.TEXT)
    return kinds


def _signed(texts: pa.Array) -> pa.Array:
    """Without currency signs, and with a plain minus for (123), 123- and the typographic dashes."""
    for pattern, replacement in (
        (r" ?[$£€] ?", ""),
        (r"^\( ?(.*\d) ?\)$|^(.*\d)-$", r"-\1\2"),
        (r"^[-−–‐‑‒] ?", "-"),
    ):
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def decimal_mark(texts: pa.Array, usual: str | None) -> tuple[str | None, int]:
    """The decimal mark of these numbers. If nothing settles it: None, and the first one in doubt.

    `usual` is the mark to assume for numbers such as 1.234 when it is the only mark in them.
    """
    marked = np.flatnonzero(matches(texts, r"[.,]"))
    if not len(marked):
        return ".", 0
    if usual == "." and not matches(texts, r",|\..*\.").any():
        return ".", 0
    signed = _signed(texts.take(marked))
    point, comma = (matches(signed, _styled(mark)) for mark in ".,")
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma:
        return "." if only_point >= only_comma else ",", 0
    # Fixed decimals would be printed on every number, and free ones would not end in a zero.
    used = [mark for mark in ".," if matches(signed, f"[{mark}]").any()]
    bare = matches(texts, r"^-?[1-9]\d{0,2}$").any() and not matches(texts, r"^-?\d{4,}$").any()
    if len(used) == 1 and len(marked) >= ENOUGH_GROUPS and bare and matches(signed, "0$").any():
        return _OTHER[used[0]], 0
    return None, int(marked[0])


def parse(texts: pa.Array, decimal: str) -> NDArray[np.float64]:
    """The numbers that these texts are with this decimal mark, and NaN for those that are none."""
    values = np.full(len(texts), np.nan)
    plain = matches(texts, _PLAIN if decimal == "." else r"^-?\d+$")
    values[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
    rest = np.flatnonzero(~plain)
    signed = _signed(texts.take(rest))
    valid = matches(signed, _styled(decimal))
    digits = pc.replace_substring_regex(signed.filter(valid), f"[{_OTHER[decimal]} '’]", "")
    values[rest[valid]] = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy()
    return values
