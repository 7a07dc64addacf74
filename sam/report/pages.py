"""Finding the module and the template that report a kind of study."""

from importlib import import_module
from pathlib import Path
from types import ModuleType


def page_of(analysis: str) -> tuple[ModuleType, str]:
    """The module `sam.report.SUBJECT.NAME`, and the template `SUBJECT/NAME.html`."""
    name = analysis.replace("-", "_")
    [file] = Path(__file__).parent.glob(f"*/{name}.py")
    return import_module(f"sam.report.{file.parent.name}.{name}"), f"{file.parent.name}/{name}.html"
