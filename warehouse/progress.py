"""Progress on long work. Nothing is shown unless a front end installs a display."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]
#: Takes a description and the amount of work, if known, and shows them while its context lasts.
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("progress display", default=None)


def step(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """A piece of work. Call the value of the context with each amount done."""
    display = _display.get()
    return display(description, total) if display else nullcontext(lambda _: None)


@contextmanager
def shown_by(display: Display) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
