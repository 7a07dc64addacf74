"""How a warehouse and a run show themselves in a notebook."""

from sam.report.rendering import render
from warehouse.store.catalogue import Sections


def sections_html(sections: Sections) -> str:
    return render("notebook.html", sections=sections)
