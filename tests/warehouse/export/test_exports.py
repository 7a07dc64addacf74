import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sam
from sam import SamError
from tests.support import column
from warehouse.accounts import Account, Axis
from warehouse.flows import Flows
from warehouse.store import versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

AWKWARD = Axis(
    [
        Account("activity", "=1+1", label="@SUM(A1)"),
        Account("activity", "01001", label="-2"),
        Account("activity", "NA", label="'+quoted"),
        Account("household", "NA", label='Café, "homes"', role="nonprofit"),
        Account("stock", "1E10"),
    ]
)


@pytest.fixture(scope="module")
def w(new_file):
    with sam.open(new_file(stocked=True)) as opened:
        square = np.zeros((5, 5))
        square[:4, :4] = np.arange(16).reshape(4, 4) / 7 - 0.1 - 0.2
        square[1, 2] = np.nan
        dataset = Dataset("awkward", "million £", "basic", 2015)
        versions.write(opened._db, dataset, None, Flows.of_square(AWKWARD, square), Origin("test"))
        water = pd.DataFrame({"code": ["=1+1", "01001"], "item": ["-a", "b"], "value": [0.1 + 0.2, None]})
        opened.add("satellite", water, name="water", dataset="awkward")
        opened.transform("invented", "domestic", name="split", year=2024)
        yield opened


def test_text_is_never_a_formula(w, tmp_path):
    w.export("awkward", tmp_path / "a.xlsx")
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet.rows for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "@SUM(A1)", "-2", "01001")} == {"s"}
    assert 0.1 + 0.2 in [cell.value for cell in cells]
    for wide in (False, True):
        w.export("awkward", tmp_path / "a.csv", wide=wide)
        with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
            fields = {field for row in csv.reader(file) for field in row}
        assert {"'=1+1", "'@SUM(A1)", "'-2"} <= fields
        assert not [field for field in fields if field.startswith(("=", "@", "+"))]


def test_results_come_with_their_notes_and_inputs(w, tmp_path):
    run = w.run({"name": "m", "analysis": "multipliers", "dataset": "hewings"})
    run.export(tmp_path / "m.xlsx")
    sheets = pd.read_excel(tmp_path / "m.xlsx", sheet_name=None, engine="openpyxl")
    output = sheets["multipliers"].query("measure == 'output' and type == 'I'")
    assert output["effect"].tolist() == pytest.approx([2.844, 2.176, 2.987, 3.223, 1.360], abs=5e-4)
    assert list(sheets)[-2:] == ["notes", "about"]
    assert "input: cells hewings" in sheets["about"]["item"].tolist()


def test_a_pymrio_folder_balances_when_read_as_its_parameters_say(w, tmp_path):
    def frame(folder, key):
        file = json.loads((folder / "file_parameters.json").read_text())["files"][key]
        index, header = (list(range(int(file[name]))) for name in ("nr_index_col", "nr_header"))
        return pd.read_csv(folder / file["name"], sep="\t", index_col=index, header=header)

    w.export("invented-regions", folder := tmp_path / "mrio", format="pymrio")
    flows, final, primary = frame(folder, "Z"), frame(folder, "Y"), frame(folder / "factor_inputs", "F")
    assert flows.shape == (24, 24)
    assert list(flows.sum(axis=1) + final.sum(axis=1)) == pytest.approx(list(flows.sum() + primary.sum()))
    jobs = "SELECT sum(value) FROM satellites WHERE dataset = ? AND year = 2024 AND name = ?"
    assert frame(folder / "employment", "F").to_numpy().sum() == w._db.value(
        jobs, "invented-regions", "employment"
    )


def test_refusals_write_nothing(w, tmp_path):
    (tmp_path / "full").mkdir()
    (tmp_path / "full" / "mine.txt").write_text("mine")
    for name, path, form, message in [
        ("invented", "mrio", "pymrio", "samw transform"),
        ("hewings", "full", None, "Name a new folder"),
        ("hewings", "a.xls", None, 'Did you mean "xlsx"'),
        ("hewings", "a.csv", "parquet", "does not end"),
        ("hewings", "no/a.csv", None, "does not exist"),
    ]:
        with pytest.raises(SamError, match=message):
            w.export(name, tmp_path / path, format=form)
    assert [path.name for path in tmp_path.rglob("*")] == ["full", "mine.txt"]


def test_the_command_finds_datasets_and_studies(samw, new_file, tmp_path):
    path = new_file(stocked=True)
    (tmp_path / "hewings.toml").write_text('analysis = "multipliers"\ndataset = "hewings"')
    samw(path, "run", tmp_path / "hewings.toml")
    exporting = ("export", "hewings", "-o", tmp_path / "h.parquet")
    assert "Add --dataset or --study" in samw(path, *exporting, status=1).output
    assert "h_satellites.parquet" in samw(path, *exporting, "--dataset", "--version", 1).output
    assert "h_notes.parquet" in samw(path, *exporting, "--study").output


def contents(w, dataset):
    views = {"cells": "", "accounts": "", "satellites": ", table_id", "import_matrices": ", table_id"}
    query = "SELECT * EXCLUDE (dataset, version{}) FROM {} WHERE dataset = ? ORDER BY ALL"
    held = {view: w._db.rows(query.format(keys, view), dataset) for view, keys in views.items()}
    return held, w._db.rows("SELECT * EXCLUDE (dataset, title) FROM datasets WHERE dataset = ?", dataset)


@pytest.mark.parametrize(
    ("dataset", "ending"),
    [
        *(("awkward", ending) for ending in (".csv", ".xlsx", ".parquet", ".zip")),
        ("split", ".xlsx"),
        ("split", ".csv"),
        ("invented-regions", ""),
    ],
)
def test_a_dataset_survives_export_and_import(w, tmp_path, dataset, ending):
    w.export(dataset, tmp_path / f"out{ending}")
    w.import_table(*tmp_path.iterdir(), name=f"{dataset} from {ending}")
    assert contents(w, f"{dataset} from {ending}") == contents(w, dataset)


def test_a_pymrio_folder_comes_back_with_the_same_multipliers(w, tmp_path):
    w.export("hewings", tmp_path / "io", format="pymrio")
    w.import_table(tmp_path / "io", name="back")
    runs = [w.run({"name": name, "analysis": "multipliers", "dataset": name}) for name in ("hewings", "back")]
    for measure in ("output", "employment"):
        before, after = (column(run, "multipliers", "effect", measure=measure, type="I") for run in runs)
        assert after == pytest.approx(before, rel=1e-12)
