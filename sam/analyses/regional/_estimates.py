"""Telling a study's reader how its table was estimated."""

from sam.analyses.work import Work
from warehouse.table import Table


def pass_on_notes(work: Work, table: Table) -> None:
    """Repeat the assumptions and warnings with which `regionalise` made the table, if it did."""
    query = "SELECT kind, text FROM facts.regional_notes WHERE version_id = ? ORDER BY rowid"
    tell = {"warning": work.notes.warn, "assumption": work.notes.assume, "note": work.notes.note}
    for row in work.inputs.db.rows(query, table.version_id):
        tell[row["kind"]](f"Making the table: {row['text']}")
