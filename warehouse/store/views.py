"""The commented views, made from the SQL files after each migration.

Every view exists twice: `history.NAME` shows all versions and runs, and `NAME` shows the rows of it
that are latest. History views are written out in `sql/views`, or follow from a table in the schema
`facts`, whose first column says what its rows belong to. Comments come from the SQL text.
"""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.release import shipped

#: By a fact table's first column: the view that describes the owner, and the columns taken from it.
_OWNERS = {
    "run_id": ("runs", ("study", "dataset")),
    "table_id": ("side_tables", ("name", "dataset", "year", "version")),
    "version_id": ("versions", ("dataset", "year", "version")),
}
_STATEMENT = re.compile(
    r"(?P<about>(?:^--.*\n)*)^(?:CREATE|ALTER) (?:TABLE facts|VIEW history)\.(?P<name>\w+)"
    r"(?P<body>(?s:.*?);[ \t]*(?:--.*)?)$",
    re.MULTILINE,
)
_COLUMN = re.compile(
    r'^(?:\s*(?:ADD COLUMN )?"?(?P<declared>[a-z_0-9]+)"? [A-Z]{4}.*?|.*?"?(?P<selected>\w+)"?,?)'
    r"  -- (?P<text>.+)$"
)
_COMMENT_LINE = re.compile(r"^--\s?", re.MULTILINE)


def drop(connection: DuckDBPyConnection) -> None:
    """Remove our views. Views that users added to the main schema stay."""
    query = "SELECT view_name FROM duckdb_views() WHERE schema_name = 'history'"
    for (name,) in connection.execute(query).fetchall():
        connection.execute(f'DROP VIEW IF EXISTS main."{name}"; DROP VIEW history."{name}"')


def create(connection: DuckDBPyConnection, migration_files: Iterable[Path]) -> None:
    """Create and comment every view."""
    view_files = sorted((shipped("sql") / "views").glob("*.sql"))
    core, *others = (file.read_text(encoding="utf-8") for file in view_files)
    connection.execute(core)
    for name, columns in _columns(connection, "facts").items():
        connection.execute(_history_of_facts(name, columns))
    for text in others:
        connection.execute(text)

    about, comments = _comments([*migration_files, *view_files])
    common = tomllib.loads((shipped("sql") / "columns.toml").read_text(encoding="utf-8"))
    statements = []
    for name, columns in _columns(connection, "history").items():
        statements.append(
            f"CREATE VIEW main.{name} AS SELECT * EXCLUDE (is_latest) FROM history.{name} WHERE is_latest"
        )
        texts = common | comments[name]
        for schema, shown in (("history", columns), ("main", [c for c in columns if c != "is_latest"])):
            statements.append(f"COMMENT ON VIEW {schema}.{name} IS {literal(about[name])}")
            statements += [f'COMMENT ON COLUMN {schema}.{name}."{c}" IS {literal(texts[c])}' for c in shown]
    connection.execute(";".join(statements))


def _columns(connection: DuckDBPyConnection, schema: str) -> dict[str, list[str]]:
    query = """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
               WHERE schema_name = ? GROUP BY ALL ORDER BY ALL"""
    return dict(connection.execute(query, (schema,)).fetchall())


def _history_of_facts(name: str, columns: list[str]) -> str:
    key = columns[0]
    owner, described = _OWNERS[key]
    taken = "".join(f"o.{column}, " for column in described if column not in columns)
    return f"""CREATE VIEW history.{name} AS
               SELECT {taken}f.* EXCLUDE ({key}), f.{key}, o.is_latest
               FROM facts.{name} f JOIN history.{owner} o ON o.{key} = f.{key}"""


def _comments(files: Iterable[Path]) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    """The comment above each table or view, and those beside its columns."""
    about: dict[str, str] = {}
    columns: dict[str, dict[str, str]] = defaultdict(dict)
    for file in files:
        for statement in _STATEMENT.finditer(file.read_text(encoding="utf-8")):
            name = statement["name"]
            about.setdefault(name, " ".join(_COMMENT_LINE.sub("", statement["about"]).split()))
            for line in statement["body"].splitlines():
                if column := _COLUMN.match(line):
                    columns[name][column["declared"] or column["selected"]] = column["text"]
    return about, columns


def literal(text: str) -> str:
    """Text as an SQL constant, for the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
