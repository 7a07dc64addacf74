"""Users' own SQL, which may read the warehouse but never change it."""

from typing import Any

import duckdb

from warehouse.errors import SamError
from warehouse.store.database import Database


def checked(db: Database, query: str) -> str:
    """The query's text, if it is one statement that only reads."""
    try:
        statements = db.connection.extract_statements(query)
        if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
            raise SamError(
                "Give one query that only reads, such as a SELECT. "
                "Stored tables change through imports and the other commands, which keep their history."
            )
        db.connection.sql(statements[0].query)
    except duckdb.Error as error:
        raise _failure(error) from error
    return statements[0].query


def fetch(db: Database, query: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and rows of a read-only query."""
    try:
        cursor = db.connection.execute(checked(db, query))
        return [column[0] for column in cursor.description], cursor.fetchall()
    except duckdb.Error as error:
        raise _failure(error) from error


def _failure(error: duckdb.Error) -> SamError:
    return SamError(f"The query failed. {error}")
