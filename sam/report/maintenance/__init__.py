"""The pages of a dataset, and the report on its structural change."""

from pathlib import Path
from typing import Any

from sam.report.rendering import file_name, render, save
from warehouse.assembly.table import Table

PAGES = ("dataset", "balancing", "years")


def write_page(page: str, table: Table, context: dict[str, Any], path: Path | None) -> Path:
    name = table.dataset.name + ("" if page == "dataset" else f"-{page}")
    html = render(f"maintenance/{page}.html", table=table, dataset=table.dataset, **context)
    return save(html, path or Path(file_name(name)))
