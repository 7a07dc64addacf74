"""Input past a limit is refused in words, by a process that has too little memory to take it in."""

import gzip
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from tests.reader_support import save
from warehouse import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
ROOT = Path(__file__).parents[2]
#: Loads the libraries, then allows itself 1 GB more than they take.
CAPPED = """
import json, resource, sys
import sam, sam.analyses.distribution.uncertainty
import warehouse.intake.tables.importing, warehouse.intake.records.ledgers.storing
with sam.open(sys.argv[1], threads=1) as opened:
    held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + 10**9, held + 10**9))
    for case, (method, arguments, options) in json.loads(sys.argv[2]).items():
        try:
            getattr(opened, method)(*arguments, **options)
        except sam.SamError as error:
            print(json.dumps([case, str(error)]), flush=True)
"""


def sparse_file(path, size):
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as file:
        file.truncate(size)
    return path


def archive(path, sizes):
    """A zip file whose directory gives its members these sizes."""
    with zipfile.ZipFile(path, "w") as packed:
        for name, size in sizes.items():
            packed.writestr(name, "a,b\n")
            packed.getinfo(name).file_size = size
    return path


def stray_xlsx(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "table")
        sheet.write("XFD1048576", 1)
    return path


def stray_ods(path):
    cell = '<t:table-cell o:value-type="float" o:value="1"/>'
    with zipfile.ZipFile(path, "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr(
            "content.xml",
            f"""<o:document xmlns:o="office" xmlns:t="table"><t:table t:name="Table">
            <t:table-row t:number-rows-repeated="1000000"/>
            <t:table-row><t:table-cell t:number-columns-repeated="999"/>{cell}</t:table-row>
            </t:table></o:document>""",
        )
    return path


def many_accounts(path):
    codes = pa.array(range(limits.ACCOUNTS + 1))
    kinds = pa.repeat("activity", len(codes))
    columns = {"row_kind": kinds, "row_code": codes, "col_kind": kinds, "col_code": codes, "value": codes}
    pq.write_table(pa.table(columns), path)
    return path


def zeros_gzip(path):
    path.write_bytes(gzip.compress(bytes(10**7)) * (limits.FILE_BYTES // 10**7 + 1))
    return path


FILES = {
    "large.csv": (lambda path: sparse_file(path, limits.FILE_BYTES + 1), limits.FILE_BYTES),
    "folder": (lambda path: sparse_file(path / "Z.txt", limits.FILE_BYTES + 1).parent, limits.FILE_BYTES),
    "zeros.gz": (zeros_gzip, limits.FILE_BYTES),
    "member.zip": (lambda path: archive(path, {"a.csv": limits.FILE_BYTES + 1}), limits.FILE_BYTES),
    "members.zip": (
        lambda path: archive(path, {f"{k}.csv": limits.UNPACKED_BYTES // 8 for k in range(9)}),
        limits.UNPACKED_BYTES,
    ),
    "large.xlsx": (
        lambda path: archive(path, {"[Content_Types].xml": 4, "xl/sheet.xml": limits.FILE_BYTES + 1}),
        limits.FILE_BYTES,
    ),
    "stray.xlsx": (stray_xlsx, limits.SHEET_CELLS),
    "stray.ods": (stray_ods, limits.SHEET_CELLS),
    "ragged.csv": (lambda path: save(path, [["a", 1]] * 30_000 + [[1] * 30_000]), limits.SHEET_CELLS),
    "list.csv": (
        lambda path: save(
            path, [["row", "column", "value"], *([f"a{k}", f"a{k}", 1] for k in range(21_000))]
        ),
        limits.SHEET_CELLS,
    ),
    "accounts.parquet": (many_accounts, limits.ACCOUNTS),
}
STUDIES = {
    "draws": ({"analysis": "uncertainty", "draws": limits.DRAWS + 1}, f"draws.*{limits.DRAWS}"),
    "iterations": (
        {"analysis": "forecast", "until": 2030, "iterations": limits.ITERATIONS + 1},
        f"iterations.*{limits.ITERATIONS}",
    ),
    "figure": ({"analysis": "multipliers", "household_income": 1e300}, "household_income.*over the limit"),
    "years": (
        {"analysis": "forecast", "until": 10**9, "scenarios": {"base": {}}},
        f"until.*{limits.YEARS} years",
    ),
}


@pytest.fixture(scope="module")
def refusals(new_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    cases = {
        name: ("import_table", [make(folder / name)], {"name": "t"}) for name, (make, _) in FILES.items()
    }
    cases |= {name: ("run", [{"dataset": "invented", **keys}], {}) for name, (keys, _) in STUDIES.items()}
    settings = sparse_file(folder / "large.toml", limits.SETTINGS_BYTES + 1)
    cases["study"] = ("run", [settings], {})
    cases["layout"] = ("import_table", [folder / "list.csv"], {"name": "t", "layout": settings})
    cases["series"] = ("add", ["series", folder / "stray.xlsx"], {"name": "s"})
    command = [sys.executable, "-c", CAPPED, new_file(stocked=True), json.dumps(cases, default=str)]
    # Each thread's own heap, and Arrow's, would reserve address space that is never used.
    frugal = {"MALLOC_ARENA_MAX": "1", "ARROW_DEFAULT_MEMORY_POOL": "system", "OMP_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=ROOT, env=os.environ | frugal, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return dict(map(json.loads, done.stdout.splitlines()))


@pytest.mark.parametrize("name", FILES)
def test_a_file_past_a_limit_is_refused_with_the_limit(refusals, name):
    assert name in refusals[name]
    assert f"the limit is {FILES[name][1]:,}." in refusals[name]


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_past_a_limit_is_refused_by_its_key(refusals, name):
    assert re.search(STUDIES[name][1], refusals[name])


def test_the_limits_hold_for_side_tables_studies_and_layouts(refusals):
    assert "reaches to XFD1048576" in refusals["series"]
    assert all(f"the limit is {limits.SETTINGS_BYTES:,}." in refusals[name] for name in ("study", "layout"))


def test_the_manual_gives_each_limit():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name in filter(str.isupper, vars(limits)):
        assert f"| {getattr(limits, name):,} |" in page, name
