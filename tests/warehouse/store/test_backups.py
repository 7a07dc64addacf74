import duckdb
import pytest

import sam
from sam import SamError
from tests.support import attach, contents, store

STUDY = {"analysis": "multipliers", "dataset": "t", "name": "m", "years": "all"}


def table(warehouse, own, year=2020):
    store(
        warehouse, "t", (["a", "factor w"], ["a", "world x"], [[own, 100 - own], [100 - own, 0]]), year=year
    )
    attach(warehouse, "t", "employment", {"a": own}, year=year)


@pytest.fixture
def path(new_file):
    """Two runs of a study, with a correction and a new year after each."""
    with sam.open(path := new_file()) as warehouse:
        table(warehouse, 50)
        for year in (2021, 2022):
            warehouse.run(STUDY)
            table(warehouse, year - 2000), table(warehouse, 10, year)
    return path


def test_old_runs_reproduce_from_the_inputs_that_they_had(samw, path):
    assert "sound" in samw(path, "verify", "--history").stdout


def test_a_warehouse_with_no_side_tables_is_sound(warehouse):
    store(warehouse, "t", (["a", "factor w"], ["a", "world x"], [[1, 1], [1, 0]]))
    warehouse.run(STUDY)
    assert warehouse.verify() == []


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            "UPDATE facts.multipliers SET effect = effect * 1.0001 WHERE run_id = 1",
            'Run 1 of "m": multipliers now differs in effect',
        ),
        (
            "DELETE FROM facts.multipliers WHERE run_id = 1 AND measure = 'output'",
            "has 2 rows, and now gets 3",
        ),
        (
            "UPDATE store.cells SET value = value + 1 WHERE version_id = 1",
            "2020, version 1: its cells are not",
        ),
        ("DELETE FROM store.cells WHERE version_id = 5", "2022, version 1: its cells are not"),
        ("DELETE FROM store.runs WHERE run_id = 1", "rows of facts.multipliers refer to a run_id"),
    ],
)
def test_verify_finds_what_was_changed_behind_its_back(samw, path, damage, message):
    with duckdb.connect(path) as client:
        client.execute(damage)
    assert message in samw(path, "verify", "--history", status=1).stdout


def test_a_damaged_block_is_reported_and_the_file_left_alone(samw, path):
    content = bytearray(path.read_bytes())
    for start in range(3 * 4096 + 1000, len(content), 256 * 1024):
        content[start] ^= 0xFF
    path.write_bytes(content)
    assert "restore a backup" in samw(path, "verify", status=1).stderr
    assert path.read_bytes() == content


def test_backup_and_restore_lose_nothing(samw, path, tmp_path):
    with duckdb.connect(path) as client:
        client.execute("CREATE TABLE mine AS SELECT 'it''s' AS note; CREATE VIEW latest AS FROM multipliers")
    samw(path, "backup", tmp_path / "it's a backup")
    moved = (tmp_path / "it's a backup").rename(tmp_path / "moved")
    samw(copy := tmp_path / "copy.duckdb", "restore", moved)
    assert contents(copy) == contents(path)
    assert samw(copy, "sql", "FROM latest").stdout == samw(path, "sql", "FROM multipliers").stdout
    assert samw(copy, "show", "impacts").stdout == samw(path, "show", "impacts").stdout
    samw(copy, "verify", "--history")

    assert "never restored over" in samw(copy, "restore", moved, status=1).stderr
    assert "not an empty folder" in samw(path, "backup", moved, status=1).stderr
    (moved / "store_cells.parquet").unlink()
    assert "could not be restored" in samw(tmp_path / "third.duckdb", "restore", moved, status=1).stderr
    assert sorted(file.name for file in tmp_path.iterdir()) == ["copy.duckdb", "moved"]


def test_pruning_keeps_the_newest_runs_and_all_tables(samw, path):
    before = samw(path, "sql", "FROM multipliers ORDER BY ALL").stdout
    samw(path, "prune", status=2)
    assert "deleted: 0" in samw(path, "prune", "--keep", 2).stdout
    assert "deleted: 1" in samw(path, "prune", "m", "--keep", 1).stdout
    assert samw(path, "sql", "FROM multipliers ORDER BY ALL").stdout == before
    samw(path, "verify", "--history")
    with sam.open(path) as warehouse:
        assert warehouse.table("runs", history=True).run_id.to_list() == [2]
        assert warehouse.table("versions", history=True).count().execute() == 5
        with pytest.raises(SamError, match="always stays"):
            warehouse.prune(keep=0)


def test_a_notebook_shows_tables(path):
    with sam.open(path) as warehouse:
        assert "<td>employment</td>" in warehouse._repr_html_()
        assert "<th>effect</th>" in warehouse.run(STUDY | {"name": "<b>"})._repr_html_()
        assert "<b>" not in warehouse._repr_html_()


def test_limits_on_threads_and_memory_reach_duckdb(samw, path):
    query = "SELECT current_setting('threads'), current_setting('memory_limit')"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("os.environ", {})
        assert (
            "1,320.0 MiB"
            in samw(path, "sql", query, "--format", "csv", "--threads", 1, "--memory-limit", "512MiB").stdout
        )
    assert "Write it as 2GB" in samw(path, "list", "--memory-limit", "lots", status=1).stderr


def test_a_matrix_beyond_the_memory_limit_is_refused_before_the_work(new_file):
    with sam.open(new_file(), memory_limit="200MB") as warehouse:
        store(warehouse, "t", (["factor w"], [f"i{k}" for k in range(6000)], [[1] * 6000]))
        with pytest.raises(SamError, match=r"6,000 by 6,000 accounts needs 0\.3 GB"):
            warehouse.run(STUDY)
