"""Refusals from models, which know positions but no names."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from warehouse.errors import SamError, listing

__all__ = ["ModelError", "SamError", "naming"]


class ModelError(SamError):
    """A refusal about particular accounts. `template` has `{accounts}` where their names belong."""

    def __init__(self, template: str, positions: Iterable[int]) -> None:
        self.template = template
        self.positions = [int(position) for position in positions]
        super().__init__(self.worded(f"position {position}" for position in self.positions))

    def worded(self, names: Iterable[str]) -> str:
        return self.template.replace("{accounts}", listing(names))


@contextmanager
def naming(names: Sequence[str], place: str) -> Iterator[None]:
    """Give the place, and the names of the accounts, to any `ModelError` raised inside."""
    try:
        yield
    except ModelError as error:
        raise SamError(f"{place}: {error.worded(names[p] for p in error.positions)}") from None
