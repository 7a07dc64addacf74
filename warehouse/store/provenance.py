"""Where a version, a side table or a run came from."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from warehouse.release import VERSION
from warehouse.store.database import Database, now


@dataclass(frozen=True)
class Source:
    """A file that was read: its name, without the folder, and the hash of its bytes."""

    name: str
    sha256: str

    @classmethod
    def of_file(cls, path: Path) -> "Source":
        with path.open("rb") as file:
            return cls(path.name, hashlib.file_digest(file, "sha256").hexdigest())


@dataclass
class Lineage:
    """The keys of the stored versions and side tables that something was made from."""

    version_ids: set[int] = field(default_factory=set)
    table_ids: set[int] = field(default_factory=set)

    def record(self, db: Database, owner: str, owner_id: int) -> None:
        for column, keys in (("version_id", self.version_ids), ("table_id", self.table_ids)):
            for key in sorted(keys):
                db.insert_row("store.inputs", {"owner": owner, "owner_id": owner_id, column: key})


@dataclass(frozen=True)
class Origin:
    """The operation that makes a new version, with its settings, reason and inputs."""

    operation: str
    parameters: Mapping[str, object] = field(default_factory=dict)
    note: str | None = None
    sources: Sequence[Source] = ()
    lineage: Lineage = field(default_factory=Lineage)

    def columns(self) -> dict[str, object]:
        return {
            "operation": self.operation,
            "parameters": json.dumps(self.parameters, sort_keys=True, default=str),
            "note": self.note,
            "sources": json.dumps([asdict(source) for source in self.sources]),
            "product_version": VERSION,
            "created_at": now(),
        }
