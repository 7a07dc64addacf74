import re
import runpy
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
SCRIPT = runpy.run_path(str(DOCS / "reference.py"))


def test_the_reference_is_current():
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == SCRIPT["page"](), "python docs/reference.py"


def test_each_entry_leads_to_a_page_that_describes_it():
    for name, page in SCRIPT["PAGE_OF"].items():
        assert re.search(rf'(samw |`|"){name}(?![\w-])', (DOCS / page).read_text(encoding="utf-8")), name
