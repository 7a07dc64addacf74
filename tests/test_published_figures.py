"""Published figures, reached through the command line. The keys are read here without our own readers."""

import csv
import json

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from tests.support import us_pair


class Shell:
    def __init__(self, samw, path):
        self.samw, self.path = samw, path

    def __call__(self, *arguments):
        return self.samw(self.path, *arguments).stdout

    def run(self, name, text):
        (study := self.path.with_name(f"{name}.toml")).write_text(text)
        self("run", study)

    def sql(self, query):
        return [tuple(row.values()) for row in json.loads(self("sql", query, "--format", "json"))]

    def requirements(self, name, basis):
        query = (
            f"SELECT row_code, col_code, value FROM requirements WHERE study = '{name}' AND basis = '{basis}'"
        )
        return {(row, col): value for row, col, value in self.sql(query)}


@pytest.fixture(scope="module")
def shell(samw, new_file):
    return Shell(samw, new_file())


def code(cell):
    return f"{cell:.0f}" if isinstance(cell, float) else cell.strip()


def published_sheet(path, header_row, codes):
    sheet = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(skip_empty_area=False)
    header = [code(cell) for cell in sheet[header_row - 1]]
    return {
        (code(row[0]), col): float(value)
        for row in sheet[header_row:]
        for col, value in zip(header, row, strict=True)
        if code(row[0]) in codes and col in codes
    }


def published_list(path):
    with path.open() as file:
        lines = [line for line in csv.reader(file, skipinitialspace=True) if len(line) == 4]
    return {(row.strip(), col.strip()): float(value) for row, col, _, value in lines if row[0] != "T"}


def worst(ours, published):
    assert published.keys() <= ours.keys()
    return max(abs(value - published.get(cell, 0)) for cell, value in ours.items())


def test_all_three_tables_of_1997_with_the_scrap_adjustment(shell, data):
    folder = data / "us" / "benchmark_1997"
    shell(
        "import", folder / "iousesummary.txt", folder / "IOMakeSummary.txt", "--as", "y1997", "--year", 1997
    )
    shell.run("y1997", 'analysis = "requirements"\ndataset = "y1997"\nscrap = "S004"')
    ours = shell.requirements("y1997", "commodity-by-commodity")
    assert len(ours) == 134 * 134
    assert worst(ours, published_sheet(folder / "ComByComTRSum.xls", 5, {row for row, _ in ours})) < 1e-6
    for basis, file in (
        ("industry-by-commodity", "IndbyComTRSum"),
        ("industry-by-industry", "IndbyIndTRSum"),
    ):
        assert worst(shell.requirements("y1997", basis), published_list(folder / f"{file}.txt")) < 1e-6


def test_industry_by_commodity_in_2005(shell, data):
    folder = data / "us" / "annual_2005"
    files = [folder / f"IO_{table}_2005_AR_PROD_SUM.xls" for table in ("Make", "Use")]
    shell("import", *files, "--as", "y2005", "--year", 2005)
    shell.run("y2005", 'analysis = "requirements"\ndataset = "y2005"')
    ours = shell.requirements("y2005", "industry-by-commodity")
    assert len(ours) == 71 * 73
    key = published_sheet(folder / "IxC_TR_2005_AR_PROD_SUM.xls", 6, {col for _, col in ours})
    assert worst(ours, key) < 1e-4


def test_commodity_by_commodity_in_2024(shell, data):
    shell("import", *us_pair(data, 2024), "--as", "y2024", "--year", 2024)
    shell.run("y2024", 'analysis = "requirements"\ndataset = "y2024"')
    ours = shell.requirements("y2024", "commodity-by-commodity")
    assert len(ours) == 73 * 73
    key = published_sheet(
        data / "us" / "summary_2012_2024" / "CxC_TR_2024_Summary.xlsx", 6, {r for r, _ in ours}
    )
    assert worst(ours, key) < 1e-4


def modelled_output(shell, name):
    shell.run(name, f'analysis = "impact"\ndataset = "{name}"\n[scenarios.all]\nscale = {{ "*" = 1 }}')
    query = f"SELECT code, direct + indirect FROM impacts WHERE study = '{name}' AND measure = 'output'"
    return dict(shell.sql(query))


@pytest.mark.parametrize("matrix", [False, True])
def test_final_demand_of_2017_returns_its_output(shell, data, matrix):
    name, files = f"base-{matrix}", us_pair(data, 2017, "before" if matrix else "after")
    imports = [files[0].with_name("imports_before_redef_2017.csv")] if matrix else []
    shell("import", *files, *imports, "--as", name, "--year", 2017)
    with files[0].open() as file:
        observed = {row[0]: sum(map(float, row[1:-1])) for row in list(csv.reader(file))[1:-1]}
    assert modelled_output(shell, name) == pytest.approx(observed, rel=2e-4)
    notes = shell("show", name)
    assert ("with the dataset's import matrix" in notes) == matrix
    assert matrix or "Used and Other lies outside 0 to 1" in notes


def test_the_detail_tables_run(shell, data):
    files = [data / "us" / "detail" / f"IO{t}_After_Redefinitions_PRO_Detail.xlsx" for t in ("Make", "Use")]
    shell("import", *files, "--as", "detail", "--year", 2017)
    output = modelled_output(shell, "detail")
    assert len(output) == 402
    assert sum(output.values()) == pytest.approx(34_468_130, rel=2e-4)
    shell.run("detail-m", 'analysis = "multipliers"\ndataset = "detail"')
    assert shell.sql("SELECT count(effect) FROM multipliers WHERE study = 'detail-m'") == [(402 * 3 * 2,)]


@pytest.fixture(scope="module")
def hewings(shell, data):
    shell("import", data / "textbook" / "hewings_region.csv", "--as", "hewings")
    shell.run("hewings-m", 'analysis = "multipliers"\ndataset = "hewings"')
    shell.run(
        "hewings-i",
        """analysis = "impact"
        dataset = "hewings"
        scenarios.defense.demand = { mining = -4, steel = -2, electrical = -2 }
        scenarios.nondefense.demand = { electrical = 2, business = 2, transport = 3 }
        scenarios.households.demand = { electrical = 2, business = 3, transport = 1 }""",
    )
    return shell


@pytest.mark.parametrize(
    ("figure", "where", "expected"),
    [
        ("effect FROM multipliers", "measure = 'output' AND type = 'I'", [2.844, 2.176, 2.987, 3.223, 1.360]),
        (
            "effect FROM multipliers",
            "measure = 'labour_income' AND type = 'I'",
            [0.619, 0.710, 0.596, 0.697, 0.482],
        ),
        (
            "ratio FROM multipliers",
            "measure = 'labour_income' AND type = 'I'",
            [3.097, 1.776, 5.957, 4.102, 1.205],
        ),
        (
            "effect FROM multipliers",
            "measure = 'labour_income' AND type = 'II'",
            [0.935, 1.073, 0.899, 1.053, 0.728],
        ),
        (
            "ratio FROM multipliers",
            "measure = 'labour_income' AND type = 'II'",
            [4.676, 2.681, 8.994, 6.193, 1.819],
        ),
        (
            "direct + indirect FROM impacts",
            "measure = 'output' AND scenario = 'defense'",
            [-5.794, -3.857, -5.111, -3.906, -3.033],
        ),
        (
            "direct + indirect FROM impacts",
            "measure = 'output' AND scenario = 'nondefense'",
            [0.712, 1.713, 4.835, 4.242, 4.999],
        ),
        (
            "direct + indirect FROM impacts",
            "measure = 'output' AND scenario = 'households'",
            [0.822, 2.136, 5.399, 5.445, 3.202],
        ),
    ],
)
def test_hewingss_region(hewings, figure, where, expected):
    found = dict(hewings.sql(f"SELECT code, {figure} WHERE dataset = 'hewings' AND {where}"))
    sectors = ("mining", "steel", "electrical", "business", "transport")
    assert np.array([found[sector] for sector in sectors]) == pytest.approx(expected, abs=5e-4)
