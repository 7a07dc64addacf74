"""Checks that the stored tables agree with one another."""

from collections.abc import Iterator

from warehouse.store.database import Database

_OWNERS = {"run_id": "store.runs", "table_id": "store.side_tables", "version_id": "store.versions"}
#: (table, column, table referred to, its column)
_REFERENCES = (
    ("store.accounts", "dataset_id", "store.datasets", "dataset_id"),
    ("store.versions", "dataset_id", "store.datasets", "dataset_id"),
    ("store.versions", "parent_id", "store.versions", "version_id"),
    ("store.versions", "base_id", "store.versions", "version_id"),
    ("store.version_accounts", "account_id", "store.accounts", "account_id"),
    ("store.cells", "version_id", "store.versions", "version_id"),
    ("store.patches", "version_id", "store.versions", "version_id"),
    ("store.tags", "version_id", "store.versions", "version_id"),
    ("store.inputs", "version_id", "store.versions", "version_id"),
    ("store.inputs", "table_id", "store.side_tables", "table_id"),
)
# Each version's cells against the count and the account totals that were recorded when it was written.
_CELLS = """
    WITH cells AS NOT MATERIALIZED (
        SELECT c.row_id, c.col_id, c.value FROM store.cells c
        ANTI JOIN (FROM store.patches WHERE version_id = $1) p USING (row_id, col_id) WHERE c.version_id = $2
        UNION ALL
        SELECT row_id, col_id, value FROM store.patches WHERE version_id = $1 AND value IS DISTINCT FROM 0
    ), sums AS (
        SELECT {side}_id AS account_id, count(*) AS cells, sum(value) AS total, sum(abs(value)) AS size
        FROM cells GROUP BY ALL
    )
    SELECT coalesce(sum(cells), 0) <> $3 OR coalesce(bool_or(
        a.position IS NULL OR abs(coalesce(total, 0) - a.{side}_total) > 1e-9 * coalesce(size, 0)
    ), false)
    FROM sums FULL JOIN (FROM store.version_accounts WHERE version_id = $1) a USING (account_id)"""


def problems(db: Database) -> Iterator[str]:
    """What is wrong with the warehouse. Every value is read, so DuckDB tests each block's checksum too."""
    first_columns = db.rows(
        """SELECT schema_name || '.' || table_name AS name, column_name AS key FROM duckdb_columns()
           WHERE schema_name IN ('store', 'facts') AND column_index = 1 ORDER BY ALL"""
    )
    for table in first_columns:
        db.rows(f"SELECT max(hash(COLUMNS(*))) FROM {table['name']}")
    owned = [(t["name"], t["key"], _OWNERS[t["key"]], t["key"]) for t in first_columns if t["name"][0] == "f"]
    for table_name, column, target, key in (*_REFERENCES, *owned):
        query = f"SELECT count({column}) FROM {table_name} WHERE {column} NOT IN (SELECT {key} FROM {target})"
        if strays := db.value(query):
            yield f"{strays:,} rows of {table_name} refer to a {column} that {target} lacks."
    for v in db.rows("FROM store.versions JOIN store.datasets USING (dataset_id) ORDER BY version_id"):
        keys = (v["version_id"], v["base_id"], v["cells"])
        if any(db.value(_CELLS.format(side=side), *keys) for side in ("row", "col")):
            year = "" if v["year"] is None else f", {v['year']}"
            place = f'Dataset "{v["name"]}"{year}, version {v["version"]}'
            yield f"{place}: its cells are not those that were stored."
