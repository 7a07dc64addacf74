"""Stored results as self-contained HTML pages.

The report of a kind of study is a module in `sam.report.pages` with a function `context(run)`, and
the template of the same name in `templates/studies`.
"""

from importlib import import_module
from pathlib import Path

from sam.report.provenance import provenance
from sam.report.rendering import file_name, render, save
from warehouse.runs import StoredRun

__all__ = ["file_name", "render", "render_run", "save", "write_report"]


def render_run(run: StoredRun) -> str:
    name = run.analysis.replace("-", "_")
    context = import_module(f"{__name__}.pages.{name}").context(run)
    return render(f"studies/{name}.html", run=run, **provenance(run), **context)


def write_report(run: StoredRun, path: Path | None) -> Path:
    return save(render_run(run), path or Path(file_name(run.study)))
