"""The demonstration: a warehouse, studies and reports built from material that ships in the package.

Each module in `sam.demo.steps` has a function `build(demo)`. They run in name order, and each can run
again on the warehouse that an earlier demonstration left.
"""

import pkgutil
from importlib import import_module
from pathlib import Path

from sam.api import Warehouse
from sam.demo import steps
from sam.demo.stage import Demo
from sam.report import render, save
from warehouse import progress


def build(warehouse: Warehouse, folder: Path) -> Path:
    """Fill the warehouse, write studies and reports under `folder`, and return the index of reports."""
    demo = Demo(warehouse, folder)
    modules = sorted(step.name for step in pkgutil.iter_modules(steps.__path__))
    with progress.step("Building", len(modules)) as advance:
        for module in modules:
            step = import_module(f"{steps.__name__}.{module}")
            demo.subject = step.SUBJECT
            step.build(demo)
            advance(1)
    page = render("index.html", subjects=demo.pages, warehouse=warehouse._db.path.name)
    return save(page, folder / "index.html")
