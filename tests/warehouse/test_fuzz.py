"""A damaged table, side table, ledger or layout gives a result or a SamError, and nothing else."""

import tomllib
from functools import partial
from random import Random

import pytest

import sam
from tests.fuzzing import TIMES, damaged_bytes, damaged_csv, damaged_keys, damaged_rows, survives
from tests.reader_support import save
from tests.warehouse.intake.tables import lookalikes as like
from tests.warehouse.intake.tables.test_input_cases import TABLE, pair
from warehouse.intake.tables.layout import Layout

LISTED = [["row", "column", "year", "value"], *([r, c, 2019, v] for r, c, v in like.listed(TABLE))]
KINDED = [["row_kind", "row_code", "col_kind", "col_code", "year", "row_position", "value"]]
KINDED += [["activity", row, "activity", col, 2019, 1, 5] for row in "ab" for col in "ab"]
SOCIAL = [["", "act", "lab", "hh", "gov"], ["act", 2, 0, 7, 1], ["lab", 8, 0, 0, 0], ["hh", 0, 8, 0, 0]]
SOCIAL += [["gov", 0, 0, 1, 0]]
REGIONS = like.grid([f"{r}_{s}" for r in ("AT", "DE") for s in "ABC"], {"AT_HFCE": like.X}, {"VA": like.X})
TABLES = [[TABLE], [LISTED], [KINDED], [SOCIAL], [REGIONS], [like.australia()], pair(), pair()[1:]]
SIDES = {
    "satellite": [["code", "year", "jobs", "CO2 [kg]"], ["a", 2019, 5, 1.5], ["b", 2019, 7, 2]],
    "concordance": [["source", "target", "weight"], ["a", "x", 1], ["b", "x", 0.4], ["b", "y", 0.6]],
    "distribution": [["region", "code", "value"], ["N", "a", 1], ["S", "a", 2], ["N", "b", 3]],
    "series": [["code", 2018, 2019], ["a", 100, 101], ["b", 100, 99.5]],
    "bridge": [["category", "code", "producer", "retail"], ["food", "a", 8, 2], ["food", "b", 4, 1]],
    "ledger": [
        ["date", "payer", "payee", "amount", "memo"],
        *([f"2019-03-1{k}", "a", "b", k, "x"] for k in range(3)),
    ],
}


@pytest.fixture(scope="module")
def shared(new_file, tmp_path_factory):
    with sam.open(new_file()) as opened:
        opened.import_table(save(tmp_path_factory.mktemp("fuzz") / "t.csv", TABLE), name="t", year=2019)
        yield opened


def test_tables(shared, tmp_path):
    def trials(random):
        for k in range(64 * TIMES):
            first, *rest = random.sample(tables := TABLES[k % len(TABLES)], len(tables))
            (path := tmp_path / "first.csv").write_bytes(damaged_csv(random, first))
            others = [save(tmp_path / "other.csv", rows) for rows in rest]
            call = partial(shared.import_table, path, *others, name=f"t{k // 16}", dry_run=k % 3 > 0)
            yield path.read_bytes(), call

    survives(trials(Random(1)))


def test_workbooks_parquet_and_pymrio(shared, tmp_path):
    for name, form in (("t.xlsx", None), ("t.parquet", None), ("folder", "pymrio")):
        shared.export("t", tmp_path / name, format=form)
    members = sorted(path for path in tmp_path.rglob("*") if path.is_file())

    def trials(random):
        for path in members * (2 * TIMES):
            whole = path.read_bytes()
            if path.suffix == ".txt":
                rows = [line.split("\t") for line in whole.decode().splitlines()]
                save(path, damaged_rows(random, rows), delimiter="\t")
            else:
                path.write_bytes(damaged_bytes(random, whole))
            given = tmp_path / path.relative_to(tmp_path).parts[0]
            yield (path.name, path.read_bytes()), partial(shared.import_table, given, name="w", dry_run=True)
            path.write_bytes(whole)

    survives(trials(Random(2)))


@pytest.mark.parametrize("kind", SIDES)
def test_side_tables_and_ledgers(shared, tmp_path, kind):
    def add(path):
        shared.add(kind, path, name=kind, **({"dataset": "t"} if kind == "satellite" else {}))
        if kind == "ledger":
            shared.roll_up(kind, name="rolled", mapping=parties)

    def trials(random):
        for _ in range(10 * TIMES):
            (path := tmp_path / "side.csv").write_bytes(damaged_csv(random, SIDES[kind]))
            yield path.read_bytes(), partial(add, path)

    parties = save(
        tmp_path / "parties.csv", [["party", "account", "kind"], *([c, c, "activity"] for c in "ab")]
    )
    add(save(tmp_path / "whole.csv", SIDES[kind]))
    survives(trials(Random(3)))


def test_layouts(shared, tmp_path):
    words = (
        "A",
        "B",
        "C",
        "wide",
        "long",
        "record",
        "sam",
        "make",
        "use",
        "imports",
        "position",
        "total",
        "_",
    )

    def trials(random):
        for rows in (TABLE, LISTED, SOCIAL, REGIONS):
            read = partial(shared.import_table, save(tmp_path / "t.csv", rows), name="l", dry_run=True)
            text = read().layout
            for _ in range(10 * TIMES):
                keys = damaged_keys(random, tomllib.loads(text), list(Layout.model_fields), words)
                yield (rows[0], keys), partial(read, layout=keys)
            for _ in range(2 * TIMES):
                (path := tmp_path / "layout.toml").write_bytes(damaged_bytes(random, text.encode()))
                yield path.read_bytes(), partial(read, layout=path)

    survives(trials(Random(4)))
