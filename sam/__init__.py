"""Social accounting and input-output analysis on a DuckDB warehouse.

>>> import sam
>>> with sam.open("warehouse.duckdb") as warehouse:
...     warehouse.import_table("make.csv", "use.csv", name="us", year=2017)
...     run = warehouse.run({"name": "us", "analysis": "multipliers", "dataset": "us"})
...     run.report("us.html")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sam.errors import SamError
from warehouse.release import VERSION

if TYPE_CHECKING:
    from sam.api import Run, Warehouse, open, restore

__all__ = ["Run", "SamError", "Warehouse", "open", "restore"]
__version__ = VERSION


def __getattr__(name: str) -> Any:
    """Load the API on first use, so that `samw --help` starts at once."""
    if name in __all__:
        return getattr(import_module("sam.api"), name)
    raise AttributeError(f"module 'sam' has no attribute {name!r}")


def __dir__() -> list[str]:
    """Only what is public, for completion in a notebook. The subpackages can change in any release."""
    return [*__all__, "__version__"]
