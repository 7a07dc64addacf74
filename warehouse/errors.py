"""The one base class of every refusal, and helpers that word them alike."""

import difflib
from collections.abc import Iterable


class SamError(Exception):
    """Input that cannot be used. The message gives the place, the cause and the way out."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows: the message, without the calls that led to it."""
        return [f"SamError: {self}"]


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names in a sentence: "a, b and c", or "a, b and 12 more"."""
    texts = [str(name) for name in names]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    if len(texts) > 1:
        return f"{', '.join(texts[:-1])} and {texts[-1]}"
    return "".join(texts)


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence offering the valid name nearest to `name`, or the choices when none is near."""
    choices = {str(choice).casefold(): str(choice) for choice in known}
    if not choices:
        return "There are none yet."
    nearest = difflib.get_close_matches(str(name).casefold(), choices, n=1)
    if nearest:
        return f'Did you mean "{choices[nearest[0]]}"?'
    return f"The choices are {listing(choices.values(), 12)}."


def unknown(what: str, name: object, known: Iterable[object], place: str = "") -> SamError:
    """The error for a name that does not exist, such as `unknown("dataset", "usa", ["us"])`."""
    opening = f"{place}: there" if place else "There"
    return SamError(f'{opening} is no {what} "{name}". {suggestion(name, known)}')


def figure(value: float) -> str:
    """A number for a message, with seven significant figures or all its whole digits."""
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e18 else f"{value:,.7g}"
