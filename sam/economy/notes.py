"""What a piece of work assumed, and what its reader should know."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Notes as (year, kind, text), each made for the `year` in hand."""

    year: int | None = None
    entries: list[tuple[int | None, str, str]] = field(default_factory=list)

    def assume(self, text: str) -> None:
        """A choice that the data did not settle."""
        self._add("assumption", text)

    def note(self, text: str) -> None:
        """A fact about the data or the results."""
        self._add("note", text)

    def warn(self, text: str) -> None:
        """A reason to distrust some of the results."""
        self._add("warning", text)

    def _add(self, kind: str, text: str) -> None:
        if (self.year, kind, text) not in self.entries:
            self.entries.append((self.year, kind, text))
