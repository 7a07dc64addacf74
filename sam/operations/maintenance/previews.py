"""How the results of `check` and `diff` show themselves in a notebook."""

from html import escape

import ibis

_SHOWN = 20


def summary_and_rows(summary: str, table: ibis.Table) -> str:
    """The summary over the table's first rows, without the columns that they leave empty."""
    rows = table.to_pandas()
    more = f"<p>These are the first {_SHOWN} of {len(rows):,} rows.</p>" * (len(rows) > _SHOWN)
    shown = rows.head(_SHOWN).dropna(axis="columns", how="all")
    grid = shown.to_html(index=False, na_rep="", border=0) if len(rows) else ""
    return f"<p>{escape(summary)}</p>{grid}{more}"
