import subprocess
import sys

import duckdb
import pytest

import sam
from sam import SamError
from tests.support import store
from warehouse.store import files, migrations

FIXED_COLUMNS = {
    "accounts": "dataset kind region code label",
    "cells": "dataset year version row_kind row_region row_code col_kind col_region col_code value",
    "runs": "run_id study analysis dataset",
    "requirements": "study year basis row_code col_code value",
    "multipliers": "study year region code measure type effect ratio",
    "impacts": "study year scenario region code measure direct indirect induced total",
}


@pytest.mark.parametrize("schema", ["main", "history"])
def test_views_have_their_fixed_columns_and_every_column_a_comment(new_file, schema):
    with duckdb.connect() as client:
        client.execute(f"ATTACH '{new_file()}' AS other (READ_ONLY)")
        for view, names in FIXED_COLUMNS.items():
            assert (
                client.execute(f"SELECT {', '.join(names.split())} FROM other.{schema}.{view}").fetchall()
                == []
            )
        for catalogue in ("duckdb_columns()", "duckdb_views()"):
            query = f"FROM {catalogue} WHERE database_name = 'other' AND schema_name = ?"
            query += " AND coalesce(comment, '') = ''"
            assert client.execute(query, [schema]).fetchall() == []


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("CREATE TABLE mine (x INTEGER)", "not a warehouse"),
        ("CREATE SCHEMA store; CREATE TABLE store.format AS SELECT 999 AS format_version", "Upgrade"),
    ],
)
def test_other_databases_are_refused_untouched(tmp_path, sql, message):
    path = tmp_path / "other.duckdb"
    with duckdb.connect(path) as client:
        client.execute(sql)
    before = path.read_bytes()
    with pytest.raises(SamError, match=message):
        sam.open(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"", b"12345678DUCK and then damage"])
def test_other_files_are_refused_untouched(tmp_path, content):
    (path := tmp_path / "table.csv").write_bytes(content)
    with pytest.raises(SamError, match=r"table\.csv"):
        sam.open(path)
    assert path.read_bytes() == content


@pytest.mark.parametrize("works", [True, False])
def test_a_migration_keeps_a_copy_and_is_whole_or_absent(new_file, tmp_path, monkeypatch, works):
    path, steps = new_file(), migrations.available()
    with sam.open(path) as warehouse:
        store(warehouse, "t", (["a"], ["a"], [[3]]))
    script = "ALTER TABLE facts.notes ADD COLUMN author VARCHAR;  -- Who made the note.\n"
    (tmp_path / "next.sql").write_text(script + ("" if works else "SELECT error('stop');"))
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "available", lambda: steps | {max(steps) + 1: [tmp_path / "next.sql"]})
        if works:
            sam.open(path).close()
        else:
            with pytest.raises(duckdb.Error, match="stop"):
                sam.open(path)
    for file, migrated in ((path, works), (path.with_name(f"{path.name}.format-{max(steps)}"), False)):
        with duckdb.connect(file, read_only=True) as client:
            assert client.sql("SELECT value FROM cells").fetchall() == [(3,)]
            assert ("author" in client.sql("FROM notes").columns) == migrated


def test_readers_share_the_file_and_a_writer_is_told_what_to_do(new_file, monkeypatch):
    path = new_file()
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input()"
    monkeypatch.setattr(files, "LOCK_WAIT_SECONDS", 0.2)
    with subprocess.Popen(
        [sys.executable, "-c", hold, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with sam.open(path, read_only=True) as reader, pytest.raises(SamError, match="reading only"):
            store(reader, "t", (["a"], ["a"], [[3]]))
        with pytest.raises(SamError, match="in use by another program"):
            sam.open(path)
        other.communicate(b"\n")


def test_the_log_of_a_deleted_warehouse_never_enters_a_new_or_restored_one(warehouse, tmp_path):
    warehouse.backup(tmp_path / "backup")
    path, log = tmp_path / "w.duckdb", tmp_path / "w.duckdb.wal"
    log.write_bytes(b"left by a notebook that was killed")
    for make in (sam.open, lambda path: sam.restore(tmp_path / "backup", path)):
        with pytest.raises(SamError, match="no longer there"):
            make(path)
    assert log.exists()
    assert not path.exists()
