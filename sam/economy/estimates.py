"""Whether and how a table was estimated, and telling a study's reader so."""

from sam.economy import Notes
from warehouse.assembly.table import Table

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
#: Operations whose result is an estimate if the table that they started from was one.
_REWORKINGS = ("edit", "balance", "revert", "aggregate", "deflate", "build")


def estimated_by(table: Table) -> str | None:
    """`update` or `interpolate`, if the table goes back to one of them and so was never observed."""
    operations = table.db.column(
        """WITH RECURSIVE line AS (
               SELECT operation, parent_id FROM store.versions WHERE version_id = $1
               UNION ALL
               SELECT v.operation, v.parent_id FROM line
               JOIN store.versions v ON v.version_id = line.parent_id WHERE list_contains($2, line.operation)
           ) SELECT operation FROM line WHERE operation IN ('update', 'interpolate')""",
        *(table.version_id, list(_REWORKINGS)),
    )
    return operations[0] if operations else None


def national_version(table: Table) -> int | None:
    """The `version_id` of the national table from which this one was estimated, if it was."""
    return next((int(row["national"]) for row in table.db.rows(_ESTIMATE, table.version_id)), None)


def pass_on_notes(table: Table, notes: Notes) -> None:
    """Repeat the notes with which `regionalise` made the table, or one that it descends from."""
    tell = {"warning": notes.warn, "assumption": notes.assume, "note": notes.note}
    for made in table.db.rows(_ESTIMATE, table.version_id)[:1]:
        for row in table.db.rows(_NOTES, made["regional"]):
            tell[row["kind"]](f"Making the table: {row['text']}")
