"""Users' text, as reading and writing must both see it."""

import re
import unicodedata
from functools import lru_cache

#: A spreadsheet takes such a CSV field for a formula, unless an apostrophe stands before it.
FORMULA = r"'*[=+\-@\t\r]"


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """Lower case without accents, and one space for each run of punctuation."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", letters.casefold()).strip()
