"""A warehouse of each released format opens whole."""

import lzma
import shutil
from pathlib import Path

import duckdb
import pytest

import sam
from warehouse.store import catalogue, integrity, migrations

FORMATS = list(migrations.available())


def shape(client):
    query = "SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
    return set(client.execute(query).fetchall())


@pytest.fixture(scope="module", params=FORMATS)
def files(request, tmp_path_factory):
    """The frozen file as it is, read by plain DuckDB, and a copy that this release has opened."""
    folder = tmp_path_factory.mktemp("frozen")
    packed = Path(__file__).with_name(f"format-{request.param}.duckdb.xz")
    (original := folder / "original.duckdb").write_bytes(lzma.decompress(packed.read_bytes()))
    with (
        duckdb.connect(original, read_only=True) as old,
        sam.open(shutil.copy(original, folder / "new.duckdb")) as new,
    ):
        yield old, new


def test_it_has_rows_in_every_table(files):
    assert (
        files[0].execute("SELECT table_name FROM duckdb_tables() WHERE estimated_size = 0").fetchall() == []
    )


def test_every_view_shows_what_it_showed(files):
    old, new = files
    views = old.execute("SELECT view_name FROM duckdb_views() WHERE schema_name = 'history'").fetchall()
    assert len(views) > 50
    for view in (f"{schema}.{name}" for (name,) in views for schema in ("main", "history")):
        columns = ", ".join(f'"{name}"' for name in old.sql(f"FROM {view}").columns)
        query = f"SELECT {columns} FROM {view} ORDER BY ALL"
        assert new._db.connection.execute(query).fetchall() == old.execute(query).fetchall(), view


def test_it_ends_up_like_a_new_warehouse(files, warehouse):
    """This fails if a released migration was edited where a new one was due."""
    assert shape(files[1]._db.connection) == shape(warehouse._db.connection)
    assert catalogue.views(files[1]._db) == catalogue.views(warehouse._db)
    assert list(integrity.problems(files[1]._db)) == []


def test_each_kind_of_run_still_has_its_report(files, tmp_path):
    new = files[1]
    for study in new._db.column("SELECT arg_max(study, run_id) FROM main.runs GROUP BY analysis"):
        assert 'class="finding"' in new.result(study).report(tmp_path / "report.html").read_text()
