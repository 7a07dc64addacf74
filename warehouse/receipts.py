"""What every operation that stores or writes something returns."""

from dataclasses import dataclass, field


@dataclass(repr=False)
class Receipt:
    """What an operation did. It prints as the command does."""

    #: What was read, assumed and stored, in sentences.
    notes: list[str] = field(default_factory=list)
    #: What the user should look into.
    warnings: list[str] = field(default_factory=list)
    #: The number of each version stored, by year. Empty if nothing needed to change.
    versions: dict[int | None, int] = field(default_factory=dict)
    #: After an import, the layout that reads the files alike, as TOML.
    layout: str = ""

    @property
    def version(self) -> int | None:
        """The number of the last version stored."""
        return next(reversed(self.versions.values()), None)

    def __repr__(self) -> str:
        return "\n".join(dict.fromkeys([*self.notes, *(f"Warning: {text}" for text in self.warnings)]))
