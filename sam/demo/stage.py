"""What the steps of the demonstration work with."""

from collections import defaultdict
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

from sam.api import Run, Warehouse


class Page(NamedTuple):
    link: str
    title: str
    kind: str


class Demo:
    def __init__(self, warehouse: Warehouse, folder: Path) -> None:
        self.warehouse = warehouse
        self.folder = folder
        #: The heading under which the index lists the current step's pages.
        self.subject = ""
        self.pages: dict[str, list[Page]] = defaultdict(list)

    def path(self, name: str) -> Path:
        """A path under the demonstration's folder, such as `data/jobs.csv`, ready to be written."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, name: str, text: str) -> Path:
        path = self.path(name)
        path.write_text(dedent(text).lstrip(), encoding="utf-8")
        return path

    def study(self, name: str, toml: str) -> Run:
        """Write a study file, run it, and list its report in the index."""
        run = self.warehouse.run(self.write(f"studies/{name}.toml", toml))
        title = run._stored.definition.get("title", name)
        self.list(run.report(self.path(f"reports/{name}.html")), title, run.analysis)
        return run

    def list(self, page: Path, title: str, kind: str) -> None:
        """List a page in the index."""
        self.pages[self.subject].append(Page(page.relative_to(self.folder).as_posix(), title, kind))
