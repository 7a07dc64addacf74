"""What the making of a model reads from, and whom it tells of its assumptions."""

from collections.abc import Callable
from pathlib import Path

from sam.economy.notes import Notes
from warehouse.assembly.inputs import Inputs
from warehouse.errors import SamError
from warehouse.store.database import Database
from warehouse.store.provenance import Source


class Context:
    def __init__(self, db: Database, place: str, locate: Callable[[str], Path]) -> None:
        self.inputs = Inputs(db)
        self.notes = Notes()
        #: How messages name the study.
        self.place = place
        self.files: dict[str, Path] = {}
        self._locate = locate

    def file(self, name: str) -> Path:
        """A file that the study names, relative to the study's own. The run keeps a copy."""
        path = self.files[name] = self._locate(name)
        if not path.is_file():
            raise SamError(f"{self.place}: there is no file {path}. Paths start from the study's folder.")
        source = Source.of_file(path)
        self.notes.note(f"The study read {source.name} (SHA-256 {source.sha256}).")
        return path
