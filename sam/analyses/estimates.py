"""Telling a study's reader how its table was estimated."""

from sam.analyses.work import Work
from warehouse.table import Table

_ESTIMATE = """
    WITH RECURSIVE line AS (
        SELECT version_id, parent_id, operation FROM store.versions WHERE version_id = ?
        UNION ALL
        SELECT v.version_id, v.parent_id, v.operation
        FROM store.versions v JOIN line ON v.version_id = line.parent_id
        WHERE line.operation NOT IN ('regionalise', 'import')
    )
    SELECT line.version_id AS regional, i.version_id AS national FROM line
    JOIN store.inputs i ON i.owner = 'version' AND i.owner_id = line.version_id
    WHERE line.operation = 'regionalise' AND i.version_id IS NOT NULL"""
_NOTES = "SELECT kind, text FROM facts.version_notes WHERE version_id = ? ORDER BY position"


def pass_on_notes(work: Work, table: Table) -> int | None:
    """Repeat the notes with which `regionalise` made the table, or one that it descends from.

    Returns the `version_id` of the national table, or None if the table is no such estimate.
    """
    db, notes = work.inputs.db, work.notes
    if not (found := db.rows(_ESTIMATE, table.version_id)):
        return None
    tell = {"warning": notes.warn, "assumption": notes.assume, "note": notes.note}
    for row in db.rows(_NOTES, found[0]["regional"]):
        tell[row["kind"]](f"Making the table: {row['text']}")
    return int(found[0]["national"])
