"""Stored results as self-contained HTML pages.

The report of a kind of study is a module in its subject's folder, with a function `context(run)`, and
the template of the same folder and name in `templates`.
"""

from pathlib import Path

from sam.report.pages import page_of
from sam.report.provenance import provenance
from sam.report.rendering import file_name, render, save
from warehouse.store.runs import StoredRun

__all__ = ["file_name", "render", "render_run", "save", "write_report"]


def render_run(run: StoredRun) -> str:
    page, template = page_of(run.analysis)
    return render(template, run=run, **provenance(run), **page.context(run))


def write_report(run: StoredRun, path: Path | None) -> Path:
    return save(render_run(run), path or Path(file_name(run.study)))
