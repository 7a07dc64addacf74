"""What every group of `Warehouse` methods stands on."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Self

from warehouse.store.database import Database

StrPath = str | PathLike[str]


class Connected:
    """Holds the open file. Methods import their heavy libraries when they are called."""

    def __init__(
        self,
        path: StrPath,
        *,
        read_only: bool = False,
        threads: int | None = None,
        memory_limit: str | None = None,
    ) -> None:
        self._db = Database(
            Path(path).expanduser(), read_only=read_only, threads=threads, memory_limit=memory_limit
        )

    def close(self) -> None:
        """Release the file, so that other programs can open it."""
        self._db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Warehouse {self._db.path}>"
